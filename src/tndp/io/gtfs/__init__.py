"""GTFS feeds: the stops and lines of one date and time window, and a plan written as a feed."""
