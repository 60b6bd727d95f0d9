"""Undo what the recording did to the numbers: holes in disguise, running totals, and parts in other units."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Indices, Mask, Reals
from .holes import FEWEST_VALUES, disguised_holes

_MOST_FALLS = 0.3
_FEWEST_RISES = 20
_OTHER_UNITS = 2.5
# In median distances between the parts' log sizes, which is five standard deviations.
_UNUSUAL = 7.5


@dataclass(frozen=True, eq=False)
class Repairs:
    """What was found wrong with the values."""

    disguised: dict[str, Mask] = field(default_factory=dict)
    totals: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    rescaled: Indices = field(default_factory=lambda: np.empty((0, 2), np.intp))
    """Pairs of a part and a series."""


def repaired(
    values: Reals, given: Reals | None, observed: Mask | None, lengths: Sequence[int], robust: bool
) -> tuple[Reals, Mask, Repairs]:
    """Return the mended series with any given columns after them, the cells that were measured, and what was done."""
    values = values if given is None else np.hstack([values, given])
    observed = np.ones(values.shape, bool) if observed is None else observed
    repairs, starts = Repairs(), np.cumsum([0, *lengths[:-1]])
    if robust:
        disguised = disguised_holes(values, None if observed.all() else observed, lengths)
        for cells in disguised.values():
            observed = observed & ~cells
        stepped = observed & np.roll(observed, 1, axis=0)
        stepped[starts] = False
        falls = stepped & np.vstack([stepped[:1], values[1:] < values[:-1]])
        if (totals := _running_totals(values, falls, stepped)).any():
            values, stepped = np.where(totals, values - np.roll(values, 1, axis=0), values), stepped & ~(falls & totals)
            observed = np.where(totals, stepped, observed)
        factors = _units(values, stepped & np.roll(observed, 1, axis=0), starts)
        if (factors != 1).any():
            values = values * np.repeat(factors, lengths, axis=0)
        repairs = Repairs(disguised, np.flatnonzero(totals), np.argwhere(factors != 1))
    if not observed.all():
        moving = values.max(axis=0, where=observed, initial=-np.inf) > values.min(
            axis=0, where=observed, initial=np.inf
        )
        observed = observed & moving & (observed.sum(axis=0) >= FEWEST_VALUES)
    return values, observed, repairs


def _running_totals(values: Reals, falls: Mask, stepped: Mask) -> Mask:
    """Find the series that only ever rise, except when they start again from near zero."""
    counts = falls.sum(axis=0, dtype=np.int32)
    totals: Mask = (counts > 0) & (counts < _MOST_FALLS * stepped.sum(axis=0, dtype=np.int32))
    for column in np.flatnonzero(totals):
        series = values[:, column] / np.abs(values[:, column]).max()
        steps, after = series - np.roll(series, 1), series[falls[:, column]]
        rises = steps[stepped[:, column] & (steps > 0)]
        totals[column] = (
            len(rises) >= max(_FEWEST_RISES, 2.5 * len(after))
            and after.min() >= 0
            and np.median(after) < np.median(-steps[falls[:, column]]) / 2
            and np.quantile(after, 0.75) <= rises.max()
            and rises.std() > 1e-6 * rises.mean()
        )
    return totals


def _units(values: Reals, stepped: Mask, starts: Indices) -> Reals:
    """Return the factor for each part and series that brings moves of a quite unusual size to the usual one."""
    factors = np.ones((len(starts), values.shape[1]))
    if len(starts) < 2:
        return factors
    steps = np.diff(values / 2, axis=0, prepend=values[:1] / 2)
    counts = np.add.reduceat(stepped & (steps != 0), starts, dtype=int)
    sizes = np.add.reduceat(np.abs(steps) * stepped / len(steps), starts)
    for column, judged in enumerate(counts.T >= FEWEST_VALUES):
        if judged.sum() > 1:
            logs = np.log(sizes[judged, column] / counts[judged, column])
            away = logs - np.sort(logs)[(len(logs) - 1) // 2]
            limit = max(np.log(_OTHER_UNITS), _UNUSUAL * np.sort(np.abs(away))[(len(logs) - 1) // 2])
            factors[judged, column] = np.where(np.abs(away) > min(limit, np.log(8)), np.exp(-away), 1)
    return factors
