"""Files in and out. Private; the public names are those of `tndp`."""
