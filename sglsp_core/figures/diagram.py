"""A handful of series, drawn large enough for a projector, with a number on each edge."""

import numpy as np
import plotly.graph_objects as go

from ..graph.links import Links
from . import theme
from .layout import circular


def diagram(links: Links, height: int = 340) -> go.Figure:
    """Draw a few series and their edges, whose strengths lie from 0 to 1."""
    turn = -np.pi * (1 + len(links.names) % 2) / len(links.names)  # So that the first series is on the left.
    points = circular(links) @ np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    traces, numbers = [], []
    for row, column, strength in zip(links.rows, links.columns, links.strength, strict=True):
        x, y = points[[row, column]].T
        line = {"width": 1.5 + 14 * strength, "color": theme.ACCENT}
        traces.append(go.Scatter(x=x, y=y, mode="lines", line=line, opacity=0.6))
        tag = {
            "bgcolor": theme.HOVER_LABEL["bgcolor"],
            "font": {"color": "white", "size": 16},
            "borderpad": 3,
        }
        numbers.append({"x": x.mean(), "y": y.mean(), "text": f"{strength:.2f}", "showarrow": False, **tag})
    traces.append(
        go.Scatter(
            x=points[:, 0],
            y=points[:, 1],
            mode="markers+text",
            text=[theme.plain(name) for name in links.names],
            marker={"size": 52, "color": theme.GROUP_COLOURS[1]},
            textfont={"size": 24, "color": "#1b1e25"},
        )
    )
    low, high = points.min(axis=0) - 0.3, points.max(axis=0) + 0.3
    axis = {"visible": False, "fixedrange": True, "constrain": "domain"}
    return theme.figure(
        traces,
        height,
        xaxis={**axis, "range": [low[0], high[0]]},
        yaxis={**axis, "range": [low[1], high[1]], "scaleanchor": "x"},
        annotations=numbers,
        showlegend=False,
        hovermode=False,
    )
