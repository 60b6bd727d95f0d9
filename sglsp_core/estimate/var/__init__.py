"""A sparse vector autoregression, and the graph that it implies."""
