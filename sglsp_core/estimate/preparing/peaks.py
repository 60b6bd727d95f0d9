"""Shrink the single ordinates that still stand far above their neighbours, as after a level shift or a curved trend."""

import numpy as np

from ..arrays import Mask, Reals
from ..sample import Sample
from .periodogram import Periodogram, independent_series


def damp_peaks(sample: Sample, ordinary: Mask) -> tuple[Sample, Reals]:
    """The series with those ordinates at the background, and their frequencies."""
    whole, frequencies = Periodogram.of(sample), sample.frequencies
    nearest = np.clip(np.rint(frequencies * max(sample.lengths)).astype(int) - 1, 0, len(whole.frequencies) - 1)
    live, place = np.unique(nearest, return_inverse=True)
    periodogram = Periodogram(whole.frequencies[live], whole.power[live][:, ordinary], whole.repeats)
    ratios = periodogram.power / periodogram.background()
    together, alone = periodogram.outstanding(ratios, independent_series(sample.series[:, ordinary]))
    damped = (together[:, None] & (ratios > 1)) | alone
    if not damped.any():
        return sample, np.empty(0)
    gains = np.ones((len(live), len(ordinary)))
    gains[:, ordinary] = np.where(damped, 1 / np.sqrt(ratios), 1)
    return sample.with_ordinates(sample.ordinates * gains[place]), periodogram.frequencies[damped.any(axis=1)]
