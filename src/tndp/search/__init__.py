"""The algorithms and their run loop. Private; the public names are those of `tndp`."""
