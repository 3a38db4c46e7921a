"""Where trips start and end."""
