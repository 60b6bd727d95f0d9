"""Questions to a graph: comparison, stability, structure, prediction and change."""
