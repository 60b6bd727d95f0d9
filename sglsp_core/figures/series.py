"""A few series over time, one above another."""

from collections.abc import Mapping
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


def holes_plot(kinds: Mapping[str, pd.DataFrame]) -> go.Figure:
    """Shade each kind of hole in the series that have any. The more a stretch lacks, the darker it is."""
    first, shares = next(iter(kinds.values())), np.any(list(kinds.values()), axis=0).mean(axis=0)
    lanes = np.sort(np.argsort(-shares, kind="stable")[: min(np.count_nonzero(shares), _HOLE_LANES)])
    starts, traces = np.arange(0, len(first), -(-len(first) // _HOLE_STRETCHES)), []
    for style, (kind, mask) in enumerate(kinds.items()):
        colour = theme.group_marker(style)["color"]
        lacking = np.add.reduceat(mask.to_numpy(int)[:, lanes], starts).T / np.diff(starts, append=len(first))
        cells = go.Heatmap(
            x=time_axis(first.index)[starts],
            z=np.where(lacking > 0, lacking, np.nan),
            zmin=0,
            zmax=1,
            ygap=2,
            colorscale=[(0, theme.translucent(colour, 0.35)), (1, colour)],
            showscale=False,
            hoverongaps=False,
            hovertemplate=f"%{{x}}<br>{kind}: %{{z:.0%}}<extra></extra>",
        )
        swatch = {"color": colour, "symbol": "square", "size": 10}
        traces += [cells, go.Scatter(x=[None], y=[None], mode="markers", marker=swatch, name=kind, showlegend=True)]
    labels = [f"{theme.plain(theme.shortened(str(first.columns[at]), 16))}: {percent(shares[at])}" for at in lanes]
    yaxis = {"tickvals": np.arange(len(lanes)), "ticktext": labels, "range": [len(lanes) - 0.5, -0.5]}
    title = f"Holes in {np.count_nonzero(shares):,} of {len(shares):,} series"
    title += f"<br>These {len(lanes)} have the most" if len(lanes) < np.count_nonzero(shares) else ""
    axes = {"xaxis": {"title": {"text": title}}, "yaxis": yaxis | {"showgrid": False}}
    return theme.figure(traces, 130 + 18 * len(lanes), plot_bgcolor=theme.PANEL, **axes)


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
