"""The study of Cipriani et al. 2020: which N lines of a pool minimise the objective?"""
