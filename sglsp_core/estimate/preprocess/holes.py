"""Find the values that were never measured, though the table shows a number. Real repeats stay data."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Indices, Mask, Reals, median
from ..sample import Sample
from .periodogram import TINY, spread_columns

FEWEST_VALUES = 8
"""Fewer values of a series, or rows shared by a pair, say nothing."""

CODE, HELD, CLOSED, OUTAGE, STUCK, DRAWN = KINDS = (
    "a code for a missing value",
    "a slow series carried forward",
    "closed hours",
    "most series flat at once",
    "a stuck reading",
    "straight lines drawn through a gap",
)

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 32767, 32768, 65535)
_MOST_CODES = 3
_FEWEST_LEVELS, _FEW_LEVELS = 4, 12
_SHORTEST_RUN, _MANY_RUNS = 5, 100
_MOST_SERIES = 0.8
# Dry spells fill more of a record of rain than the first share, and outages hardly ever fill the second.
_DRY_SHARE, _USUAL_SHARE = 0.3, 0.6
_RARE = 0.03
# The most by which two steps of a drawn line differ, as a share, once a file has rounded them.
_BEND = 1e-3
_SERIES_FOR_LINES = 12
# In medians of a series' usual distance from the line between its neighbours; 9 is 6 standard deviations.
_FAR = 9.0
# A spike moves each neighbour's distance by half its own, and those next to them not at all.
_ALONE = 4.0
_REACH = 3


def disguised_holes(values: Reals, observed: Mask | None = None, lengths: Sequence[int] = ()) -> dict[str, Mask]:
    """Return the cells of each kind of hole that is found, by its description. No cell is of two kinds."""
    values = values if observed is None else np.where(observed, values, np.nan)
    kinds, ends = np.zeros(values.shape, np.int8), np.array([np.fmin.reduce(values), np.fmax.reduce(values)])
    repeated = np.array([(values == end).sum(axis=0, dtype=np.int32) > 1 for end in ends])
    for column in np.flatnonzero((repeated | np.isin(np.abs(ends), _NINES)).any(axis=0)):
        kinds[_codes(values[:, column]), column] = 1 + KINDS.index(CODE)
    if kinds.any():
        values = np.where(kinds > 0, np.nan, values)
        ends = np.array([np.fmin.reduce(values), np.fmax.reduce(values)])
    # A computed zero, such as the sine of π, is not exact.
    rounding, repeats = 1e-12 * (ends[1] / 2 - ends[0] / 2), np.zeros(values.shape, bool)
    with np.errstate(over="ignore"):
        steps = np.diff(values, axis=0)
    repeats[1:] = np.abs(steps, out=steps) <= rounding
    repeats[np.cumsum(lengths, dtype=int)[:-1]] = False
    # What a logger writes for nothing: zero, or the only negative value of a series.
    blank, floor = (values <= rounding) & (values >= -rounding), np.zeros(values.shape, bool)
    for column in np.flatnonzero(repeated[0] & (ends[0] < 0)):
        negative = values[:, column] < 0
        blank[:, column] |= negative & (values[negative, column] == ends[0, column]).all()
    for column in np.flatnonzero(repeats.sum(axis=0, dtype=np.int32) >= _SHORTEST_RUN - 1):
        floor[:, column] = _at_a_bound(values[:, column])
        if found := _runs(values[:, column], repeats[:, column], blank[:, column], floor[:, column]):
            kinds[found[1], column] = 1 + KINDS.index(found[0])
    usable = ~np.isnan(values) & ((kinds == 0) | (kinds == 1 + KINDS.index(STUCK)))
    kinds[_outages(repeats & usable, blank & usable, usable, floor)] = 1 + KINDS.index(OUTAGE)
    if len(rows := _rows_on_lines(spread_columns(values, _SERIES_FOR_LINES))):
        drawn = _is_straight(values[rows - 1], values[rows], values[rows + 1]) & (kinds[rows] == 0)
        kinds[rows] += drawn * np.int8(1 + KINDS.index(DRAWN))
    return {KINDS[kind - 1]: kinds == kind for kind in np.flatnonzero(np.bincount(kinds[kinds > 0]))}


def _codes(values: Reals) -> Mask:
    """Mark a repeated value, or a usual code, that lies far from all others or alone below zero."""
    levels, counts = np.unique(values[~np.isnan(values)] / 2, return_counts=True)
    suspect, coded = (counts > 1) | np.isin(2 * np.abs(levels), _NINES), np.zeros(len(levels), bool)
    # Rare events are mostly zero, and their sizes may well be alike.
    suspect &= (levels != 0) | (2 * counts < counts.sum())
    for low in range(_MOST_CODES):
        for high in range(max(len(levels) - _MOST_CODES + 1, low + _FEWEST_LEVELS), len(levels) + 1):
            outer, gaps = np.ones(len(levels), bool), np.maximum(levels[low] - levels, levels - levels[high - 1])
            outer[low:high] = False
            below = (levels < 0) & (levels[low] >= 0) & (counts > 2) & (gaps > 2.5 * (levels[low + 1] - levels[low]))
            coded |= outer & (suspect & (below | (gaps > levels[high - 1] - levels[low])))[outer].all()
    return np.isin(values / 2, levels[coded])


def _at_a_bound(values: Reals) -> Mask:
    """Mark the lowest or highest value if it is a natural one, as with no rain or full humidity.

    It is then the usual value, or often lasts only a row or two, or is reached by degrees.
    """
    bound, measured = np.zeros(len(values), bool), values[~np.isnan(values)]
    for end in (measured.min(), measured.max()):
        if (at := values == end).sum() < 2:
            continue
        first, last = np.flatnonzero(np.diff(at, prepend=False, append=False)).reshape(-1, 2).T
        beside = np.abs(values.take(np.append(first - 1, last), mode="clip") / 2 - end / 2)
        others = np.abs(measured[measured != end] / 2 - end / 2)
        if not len(others) or len(others) < (1 - _USUAL_SHARE) * len(measured) or (last - first < 3).mean() > 0.15:
            bound |= at
        else:
            bound |= at & (2 * (beside <= np.quantile(others, 0.15)).sum() > len(beside))
    return bound


def _runs(values: Reals, repeats: Mask, blank: Mask, floor: Mask) -> tuple[str, Mask] | None:
    """Mark the runs of one value in a series, if they come by the clock or last far longer than its others."""
    starts = np.flatnonzero(~repeats)
    lengths, levels, blank = np.diff(starts, append=len(values)), values[starts], blank[starts]
    measured, runs = levels[np.isfinite(levels)], lengths[lengths > 1]
    long = lengths >= max(np.quantile(np.repeat(runs, runs), 0.25) / 2, 2)
    gaps = np.diff(starts[long])
    usual = np.median(gaps) if len(gaps) else 0
    regular = (np.abs(gaps - usual) <= 0.15 * usual).sum() > 0.6 * len(gaps) + np.sqrt(len(gaps))
    # A switch or a counter of hours also steps by the clock, but always by the same amounts.
    if regular and len(np.unique(np.abs(np.diff(measured / np.abs(measured).max())).round(9))) >= _FEWEST_LEVELS:
        if len(runs) > 0.8 * len(measured):
            return HELD, repeats
        kind, marked = CLOSED, long | (blank & (lengths > 1) & blank[long].any())
    elif len(np.unique(measured)) > _FEW_LEVELS:
        seldom = (runs < _SHORTEST_RUN).sum() < 0.005 * len(values) and 5 * len(runs) < len(measured)
        # Rounded readings have a long tail of runs, which only many of them can show.
        longest = 10 * np.quantile(runs, 0.9 if len(runs) > _MANY_RUNS else 0.75)
        kind, marked = STUCK, ~floor[starts] & (lengths >= (_SHORTEST_RUN if seldom else longest))
    else:
        return None
    # A value that is carried forward was measured once. One that stands in for all holes never was.
    filler = blank | (marked.sum() > 1 and np.ptp(levels[marked]) == 0)
    return kind, np.repeat(marked, lengths) & (repeats | np.repeat(filler, lengths))


def _outages(repeats: Mask, blank: Mask, usable: Mask, floor: Mask) -> Mask:
    """Mark the stretches in which most series stand still, if their habits in the other rows cannot explain that."""
    still, present = repeats | blank, usable.sum(axis=1, dtype=np.int32)
    rows = still.sum(axis=1, dtype=np.int32) >= np.maximum(_MOST_SERIES * present, 2)
    if rows.sum() < _SHORTEST_RUN:
        return np.zeros_like(still)
    blanks, others = ((cells[~rows].sum(axis=0) + 1) / (usable[~rows].sum(axis=0) + 1) for cells in (blank, repeats))
    # Rounded readings stand still together by nature, but not all of them for long. Rain does even that.
    frozen = np.convolve(still.sum(axis=1) == present, np.ones(_SHORTEST_RUN))[: len(rows)] == _SHORTEST_RUN
    natural = repeats[rows] & (others > _RARE) & ~frozen[rows, None]
    natural |= floor[rows] & ((blanks > _RARE) | ~blank[rows] | (rows.mean() > _DRY_SHARE))
    habit = np.where(repeats[rows], others, blanks)
    surprise = ((still[rows] & ~natural) * np.maximum(-np.log(habit) - 1, 0)).sum(axis=1)
    stretch = np.cumsum(~rows)[rows]
    rows[rows] = np.bincount(stretch, surprise)[stretch] > np.log(1e4 * len(rows))
    return np.asarray(still & rows[:, None] & (rows.sum() >= _SHORTEST_RUN))


def _rows_on_lines(values: Reals) -> Indices:
    """Find the stretches in which most series follow sloping lines, unless that is their habit."""
    straight = _is_straight(values[:-2], values[1:-1], values[2:]) & (values[1:-1] != values[2:])
    rows = straight.sum(axis=1) >= np.maximum(_MOST_SERIES * np.isfinite(values[1:-1]).sum(axis=1), 2)
    stretch = np.cumsum(~rows)[rows]
    found = np.flatnonzero(rows)[np.bincount(stretch)[stretch] >= _SHORTEST_RUN]
    is_habit = rows.mean() > _USUAL_SHARE or (len(found) > 0 and straight[~rows].mean() > _RARE)
    return np.asarray(found[:0] if is_habit else found + 1)


def _is_straight(before: Reals, now: Reals, after: Reals) -> Mask:
    step = after / 4 - now / 4
    return np.asarray(np.abs(step - (now / 4 - before / 4)) <= _BEND * np.abs(step))


def spikes(sample: Sample, observed: Mask, ordinary: Mask) -> Indices:
    """Find the rows of the data at which most series jump away and straight back."""
    columns = spread_columns(np.flatnonzero(ordinary)[None])[0]
    some, seen = sample.series[:, columns], observed[:, columns][sample.rows]
    if seen.all():
        rows, size = np.arange(len(some)), median(_distances(some), axis=1)
    else:
        rows, distances = np.flatnonzero(seen.any(axis=1)), np.zeros(some.shape)
        for column in np.flatnonzero(seen.any(axis=0)):
            distances[seen[:, column], column] = _distances(some[seen[:, column], column])
        size = median(distances[rows], axis=1)
    around = np.max([np.roll(size, shift) for shift in (-_REACH, -2, 2, _REACH)], axis=0)
    peak = (size > np.roll(size, 1)) & (size > np.roll(size, -1)) & sample.inside(_REACH, _REACH)[rows]
    usual = max(float(np.quantile(size, 0.9)) / 2, 1)
    return np.asarray(sample.rows[rows[peak & (size > _FAR * usual) & (size > _ALONE * around)]])


def _distances(values: Reals) -> Reals:
    """Measure how far each value lies from the line between its neighbours, against the usual distance."""
    away = np.abs(values - (np.roll(values, 1, axis=0) + np.roll(values, -1, axis=0)) / 2)
    return np.asarray(away / (median(away) + 1e-9 * values.std(axis=0) + TINY))
