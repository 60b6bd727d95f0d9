"""The strength of each edge in each band, as a grid."""

import numpy as np
import plotly.graph_objects as go

from ..estimate.arrays import Indices
from ..graph.result import Graph
from ..graph.timescale import Timescale
from . import theme


def band_grid(graph: Graph, timescale: Timescale, height: int = 380, edges: Indices | None = None) -> go.Figure:
    """Draw a row for each edge, or for those at the positions ``edges``. The penalty set the blank cells to zero."""
    sparse, names = graph.estimate.sparse, graph.names
    edges = np.arange(sparse.edges) if edges is None else edges
    coherence = np.abs(sparse.partial_coherency()).T[edges]
    pairs = [theme.plain(f"{names[sparse.rows[edge]]} – {names[sparse.columns[edge]]}") for edge in edges]
    grid = go.Heatmap(
        z=np.where(coherence > 0, coherence, np.nan),
        colorscale=theme.OPAQUE_SCALE,
        zmin=0,
        zmax=0.8,
        xgap=3,
        ygap=3,
        text=[[f"{value:.2f}" if value else "" for value in row] for row in coherence],
        texttemplate="%{text}",
        textfont={"size": 16},
        hoverinfo="skip",
        showscale=False,
    )
    labels = timescale.band_labels(graph.estimate.limits, short=True)
    xaxis = {
        "tickvals": np.arange(len(labels)),
        "ticktext": labels,
        "title": {"text": timescale.axis_title},
    }
    yaxis = {"tickvals": np.arange(len(pairs)), "ticktext": pairs, "autorange": "reversed"}
    plain_axis = {"showgrid": False, "fixedrange": True}
    return theme.figure([grid], height, xaxis=xaxis | plain_axis, yaxis=yaxis | plain_axis, plot_bgcolor=theme.PANEL)
