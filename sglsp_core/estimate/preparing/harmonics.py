"""Find a cycle that is no sine, such as a rush hour, by its peaks at the multiples of one frequency.

Over a few turns, or with a height that varies, no one of those peaks need stand out or be sharp.
"""

from dataclasses import replace

import numpy as np
from scipy.special import fdtri

from ..arrays import Reals
from ..sample import Sample
from .periodogram import FALSE_ALARMS, Periodogram, independent_series, interpolated, spread_columns, tapered_series

# In longer recordings every peak stands out by itself.
_MOST_ROWS = 10_000
_MOST_SERIES = 16
_FEWEST_TURNS = 4
_FINER = 4
_HARMONICS = 12
_SHOULDER = 3
_LEAST_HEIGHT = 2.2


def harmonics(sample: Sample) -> list[float]:
    """The raised multiples of the frequency, if any, that has at least three of its first four raised."""
    longest = max(sample.lengths)
    if longest > _MOST_ROWS or longest <= 8 * _FEWEST_TURNS:
        return []
    some = replace(sample, series=spread_columns(sample.series, _MOST_SERIES))
    periodogram = Periodogram.of(some, tapered=True)
    frequencies, heights = _heights(some, periodogram)
    bases = np.arange(_FEWEST_TURNS / longest, 1 / 8, 1 / (_HARMONICS * longest))
    # Three of four can be chosen in four ways, and there are about half as many distinct bases as rows.
    chance = np.cbrt(FALSE_ALARMS / (4 * longest / 2))
    freedom = 2 * periodogram.repeats * independent_series(some.series)
    least = max(fdtri(freedom, freedom * periodogram.steadiness, 1 - chance), _LEAST_HEIGHT)
    bases = bases[(np.interp(np.outer([1, 2, 3, 4], bases), frequencies, heights) > least).sum(axis=0) >= 3]
    if not len(bases):
        return []
    multiples = np.outer(bases, np.arange(1, _HARMONICS + 1))
    # A peak must also stand above both its shoulders, or the broad lobes that a rolling mean leaves would pass.
    aside = np.minimum(_SHOULDER / longest, bases / 2)[:, None]
    left, peaks, right = (np.interp(multiples + side * aside, frequencies, heights, right=0) for side in (-1, 0, 1))
    combs = peaks / np.maximum(np.maximum(left, right), 1)
    raised = combs > least
    scores = (raised[:, :4].sum(axis=1) >= 3) * (np.log(np.maximum(combs, 1)) * raised).sum(axis=1)
    best = scores.argmax()
    return multiples[best, raised[best]].tolist() if scores[best] else []


def _heights(sample: Sample, periodogram: Periodogram) -> tuple[Reals, Reals]:
    """Frequencies between the ordinates too, and the mean over the series of power over background at each."""
    length, tapered = _FINER * max(sample.lengths), tapered_series(sample)
    frequencies = np.fft.rfftfreq(length).astype(float)
    power = sum((np.abs(np.fft.rfft(tapered[block], length, axis=1)) ** 2).sum(axis=0) for block in sample.blocks())
    background = interpolated(frequencies, periodogram.frequencies, periodogram.steep_background())
    return frequencies, np.asarray((power / background).mean(axis=1) / len(tapered))
