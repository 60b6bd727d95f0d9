"""The score that a rule minimises, along λ or α, with the number of edges."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go

from ..estimate.selection.grid import Point
from . import theme

SCORE_NAMES = {"bic": "BIC", "evidence": "Evidence score"}
_LOW = 200
_SYMBOLS = {"lam": "λ", "alpha": "α"}


def score_curve(points: Sequence[Point], rule: str, along: str, current: float, height: int = 320) -> go.Figure:
    """Build the figure that ``score_spec`` describes."""
    return go.Figure(score_spec(points, rule, along, current, height))


def score_spec(points: Sequence[Point], rule: str, along: str, current: float, height: int = 320) -> theme.Spec:
    """Describe the score along "lam" or "alpha". A click on a point returns that setting.

    A low figure has only the score, its minimum and the present setting.
    """
    symbol, name = _SYMBOLS[along], SCORE_NAMES[rule]
    x = [getattr(point, along) for point in points]
    scores = [point.score(rule) if math.isfinite(point.score(rule)) else None for point in points]
    hovers = [
        f"{symbol} = {at:.3g}<br>{'about ' if point.sketched else ''}{point.edges:,} edges<br>"
        + ("too dense to score" if score is None else f"{name} {score:,.1f}")
        for at, point, score in zip(x, points, scores, strict=True)
    ]
    small = height < _LOW
    shared: theme.Spec = {"x": x, "mode": "lines+markers", "customdata": [[at] for at in x], "hovertext": hovers}
    shared |= {"hoverinfo": "text", "hoverlabel": theme.HOVER_LABEL}
    unhovered = {"hoverinfo": "skip", "cliponaxis": False}
    traces: list[theme.Spec] = [
        {"y": scores, "name": name, "line": {"color": theme.ACCENT}, "marker": {"size": 6 if small else 9}, **shared}
    ]
    if not small:
        line = {"color": theme.MUTED, "dash": "dot", "width": 1.5}
        traces.append({"y": [point.edges for point in points], "name": "Edges", "yaxis": "y2", "line": line, **shared})
    if (lowest := min((score for score in scores if score is not None), default=None)) is not None:
        best = [at for score, at in zip(scores, x, strict=True) if score == lowest]
        ring = {"symbol": "circle-open", "size": 13 if small else 18, "color": theme.CONTRAST, "line": {"width": 2.5}}
        traces.append({"x": best, "y": [lowest] * len(best), "mode": "markers", "marker": ring, "name": "Minimum"})
        traces[-1] |= unhovered
    if current > 0 or along == "alpha":
        now = {"color": theme.SECTOR_OUTLINE, "dash": "dash", "width": 1.5}
        label = f"{symbol} = {current:.3g}"
        traces.append({"x": [current] * 2, "y": [0, 1], "yaxis": "y3", "mode": "lines", "line": now, "name": label})
        traces[-1] |= unhovered
    xaxis = theme.log_axis([*x, current], sparse=small) if along == "lam" else {}
    now_axis = {"overlaying": "y", "visible": False, "range": [0, 1], "fixedrange": True}
    if small:
        still = {"fixedrange": True, "automargin": False, "showgrid": False}
        return theme.spec(
            traces,
            height,
            xaxis={**xaxis, **still, "tickfont": {"size": theme.LABEL_SIZE}},
            yaxis={"showticklabels": False, **still},
            yaxis3=now_axis,
            annotations=theme.footnote([f"{name.split()[0]} by {symbol}, lower is better. Click it."]),
            margin={"l": 0, "r": 0, "t": 18, "b": 16},
            showlegend=False,
        )
    edges = {"overlaying": "y", "side": "right", "showgrid": False, "rangemode": "tozero", "tickmode": "auto"}
    return theme.spec(
        traces,
        height,
        xaxis={"title": {"text": symbol}, **xaxis},
        yaxis={"title": {"text": name}, "tickformat": ",.6~r"},
        yaxis2={"title": {"text": "Edges"}, **edges},
        yaxis3=now_axis,
    )
