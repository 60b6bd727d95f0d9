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
from .marks import NOT_DRAWN, UNMARKED, Mark, Strokes
from .matrix import Matrix

_PALEST = 0.65


def heatmap(links: Links, **options: Any) -> go.Figure:
    """Build the figure that ``heatmap_spec`` describes."""
    return go.Figure(heatmap_spec(links, **options))


def heatmap_spec(
    links: Links,
    *,
    node: int | None = None,
    stability: Reals | None = None,
    top: float | None = None,
    marks: Sequence[Mark] = (),
    remarks: Remarks | None = None,
    height: int = 480,
    pixels: int = 320,
) -> theme.Spec:
    """Describe the heatmap, with ``node`` lit up. ``top`` ends the colour scale, for heatmaps that must share one."""
    # Red squares round the groups would pass for marks.
    matrix = Matrix(links, pixels, theme.MUTED if marks else theme.SECTOR_OUTLINE)
    strokes = Strokes.of(links, marks, stability, remarks, top)
    traces = _traces(matrix, strokes, by_mark=bool(marks))
    said = ["faint: not sure"] * bool(strokes.faint.any()) + ["outlined: sure, not drawn"] * bool(links.missed)
    if strokes.left_out:
        said.append(f"{strokes.left_out:,} weakest edges {'have no hover' if matrix.has_cells else 'hidden'}")
    if not marks:
        return matrix.figure(traces, height, said, node, coloraxis=_colour_axis(links, strokes))
    swatch = {"type": "scatter", "x": [None], "y": [None], "mode": "markers"}
    traces += [
        {**swatch, "marker": {"color": mark.colour, "symbol": "square", "size": 10}, "name": theme.plain(mark.key)}
        for mark in marks
    ]
    return matrix.figure(traces, height, said, node)


def _traces(matrix: Matrix, strokes: Strokes, by_mark: bool) -> list[theme.Spec]:
    """Draw the edges of each look in turn. A mark's colour is paler where the edge is weaker.

    With no marks of its own, a figure marks only opposite movement. That goes below zero on the scale.
    """
    dot: dict[str, Any]
    links, traces, hovers = matrix.links, [], np.array(strokes.hovers, dtype=object)
    kinds, colours = strokes.kinds, {UNMARKED: theme.MUTED} | dict(enumerate(mark.colour for mark in strokes.marks))
    outline = {"width": 1.5 if matrix.size <= 60 else 0.8}
    outlined = len(strokes.marks) - 1 if strokes.marks and strokes.marks[-1].label == NOT_DRAWN else None
    if not by_mark:
        kinds = np.where(kinds == outlined, kinds, UNMARKED)
        signed = links if links.sign is None else replace(links, strength=links.strength * (1 - 2 * (links.sign < 0)))
    for kind, faint in sorted(set(zip(kinds.tolist(), strokes.faint.tolist(), strict=True))) or [(UNMARKED, False)]:
        mine, opacity = (kinds == kind) & (strokes.faint == faint), theme.UNSURE_OPACITY if faint else 1
        edges, said, colour = strokes.edges.only(mine), hovers[mine].tolist(), colours[kind]
        if kind == outlined:
            traces.append(matrix.dots(edges, said, False, color=colour, symbol="square-open", line=outline))
            continue
        if by_mark:
            values = replace(edges, strength=1 + strokes.levels[mine]).matrix()
            scale = [(0, theme.translucent(colour, _PALEST)), (1, colour)]
            cell, dot = {"colorscale": scale, "zmin": 1, "zmax": 2, "showscale": False}, {"color": colour}
        else:
            values = (signed if links.sure is None else signed.only(links.sure != faint)).matrix()
            cell = {"coloraxis": "coloraxis"}
            dot = {"color": 2 * values[edges.rows, edges.columns].tolist(), **cell}
        if matrix.has_cells:
            traces.append(matrix.cells(values, opacity=opacity, **cell))
        traces.append(matrix.dots(edges, said, matrix.has_cells, opacity=opacity, **dot))
    return traces


def _colour_axis(links: Links, strokes: Strokes) -> dict[str, Any]:
    signed, top = links.sign is not None and bool((links.sign < 0).any()), strokes.top
    end = f"{top:.2g}{' or more' if links.strength.max(initial=0) > top else ''}"
    ticks = {-top: f"{top:.2g}, opposite", 0: "0", top: end} if signed else {0: "0", top: end}
    bar = {
        # The empty line keeps the title off the bar.
        "title": {"text": f"{links.label}<br><sub> </sub>", "side": "top", "font": {"size": theme.LABEL_SIZE}},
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
        "ypad": 6,
        "tickvals": list(ticks),
        "ticktext": list(ticks.values()),
        "tickfont": {"size": theme.LABEL_SIZE},
    }
    return {
        "colorscale": theme.SIGNED_SCALE if signed else theme.STRENGTH_SCALE,
        "cmin": -top if signed else 0,
        "cmax": top,
        "showscale": bool(links.measure) and len(links) > 0,
        "colorbar": bar,
    }
