"""Which results the Study page shows."""

from ....figures.study import MEASURES
from ..state import choice

STUDIES = {
    "raw": "The paper's VAR",
    "standardised": "The same, standardised",
    "two-sided": "The two-sided model",
    "own": "Your own",
}
STUDY = choice("study", "raw", STUDIES)
LINES = {"paper": "The paper's figure", "practice": "Without the truth", "all": "All"}
APPROACHES_SHOWN = choice("approaches", "paper", LINES).formerly("all")
STUDY_MEASURE = choice("score", "f1", MEASURES)
