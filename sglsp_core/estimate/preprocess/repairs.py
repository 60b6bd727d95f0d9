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
        steps, stepped = np.diff(values / 2, axis=0, prepend=values[:1] / 2), observed & np.roll(observed, 1, axis=0)
        stepped[starts] = False
        if (totals := _running_totals(values / 2, steps, stepped)).any():
            values, observed = np.where(totals, 2 * steps, values), np.where(totals, stepped & (steps >= 0), observed)
        factors = _units(steps, stepped & (observed | ~totals), starts)
        if (factors != 1).any():
            values = values * np.repeat(factors, lengths, axis=0)
        repairs = Repairs(disguised, np.flatnonzero(totals), np.argwhere(factors != 1))
    if not observed.all():
        moving = values.max(axis=0, where=observed, initial=-np.inf) > values.min(
            axis=0, where=observed, initial=np.inf
        )
        observed = observed & moving & (observed.sum(axis=0) >= FEWEST_VALUES)
    return values, observed, repairs


def _running_totals(values: Reals, steps: Reals, stepped: Mask) -> Mask:
    """Find the series that only ever rise, except when they start again from near zero."""
    falls, rises = (steps < 0) & stepped, ((steps > 0) & stepped).sum(axis=0)
    totals = falls.any(axis=0) & (falls.sum(axis=0) < _MOST_FALLS * stepped.sum(axis=0)) & (rises >= _FEWEST_RISES)
    for column in np.flatnonzero(totals):
        after, drops, moves = (
            cells[which[:, column], column] for cells, which in ((values, falls), (-steps, falls), (steps, stepped))
        )
        moves = moves[moves > 0]
        restarts = after.min() >= 0 and np.median(after) < np.median(drops) / 2 and len(moves) > 2.5 * len(drops)
        totals[column] = restarts and np.quantile(after, 0.75) <= moves.max() and moves.std() > 1e-6 * moves.mean()
    return np.asarray(totals)


def _units(steps: Reals, stepped: Mask, starts: Indices) -> Reals:
    """Return the factor for each part and series that brings moves of a quite unusual size to the usual one."""
    factors = np.ones((len(starts), steps.shape[1]))
    if len(starts) < 2:
        return factors
    counts = np.add.reduceat(stepped & (steps != 0), starts, dtype=int)
    sizes = np.add.reduceat(np.abs(steps) * stepped / len(steps), starts)
    for column, judged in enumerate(counts.T >= FEWEST_VALUES):
        if judged.sum() > 1:
            logs = np.log(sizes[judged, column] / counts[judged, column])
            away = logs - np.sort(logs)[(len(logs) - 1) // 2]
            limit = max(np.log(_OTHER_UNITS), _UNUSUAL * np.sort(np.abs(away))[(len(logs) - 1) // 2])
            factors[judged, column] = np.where(np.abs(away) > min(limit, np.log(8)), np.exp(-away), 1)
    return factors
