"""Links whose delay is too long for the bands: the phase turns within a band, and the average loses them."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ...common.cache import Cache
from ..arrays import Mask, Reals
from ..sample import Sample
from ..spectrum import RELIABLE_ORDINATES, USUAL_BANDS, Spectrum, most_bands
from .cross_covariance import lagged_products

_LONGEST = 48
# The turns of phase across a band at which under half of a link is left.
_TURNS = 0.66
_FALSE_ALARMS = 1e-3
_CLIP = 3.0
_MOST_ROWS = 20_000
_CANDIDATES = 12
_CONTROLS = 12
_CONTROL_LAGS = 5
_STANDS_OUT = 1.3
_BANDS_A_ROW = 1.5
_USUAL_MOST_BANDS = 32


@dataclass(frozen=True)
class Delay:
    leader: int
    follower: int
    rows: int


def long_delays(
    sample: Sample, filters: Reals, spectrum: Spectrum, among: Mask, cache: Cache, key: Hashable
) -> list[Delay]:
    """The clearest pairs whose cross-correlation peaks at such a delay, and not through a chain of short ones.

    ``key`` names the series in ``cache``, where another M usually learns at once that there is none.
    """
    shortest = math.ceil(_TURNS / _band_width(sample, spectrum))
    longest, count = min(_LONGEST, max(sample.lengths) // 3), int(among.sum())
    if shortest > longest or count < 2:
        return []
    series = _spaced(sample, among, longest)
    threshold = -ndtri(_FALSE_ALARMS / (2 * count**2 * (longest - shortest + 1)))
    scale = 1 / np.sqrt((series != 0).any(axis=1).sum() / sample.effective_share)
    highest = cache.get((key, "highest by lag"), lambda: _highest_by_lag(series, longest))
    if highest[shortest:].max() * scale < threshold:
        return []
    sizes = (np.abs(products) for products in lagged_products(series, longest))
    near, peak = np.hstack([[some[:shortest].max(axis=0), some[shortest:].max(axis=0)] for some in sizes])
    np.fill_diagonal(peak, 0)
    peak[(peak < _STANDS_OUT * np.maximum(near, near.T)) | (peak < peak.T) | (peak * scale < threshold)] = 0
    leaders, followers = np.unravel_index(
        np.argsort(-peak, axis=None)[: min(_CANDIDATES, (peak > 0).sum())], peak.shape
    )
    positions, density = np.flatnonzero(among), min(sample.usable_rows / len(sample.series), 1) * sample.effective_share
    unfiltered = _unfiltered(series, filters[:, among]) if len(leaders) else series
    lags = [_peak_lag(series[:, i], series[:, j], shortest, longest) for i, j in zip(leaders, followers, strict=True)]
    found = zip(leaders, followers, lags, strict=True)
    return [
        Delay(int(positions[leader]), int(positions[follower]), lag)
        for leader, follower, lag in found
        if _own_effect(unfiltered, series[:, leader], follower, lag, shortest) * np.sqrt(density) > threshold
    ]


def bands_for(delay: int, sample: Sample) -> int | None:
    """The M that best finds a link with this delay, or None if the rows are too few for it."""
    across = 2 * np.ptp(sample.frequencies) * delay
    bands = min(math.ceil(_BANDS_A_ROW * across), _USUAL_MOST_BANDS, most_bands(sample.usable_rows, RELIABLE_ORDINATES))
    return bands if across / 2 < _TURNS * bands else None


def _band_width(sample: Sample, spectrum: Spectrum) -> float:
    """A method without bands is held to the usual ones: that it misses shorter delays is what it is known for."""
    bands = USUAL_BANDS if spectrum.is_real else len(spectrum.matrices)
    return float(np.ptp(sample.frequencies) + 1 / max(sample.lengths)) / bands


def _spaced(sample: Sample, among: Mask, gap: int) -> Reals:
    """Clipped, as two outliers would make a peak, and with zeros between the parts so that no lag crosses a join."""
    values = sample.series[:_MOST_ROWS, among]
    values = np.clip(values / (values.std(axis=0) + 1e-300), -_CLIP, _CLIP)
    values -= values.mean(axis=0)
    rows = np.arange(len(values)) + gap * np.repeat(np.arange(len(sample.lengths)), sample.lengths)[: len(values)]
    spaced = np.zeros((rows[-1] + 1, values.shape[1]), np.float32)
    spaced[rows] = values / (values.std(axis=0) + 1e-300)
    return spaced


def _highest_by_lag(series: Reals, longest: int) -> Reals:
    """Of any two different series."""
    highest, done = np.zeros(longest + 1), 0
    for products in lagged_products(series, longest):
        leaders = np.arange(products.shape[1])
        products[:, leaders, done + leaders] = 0
        highest, done = np.maximum(highest, np.abs(products).max(axis=(1, 2))), done + len(leaders)
    return highest


def _peak_lag(leader: Reals, follower: Reals, shortest: int, longest: int) -> int:
    return max(range(shortest, longest + 1), key=lambda lag: abs(leader[:-lag] @ follower[lag:]))


def _unfiltered(series: Reals, filters: Reals) -> Reals:
    """Prewhitening smears a chain of short delays over many rows, where a few recent ones could not explain it."""
    changed = filters[1:].any(axis=0)
    if not changed.any():
        return series
    feedback = filters[:0:-1, changed]
    rebuilt = np.pad(series[:, changed].astype(float), ((len(feedback), 0), (0, 0)))
    for row in range(len(series)):
        rebuilt[row + len(feedback)] -= (feedback * rebuilt[row : row + len(feedback)]).sum(axis=0)
    unfiltered = series.copy()
    unfiltered[:, changed] = rebuilt[len(feedback) :] / (rebuilt.std(axis=0) + 1e-300)
    return unfiltered


def _own_effect(series: Reals, leader: Reals, follower: int, lag: int, shortest: int) -> float:
    """In standard errors, after allowing for the recent rows that predict the follower best."""
    recent = [series[lag - back : len(series) - back] for back in range(min(shortest, _CONTROL_LAGS + 1))]
    pair = np.column_stack([series[lag:, follower], leader[:-lag]]).astype(float)
    controls = [rows[:, follower] for rows in recent[1:]]

    def unexplained() -> Reals:
        design = np.column_stack([np.ones(len(pair)), *controls])
        return np.asarray(pair - design @ np.linalg.lstsq(design, pair, rcond=None)[0])

    for _ in range(_CONTROLS):
        target = unexplained()[:, 0].astype(series.dtype)
        pull = np.abs([target @ rows for rows in recent])
        # Other followers of the same leader would explain this one away, though they are not its cause.
        pull[0] = 0
        back, column = np.unravel_index(pull.argmax(), pull.shape)
        controls.append(recent[back][:, column])
    products = unexplained().prod(axis=1)
    return float(abs(products.sum()) / np.sqrt((products**2).sum() + 1e-300))
