"""What the preparation did: how much each row counts, and which frequencies were left out."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..estimate.arrays import Reals
from ..estimate.preprocess.pipeline import Prepared, centred
from ..estimate.sample import Sample
from ..graph.table import Table
from ..graph.timescale import Timescale
from . import theme
from .series import extremes, time_axis

_PERIODS = (2, 2.5, 3, 4, 6, 10, 25)
_FLOOR = 1e-12


def row_weights(index: "pd.Index[Any]", weights: Reals | None, height: int = 300) -> go.Figure:
    """Plot the weight of each row. ``weights`` is None where all count alike, and NaN for a dropped row."""
    values = np.ones(len(index)) if weights is None else np.nan_to_num(weights)
    times, rows = time_axis(index), extremes(values)
    line = go.Scatter(
        x=times[rows],
        y=values[rows],
        mode="lines",
        line={"width": 1, "color": theme.ACCENT},
        hovertemplate="%{x}<br>counts %{y:.2f}<extra></extra>",
    )
    xaxis = {} if isinstance(times, pd.DatetimeIndex) else {"title": {"text": "Row"}}
    yaxis = {"title": {"text": "Weight (1 is a usual row)"}, "range": [0, 1.1 * max(values.max(), 1)]}
    return theme.figure([line], height, xaxis=xaxis, yaxis=yaxis, showlegend=False)


def spectrum_left_out(
    table: Table, prepared: Prepared, span: tuple[float, float] | None, timescale: Timescale, height: int = 300
) -> go.Figure:
    """Plot the series' mean power by frequency, before and after. ``span`` is the range that counts."""
    raw, steps = Sample.of(centred(table.values, standardize=True), table.lengths), prepared.steps
    frequencies, before = _power(raw.with_series(raw.series))
    fitted, after = _power(prepared.sample)
    outside = [] if span is None else [ends for ends in ((0, span[0]), (span[1], 0.5)) if ends[0] < ends[1]]
    gaps = [(low + high) / 2 for low, high in steps.stop_bands]
    traces = [
        _line(frequencies, before, [], "As given", theme.MUTED, timescale),
        _line(fitted, after, gaps, "As fitted", theme.ACCENT, timescale),
    ]
    for name, where, symbol in (("Cycle removed", steps.cycles, "x"), ("Turned down", steps.damped, "triangle-down")):
        if len(where):
            heights = before[np.abs(frequencies[:, None] - np.array(where)).argmin(axis=0)]
            marker = {"symbol": symbol, "size": 10, "color": theme.CONTRAST}
            hovers = {"hovertext": [timescale.cycle(at) for at in where], "hoverinfo": "text"}
            traces.append(go.Scatter(x=list(where), y=heights, name=name, mode="markers", marker=marker, **hovers))
    shapes = []
    for name, ranges, colour in (
        ("Empty", steps.stop_bands, theme.CONTRAST),
        ("Outside the range", outside, theme.MUTED),
    ):
        shade = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
        shade |= {"fillcolor": theme.translucent(colour, 0.2), "name": name}
        shapes += [{"x0": low, "x1": high, "showlegend": not at, **shade} for at, (low, high) in enumerate(ranges)]
    yaxis = {"title": {"text": "Power (1 is the average)"}, **theme.log_axis(np.append(before, after))}
    return theme.figure(traces, height, xaxis=_frequency_axis(timescale), yaxis=yaxis, shapes=shapes)


def _power(sample: Sample) -> tuple[Reals, Reals]:
    """Return the frequencies and the mean power at each. Parts can share one, and it is listed once."""
    power = np.abs(sample.ordinates) ** 2
    frequencies, which = np.unique(sample.frequencies, return_inverse=True)
    mean = (power / (power.mean(axis=0) + np.finfo(float).tiny)).mean(axis=1)
    return frequencies, np.maximum(np.bincount(which, mean) / np.bincount(which), _FLOOR)


def _line(at: Reals, power: Reals, gaps: list[float], name: str, colour: str, timescale: Timescale) -> go.Scatter:
    shown = extremes(power)
    x, y = at[shown], power[shown]
    breaks = np.searchsorted(x, gaps)
    x, y = np.insert(x, breaks, gaps), np.insert(y, breaks, np.nan)
    hovers = {"hovertext": [timescale.cycle(frequency) for frequency in x], "hoverinfo": "text"}
    return go.Scatter(x=x, y=y, name=name, mode="lines", line={"width": 1, "color": colour}, **hovers)


def _frequency_axis(timescale: Timescale) -> dict[str, Any]:
    ticks = np.linspace(0, 0.5, 5) if timescale.hertz else 1 / np.array(_PERIODS)
    labels = [f"{at * timescale.hertz if timescale.hertz else timescale.step / at:.4g}" for at in ticks]
    return {"title": {"text": timescale.axis_title}, "range": [0, 0.5], "tickvals": ticks, "ticktext": labels}
