"""From GTFS feeds to the stops and lines of one date and time window."""
