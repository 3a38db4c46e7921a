"""The route generator and route edits. Private; the public names are those of `tndp`."""
