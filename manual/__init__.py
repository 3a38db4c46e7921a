"""The study beside Cipriani et al. 2020: its figures, its claims, and what the manual quotes."""
