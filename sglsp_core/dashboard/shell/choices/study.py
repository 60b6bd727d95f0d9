"""Which results the Study page shows."""

from ..state import choice

STUDIES = {
    "raw": "The paper's VAR",
    "standardised": "The same, standardised",
    "two-sided": "The two-sided model",
    "own": "Your own",
}
STUDY = choice("study", "raw", STUDIES)
