"""A measure of the study against the number of rows, as in the paper's Figure 1."""

import pandas as pd
import plotly.graph_objects as go

from ..study.design import APPROACHES
from .curves import Axis, Curve, curves

MEASURES = {
    "f1": "F1",
    "precision": "Precision",
    "recall": "Recall",
    "seconds": "Seconds",
    "error": "Frobenius error",
}


def study_plot(summary: pd.DataFrame, measure: str, height: int = 490) -> go.Figure:
    """Plot a measure against n: F1 with its standard error, and the error with Theorem 1's rate."""
    lines = []
    for style, (name, approach) in enumerate(APPROACHES.items()):
        rows = summary[summary["approach"] == name].dropna(subset=measure)
        if len(rows):
            error = rows["f1_se"].fillna(0) if measure == "f1" else None
            lines.append(Curve(approach.label, rows["n"], rows[measure], style, error, dashed=not approach.tuned))
    if measure == "error" and len(rows := summary[summary["approach"] == "sglsp"]):
        # The theorem gives the rate but no useful constant, so it is pinned to SGLSP's first point.
        rate = rows["rate"] * rows["error"].iloc[0] / rows["rate"].iloc[0]
        lines.append(Curve("Theorem 1's rate", rows["n"], rate, dots=False, dashed=True))
    logarithmic = measure in ("seconds", "error")
    y = Axis(MEASURES[measure], log=logarithmic, span=None if logarithmic else (0, 1.02))
    return curves(lines, Axis("Rows, n", log=True, ticks=sorted(set(summary["n"]))), y, height)
