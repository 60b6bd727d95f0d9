"""Products of every pair of series at many lags, at a fraction of the cost of one matrix product a lag."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Reals

# Small enough for a batch to stay in the processor's cache.
_PAIRS_AT_ONCE = 4096
_FEWEST_LEADERS = 16


def lagged_products(series: Reals, longest: int) -> Iterator[Reals]:
    """Σₜ xᵢ(t) xⱼ(t + lag), shape (longest + 1, leaders i, followers j), for a few leaders at a time.

    Each stretch of the leaders meets the followers' same stretch and the ``longest`` rows after it. Their transforms
    are multiplied, summed over the stretches, and transformed back. All of that is real matrix products.
    """
    rows, count = series.shape
    stretch = longest + 2
    size = stretch + longest
    padded = np.pad(series, ((0, -rows % stretch + longest), (0, 0)))
    windows = sliding_window_view(padded, size, axis=0)[::stretch].swapaxes(1, 2)
    angles = 2 * np.pi * np.outer(np.arange(size // 2 + 1), np.arange(size)) / size
    cos, sin = np.cos(angles).astype(series.dtype), np.sin(angles).astype(series.dtype)

    def transformed(waves: Reals) -> Reals:
        """From (stretches, waves, p) to (frequencies, real or imaginary part of each stretch, p)."""
        products = waves.reshape(-1, waves.shape[-1]) @ windows[:, : waves.shape[-1]]
        return products.swapaxes(0, 1).reshape(len(cos), -1, count)

    waves = np.stack([cos, sin], axis=1)
    leaders, followers = transformed(waves[..., :stretch]).swapaxes(1, 2), transformed(waves)
    real, imaginary = np.split(followers, 2, axis=1)
    followers = np.stack([followers, np.concatenate([imaginary, -real], axis=1)], axis=1)
    back = waves[..., : longest + 1] * (2 / size)
    back[[0, -1]] /= 2
    step = max(_PAIRS_AT_ONCE // count, _FEWEST_LEADERS)
    for first in range(0, count, step):
        cross = leaders[:, None, first : first + step] @ followers
        yield (back.reshape(-1, longest + 1).T @ cross.reshape(2 * len(cos), -1)).reshape(longest + 1, -1, count)
