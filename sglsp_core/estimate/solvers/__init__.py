"""The convex problem behind every method, and its solvers."""
