"""A day's plan as a GTFS timetable: single trips, on the stops and routes of the imported feed."""
