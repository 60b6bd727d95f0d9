"""A graph for each window of the data."""
