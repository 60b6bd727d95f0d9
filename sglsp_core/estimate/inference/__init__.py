"""What can be said of a pair of series beyond the fit: its test, sign, lead and time scale."""
