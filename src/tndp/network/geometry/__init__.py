"""Distances, shortest paths, walks and the merging of nearby points."""
