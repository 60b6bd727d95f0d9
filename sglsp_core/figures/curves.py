"""Small plots of a few things: named curves, two series against each other, and series over each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from . import theme

_MOST_DOTS = 1000


@dataclass(frozen=True)
class Curve:
    name: str
    x: ArrayLike
    y: ArrayLike
    style: int | None = None
    """Its place in the theme's colours and shapes; None for a grey reference line."""
    error: ArrayLike | None = None
    dots: bool = True
    dashed: bool = False


@dataclass(frozen=True)
class Axis:
    title: str
    log: bool = False
    span: tuple[float, float] | None = None
    ticks: Sequence[float] | None = None

    def layout(self, values: list[ArrayLike]) -> dict[str, Any]:
        layout: dict[str, Any] = {"title": {"text": self.title}, "range": self.span}
        if self.log:
            layout |= theme.log_axis(np.concatenate([np.asarray(part, float) for part in values]))
        if self.ticks is not None:
            layout |= {"tickvals": list(self.ticks), "ticktext": [f"{tick:g}" for tick in self.ticks]}
        return layout


def curves(lines: Sequence[Curve], x: Axis, y: Axis, height: int = 380) -> go.Figure:
    traces = []
    for line in lines:
        marker = {"color": theme.MUTED} if line.style is None else theme.group_marker(line.style)
        traces.append(
            go.Scatter(
                x=line.x,
                y=line.y,
                name=line.name,
                mode="lines+markers" if line.dots else "lines",
                marker={**marker, "size": 8},
                line={"color": marker["color"], "dash": "dash" if line.dashed else "solid", "width": 2.2},
                error_y=None if line.error is None else {"array": line.error, "thickness": 1, "width": 3},
                hovertemplate=f"{line.name}<br>{x.title}: %{{x:.4~g}}<br>{y.title}: %{{y:.3~g}}<extra></extra>",
                showlegend=len(lines) > 1,
            )
        )
    xaxis, yaxis = x.layout([line.x for line in lines]), y.layout([line.y for line in lines])
    return theme.figure(traces, height, xaxis=xaxis, yaxis=yaxis)


def cloud(pair: pd.DataFrame, reach: float, height: int = 380) -> go.Figure:
    """Plot two series against each other, from −``reach`` to ``reach``, with the line that fits them best."""
    x, y = pair.to_numpy().T
    ends, dots = np.array([-reach, reach]), {"color": theme.ACCENT, "size": 5, "opacity": 0.45}
    traces = [
        go.Scatter(x=x[:_MOST_DOTS], y=y[:_MOST_DOTS], mode="markers", marker=dots),
        go.Scatter(x=ends, y=np.polyval(np.polyfit(x, y, 1), ends), mode="lines", line={"color": theme.CONTRAST}),
    ]
    style = {"range": ends, "fixedrange": True, "showticklabels": False, "constrain": "domain"}
    across, up = ({"title": {"text": name}, **style} for name in pair.columns)
    return theme.figure(
        traces, height, xaxis=across, yaxis=up | {"scaleanchor": "x"}, showlegend=False, hovermode=False
    )


def overlays(lanes: Mapping[str, pd.DataFrame], height: int = 380) -> go.Figure:
    """Plot the same few series over each other in several lanes, each lane under its own heading."""
    traces, headings = [], []
    for lane, (heading, frame) in enumerate(lanes.items()):
        scaled = 0.36 * frame / frame.abs().to_numpy().max() - lane
        for style, name in enumerate(frame.columns):
            line = {"color": theme.group_marker(style)["color"], "width": 2}
            traces.append(go.Scatter(y=scaled[name], mode="lines", name=name, line=line, showlegend=lane == 0))
        headings.append({"text": heading, "x": 0, "y": 0.47 - lane, "xanchor": "left", "showarrow": False})
    xaxis = {"title": {"text": "Row"}, "fixedrange": True}
    yaxis = {"visible": False, "fixedrange": True, "range": [0.6 - len(lanes), 0.6]}
    return theme.figure(traces, height, xaxis=xaxis, yaxis=yaxis, annotations=headings, hovermode=False)
