"""Mend single rows at which most series jump away and straight back, before any filter smears them."""

import numpy as np

from ..arrays import Indices, Mask, median
from ..sample import Sample
from .periodogram import TINY, spread_columns

# In medians of a series' usual distance from the line between its neighbours; 9 is 6 standard deviations.
_FAR = 9.0
# A spike moves each neighbour's distance by half its own, and those next to them not at all.
_ALONE = 4.0
_REACH = 3


def mend_spikes(sample: Sample, ordinary: Mask) -> tuple[Sample, Indices]:
    """Put such rows on the curve through their neighbours. Return their rows in the data too."""
    some = spread_columns(sample.series[:, ordinary])
    distance = np.abs(some - (np.roll(some, 1, axis=0) + np.roll(some, -1, axis=0)) / 2)
    size = median(distance / (median(distance) + 1e-9 * some.std(axis=0) + TINY), axis=1)
    around = np.max([np.roll(size, shift) for shift in (-_REACH, -2, 2, _REACH)], axis=0)
    peak = (size > np.roll(size, 1)) & (size > np.roll(size, -1))
    usual = max(float(np.quantile(size, 0.9)) / 2, 1)
    rows = np.flatnonzero(peak & (size > _FAR * usual) & (size > _ALONE * around) & sample.inside(_REACH, _REACH))
    if not len(rows):
        return sample, rows
    series = sample.series.copy()
    clean = np.flatnonzero(sample.inside(_REACH, _REACH))
    clean = clean[~np.isin(clean, (rows[:, None] + np.arange(-_REACH, _REACH + 1)))]
    offsets = np.array([offset for offset in range(-_REACH, _REACH + 1) if offset])
    for column in np.flatnonzero(ordinary):
        # Each series' own best guess from its neighbours: the mean for noise, a curve for a smooth series.
        values = series[:, column]
        design = np.column_stack([values[clean[:, None] + offsets], np.ones(len(clean))])
        slopes = np.linalg.lstsq(design, values[clean], rcond=1e-10)[0]
        values[rows] = values[rows[:, None] + offsets] @ slopes[:-1] + slopes[-1]
    return sample.with_series(series), sample.rows[rows]
