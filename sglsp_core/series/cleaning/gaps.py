"""Fill short gaps; for the rest, give up series or rows."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...common.errors import DataError
from ...common.text import counted, listed
from ..journal import Journal
from .calendar import moment
from .runs import Mask, hole_lengths, next_true, part_numbers

GAPS = ("auto", "drop-series", "trim-rows")

# A series that would be more filling than this is sampled at another rate, or too patchy to trust.
_MOST_FILLED = 1 / 3


def short_gap(rows: int) -> int:
    """The longest gap that is filled unasked: 1% of the rows up to 100, but 5 if the table can bear it."""
    return max(min(rows // 100, 100), min(5, rows // 4), 1)


def close_gaps(
    levels: pd.DataFrame, prices: Collection[str], gaps: str, longest: int, journal: Journal
) -> pd.DataFrame:
    """Return a part of ``levels`` that has no NaN once gaps of at most ``longest`` rows are filled."""
    missing = levels.isna().to_numpy()
    if not missing.any():
        return levels
    parts = part_numbers(levels)
    lengths = hole_lengths(missing, parts)
    fillable = (lengths > 0) & (lengths <= longest)
    holes = fillable.sum(axis=0)
    fillable &= holes <= _MOST_FILLED * (holes + (~missing).sum(axis=0))
    unusable = missing & ~fillable
    rows = np.ones(len(levels), bool)
    if gaps != "drop-series":
        keep_all = gaps == "trim-rows"
        rows = _best_of_parts(unusable, parts, keep_all) if parts[-1] else _best_rows(unusable, keep_all)
    kept = ~unusable[rows].any(axis=0)
    if not kept.any() or rows.sum() < 2:
        raise DataError(
            f"No stretch of rows is left once the long gaps in {listed(levels.columns[unusable.any(axis=0)])} are cut "
            f"out. Set gaps another way, set max_gap above {longest}, or give series with values at the same times."
        )
    _note_losses(levels, unusable, rows, kept, journal)
    filled = fillable[rows] & kept
    if filled.any():
        names = levels.columns[filled.any(axis=0)]
        ways = dict.fromkeys("with the last price" if name in prices else "along a straight line" for name in names)
        journal.note(
            f"Filled {counted(int(filled.sum()), 'missing value')} in {listed(names)}, at most "
            f"{lengths[rows][filled].max():,} in a row, {' or '.join(ways)}. Set max_gap to fill less."
        )
    return _filled(levels.loc[:, kept], prices).loc[rows]


def _best_rows(unusable: Mask, keep_every_series: bool) -> Mask:
    """The stretch of rows that keeps most values, counting only the series that are whole in it."""
    series = unusable.shape[1]
    # A best stretch starts at the top or just where some series resumes.
    starts = np.flatnonzero(np.r_[True, (unusable[:-1] & ~unusable[1:]).any(axis=1)])
    reach = np.sort(next_true(unusable)[starts], axis=1) - starts[:, None]
    values = reach * np.arange(series, 0, -1)
    if keep_every_series:
        values = values[:, :1]
    elif series > 1 and reach[:, -2].max() > 2:
        values = values[:, :-1]  # One series alone has no graph.
    start, rank = np.unravel_index(values.argmax(), values.shape)
    offsets = np.arange(len(unusable)) - starts[start]
    return np.asarray((offsets >= 0) & (offsets < reach[start, rank]))


def _best_of_parts(unusable: Mask, parts: NDArray[np.int64], keep_every_series: bool) -> Mask:
    """The longest whole stretch of each part, after giving up as many of the patchiest series as pays."""
    worst_first = np.argsort(-unusable.sum(axis=0), kind="stable")
    most = 0 if keep_every_series else max(0, min(unusable.any(axis=0).sum(), len(worst_first) - 2))
    choices: list[Mask] = []
    for given_up in np.unique(np.linspace(0, most, 20).astype(int)):
        whole = np.asarray(~unusable[:, worst_first[given_up:]].any(axis=1))
        stretch = np.cumsum(np.r_[True, (np.diff(parts) != 0) | (whole[1:] != whole[:-1])])
        longest = pd.Series(np.bincount(stretch)[stretch] * whole).groupby(parts).idxmax().to_numpy()
        choices.append(whole & (stretch == stretch[longest][parts]))
    return max(choices, key=lambda rows: int(rows.sum() * (~unusable[rows].any(axis=0)).sum()))


def _note_losses(levels: pd.DataFrame, unusable: Mask, rows: Mask, kept: Mask, journal: Journal) -> None:
    if not kept.all():
        journal.note(
            f"Left out {counted(int((~kept).sum()), 'series', 'series')} with a late start, an early end or "
            f"long gaps: {listed(levels.columns[~kept])}. Set gaps to trim-rows to give up rows instead."
        )
    if lost := int((~rows).sum()):
        first, last = levels.index[np.flatnonzero(rows)[[0, -1]]]
        stretch = (
            "the longest stretch of each part" if isinstance(first, tuple) else f"{moment(first)} to {moment(last)}"
        )
        journal.note(
            f"Kept {stretch} and dropped the other {counted(lost, 'row')}, for lack of values in "
            f"{listed(levels.columns[kept & unusable.any(axis=0)])}. "
            "Set gaps to drop-series to give up series instead, or set max_gap to fill more."
        )


def _filled(levels: pd.DataFrame, prices: Collection[str]) -> pd.DataFrame:
    values = levels.to_numpy(copy=True)
    steps = np.arange(len(values))
    for name, column in zip(levels.columns, values.T, strict=True):
        holes = np.isnan(column)
        if name in prices:
            column[:] = column[np.maximum.accumulate(np.where(holes, 0, steps))]
        elif holes.any():
            column[holes] = np.interp(steps[holes], steps[~holes], column[~holes])
    return pd.DataFrame(values, index=levels.index, columns=levels.columns, copy=False)
