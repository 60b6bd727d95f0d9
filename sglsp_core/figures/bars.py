"""Shares of a few things, side by side for a few methods."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from . import theme


def bars(labels: Sequence[str], shares: Mapping[str, Sequence[float]], height: int = 380) -> go.Figure:
    traces = [
        go.Bar(
            x=[theme.plain(label) for label in labels],
            y=list(values),
            name=name,
            marker={"color": theme.group_marker(len(shares) - 1 - style)["color"]},
            texttemplate="%{y:.0%}",
            textposition="outside",
            cliponaxis=False,
            hoverinfo="skip",
        )
        for style, (name, values) in enumerate(shares.items())
    ]
    yaxis = {"title": {"text": "Share explained"}, "tickformat": ".0%", "fixedrange": True}
    return theme.figure(traces, height, xaxis={"type": "category", "fixedrange": True}, yaxis=yaxis)
