"""What is given up for holes: series with too few values and, if the user asks, whatever has long gaps."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...common.errors import DataError
from ...common.text import counted, listed
from ..journal import Journal
from .calendar import moment
from .runs import Mask, hole_lengths, next_true, part_numbers

GAPS = ("auto", "drop-series", "trim-rows")
_TO_KEEP = "Set gaps to auto, with no limit on their length, to keep them as holes."

# A series that would be more short gaps than this is sampled at another rate, or too patchy to trust.
_MOST_HOLES = 1 / 3
_FEWEST_VALUES = 30


def without_sparse_series(
    frame: pd.DataFrame, observed: pd.DataFrame, journal: Journal, *, keep_all: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Drop the series that have too few measured values to say anything, and note the holes in the rest."""
    counts = observed.to_numpy().sum(axis=0)
    if not counts.any():
        raise DataError("No series has values in two rows running, so none has changes. Set transform to none.")
    if not keep_all and (sparse := counts < min(_FEWEST_VALUES, counts.max() / 2)).any():
        journal.warn(f"Left out series with too few values to tell anything: {listed(frame.columns[sparse])}.")
        frame, observed, counts = frame.loc[:, ~sparse], observed.loc[:, ~sparse], counts[~sparse]
    if holes := int(frame.size - counts.sum()):
        worst = frame.columns[np.argsort(counts, kind="stable")[: (counts < len(frame)).sum()]]
        journal.note(
            f"Marked {counted(holes, 'value')} of {frame.size:,} as holes, in {listed(worst)}. The table shows them "
            "filled, but a fit uses only what was measured."
        )
    return frame, observed


def cut_long_gaps(levels: pd.DataFrame, gaps: str, longest: int | None, journal: Journal) -> pd.DataFrame:
    """Give up rows or series until no gap is longer than ``longest``, by default 1% of the rows, from 5 to 100."""
    missing, parts = levels.isna().to_numpy(), part_numbers(levels)
    if longest is None:
        usual = int(np.median(np.bincount(parts)))
        journal.guess("max_gap", longest := max(min(usual // 100, 100), min(5, usual // 4), 1))
    if not missing.any():
        return levels
    lengths = hole_lengths(missing, parts)
    short = (lengths > 0) & (lengths <= longest)
    holes = short.sum(axis=0)
    short &= holes <= _MOST_HOLES * (holes + (~missing).sum(axis=0))
    unusable = missing & ~short
    rows = np.ones(len(levels), bool)
    if gaps != "drop-series":
        keep_all = gaps == "trim-rows"
        rows = _best_of_parts(unusable, parts, keep_all) if parts[-1] else _best_rows(unusable, keep_all)
    kept = ~unusable[rows].any(axis=0)
    if not kept.any() or rows.sum() < 2:
        raise DataError(
            f"No stretch of rows is left once the long gaps in {listed(levels.columns[unusable.any(axis=0)])} are cut "
            f"out. {_TO_KEEP}"
        )
    _note_losses(levels, unusable, rows, kept, journal)
    return pd.DataFrame(levels.loc[rows, kept])


def _best_rows(unusable: Mask, keep_every_series: bool) -> Mask:
    """Find the stretch of rows that keeps most values, counting only the series that are whole in it."""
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
    """Find the longest whole stretch of each part, after giving up as many of the patchiest series as pays."""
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
            f"long gaps: {listed(levels.columns[~kept])}. {_TO_KEEP}"
        )
    if lost := int((~rows).sum()):
        first, last = levels.index[np.flatnonzero(rows)[[0, -1]]]
        stretch = (
            "the longest stretch of each part" if isinstance(first, tuple) else f"{moment(first)} to {moment(last)}"
        )
        journal.note(
            f"Kept {stretch} and dropped the other {counted(lost, 'row')}, for lack of values in "
            f"{listed(levels.columns[kept & unusable.any(axis=0)])}. {_TO_KEEP}"
        )
