"""Generalised cost, buses, coverage, accessibility and crowding: one definition of each."""
