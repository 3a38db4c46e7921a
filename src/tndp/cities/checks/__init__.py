"""What `tndp check` looks for in an instance."""
