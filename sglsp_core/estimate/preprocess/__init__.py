"""The steps from raw series to Fourier ordinates, one a module."""
