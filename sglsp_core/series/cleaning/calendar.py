"""One calendar for all series, settled on levels so that no return is lost or invented."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...common.errors import DataError
from ...common.text import counted, listed
from ..journal import Journal
from .runs import Mask, part_numbers, short_holes, times_of

MAX_VALUES = 100_000_000

_DAY = np.timedelta64(1, "D")
_LONGEST_HOLIDAY = 10
# Past this share of the dates, keeping only those that every source has would cost more than filling.
_MOST_UNSHARED = 0.2


def require_room(rows: int, columns: int) -> None:
    """Refuse to build a table that would be nearly all holes and fill the memory."""
    if rows * columns > MAX_VALUES:
        raise DataError(
            f"One calendar for these series would take {rows:,} rows of {columns:,} columns, as they share "
            "too few times. Resample them to the same times."
        )


def on_one_calendar(sources: Sequence[pd.DataFrame], journal: Journal) -> pd.DataFrame:
    """Put sources side by side, leaving out the days on which one of them was closed."""
    if len(sources) == 1:
        return sources[0]
    times = sources[0].index.append([source.index for source in sources[1:]]).unique().sort_values()
    require_room(len(times), sum(source.shape[1] for source in sources))
    joined = pd.concat([source.reindex(times) for source in sources], axis=1)
    if not is_daily(times):
        return joined
    absent = np.column_stack([~times.isin(source.index) for source in sources])
    weekend = _unshared_weekends(times, absent)
    holiday = short_holes(absent, _LONGEST_HOLIDAY).any(axis=1) & ~weekend
    closed = weekend | holiday if holiday.sum() <= _MOST_UNSHARED * (~weekend).sum() else weekend
    return _without(joined, closed, "that some sources lack, as on a weekend or holiday", journal)


def drop_closed_days(levels: pd.DataFrame, journal: Journal, *, are_prices: bool) -> pd.DataFrame:
    """Drop rows that stand for weekends and holidays rather than for lost values."""
    missing = levels.isna().to_numpy()
    if not missing.any():
        return levels
    empty = np.asarray(missing.all(axis=1))
    closed = np.logical_and.accumulate(empty) | np.logical_and.accumulate(empty[::-1])[::-1]
    if is_daily(times := times_of(levels)):
        weekend = _unshared_weekends(times, missing)
        if are_prices or not _has_weekends(times[~empty]):
            holes = short_holes(missing, _LONGEST_HOLIDAY).sum(axis=1)
            mostly = (holes >= 2) & (holes >= (~missing).sum(axis=1))
            closed |= weekend | (mostly if are_prices else empty & (holes > 0))
    return _without(levels, closed, "on which all or many series have no value", journal)


def point_out_uneven_steps(levels: pd.DataFrame, journal: Journal) -> None:
    """Say where rows are missing altogether, since the method takes every step to be the same."""
    times, within = times_of(levels), np.diff(part_numbers(levels)) == 0
    if within.sum() < 2:
        return
    dated = isinstance(times, pd.DatetimeIndex)
    steps = np.diff(times.to_numpy())
    steps = np.where(within, steps / _DAY if dated else steps, 0)
    weekdays_only = is_daily(times) and not _has_weekends(times)
    wide = steps > (5 if weekdays_only else 1.5 * np.median(steps[within]))
    if wide.any():
        widest = int(steps.argmax())
        journal.note(
            f"The rows are treated as evenly spaced, but time skips ahead in "
            f"{counted(int(wide.sum()), 'place')}, most from {moment(times[widest])} to "
            f"{moment(times[widest + 1])}."
        )


def is_daily(times: pd.Index) -> bool:
    """Whether the usual step is one day."""
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 2:
        return False
    return bool(0.9 <= np.median(np.diff(times.to_numpy()) / _DAY) <= 2)


def moment(time: object) -> str:
    """A row's time as it is shown in a note."""
    if isinstance(time, tuple):
        return f"{moment(time[1])} of part {time[0]}"
    return str(time).removesuffix(" 00:00:00") if isinstance(time, pd.Timestamp) else f"step {time}"


def _has_weekends(times: pd.Index) -> bool:
    # A few Saturday sessions do not make a seven-day calendar, and some markets rest on Fridays.
    per_weekday = np.bincount(pd.DatetimeIndex(times).day_of_week, minlength=7)
    return bool(per_weekday.min() > 0.2 * per_weekday.max())


def _unshared_weekends(times: pd.Index, missing: Mask) -> Mask:
    """Saturdays and Sundays, if a series that runs through whole weeks never has a value on them."""
    weekend = np.asarray(pd.DatetimeIndex(times).day_of_week >= 5)
    rests = missing[weekend].all(axis=0)
    daily = (~missing[:, rests]).sum(axis=0) > 0.5 * (~weekend).sum()
    return weekend & bool(daily.any())


def _without(levels: pd.DataFrame, rows: Mask, reason: str, journal: Journal) -> pd.DataFrame:
    if not rows.any():
        return levels
    examples = listed(map(moment, levels.index[rows][:2]))
    journal.note(f"Dropped {counted(int(rows.sum()), 'row')} {reason}, such as {examples}.")
    return levels.loc[~rows]
