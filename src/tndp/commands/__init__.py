"""The command line's subcommands. Private; the public names are those of `tndp`."""
