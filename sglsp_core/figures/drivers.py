"""How much of each group of series the hidden drivers explain, band by band."""

import numpy as np
import plotly.graph_objects as go

from ..graph.links import Links
from ..graph.result import Graph
from . import theme

_MOST_ROWS = 24
_MOST_TICKS = 8
# Light enough throughout for dark numbers.
_SCALE = [(0, "#eaf4fb"), (0.5, "#7fbaf2"), (1, "#8a7cf0")]


def driver_shares(graph: Graph, links: Links) -> go.Figure:
    """Plot a row of shares for all series, and one for each of the largest groups of ``links``."""
    drivers, timescale = graph.estimate.drivers, graph.estimate.timescale
    assert drivers is not None
    codes, groups = links.group_codes()
    shown = np.sort(np.argsort(-np.bincount(codes), kind="stable")[: _MOST_ROWS if len(groups) > 1 else 0])
    shares = np.array([drivers.shares.mean(axis=1), *(drivers.shares[:, codes == code].mean(axis=1) for code in shown)])
    names = ["<b>All series</b>", *(theme.plain(theme.shortened(groups[code], 22)) for code in shown)]
    labels = timescale.band_labels(drivers.limits, short=True)
    grid = go.Heatmap(
        z=shares,
        colorscale=_SCALE,
        textfont={"color": "#14171c"},
        zmin=0,
        zmax=1,
        xgap=2,
        ygap=2,
        texttemplate="%{z:.0%}" if len(labels) <= _MOST_TICKS else "",
        hovertemplate="%{z:.0%}<extra></extra>",
        showscale=False,
    )
    step, still = -(-len(labels) // _MOST_TICKS), {"showgrid": False, "fixedrange": True}
    xaxis = {
        "tickvals": np.arange(len(labels))[::step],
        "ticktext": labels[::step],
        "title": {"text": timescale.axis_title},
    }
    yaxis = {"tickvals": np.arange(len(names)), "ticktext": names, "autorange": "reversed"}
    return theme.figure([grid], 90 + 28 * len(names), xaxis=xaxis | still, yaxis=yaxis | still)
