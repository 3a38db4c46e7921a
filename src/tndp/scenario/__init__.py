"""A city loaded once, with its baseline: read a plan, and compare two networks."""
