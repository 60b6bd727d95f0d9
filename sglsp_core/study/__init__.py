"""The Monte Carlo comparison of methods on simulated series with a known graph."""
