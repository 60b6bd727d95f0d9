"""A timeline on one axis of time: connectedness, raw volatility, and when each of the strongest edges is present."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..analysis.rolling.history import History
from ..estimate.arrays import Reals
from ..graph.links import Links
from . import theme

STRIP_EDGES = 12
_TARGETS_A_LANE = 60
_NAME_LETTERS = 13


def timeline_plot(
    history: History,
    overall: Links | None = None,
    words: tuple[str, str] = ("group", "Raw spread"),
    shown: int | None = None,
) -> go.Figure:
    """Plot a timeline, with a line at the window ``shown``. ``words`` name a group and the volatility.

    ``overall`` has the groups. A click returns one window, or an edge's two positions.
    """
    moments, (group, spread) = history.clock.moments(history.last_rows), words
    overall, volatility = history.overall() if overall is None else overall, history.volatility
    total, within = history.connectedness(), history.within(overall.group_codes()[0])
    common = {
        "x": moments,
        "mode": "lines" if len(history) > 1 else "markers",
        "customdata": np.arange(len(history))[:, None].tolist(),
    }
    lines = (
        ("Overall", total, {"color": theme.ACCENT, "width": 2.4}),
        (f"Within a {group}", within, {"color": theme.GROUP_COLOURS[2], "width": 1.5}),
        ("Between", total - within, {"color": theme.CONTRAST, "width": 1.5, "dash": "dot"}),
    )
    traces: list[Any] = [
        go.Scatter(
            y=values, name=name, line=line, hovertemplate=f"%{{x}}<br>{name}: %{{y:.0%}}<extra></extra>", **common
        )
        for name, values, line in lines[: 3 if overall.groups else 1]
    ]
    traces.append(
        go.Scatter(
            y=volatility,
            yaxis="y2",
            line={"color": theme.MUTED, "width": 1.2},
            fill="tozeroy",
            fillcolor=theme.FAINT,
            showlegend=False,
            hovertemplate=f"%{{x}}<br>{spread}: %{{y:.2f}} times the usual<extra></extra>",
            **common,
        )
    )
    strip, names = _strip(history, overall)
    small = {"size": theme.LABEL_SIZE}
    lanes = {"tickvals": list(range(len(names))), "ticktext": names, "range": [max(len(names), 1) - 0.5, -0.5]}
    panels = {"y": "Connectedness", "y2": f"{spread}, against the usual", "y3": "The strongest edges, while present"}
    peaks, loudest = _peaks(history, history.peaks(), total, "y"), _peaks(history, history.loudest(), volatility, "y2")
    heading = {"xref": "paper", "x": 0, "xanchor": "left", "y": 1, "yanchor": "bottom", "showarrow": False}
    ends = {"range": [moments[0], moments[-1]]} if len(history) > 1 else {}
    # From just above 0, whose label would touch the first date.
    span = (volatility.max() * np.array([0.01, 1.5 if loudest else 1.05])).tolist()
    titles = [{"text": f"<b>{text}</b>", "yref": f"{axis} domain", **heading} for axis, text in panels.items()]
    return theme.figure(
        [*traces, *strip],
        540,
        xaxis={"anchor": "y2", "tickprefix": "" if history.clock.format else "row ", **ends},
        yaxis={"domain": [0.69, 1], "tickformat": ".0%", "range": [0, 1.2 * total.max() or 1], "fixedrange": True},
        yaxis2={"domain": [0.5, 0.64], "ticksuffix": "×", "nticks": 3, "range": span, "fixedrange": True},
        yaxis3={"domain": [0, 0.405], "showgrid": False, "tickfont": small, "fixedrange": True, **lanes},
        annotations=[*titles, *peaks, *loudest],
        shapes=[] if shown is None else _cursor(history, shown),
        legend={**theme.KEY, "yref": "container", "y": 1, "yanchor": "top", "x": 1, "xanchor": "right"},
        margin={"l": 10, "r": 10, "t": 42, "b": 10},
        uirevision=f"{moments[0]} {moments[-1]}",
    )


def edge_history(history: History, coherence: Reals, height: int = 300) -> go.Figure:
    """Plot one pair's strength in each window."""
    trace = go.Scatter(
        x=history.clock.moments(history.last_rows),
        y=coherence,
        mode="lines" if len(history) > 1 else "markers",
        line={"color": theme.ACCENT, "shape": "hvh", "width": 1.5},
        fill="tozeroy",
        hovertemplate="%{x}<br>strength %{y:.2f}<extra></extra>",
    )
    xaxis = {"title": {"text": "End of the window" if history.clock.format else "Last row of the window"}}
    return theme.figure(
        [trace], height, xaxis=xaxis, yaxis={"title": {"text": "Fitted strength"}, "rangemode": "tozero"}
    )


def _cursor(history: History, window: int) -> list[dict[str, Any]]:
    """Shade one window, with a line at its end."""
    span = history.spans[window]
    first, last = history.clock.moments(np.array([span.start, span.stop - 1]))
    across = {"yref": "paper", "y0": 0, "y1": 1, "x1": last}
    return [
        {"type": "rect", "x0": first, "fillcolor": theme.FAINT, "line": {"width": 0}, **across},
        {"type": "line", "x0": last, "line": {"color": theme.SECTOR_OUTLINE, "width": 1.5}, **across},
    ]


def _peaks(history: History, labels: dict[int, str], heights: Reals, axis: str) -> list[dict[str, Any]]:
    """Write each label above its window. One near the end, or near the next label, leans to the left."""
    moments, near = history.clock.moments(history.last_rows), len(history) / 9
    style = {"yref": axis, "yanchor": "bottom", "showarrow": False, "font": {"size": theme.LABEL_SIZE}}

    def anchor(window: int) -> str:
        room = len(labels[window]) * near / 16
        if len(history) - window < room or any(0 < later - window < near for later in labels):
            return "right"
        return "left" if window < room else "center"

    return [
        {"text": text, "x": moments[window], "y": heights[window], "xanchor": anchor(window), **style}
        for window, text in labels.items()
    ]


def _strip(history: History, overall: Links) -> tuple[list[Any], list[str]]:
    """Draw a lane for each of the strongest edges. A heatmap takes no clicks, so unseen markers lie over it."""
    order = np.argsort(-overall.strength, kind="stable")[:STRIP_EDGES]
    rows, columns = overall.rows[order], overall.columns[order]
    moments, coherences = history.clock.moments(history.last_rows), history.coherences(rows, columns)
    cells = go.Heatmap(
        x=moments,
        z=np.where(coherences > 0, coherences, np.nan).astype(np.float32),
        yaxis="y3",
        zmin=0,
        ygap=2,
        colorscale=theme.STRENGTH_SCALE,
        showscale=False,
        hoverinfo="skip",
    )
    pairs = [(overall.names[row], overall.names[column]) for row, column in zip(rows, columns, strict=True)]
    some = moments[:: -(-len(moments) // _TARGETS_A_LANE)]
    hovers = [
        f"<b>{theme.plain(first)}</b> – <b>{theme.plain(second)}</b><br>in {share:.0%} of the windows"
        for (first, second), share in zip(pairs, (coherences > 0).mean(axis=1), strict=True)
    ]
    targets = go.Scatter(
        x=list(some) * len(pairs),
        y=np.repeat(np.arange(len(pairs)), len(some)),
        yaxis="y3",
        mode="markers",
        marker={"color": "rgba(0, 0, 0, 0)", "symbol": "square", "size": 14},
        customdata=np.repeat(np.column_stack([rows, columns]), len(some), axis=0).tolist(),
        hovertext=[text for text in hovers for _ in some],
        hoverinfo="text",
        hoverlabel=theme.HOVER_LABEL,
        showlegend=False,
    )
    names = [" – ".join(theme.plain(theme.shortened(name, _NAME_LETTERS)) for name in pair) for pair in pairs]
    return [cells, targets], names
