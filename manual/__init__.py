"""Writes the generated parts of the README and docs/. Run it with `make manual`; it is not installed."""
