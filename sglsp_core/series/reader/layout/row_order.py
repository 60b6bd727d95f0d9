"""The order of rows by part and time, and what to do where a time comes twice."""

import numpy as np
import pandas as pd

from ..values.cells import Mask, Positions
from ..values.numbers import Values
from .symbols import MOST_REPEATS, Symbols


def is_steady(times: pd.Index | None) -> bool:
    """Whether rows have dates of their own, mostly at equal steps, so that they make one recording."""
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 3 or not times.is_unique:
        return False
    steps = np.diff(times.dropna().sort_values().to_numpy()).view(np.int64)
    return bool(len(steps) and np.isclose(steps, np.median(steps), rtol=0.1).mean() > 0.7)


def slots_of(times: pd.Index, parts: Symbols | None) -> Positions:
    """For each row, its place among the different pairs of part and time, in order. -1 if it lacks either."""
    moments = times.factorize(sort=True)[0]
    if parts is None:
        return moments
    pairs = np.where((moments < 0) | (parts.codes < 0), np.nan, parts.codes * len(moments) + moments)
    return pd.factorize(pairs, sort=True)[0]


def clashes_among(places: Positions, values: dict[int, Values]) -> Mask:
    """The rows that take a place already taken, with other values."""
    repeats = pd.Index(places).duplicated() & (places >= 0)
    if not repeats.any():
        return repeats
    return repeats & ~pd.DataFrame({-1: places, **values}).duplicated().to_numpy()


def too_many(clashes: Mask) -> bool:
    """Whether clashes are past being accidents."""
    return bool(clashes.sum() > max(2, MOST_REPEATS * len(clashes)))


def spread_out(times: pd.Index, parts: Symbols | None) -> pd.Index | None:
    """A time of its own for each row of a tick. None unless the clock runs one way within each part."""
    stamps = pd.Series(times)
    part = np.zeros(len(times), np.int64) if parts is None else parts.codes
    steps = stamps.groupby(part).diff().dropna()
    steps = steps[steps != steps * 0]
    forward = steps > steps * 0
    if steps.empty or forward.nunique() > 1:
        return None
    ticks = stamps.groupby([part, stamps])
    sizes, place = ticks.transform("size"), ticks.cumcount(ascending=bool(forward.all()))
    # A recording starts and stops in the middle of a tick.
    first, last = (stamps == stamps.groupby(part).transform(end) for end in ("min", "max"))
    full = sizes.where(~(first | last), sizes.clip(lower=sizes.quantile(0.5, "higher")))
    share = (place + (full - sizes) * first) / full
    # No row may pass the next tick, and a pause is not part of the tick before it.
    distinct = pd.Series(times.dropna().unique().sort_values())
    room = distinct.diff().shift(-1).set_axis(distinct).reindex(times).set_axis(stamps.index)
    usual = steps.abs().median()
    spread: pd.Index = pd.Index(stamps + room.where(room < usual, usual) * share)
    return spread
