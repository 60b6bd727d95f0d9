"""How strongly one pair of series is linked in each band."""

import numpy as np
import plotly.graph_objects as go

from ..estimate.arrays import Reals
from ..estimate.inference.coherence import Pair
from ..graph.timescale import Timescale
from . import theme


def coherence_by_band(pair: Pair, fitted: Reals | None, timescale: Timescale, height: int = 280) -> go.Figure:
    """Plot a pair's coherences. ``fitted`` is what the penalty left, where the graph has these bands."""
    labels = timescale.band_labels(pair.prepared.spectrum.limits, short=True)
    bands = np.arange(len(labels))
    hover = {"hovertemplate": "%{y:.2f}"}
    traces = [
        go.Bar(x=bands, y=np.abs(pair.coherency()), name="Ordinary", marker={"color": theme.MUTED}, **hover),
        go.Bar(
            x=bands,
            y=np.abs(pair.partial_coherency()),
            name="Partial",
            marker={"color": theme.ACCENT},
            **hover,
        ),
    ]
    if fitted is not None:
        traces.append(
            go.Bar(
                x=bands,
                y=fitted,
                name="Partial, in the graph",
                marker={"color": theme.CONTRAST},
                **hover,
            )
        )
    line = {"color": theme.SECTOR_OUTLINE, "dash": "dot", "width": 1.5}
    level = [pair.chance_level()] * 2
    traces.append(go.Scatter(x=[-0.5, len(labels) - 0.5], y=level, mode="lines", line=line, name="Chance", **hover))
    step = -(-len(labels) // 8)
    return theme.figure(
        traces,
        height,
        xaxis={"title": {"text": timescale.axis_title}, "tickvals": bands[::step], "ticktext": labels[::step]},
        yaxis={"title": {"text": "Coherence"}, "range": [0, 1]},
    )
