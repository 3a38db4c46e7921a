"""Tables, figures and maps. Private; the public names are those of `tndp`."""
