"""How much evidence the prepared series hold. This catches whatever the earlier steps left.

Multiplying one series of a pair by a slow wave cancels any steady link between them. What coherence remains is
chance, and it exceeds 1/K where the series crowd their power into the same few rows or frequencies.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Mask, Matrices, Reals
from ..sample import Sample
from .periodogram import TINY, spread_columns, unit_variance

_MOST_SERIES = 24
_ROWS_A_SERIES = 8
_TURNS = (2, 3)
_SHRINKAGE = 0.05
_NOTICEABLE = 1.2
_STANDARD_ERRORS = 4.0


def effective_size(sample: Sample, ordinary: Mask, bands: int) -> tuple[Sample, float]:
    """Lower the sample's effective size. Also return the factor by which chance variance was underrated."""
    most = int(np.clip(sample.usable_rows // _ROWS_A_SERIES, 2, _MOST_SERIES))
    series = _decorrelated(spread_columns(sample.series[:, ordinary], most))
    if series.shape[1] < 2:
        return sample, 1.0

    def banded(values: Reals) -> Matrices:
        return replace(sample, series=values).banded(bands)[0]

    plain = banded(series)
    scale = np.sqrt((np.abs(plain) ** 2).sum(axis=1, keepdims=True) + TINY)
    angles = 2 * np.pi * np.outer(_TURNS, np.arange(len(series))) / len(series)
    waves = np.sqrt(2) * np.concatenate([np.cos(angles), np.sin(angles)])
    first, second = np.triu_indices(series.shape[1], 1)
    left = (plain / scale).conj().swapaxes(1, 2) * np.sqrt(plain.shape[1])
    chance = np.array([(left @ (banded(series * wave[:, None]) / scale))[:, first, second] for wave in waves])
    # Shared bursts inflate the correlation in the same row above all, which the mean over the bands would dilute.
    same_row = 2 * bands * chance.real.mean(axis=1) ** 2
    inflation = max(_clear_mean(np.abs(chance) ** 2, 1), (1 + _clear_mean(same_row, 2)) / 2) * sample.effective_share
    if inflation < _NOTICEABLE:
        return sample, 1.0
    return replace(sample, effective_share=sample.effective_share / inflation), inflation


def _decorrelated(series: Reals) -> Reals:
    """Decorrelate the series, so that a driver whose strength drifts is one loud series and no drifting link."""
    scaled = unit_variance(series)
    sizes, directions = np.linalg.eigh(scaled.T @ scaled / len(scaled))
    return np.asarray(scaled @ (directions / np.sqrt(sizes + _SHRINKAGE)) @ directions.T)


def _clear_mean(values: Reals, variance: float) -> float:
    """Return 1, unless the mean of these values, each of that variance by chance, is clearly more."""
    mean = float(values.mean())
    return mean if np.cbrt(mean) > 1 + _STANDARD_ERRORS * np.sqrt(variance / values.size) / 3 else 1.0
