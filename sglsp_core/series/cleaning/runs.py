"""Parts, and runs of missing values, down the columns of a table."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Mask = NDArray[np.bool_]


def next_true(mask: Mask) -> NDArray[np.int32]:
    """Find for each cell the first row at or below it where ``mask`` holds; the row count if none does."""
    rows = np.arange(len(mask), dtype=np.int32)[:, None]
    found = np.where(mask, rows, np.int32(len(mask)))
    return np.minimum.accumulate(found[::-1], axis=0)[::-1]


def times_of(levels: pd.DataFrame) -> pd.Index:
    """Give the time of each row. The index of a recording in parts has the part first."""
    return levels.index.get_level_values(-1)


def part_numbers(levels: pd.DataFrame) -> NDArray[np.int64]:
    """Number the part of each row from 0. A recording in one piece is all zeros."""
    if not isinstance(levels.index, pd.MultiIndex):
        return np.zeros(len(levels), np.int64)
    return pd.factorize(levels.index.codes[0])[0]


def hole_lengths(missing: Mask, parts: NDArray[np.int64] | None = None) -> NDArray[np.int32]:
    """Measure the hole that each cell lies in. Zero for values, and before or after all of those in its part."""
    rows = len(missing)
    parts = np.zeros(rows, np.int64) if parts is None else parts
    start, stop = np.searchsorted(parts, parts)[:, None], np.searchsorted(parts, parts, "right")[:, None]
    after = next_true(~missing)
    before = rows - 1 - next_true(~missing[::-1])[::-1]
    return np.where(missing & (before >= start) & (after < stop), after - before - 1, np.int32(0))


def short_holes(missing: Mask, longest: int) -> Mask:
    """Find the cells in holes of at most ``longest`` rows that have a value on both sides."""
    lengths = hole_lengths(missing)
    return (lengths > 0) & (lengths <= longest)
