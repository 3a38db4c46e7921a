"""The study's tables, figures and maps."""
