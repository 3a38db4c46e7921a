"""Edits that a planner makes by hand: name a few stops, and the streets are filled in."""
