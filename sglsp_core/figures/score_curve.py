"""The score that a rule minimises, along λ or α, with the number of edges."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go

from ..estimate.selection.grid import Point
from . import theme

SCORE_NAMES = {"bic": "BIC", "evidence": "Evidence score"}
_SYMBOLS = {"lam": "λ", "alpha": "α"}


def score_curve(points: Sequence[Point], rule: str, along: str, current: float, height: int = 320) -> go.Figure:
    """``along`` is "lam" or "alpha". A click on a point returns that setting."""
    symbol, name = _SYMBOLS[along], SCORE_NAMES[rule]
    x = [getattr(point, along) for point in points]
    scores = [point.score(rule) if math.isfinite(point.score(rule)) else None for point in points]
    hovers = [
        f"{symbol} = {at:.3g}<br>{'about ' if point.sketched else ''}{point.edges:,} edges<br>"
        + ("too dense to score" if score is None else f"{name} {score:,.1f}")
        for at, point, score in zip(x, points, scores, strict=True)
    ]
    shared = {
        "x": x,
        "mode": "lines+markers",
        "customdata": [[at] for at in x],
        "hovertext": hovers,
        "hoverinfo": "text",
    }
    edges = {"color": theme.MUTED, "dash": "dot", "width": 1.5}
    traces = [
        go.Scatter(y=scores, name=name, line={"color": theme.ACCENT}, marker={"size": 9}, **shared),
        go.Scatter(y=[point.edges for point in points], name="Edges", yaxis="y2", line=edges, **shared),
    ]
    if scored := [(score, at) for score, at in zip(scores, x, strict=True) if score is not None]:
        lowest = min(score for score, _ in scored)
        at_lowest = [at for score, at in scored if score == lowest]
        ring = {"symbol": "circle-open", "size": 18, "color": theme.CONTRAST, "line": {"width": 2.5}}
        traces.append(
            go.Scatter(
                x=at_lowest,
                y=[lowest] * len(at_lowest),
                mode="markers",
                marker=ring,
                name="Minimum",
                hoverinfo="skip",
            )
        )
    if current > 0 or along == "alpha":
        now = {"color": theme.SECTOR_OUTLINE, "dash": "dash", "width": 1.5}
        label = f"{symbol} = {current:.3g}"
        traces.append(
            go.Scatter(x=[current] * 2, y=[0, 1], yaxis="y3", mode="lines", line=now, name=label, hoverinfo="skip")
        )
    return theme.figure(
        traces,
        height,
        xaxis={"title": {"text": symbol}, **(theme.log_axis([*x, current]) if along == "lam" else {})},
        yaxis={"title": {"text": name}, "tickformat": ",.6~r"},
        yaxis2={
            "title": {"text": "Edges"},
            "overlaying": "y",
            "side": "right",
            "showgrid": False,
            "rangemode": "tozero",
            "tickmode": "auto",
        },
        yaxis3={"overlaying": "y", "visible": False, "range": [0, 1], "fixedrange": True},
    )
