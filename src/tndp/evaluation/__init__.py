"""Frequency setting and the objective. Private; the public names are those of `tndp`."""
