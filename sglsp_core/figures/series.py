"""A few series over time, one above another."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..estimate.arrays import Indices, Reals
from ..estimate.preprocess.pipeline import centred
from . import theme

_MOST_POINTS = 2000


def series_plot(frame: pd.DataFrame, height: int = 380) -> go.Figure:
    """Plot each series in a lane of its own, which it fills whatever its units."""
    scaled = centred(frame.to_numpy(float), standardize=True)
    times, traces = time_axis(frame.index), []
    for lane, name in enumerate(frame.columns):
        rows = extremes(scaled[:, lane])
        traces.append(
            go.Scatter(
                x=times[rows],
                y=0.55 * scaled[rows, lane] / (np.abs(scaled[:, lane]).max() or 1) - lane,
                customdata=frame.iloc[rows, lane],
                mode="lines",
                line={"width": 1, "color": theme.group_marker(lane)["color"]},
                hovertemplate=f"{theme.plain(str(name))}<br>%{{x}}<br>%{{customdata:.4~g}}<extra></extra>",
            )
        )
    names = [theme.plain(theme.shortened(str(name), 16)) for name in frame.columns]
    lanes = {"tickvals": -np.arange(len(names)), "ticktext": names, "showgrid": False}
    thinned = len(frame) > _MOST_POINTS
    remarks = (
        [f"{len(frame):,} rows, drawn as the highs and lows of {_MOST_POINTS // 2:,} stretches"] if thinned else []
    )
    margin = {"l": 10, "r": 20, "t": 20, "b": 10}
    return theme.figure(
        traces, height, yaxis=lanes, showlegend=False, annotations=theme.footnote(remarks), margin=margin
    )


def time_axis(index: "pd.Index[Any]") -> "pd.Index[Any]":
    """Return the rows' labels if they are dates that only rise, as they need not in parts, or else their numbers."""
    times = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    rising = times.is_monotonic_increasing and times.is_unique
    return times if rising and isinstance(times, pd.DatetimeIndex) else pd.RangeIndex(1, len(index) + 1)


def extremes(values: Reals) -> Indices:
    """Choose the rows to draw. Keeping each stretch's high and low keeps every spike."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values))
    stretches = np.array_split(np.arange(len(values)), _MOST_POINTS // 2)
    return np.unique([rows[pick(values[rows])] for rows in stretches for pick in (np.argmin, np.argmax)])
