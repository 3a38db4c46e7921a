"""What `tndp validate` shows: sentences, tables and a page."""
