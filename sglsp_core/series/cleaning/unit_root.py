"""How one series moves: whether it wanders, in proportion to its size or by amounts, and whether it has a cycle."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...common.cache import cached_property

Values = NDArray[np.float64]

STATIONARY, PERSISTENT, WALK, CLEAR_WALK = range(4)
"""The grades of wandering."""

# For a random walk of n rows, n · var(steps) / var(levels) is near 10 and seldom above 60,
# whereas for a stationary series it grows with n.
_USUAL_RATIO, _CLEAR_RATIO, _HIGHEST_RATIO, _TREND_RATIO = 6, 25, 60, 3
_TOO_SHORT_TO_TELL = 15
_LARGEST_USUAL_MOVE = 0.2
_HIGHEST_RATE = 25


@dataclass(frozen=True, eq=False)
class Movement:
    """One series, with NaN for its holes. Each measure is worked out on first use."""

    column: Values
    parts: NDArray[np.int64]
    is_price: bool = False
    """Whether its source calls it a price."""

    @cached_property
    def values(self) -> Values:
        """Select the measured values."""
        return self.column[~np.isnan(self.column)] if np.isnan(self.lowest) else self.column

    @cached_property
    def lowest(self) -> float:
        """Find the lowest value, which is NaN if there are holes. Most series need no closer look."""
        return float(self.column.min())

    @cached_property
    def size(self) -> float:
        """Measure the mean distance from zero."""
        return float(np.abs(self.values).sum()) / len(self.values)

    @cached_property
    def levels(self) -> tuple[int, float]:
        """Grade the wandering, and measure the mean step."""
        return _grade(self.values, self.parts[~np.isnan(self.column)] if np.isnan(self.lowest) else self.parts)

    @cached_property
    def logs(self) -> tuple[int, float]:
        """Do the same for the logs. What cannot be a price is graded as stationary."""
        if not self.is_positive or (is_rating(self.values) and not self.is_price):
            return STATIONARY, np.inf
        if self.is_price:
            return CLEAR_WALK, 0
        rows = slice(None) if self.lowest > 0 else self.column > 0
        grade, move = _grade(np.log(self.column[rows]), self.parts[rows])
        if len(self.values) < _TOO_SHORT_TO_TELL:
            grade = WALK if move < _LARGEST_USUAL_MOVE / 2 else PERSISTENT
        highest = STATIONARY if move > 2 * _LARGEST_USUAL_MOVE else PERSISTENT if move > _LARGEST_USUAL_MOVE else grade
        return min(grade, highest), move

    @cached_property
    def is_positive(self) -> bool:
        """Tell whether it stays above zero, but for the odd tick that lies far from its neighbours."""
        if self.lowest > 0:
            return True
        values, low = self.values, self.values <= 0
        if not low.any() or low.sum() > max(1, len(values) // 100) * (len(values) >= _TOO_SHORT_TO_TELL):
            return not low.any()
        neighbours = values[~low & (np.roll(low, 1) | np.roll(low, -1))]
        return self.is_price or bool(neighbours.min() > 4 * np.median(np.abs(np.diff(values))))

    @property
    def is_small(self) -> bool:
        """Tell whether it lies in the range of a rate in per cent."""
        return self.size < _HIGHEST_RATE and self.levels[1] < 0.3

    @cached_property
    def reaches_zero(self) -> bool:
        """Tell whether it gets to zero, or nears it in full strides. A price takes smaller steps as it falls."""
        if not (self.is_positive and self.is_small and self.levels[0] >= WALK):
            return not self.is_positive
        before, move = self.values[:-1], self.levels[1]
        if self.values.min() >= 30 * move:
            return False
        low = before <= np.quantile(before, 0.1)
        strides = np.abs(np.diff(self.values))[low] > np.maximum(0.1 * before[low], move / 4)
        return bool(strides.mean() > 0.25)

    @property
    def grows(self) -> bool:
        """Tell whether its logs climb by more than a random walk's would."""
        steps = np.diff(np.log(self.values[self.values > 0]))
        return bool(steps.sum() > max(2 * steps.std() * np.sqrt(len(steps)), 0.05))

    @property
    def proportionality(self) -> float:
        """Compute the log likelihood ratio of steps in proportion to the level against steps of one size."""
        spaced = self.values[:: len(self.values) // 2000 + 1]
        logs = np.log(values := spaced[spaced > 0])
        spreads = (np.abs(np.diff(values)).mean() + 1e-200) / (np.abs(np.diff(logs)).mean() + 1e-200)
        return float((len(values) - 1) * (np.log(spreads) - (logs[1:] + logs[:-1]).mean() / 2))

    def cycle_power(self, turns: Values, stride: int) -> float:
        """Measure the periodogram of its steps at a cycle, over its mean. A random walk passes x with chance e⁻ˣ.

        ``turns`` is the time of each row, counted in that cycle. Only one row in each ``stride`` is looked at.
        """
        rows = stride * np.flatnonzero(~np.isnan(self.column[::stride]))
        steps = np.diff(self.column[rows])
        steps, waves = steps - steps.sum() / max(len(steps), 1), np.exp(2j * np.pi * turns[rows[1:]])
        return float(abs(steps @ waves) ** 2 / max(steps @ steps, 1e-200))


def is_rating(values: Values) -> bool:
    """Tell whether values are those of a rating scale: whole numbers from -10 to 10, or up to 100 in wide steps."""
    if (
        len(values) < _TOO_SHORT_TO_TELL
        or values[0] % 1
        or (values[:50] % 1).any()
        or (top := np.abs(values).max()) > 100
    ):
        return False
    return bool(not (values % 1).any() and (top <= 10 or np.abs(np.diff(values)).mean() > 1.5))


def moves_like_a_price(column: Values, bar: Sequence[Values] = (), *, among_others: bool = False) -> bool:
    """Tell whether a column could be the price that its name suggests: no rating, and either calm or persistent.

    ``bar`` holds what is called its open, high and low. ``among_others`` means beside columns that no market has, and
    then one of those three must move with it.
    """
    if len(values := column[~np.isnan(column)]) < _TOO_SHORT_TO_TELL:
        return True
    move = np.median(np.abs(np.diff(values)))
    if _lies_within(column, bar):
        return True
    if among_others and bar and all(_goes_its_own_way(other, column, move) for other in bar):
        return False
    calm = (0.06 if len(values) < 100 else 0.005) * np.median(np.abs(values))
    return not is_rating(values) and bool(move <= max(calm, 0.5 * values.std()))


def _lies_within(price: Values, bar: Sequence[Values]) -> bool:
    """Tell whether one series is never below a price and another never above it, as its high and low are."""
    sides = {((other > price).any(), (other < price).any()) for other in bar}
    return sides >= {(True, False), (False, True)}


def _goes_its_own_way(other: Values, price: Values, move: float) -> bool:
    """Tell whether a series lies far from a price and does not rise and fall with it, as an unadjusted one would."""
    swings = (other[10:] - other[:-10]) * (price[10:] - price[:-10])
    alike, opposed = np.count_nonzero(swings > 0), np.count_nonzero(swings < 0)
    apart = np.abs(other - price)
    return bool(opposed > max(10, 0.4 * alike) and np.count_nonzero(apart > 2 * move) > (apart >= 0).sum() / 2)


def _grade(values: Values, parts: NDArray[np.int64]) -> tuple[int, float]:
    """Grade how far values wander within their parts, and measure their mean step."""
    steps, count = np.diff(values), 1
    if len(values) and parts[-1] > parts[0]:
        sizes = np.bincount(parts)
        steps, count = steps[np.diff(parts) == 0], int(np.count_nonzero(sizes))
        values = values - (np.bincount(parts, values) / np.maximum(sizes, 1))[parts]
    if not steps.any():
        return STATIONARY, np.inf
    # The mean size of a step, unlike its variance, is not thrown by a split or a bad tick.
    move, rows = float(np.abs(steps).sum()) / len(steps), len(values) / count
    centred = values - values.sum() / len(values)
    ratio = np.pi / 2 * move**2 * len(values) / max(centred @ centred, 1e-200)
    if len(values) < _TOO_SHORT_TO_TELL or ratio > (1.2 if len(values) < 100 else 0.6):
        return STATIONARY, move
    # Many parts leave less room for chance.
    spread = _USUAL_RATIO + (rows * ratio - _USUAL_RATIO) * np.sqrt(count)
    steps = steps - steps.sum() / len(steps)
    momentum, energy = steps[1:] @ steps[:-1], steps @ steps
    # The second is smooth and comes back, like temperature, whereas an index that only climbs wanders.
    if spread > _HIGHEST_RATIO or (momentum > 0.6 * energy and rows * ratio > _TREND_RATIO):
        return PERSISTENT, move
    return CLEAR_WALK if spread < _CLEAR_RATIO and ratio < 0.3 and abs(momentum) < 0.15 * energy else WALK, move
