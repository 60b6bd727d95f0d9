"""Remove what all parts of a recording share at the same position, such as the response to a stimulus."""

import numpy as np

from ..arrays import Reals
from ..sample import Sample
from .periodogram import TINY, spread_columns

_CLEAR = 2.5
_MOST_PARTS_TESTED = 200


def remove_evoked(sample: Sample) -> tuple[Sample, bool]:
    """Subtract the mean over the parts at each position, if the parts resemble each other."""
    if len(sample.lengths) < 2:
        return sample, False
    padded = _side_by_side(sample)
    # Differences reveal a quick response that slow noise would hide.
    if max(_likeness(padded), _likeness(np.diff(padded, axis=2))) < _CLEAR:
        return sample, False
    positions = sample.positions
    counts = np.bincount(positions)
    sums = np.zeros((len(counts), sample.series.shape[1]))
    np.add.at(sums, positions, sample.series)
    shared = counts > 1
    evoked = sums / counts[:, None] * shared[:, None]
    return sample.with_series(sample.series - evoked[positions], spent=shared.sum()), True


def _side_by_side(sample: Sample) -> Reals:
    """Lay the parts side by side, shape (series, parts, positions), with zeros after a part's end."""
    some, positions = spread_columns(sample.series, 256), sample.positions
    part = np.repeat(np.arange(len(sample.lengths)), sample.lengths)
    parts, reach = min(len(sample.lengths), _MOST_PARTS_TESTED), sorted(sample.lengths)[-2]
    used = (part < parts) & (positions < reach)
    padded = np.zeros((some.shape[1], parts, reach))
    padded[:, part[used], positions[used]] = (some[used] / np.sqrt((some**2).mean(axis=0) + TINY)).T
    return padded


def _likeness(padded: Reals) -> float:
    """Measure in standard errors how alike the parts are. With nothing shared, their products have random signs."""
    first, second = np.triu_indices(padded.shape[1], 1)
    products = (padded @ padded.swapaxes(1, 2))[:, first, second]
    sums, squares = products.sum(axis=1), (products**2).sum(axis=1) + TINY
    # A response in a few series only would drown in the total. The second term is the best of p by chance.
    single = (sums / np.sqrt(squares)).max() - np.sqrt(2 * np.log(len(sums))) - 0.5
    return float(max(sums.sum() / np.sqrt(squares.sum()), single))
