"""Flatten the spectra that are too steep for a band average.

Filtering each series on its own leaves the true graph as it is.
"""

import numpy as np

from ..arrays import Reals
from ..spectrum import fewest_rows, ordinates_per_band

_HIGHEST_ORDER = 8
# mean(s)² / mean(s²) is the share of a band's ordinates that carry its average.
_FLAT_ENOUGH = 0.5


def prewhiten(series: Reals, bands: int) -> tuple[Reals, Reals]:
    """Filter the series that need it by their own AR models. Return all series, and their filters.

    The largest order used is dropped from the start of every series, which keeps them aligned.
    The filters have shape (that order + 1, p), and are 1, 0, 0, … for a series that was left alone.
    """
    rows = len(series)
    filters = _whitening_filters(series, min(_HIGHEST_ORDER, rows // 4, rows - fewest_rows(bands)))
    steep = _flatness(filters, rows, bands) < _FLAT_ENOUGH
    filters[1:, ~steep] = 0
    order = int(np.flatnonzero(filters.any(axis=1))[-1])
    whitened = series[order:].copy()
    for lag in range(1, order + 1):
        whitened[:, steep] += filters[lag, steep] * series[order - lag : -lag, steep]
    return whitened, filters[: order + 1]


def _whitening_filters(series: Reals, highest: int) -> Reals:
    """1, −φ₁, −φ₂, … for each series: Yule-Walker by Levinson's recursion, with the order by BIC."""
    rows, count = series.shape
    autocovariance = np.array([np.einsum("tj,tj->j", series[lag:], series[: rows - lag]) for lag in range(highest + 1)])
    current = np.zeros((highest + 1, count))
    current[0] = 1
    error = autocovariance[0]
    best, best_score = current.copy(), rows * np.log(error)
    for order in range(1, highest + 1):
        reflection = -(current[:order] * autocovariance[order:0:-1]).sum(axis=0) / error
        current[: order + 1] += reflection * current[order::-1]
        error = error * np.maximum(1 - reflection**2, np.finfo(float).eps)
        score = rows * np.log(error) + order * np.log(rows)
        better = score < best_score
        best[:, better], best_score[better] = current[:, better], score[better]
    return best


def _flatness(filters: Reals, rows: int, bands: int) -> Reals:
    """The lowest mean(s)² / mean(s²) over the bands, of each series' fitted spectrum s."""
    ordinates = ordinates_per_band(rows, bands)
    response = np.fft.rfft(filters, rows, axis=0)[1 : bands * ordinates + 1]
    power = (1 / np.abs(response) ** 2).reshape(bands, ordinates, -1)
    return np.asarray((power.mean(axis=1) ** 2 / (power**2).mean(axis=1)).min(axis=0))
