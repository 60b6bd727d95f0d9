"""The permutation test of whether two periods or groups have one graph."""
