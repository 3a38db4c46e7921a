"""Builders of instances. Private; the public names are those of `tndp`."""
