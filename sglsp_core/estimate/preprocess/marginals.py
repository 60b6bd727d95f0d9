"""Series whose values are far from bell-shaped: rare events, which are left alone, and skew, which is removed."""

import numpy as np
from scipy.special import ndtri

from ..arrays import Mask, Reals
from ..sample import Sample
from .periodogram import unit_variance

_MOSTLY = 0.5
_SKEWNESS = 2.0
# The longer tail over the shorter. One outlier raises the skewness, but not this.
_LOPSIDED = 2.0
_DIGITS = 12


def mostly_one_value(values: Reals, observed: Mask | None = None) -> Mask:
    """Find rare events and counts that are mostly zero. Every robust step would take their events for faults."""
    if observed is not None and not observed.all():
        columns = (column[known, None] for column, known in zip(values.T, observed.T, strict=True))
        return np.array([len(column) > 0 and mostly_one_value(column)[0] for column in columns])
    middle = np.partition(values, len(values) // 2, axis=0)[len(values) // 2]
    return np.asarray((values == middle).mean(axis=0) > _MOSTLY + 2 / np.sqrt(len(values)))


def remove_skew(sample: Sample, ordinary: Mask) -> tuple[Sample, Mask]:
    """Replace each very skewed series by its normal scores, at its own variance."""
    scaled = unit_variance(sample.series)
    skewed = ordinary & (np.abs((scaled * scaled * scaled).mean(axis=0)) > _SKEWNESS)
    if skewed.any():
        low, middle, high = np.quantile(scaled[:, skewed], [0.02, 0.5, 0.98], axis=0)
        skewed[skewed] = np.maximum(high - middle, middle - low) > _LOPSIDED * np.minimum(high - middle, middle - low)
    if not skewed.any():
        return sample, skewed
    series = sample.series.copy()
    for column in np.flatnonzero(skewed):
        # A filled hole often ties with measured values, but for its last digits.
        _, which, ties = np.unique(scaled[:, column].round(_DIGITS), return_inverse=True, return_counts=True)
        series[:, column] = series[:, column].std() * ndtri((np.cumsum(ties) - ties / 2) / len(series))[which]
    return sample.with_series(series), skewed
