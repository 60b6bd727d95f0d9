"""Products of every pair of series at many lags, at a fraction of the cost of one matrix product a lag.

Lags wrap round within each part, as they do in its Fourier ordinates, so none crosses a join.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Indices, Matrices

# Small enough for a batch to stay in the processor's cache.
_PAIRS_AT_ONCE = 4096
_FEWEST_LEADERS = 8


def shifted_rows(lengths: Sequence[int], lag: int, extra: int = 0) -> Indices:
    """Return the row that lies ``lag`` before each row of each part, and before ``extra`` more at its end."""
    sizes = np.add(lengths, extra)
    starts, periods = np.repeat(np.cumsum(lengths) - lengths, sizes), np.repeat(lengths, sizes)
    return np.asarray(starts + (np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes) - lag) % periods)


def lagged_products(series: Matrices, lengths: Sequence[int], reach: int) -> Iterator[tuple[slice, Matrices]]:
    """Yield a few series i at a time, with Σₜ xᵢ(t) xⱼ(t + h) for |h| ≤ reach and all j from the first i on.

    The sums have shape (lags, i, j). Each stretch of the leaders meets the followers' same stretch, widened by
    ``reach``. Their transforms are multiplied, summed over the stretches, and transformed back by matrix products.
    """
    count, span = series.shape[1], 2 * reach
    stretch = span + 2
    size = stretch + span
    inside = np.concatenate([np.arange(length + span) < length for length in lengths])
    angles = 2 * np.pi * np.outer(np.arange(size // 2 + 1), np.arange(size)) / size
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=1).astype(series.dtype)

    def transformed(rows: Matrices, width: int) -> Matrices:
        """Return shape (frequencies, real or imaginary part of each stretch, p)."""
        padded = np.pad(rows, ((0, -len(rows) % stretch + span), (0, 0)))
        windows = sliding_window_view(padded, size, axis=0)[::stretch].swapaxes(1, 2)
        products = waves[..., :width].reshape(-1, width) @ windows[:, :width]
        return np.asarray(products.swapaxes(0, 1).reshape(len(waves), -1, count))

    leaders = transformed(series[shifted_rows(lengths, 0, span)] * inside[:, None], stretch).swapaxes(1, 2)
    followers = transformed(series[shifted_rows(lengths, reach, span)], size)
    real, imaginary = np.split(followers, 2, axis=1)
    followers = np.stack([followers, np.concatenate([imaginary, -real], axis=1)], axis=1)
    back = waves[..., : span + 1] * (2 / size)
    back[[0, -1]] /= 2
    step = max(_PAIRS_AT_ONCE // count, _FEWEST_LEADERS)
    for first in range(0, count, step):
        some = slice(first, min(first + step, count))
        cross = leaders[:, None, some] @ followers[..., first:]
        sums = back.reshape(-1, span + 1).T @ cross.reshape(2 * len(waves), -1)
        yield some, sums.reshape(span + 1, -1, count - first)


def cross_covariances(series: Matrices, lengths: Sequence[int], reach: int) -> Matrices:
    """Return the mean of xᵢ(t) xⱼ(t + h) at [i, reach + h, j]."""
    rows, count = series.shape
    table = np.empty((count, 2 * reach + 1, count), series.dtype)
    for some, sums in lagged_products(series, lengths, reach):
        sums /= rows
        table[some, :, some.start :] = sums.swapaxes(0, 1)
        table[some.start :, :, some] = sums[::-1].transpose(2, 0, 1)
    return table
