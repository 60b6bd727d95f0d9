"""Tell prices and yields, which wander, from returns and signals, which do not."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .runs import part_numbers, times_of

# For a random walk of n rows, n · var(steps) / var(levels) is near 10 and seldom above 60,
# whereas for a stationary series it grows with n.
_USUAL_WALK = 6
_WALK = 60
_CLEAR_WALK = 25
_TREND = 3
_TOO_SHORT_TO_TELL = 15
_LARGEST_USUAL_MOVE = 0.2
_HIGHEST_RATE = 25
_FASTEST_QUOTES = np.timedelta64(50, "ms")
_RATE_WORD = re.compile(r"(?i)yield|spread(?!sheet)|rendite|libor|euribor|fedfunds|^\^(irx|fvx|tnx|tyx)$")
_RATE_HINT = re.compile(
    r"(?i)(?<!exchange.)(?<![a-z])rates?\b|zins|treasury|sofr|interest|mortgage|\b(dff|d?baa|baml)|\b[dt]?gs\d|\bd?tb\d"
    r"|\d[-_ ]?(y|yrs?|years?|m|mos?|months?|wk|weeks?)(?![a-z0-9])|\b(sven[yf]|bunds?\b|gilts?\b|btp|jgb)"
)

Values = NDArray[np.float64]


class Wanderers(NamedTuple):
    """The series whose changes matter rather than their levels."""

    prices: list[str]
    """They move in proportion to their size."""
    rates: list[str]
    """They move by amounts, and can reach zero or go below it."""


class _Evidence(NamedTuple):
    price: int
    walk: int
    small: bool
    """In the range of a rate in per cent."""
    named: bool
    unlike_price: bool


def find_wanderers(levels: pd.DataFrame, known: Collection[str], hinted: Collection[str] = ()) -> Wanderers:
    """Tables tend to hold one kind of series, so a doubtful one goes with the majority."""
    parts, times, known = part_numbers(levels), times_of(levels), set(known)
    step = np.median(np.diff(times[:1000].to_numpy())) if isinstance(times, pd.DatetimeIndex) else None
    if not known and step is not None and step < _FASTEST_QUOTES:
        return Wanderers([], [])
    columns = zip(levels.columns.tolist(), levels.to_numpy().T, strict=True)
    found = {name: _evidence(name, values, parts, name in known, name in hinted) for name, values in columns}
    rates = [name for name, e in found.items() if e.walk >= 2 and (e.named or e.unlike_price)]
    plain = any(found[name].named or found[name].walk == 3 for name in rates) or any(
        e.price == 3 for e in found.values()
    )
    majority = 2 * sum(e.price >= 2 or (plain and name in rates) for name, e in found.items()) >= len(found)
    prices = [
        name for name, e in found.items() if e.price >= (1 if majority else 3) and not (e.named or e.unlike_price)
    ]
    # Signals that drift are left alone, unless they stand beside prices or are quoted by the day as yields are.
    quoted_daily = step is not None and step >= np.timedelta64(1, "D") and all(found[name].small for name in rates)
    if not (prices or any(found[name].named for name in rates) or (majority and plain and quoted_daily)):
        return Wanderers([], [])
    if majority and any(found[name].small for name in rates):
        prices = prices if any(name in known or not found[name].small for name in prices) else []
    if majority and not prices:
        return Wanderers([], list(found))
    # A level beside changes would hide what they share, so whatever persists is differenced too.
    least = {name: 1 if majority or e.named else 2 if name in rates else 4 for name, e in found.items()}
    least |= dict.fromkeys(prices, 4)
    return Wanderers(prices, [name for name, e in found.items() if e.walk >= least[name]])


def speaks_of_rates(words: str) -> bool:
    """Whether words about a whole table, such as its file's name, suggest yields or spreads."""
    return bool(_RATE_WORD.search(words) or re.search(r"(?i)treasury|interest(?!ing)|zins|%$", words))


def is_positive(values: Values) -> bool:
    """Above zero, but for the odd bad tick."""
    count = np.count_nonzero(~np.isnan(values))
    return bool((values <= 0).sum() <= (0 if count < _TOO_SHORT_TO_TELL else max(1, count // 100)))


def _evidence(name: str, values: Values, parts: NDArray[np.int64], known: bool, hinted: bool) -> _Evidence:
    there = ~np.isnan(values)
    values, parts = values[there], parts[there]
    positive, size = is_positive(values), np.abs(values).sum() / len(values)
    price, growth = 0, np.inf
    if positive:
        price, growth = (3, 0) if known else _grade(np.log(values[values > 0]), parts[values > 0])
        if len(values) < _TOO_SHORT_TO_TELL and not known:
            price = 2 if growth < _LARGEST_USUAL_MOVE / 2 else 1
        price = 0 if growth > 2 * _LARGEST_USUAL_MOVE else min(price, 1) if growth > _LARGEST_USUAL_MOVE else price
    if price >= 2 and (known or size > _HIGHEST_RATE) and not _RATE_WORD.search(name):
        return _Evidence(price, price, False, False, False)
    walk, move = _grade(values, parts)
    small = bool(size < _HIGHEST_RATE and move < 0.3)
    named = bool(_RATE_WORD.search(name) or (small and (hinted or _RATE_HINT.search(name))))
    # A price takes smaller steps as it nears zero. A rate does not.
    near_zero = not positive
    if positive and small and walk >= 2 and values.min() < 30 * move:
        low = values[:-1] <= np.quantile(values[:-1], 0.1)
        near_zero = (np.abs(np.diff(values))[low] > np.maximum(0.1 * values[:-1][low], move / 4)).mean() > 0.25
    return _Evidence(price, walk, small, named, bool(near_zero))


def _grade(values: Values, parts: NDArray[np.int64]) -> tuple[int, float]:
    """0: does not persist. 1: persists. 2: looks like a random walk. 3: plainly is one. Also the mean step."""
    steps, count = np.diff(values), 1
    if len(values) and parts[-1] > parts[0]:
        sizes = np.bincount(parts)
        steps, count = steps[np.diff(parts) == 0], int(np.count_nonzero(sizes))
        values = values - (np.bincount(parts, values) / np.maximum(sizes, 1))[parts]
    if not steps.any():
        return 0, np.inf
    # The mean size of a step, unlike its variance, is not thrown by a split or a bad tick.
    move, rows = float(np.abs(steps).sum()) / len(steps), len(values) / count
    centred = values - values.sum() / len(values)
    ratio = np.pi / 2 * move**2 * len(values) / max(centred @ centred, 1e-200)
    if len(values) < _TOO_SHORT_TO_TELL or ratio > (1.2 if len(values) < 100 else 0.6):
        return 0, move
    # Many parts leave less room for chance.
    spread = _USUAL_WALK + (rows * ratio - _USUAL_WALK) * np.sqrt(count)
    steps = steps - steps.sum() / len(steps)
    momentum, energy = steps[1:] @ steps[:-1], steps @ steps
    if spread > _WALK or (momentum > 0.6 * energy and rows * ratio > _TREND):
        return 1, move  # The second is smooth and comes back, like temperature; an index that only climbs is a price.
    return 3 if spread < _CLEAR_WALK and ratio < 0.3 and abs(momentum) < 0.15 * energy else 2, move
