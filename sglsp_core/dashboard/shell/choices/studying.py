"""Which results the Study page shows."""

from ..state import choice

STUDIES = {"raw": "Raw series, as in the paper", "standardised": "Standardised series", "own": "Your own"}
STUDY = choice("study", "raw", STUDIES)
