"""What the Snakemake rules and their scripts share. Private; the public names are those of `tndp`."""
