"""The public functions, which join the library's parts. `tndp` exports them."""
