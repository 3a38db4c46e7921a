"""Counts of riders as agencies keep them: a table (CSV, xlsx) or GTFS-ride."""

from tndp.io.counts.reading import read_counts

__all__ = ["read_counts"]
