"""The graph as nodes and lines, for files: colour and shape by group, width by strength."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..estimate.arrays import Mask, Reals
from ..graph.links import Links
from . import theme
from .hover import Remarks, node_hovers
from .marks import UNMARKED, Mark, Strokes

_WIDTH_CLASSES = 6
_MOST_NAMED = 150
_NAME_LETTERS = 16
_MARGIN = 0.08
_UNHOVERED = {"hoverinfo": "skip", "showlegend": False}
_HOVERED = {"hoverinfo": "text", "hoverlabel": theme.HOVER_LABEL}


def network(
    links: Links,
    positions: Reals,
    *,
    node: int | None = None,
    stability: Reals | None = None,
    top: float | None = None,
    marks: Sequence[Mark] = (),
    remarks: Remarks | None = None,
    arrows: Mask | None = None,
    height: int = 480,
    pixels: int = 360,
) -> go.Figure:
    """Draw the network. ``top`` is the strength of the widest line. ``arrows[i, j]`` puts a head at j.

    ``pixels`` is about the width that the network will be drawn at.
    """
    size, strokes = len(links.names), Strokes.of(links, marks, stability, remarks, top)
    diameter = float(np.clip(pixels / 5 / np.sqrt(size), 4, 18))
    named = np.sort(np.argsort(-links.degrees(), kind="stable")[:_MOST_NAMED])
    traces = [
        *_lines(strokes, positions),
        *([] if arrows is None else [_heads(strokes.edges, positions, arrows, diameter)]),
        _middles(strokes, positions),
        *_nodes(links, positions, diameter),
        go.Scatter(
            x=positions[named, 0],
            y=positions[named, 1],
            mode="markers+text",
            marker={"size": diameter, "opacity": 0},
            text=[theme.plain(theme.shortened(links.names[index], _NAME_LETTERS)) for index in named],
            textposition="top center",
            textfont={"size": theme.LABEL_SIZE},
            cliponaxis=False,
            **_UNHOVERED,
        ),
    ]
    notes = [f"the {len(named)} best linked of {size:,} series are named"] if len(named) < size else []
    margin = _MARGIN * max(np.ptp(positions, axis=0).max(), 1)
    low, high = positions.min(axis=0) - margin, positions.max(axis=0) + margin
    return theme.figure(
        traces,
        height,
        xaxis={"visible": False, "range": [low[0], high[0]]},
        yaxis={"visible": False, "range": [low[1], high[1]], "scaleanchor": "x"},
        annotations=theme.footnote([*notes, *strokes.omissions(len(set(links.groups or ())))]),
        margin={"l": 0, "r": 0, "t": 20, "b": 0},
        legend={**theme.KEY, "y": 0, "yanchor": "top", "itemsizing": "constant"},
    )


def _lines(strokes: Strokes, positions: Reals) -> list[go.Scatter]:
    """Draw the edges in a few classes, since a trace has one width and colour."""
    widths = np.minimum(strokes.levels * _WIDTH_CLASSES, _WIDTH_CLASSES - 1).astype(int)
    thinning = 1.0 if len(positions) <= 150 else 0.6
    opacity = strokes.opacity
    looks = {UNMARKED: {"color": theme.MUTED}} | {
        kind: _line(mark.colour, mark.dashed) for kind, mark in enumerate(strokes.marks)
    }
    traces = []
    classes = np.column_stack([strokes.kinds, widths, strokes.faint])
    for kind, width, faint in np.unique(classes, axis=0).tolist():
        edges = strokes.edges.only((classes == (kind, width, faint)).all(axis=1))
        breaks = np.full((len(edges), 2), np.nan)
        x, y = np.stack([positions[edges.rows], positions[edges.columns], breaks], axis=1).reshape(-1, 2).T
        line = {"width": (0.8 + 0.9 * width) * thinning, **looks[kind]}
        shade = opacity * (theme.UNSURE_OPACITY if faint else 1)
        traces.append(go.Scatter(x=x, y=y, mode="lines", line=line, opacity=shade, **_UNHOVERED))
    return traces + [
        go.Scatter(x=[None], y=[None], mode="lines", line=_line(colour, dashed), name=theme.plain(text))
        for text, colour, dashed in strokes.key
    ]


def _line(colour: str, dashed: bool) -> dict[str, str]:
    return {"color": colour, "dash": "4px,3px" if dashed else "solid"}


def _heads(edges: Links, positions: Reals, arrows: Mask, diameter: float) -> go.Scatter:
    sources, targets = np.nonzero(arrows & (edges.matrix() > 0))
    along = positions[targets] - positions[sources]
    marker = {
        "symbol": "arrow",
        "size": 11,
        "color": theme.MUTED,
        "angle": np.degrees(np.arctan2(along[:, 0], along[:, 1])),
        "standoff": diameter / 2,
    }
    x, y = positions[targets].T
    return go.Scatter(x=x, y=y, mode="markers", marker=marker, name="Prediction, not cause", hoverinfo="skip")


def _middles(strokes: Strokes, positions: Reals) -> go.Scatter:
    """Put an unseen point at the middle of each line, which has no hover of its own."""
    x, y = ((positions[strokes.edges.rows] + positions[strokes.edges.columns]) / 2).T
    marker = {"size": 5, "opacity": 0}
    return go.Scatter(x=x, y=y, mode="markers", marker=marker, hovertext=strokes.hovers, showlegend=False, **_HOVERED)


def _nodes(links: Links, positions: Reals, diameter: float) -> list[Any]:
    codes, groups = links.group_codes()
    markers = theme.node_markers(groups)
    # Groups beyond the key share one trace, or a thousand groups would make a thousand traces.
    codes, hovers = np.minimum(codes, theme.MOST_GROUPS), np.array(node_hovers(links), dtype=object)
    return [
        go.Scatter(
            x=positions[codes == code, 0],
            y=positions[codes == code, 1],
            mode="markers",
            marker={**markers[code], "size": diameter, "line": {"width": 0}},
            name=theme.plain(theme.shortened(groups[code], 20)),
            showlegend=code < theme.MOST_GROUPS and links.groups is not None,
            hovertext=hovers[codes == code],
            **_HOVERED,
        )
        for code in np.unique(codes).tolist()
    ]
