"""A few series over time, one above another."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..estimate.arrays import Indices, Reals
from ..estimate.preprocess.pipeline import centred
from . import theme

_MOST_POINTS = 2000
_HOLE_STRETCHES, _HOLE_LANES = 500, 30


def series_plot(frame: pd.DataFrame, height: int = 380) -> go.Figure:
    """Plot each series in a lane of its own, which it fills whatever its units. NaN leaves a gap."""
    scaled = centred(frame.fillna(frame.median()).fillna(0).to_numpy(float), standardize=True)
    times, traces = time_axis(frame.index), []
    for lane, name in enumerate(frame.columns):
        rows, missing = extremes(scaled[:, lane]), frame.iloc[:, lane].isna().to_numpy()
        heights = 0.55 * scaled[rows, lane] / (np.abs(scaled[:, lane]).max() or 1) - lane
        traces.append(
            go.Scatter(
                x=times[rows],
                y=np.where(missing[rows], np.nan, heights),
                customdata=frame.iloc[rows, lane],
                # A value between two holes has no line.
                mode="lines+markers" if missing.any() else "lines",
                marker={"size": 2},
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


def holes_plot(observed: pd.DataFrame) -> go.Figure:
    """Shade the holes of each series that has any. The darker a stretch is, the more of its values are missing."""
    missing = ~observed.to_numpy()
    shares = missing.mean(axis=0)
    lanes = np.sort(np.argsort(-shares, kind="stable")[: min(np.count_nonzero(shares), _HOLE_LANES)])
    starts = np.arange(0, len(missing), -(-len(missing) // _HOLE_STRETCHES))
    lacking = np.add.reduceat(missing[:, lanes].astype(int), starts).T / np.diff(starts, append=len(missing))
    names = [theme.plain(theme.shortened(str(name), 16)) for name in observed.columns[lanes]]
    cells = go.Heatmap(
        x=time_axis(observed.index)[starts],
        y=np.arange(len(lanes)),
        z=np.where(lacking > 0, lacking, np.nan),
        zmin=0,
        zmax=1,
        ygap=2,
        colorscale=[(0, theme.translucent(theme.ACCENT, 0.35)), (1, theme.ACCENT)],
        showscale=False,
        hoverongaps=False,
        hovertemplate="%{x}<br>%{z:.0%} missing<extra></extra>",
    )
    labels = [f"{name}: {percent(share)}" for name, share in zip(names, shares[lanes], strict=True)]
    yaxis = {"tickvals": np.arange(len(lanes)), "ticktext": labels, "autorange": "reversed", "showgrid": False}
    remarks = [f"Holes in {np.count_nonzero(shares):,} of {len(shares):,} series"]
    if len(lanes) < np.count_nonzero(shares):
        remarks.append(f"the {len(lanes)} with the most are shown")
    look = {"annotations": theme.footnote(remarks), "margin": {"l": 10, "r": 20, "t": 20, "b": 10}}
    return theme.figure([cells], 110 + 18 * len(lanes), yaxis=yaxis, plot_bgcolor=theme.PANEL, **look)


def percent(share: float) -> str:
    """Write a share so that a few holes do not read as none."""
    return "under 1%" if share < 0.01 else f"{share:.0%}"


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
