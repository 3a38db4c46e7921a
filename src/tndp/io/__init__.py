"""Every file that is read or written, each format in one place."""
