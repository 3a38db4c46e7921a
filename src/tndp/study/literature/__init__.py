"""The benchmark of the route design literature: Mandl's and Mumford's networks."""
