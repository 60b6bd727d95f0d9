"""The weighted adjacency matrix, ordered by group, as in the paper's Figure 2."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..estimate.arrays import Reals
from ..graph.links import Links
from . import theme
from .hover import Remarks
from .marks import UNMARKED, Mark, Strokes
from .matrix import Matrix

_PALEST = 0.65


def heatmap(
    links: Links,
    *,
    node: int | None = None,
    stability: Reals | None = None,
    top: float | None = None,
    marks: Sequence[Mark] = (),
    remarks: Remarks | None = None,
    height: int = 480,
    pixels: int = 320,
) -> go.Figure:
    """``top`` is the end of the colour scale, for heatmaps that must share one. ``node`` is lit up."""
    # Red squares round the groups would pass for marks.
    matrix = Matrix(links, pixels, theme.MUTED if marks else theme.SECTOR_OUTLINE)
    strokes = Strokes.of(links, marks, stability, remarks, top)
    traces = _by_mark(matrix, strokes) if marks else _by_strength(matrix, strokes)
    return matrix.figure(traces, height, strokes.left_out, node, **({} if marks else _colour_axis(links, strokes)))


def _by_strength(matrix: Matrix, strokes: Strokes) -> list[Any]:
    """With no marks of its own, a figure marks only opposite movement. That goes below zero on the scale."""
    values = matrix.links.matrix()
    for opposite in strokes.marks:
        values[opposite.pairs] *= -1
    colours = np.tile(values[strokes.edges.rows, strokes.edges.columns], 2)
    cells = [matrix.cells(values, coloraxis="coloraxis")] if matrix.has_cells else []
    return [*cells, matrix.dots(strokes.edges, strokes.hovers, color=colours, coloraxis="coloraxis")]


def _by_mark(matrix: Matrix, strokes: Strokes) -> list[Any]:
    """Each mark has its colour, which is paler where the edge is weaker."""
    traces, hovers = [], np.array(strokes.hovers, dtype=object)
    for kind, colour in [(UNMARKED, theme.MUTED), *enumerate(mark.colour for mark in strokes.marks)]:
        mine = strokes.kinds == kind
        if not mine.any():
            continue
        edges = strokes.edges.only(mine)
        if matrix.has_cells:
            scale = [(0, theme.translucent(colour, _PALEST)), (1, colour)]
            levels = replace(edges, strength=1 + strokes.levels[mine]).matrix()
            traces.append(matrix.cells(levels, colorscale=scale, zmin=1, zmax=2, showscale=False))
        traces.append(matrix.dots(edges, hovers[mine].tolist(), color=colour))
    for mark in strokes.marks:
        swatch = {"color": mark.colour, "symbol": "square", "size": 10}
        traces.append(go.Scatter(x=[None], y=[None], mode="markers", marker=swatch, name=theme.plain(mark.key)))
    return traces


def _colour_axis(links: Links, strokes: Strokes) -> dict[str, Any]:
    signed, top = bool(strokes.marks), strokes.top
    end = f"{top:.2g}{' or more' if links.strength.max(initial=0) > top else ''}"
    ticks = {-top: "opposite", 0: "0", top: end} if signed else {0: "0", top: end}
    bar = {
        "title": {"text": links.measure, "side": "top", "font": {"size": theme.LABEL_SIZE}},
        "orientation": "h",
        "thickness": 8,
        "outlinewidth": 0,
        "lenmode": "pixels",
        "len": 220,
        "x": 0,
        "xanchor": "left",
        "yref": "container",
        "y": 0,
        "yanchor": "bottom",
        "ypad": 2,
        "tickvals": list(ticks),
        "ticktext": list(ticks.values()),
        "tickfont": {"size": theme.LABEL_SIZE},
    }
    colours = {
        "colorscale": theme.SIGNED_SCALE if signed else theme.STRENGTH_SCALE,
        "cmin": -top if signed else 0,
        "cmax": top,
        "showscale": bool(links.measure) and len(links) > 0,
        "colorbar": bar,
    }
    return {"coloraxis": colours}
