"""The spectra of a few series, with the bands that the method averages over."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..estimate.preprocess.pipeline import centred
from ..estimate.spectrum import band_limits
from ..graph.timescale import Timescale
from . import theme

_POINTS = 32
_MOST_TICKS = 8


def spectra_plot(frame: pd.DataFrame, bands: int, height: int = 380) -> go.Figure:
    """Plot smoothed periodograms of the standardised series, before any prewhitening."""
    rows, timescale = len(frame), Timescale.of(frame.index)
    power = np.abs(np.fft.rfft(centred(frame.to_numpy(float), standardize=True), axis=0, norm="ortho")) ** 2
    ordinates = np.arange(1, len(power))
    windows = np.array_split(ordinates, int(np.clip(len(ordinates) // 4, 1, _POINTS)))
    frequencies = np.array([window.mean() / rows for window in windows])
    smooth = np.array([power[window].mean(axis=0) for window in windows])
    traces = [
        go.Scatter(
            x=frequencies,
            y=smooth[:, index],
            name=theme.plain(theme.shortened(str(name), 16)),
            mode="lines",
            line={"width": 1.5, "color": theme.group_marker(index)["color"]},
            hovertext=[timescale.cycle(frequency) for frequency in frequencies],
            hoverinfo="name+text",
        )
        for index, name in enumerate(frame.columns)
    ]
    limits = band_limits(rows, bands)
    stripe = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
    stripes = [{"x0": low, "x1": high, "fillcolor": theme.FAINT, "opacity": 0.6, **stripe} for low, high in limits[::2]]
    step = -(-bands // _MOST_TICKS)
    xaxis = {
        "title": {"text": timescale.axis_title},
        "tickvals": limits.mean(axis=1)[::step],
        "ticktext": timescale.band_labels(limits, short=True)[::step],
        "range": [0, 0.5],
        "showgrid": False,
    }
    # A flat spectrum should look flat, not be stretched until its noise fills the plot.
    span = [max(min(smooth.min() / 1.2, 0.2), 1e-12), max(smooth.max() * 1.2, 5)]
    yaxis = {"title": {"text": "Power (1 is white noise)"}, **theme.log_axis(span), "range": np.log10(span)}
    return theme.figure(traces, height, xaxis=xaxis, yaxis=yaxis, shapes=stripes)
