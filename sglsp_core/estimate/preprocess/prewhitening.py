"""Flatten the spectra that are too steep for a band average.

Filtering each series on its own leaves the true graph as it is.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Mask, Reals
from ..sample import Sample
from ..spectrum import fewest_rows, ordinates_per_band

_HIGHEST_ORDER = 8
_HIGHEST_BURG_ORDER = 30
# mean(s)² / mean(s²) is the share of a band's ordinates that carry its average.
_FLAT_ENOUGH = 0.5
_VERY_STEEP = 0.2
_FEW_SERIES = 0.5
_CLEARLY_LESS = 0.9


def prewhiten(sample: Sample, bands: int, thorough: Mask, sparing: bool = False) -> tuple[Sample, Reals]:
    """Filter the series that need it by their own AR models. Return all series, and their filters.

    The ``thorough`` series may be fitted by Burg's method, which follows far steeper spectra than Yule-Walker's.
    If ``sparing``, a minority of steep series is left alone unless it is very steep.
    The largest order used is dropped from the start of every part, which keeps the series aligned.
    The filters have shape (that order + 1, p), and are 1, 0, 0, … for a series that was left alone.
    """
    series, rows = sample.series, sample.usable_rows
    spare = min(min(sample.lengths) // 4, (rows - fewest_rows(bands)) // len(sample.lengths))
    filters = _yule_walker(sample, min(_HIGHEST_ORDER, spare))
    flatness = _flatness(filters, rows, bands)
    steep = flatness < _FLAT_ENOUGH
    if sparing and steep.mean() < _FEW_SERIES:
        steep = flatness < _VERY_STEEP
    filters[1:, ~steep] = 0
    if (again := steep & thorough).any():
        highest = max(min(_HIGHEST_BURG_ORDER, rows // 10, spare), len(filters) - 1)
        filters = np.pad(filters, ((0, highest + 1 - len(filters)), (0, 0)))
        filters[:, again] = _better(replace(sample, series=series[:, again]), filters[:, again])
    filters = filters[: np.flatnonzero(filters.any(axis=1))[-1] + 1]
    return filtered(sample, filters), filters


def filtered(sample: Sample, filters: Reals) -> Sample:
    """Apply the filters, and drop the first rows of each part, where they would reach beyond it."""
    whitened, changed = sample.series.copy(), filters[1:].any(axis=0)
    for lag in range(1, len(filters)):
        whitened[lag:, changed] += filters[lag, changed] * sample.series[:-lag, changed]
    lead_in = sample.series[~sample.inside(len(filters) - 1)].reshape(len(sample.lengths), -1, filters.shape[1])
    return replace(sample, series=whitened, lead_in=lead_in).trimmed(len(filters) - 1)


def _better(sample: Sample, filters: Reals) -> Reals:
    """Take Burg's filter only where it leaves clearly less, so that clean data is filtered as without it."""
    others = burg(sample, len(filters) - 1)
    order = np.flatnonzero(np.hstack([filters, others]).any(axis=1))[-1]
    before, after = (filtered(sample, each[: order + 1]).series.var(axis=0) for each in (filters, others))
    return np.where(after < _CLEARLY_LESS * before, others, filters)


def _yule_walker(sample: Sample, highest: int) -> Reals:
    def products(lag: int) -> Reals:
        later = series[lag:] if len(sample.lengths) == 1 else (series * sample.inside(lag)[:, None])[lag:]
        return np.asarray(np.einsum("tj,tj->j", later, series[: len(series) - lag]))

    def reflection(order: int, current: Reals, error: Reals) -> Reals:
        return np.asarray(-(current[:order] * autocovariance[order:0:-1]).sum(axis=0) / error)

    series = sample.series
    autocovariance = np.array([products(lag) for lag in range(highest + 1)])
    return _levinson(reflection, autocovariance[0], len(series), highest)


def burg(sample: Sample, highest: int) -> Reals:
    """Return the whitening filter of each series by Burg's method, shape (highest + 1, p)."""
    forward, backward = sample.series.copy(), sample.series.copy()

    def reflection(order: int, current: Reals, error: Reals) -> Reals:
        inside = sample.inside(order)[1:, None]
        ahead, behind = forward[1:] * inside, backward[:-1] * inside
        found = -2 * (ahead * behind).sum(axis=0) / ((ahead**2 + behind**2).sum(axis=0) + np.finfo(float).tiny)
        forward[1:], backward[1:] = ahead + found * behind, behind + found * ahead
        return np.asarray(found)

    return _levinson(reflection, (forward**2).sum(axis=0), len(forward), highest)


def _levinson(reflection: Callable[[int, Reals, Reals], Reals], error: Reals, rows: int, highest: int) -> Reals:
    """Build 1, −φ₁, −φ₂, … for each series, from one reflection coefficient an order. BIC chooses the order."""
    current = np.zeros((highest + 1, len(error)))
    current[0] = 1
    best, best_score = current.copy(), rows * np.log(error)
    for order in range(1, highest + 1):
        step = reflection(order, current, error)
        current[: order + 1] += step * current[order::-1]
        error = error * np.maximum(1 - step**2, np.finfo(float).eps)
        score = rows * np.log(error + np.finfo(float).tiny) + order * np.log(rows)
        better = score < best_score
        best[:, better], best_score[better] = current[:, better], score[better]
    return best


def _flatness(filters: Reals, rows: int, bands: int) -> Reals:
    """Return the lowest mean(s)² / mean(s²) over the bands, of each series' fitted spectrum s."""
    ordinates = ordinates_per_band(rows, bands)
    response = np.fft.rfft(filters, rows, axis=0)[1 : bands * ordinates + 1]
    power = (1 / np.abs(response) ** 2).reshape(bands, ordinates, -1)
    return np.asarray((power.mean(axis=1) ** 2 / (power**2).mean(axis=1)).min(axis=0))
