"""Optimal strategies on arrays. Private; the public names are those of `tndp`."""
