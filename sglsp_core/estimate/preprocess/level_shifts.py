"""Find sudden, lasting shifts in level, as when sensors are reset. A shared one would link every pair."""

import numpy as np

from ..arrays import Indices, Mask, Reals, median
from ..sample import Sample
from .periodogram import TINY, beyond_chance, independent_series
from .trend import something_left

_STRETCHES = 24
_SHORTEST_STRETCH, _LONGEST_STRETCH = 10, 200
_FEWEST_STRETCHES = 10
_MOST_SHIFTS = 8
_MEDIAN_SIZE_OF_A_NORMAL = 0.6745
# A median of overlapping jumps is about as steady as a variance from this many numbers a stretch.
_FREEDOM_A_STRETCH = 0.7
# Removing a lasting shift leaves little of the jump. A passing swing, as in a crisis, keeps most of it.
_LEFT_OF_A_SHIFT = 0.3


def find_shifts(sample: Sample, ordinary: Mask) -> tuple[Reals, Indices]:
    """Return the steps to subtract from the series, and the rows of the data at which they begin."""
    shifts = np.zeros_like(sample.series)
    stretch = int(np.clip(max(sample.lengths) // _STRETCHES, _SHORTEST_STRETCH, _LONGEST_STRETCH))
    rows = np.flatnonzero(sample.inside(stretch, stretch))
    if len(rows) < _FEWEST_STRETCHES * stretch:
        return shifts, rows[:0]
    series = sample.series[:, ordinary]
    jumps = _jumps(series, rows, stretch)
    some = slice(None, None, stretch // 4)
    jumps -= median(jumps[some])
    scale = median(np.abs(jumps[some])) / _MEDIAN_SIZE_OF_A_NORMAL + 1e-6 * series.std(axis=0) + TINY
    scale = scale * _unrest(series, rows, stretch)
    jumps /= scale
    freedom = _FREEDOM_A_STRETCH * len(rows) / stretch
    squares = jumps**2
    together, alone = beyond_chance(squares, 1, freedom, independent_series(series))
    found = _highest(squares.sum(axis=1) * (together | alone.any(axis=1)), stretch)
    while len(found):
        moved = alone[found] | (together[found, None] & (np.abs(jumps[found]) > 1))
        steps = _steps(sample, series, rows[found], moved)
        left = (jumps[found] - _jumps(steps, rows[found], stretch) / scale[found]) * moved
        lasting = (left**2).sum(axis=1) < _LEFT_OF_A_SHIFT * ((jumps[found] * moved) ** 2).sum(axis=1)
        if lasting.all():
            shifts[:, ordinary] = steps * something_left(series - steps - (series - steps).mean(axis=0), series)
            break
        found = found[lasting]
    return shifts, np.sort(sample.rows[rows[found]]) if shifts.any() else rows[:0]


def _jumps(series: Reals, rows: Indices, stretch: int) -> Reals:
    """Return the mean of the stretch that begins at each of these rows, less that of the stretch before."""
    sums = np.pad(series, ((1, 0), (0, 0))).cumsum(axis=0)
    return np.asarray((sums[rows + stretch] - 2 * sums[rows] + sums[rows - stretch]) / stretch)


def _unrest(series: Reals, rows: Indices, stretch: int) -> Reals:
    """Measure how many times their usual size the moves around each row are, at least 1. Loud rows jump by chance."""
    sums = (np.diff(series, axis=0, prepend=series[:1]) ** 2).cumsum(axis=0)
    power = sums[rows + stretch] - sums[rows - stretch]
    return np.asarray(np.sqrt(np.maximum(power / (median(power[:: stretch // 2]) + TINY), 1)))


def _highest(heights: Reals, apart: int) -> Indices:
    peaks: list[int] = []
    while heights.any() and len(peaks) < _MOST_SHIFTS:
        peaks.append(int(heights.argmax()))
        heights = heights * (np.abs(np.arange(len(heights)) - peaks[-1]) > apart)
    return np.array(peaks, np.intp)


def _steps(sample: Sample, series: Reals, starts: Indices, moved: Mask) -> Reals:
    """Fit the steps in each part beside a straight line, which would otherwise take most of a step."""
    steps = np.zeros_like(series)
    ends = np.cumsum(sample.lengths)
    parts = np.searchsorted(ends, starts, side="right")
    for part in np.unique(parts):
        rows, own = np.arange(ends[part] - sample.lengths[part], ends[part]), parts == part
        after = (rows[:, None] >= starts[own]).astype(float)
        design = np.column_stack([after, np.ones(len(rows)), np.linspace(-1, 1, len(rows))])
        steps[rows] = after @ (np.linalg.lstsq(design, series[rows], rcond=None)[0][:-2] * moved[own])
    return steps
