"""TNTP road networks."""
