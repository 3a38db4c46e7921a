"""King County Metro's buses in 2024, as the files that a planner would have: a feed, zones and counts.

Stops, their order, trips and riders are real. Running times are modelled, and light rail is missing.
"""
