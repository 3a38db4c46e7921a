"""Streets, paths, the rules for a route, and every edit of a line, by a search or by hand."""
