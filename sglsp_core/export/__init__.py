"""Every file that the package writes, and the way back from a zip."""
