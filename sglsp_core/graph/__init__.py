"""``fit`` and its result: checking the input, notes and warnings, and the details of an edge."""
