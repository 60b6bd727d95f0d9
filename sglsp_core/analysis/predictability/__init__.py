"""The share of each series that a graph explains in held-out rows."""
