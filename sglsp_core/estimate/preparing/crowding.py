"""How much evidence the prepared series hold.

Where all series put their power in the same few rows or frequencies, chance coherence is larger than the number of
ordinates suggests. The scores are told so, which catches whatever the earlier steps left.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Mask, Matrices
from ..sample import Sample
from .periodogram import TINY, spread_columns

_NOTICEABLE = 1.2
_STANDARD_ERRORS = 4.0


def discount(sample: Sample, ordinary: Mask, bands: int) -> tuple[Sample, float]:
    """The sample at its true worth, and the factor by which chance variance exceeds the usual."""
    some = replace(sample, series=spread_columns(sample.series[:, ordinary]))
    if some.series.shape[1] < 2:
        return sample, 1.0
    inflation = _crowding(some.series[None], sample.usable_rows) * _crowding(some.banded(bands)[0], sample.usable_rows)
    if inflation < _NOTICEABLE:
        return sample, 1.0
    return replace(sample, worth=sample.worth / inflation), inflation


def _crowding(values: Matrices, rows: int) -> float:
    """The mean of |x|²|y|² over the pairs, beside its value for Gaussian series that are as coherent.

    ``values`` has shape (bands, terms, p). The result is 1 unless it is clearly more.
    """
    terms, count = values.shape[1:]
    scaled = values / np.sqrt((np.abs(values) ** 2).mean(axis=1, keepdims=True) + TINY)
    power, pairs = np.abs(scaled) ** 2, count * (count - 1)
    found = (power.sum(axis=2) ** 2 - (power**2).sum(axis=2)).mean(axis=1) / pairs
    coherence = ((np.abs(scaled.swapaxes(1, 2) @ scaled.conj() / terms) ** 2).sum(axis=(1, 2)) - count) / pairs
    # Chance coherence is itself found / terms, and is no part of what Gaussian series would show.
    linked = np.maximum(coherence - found / terms, 0) * (1 if np.iscomplexobj(values) else 2)
    ratios = found / (1 + linked)
    crowding = float(np.sqrt(np.mean(ratios**2)))
    error = (2 / np.sqrt(pairs / 2) + 2 * linked.mean()) / np.sqrt(rows)
    return crowding if crowding > 1 + _STANDARD_ERRORS * error else 1.0
