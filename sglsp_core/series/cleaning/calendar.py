"""One calendar for all series, settled on levels so that no return is lost or invented."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...common.errors import DataError
from ...common.text import counted, listed
from ..journal import Journal
from .runs import Mask, hole_lengths, part_numbers, short_holes, times_of

MAX_VALUES = 100_000_000

DAY = np.timedelta64(1, "D")
_LONGEST_HOLIDAY = 10
# Past this share of the dates, keeping only those that every source has would cost more than holes do.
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
    if not all(is_daily(source.index) for source in sources):
        return joined
    absent = np.column_stack([~times.isin(source.index) for source in sources])
    weekend = _unshared_weekends(times, absent)
    markets = [is_market_calendar(source.index) for source in sources]
    padded = np.pad(absent[:, markets], ((1, 1), (0, 0)))  # The first or last day may be a holiday too.
    holiday = short_holes(padded, _LONGEST_HOLIDAY)[1:-1].any(axis=1) & ~weekend
    closed = weekend | holiday if holiday.sum() <= _MOST_UNSHARED * (~weekend).sum() else weekend
    return _without(joined, closed, "that some sources lack, as on a weekend or holiday", journal)


def are_interleaved(sources: Sequence[pd.DataFrame]) -> bool:
    """Tell whether sources run side by side on clocks of their own, rather than share out the rows of one clock."""
    if any(source.index.nlevels > 1 for source in sources):
        return False
    times = np.concatenate([source.index.to_numpy() for source in sources])
    order = np.argsort(times, kind="stable")
    owners = np.repeat(np.arange(len(sources)), [len(source) for source in sources])[order]
    steps = np.diff(times[order]).astype(float)
    if (turns := np.count_nonzero(np.diff(owners)[steps > 0])) < 4 * len(sources):
        return False
    # Rows of one clock that were dealt out at random change hands less often than loggers that take turns.
    one_clock = np.isclose(steps, np.median(steps), rtol=0.1, atol=0).mean() > 0.7
    return bool(turns > (0.65 if one_clock else 0.02) * len(steps))


def drop_closed_days(levels: pd.DataFrame, journal: Journal, *, are_prices: bool) -> pd.DataFrame:
    """Drop the empty rows at either end, and those that stand for weekends and holidays rather than for lost values."""
    missing = levels.isna().to_numpy()
    if not missing.any():
        return levels
    empty = np.asarray(missing.all(axis=1))
    closed = empty & (hole_lengths(empty[:, None], part_numbers(levels))[:, 0] == 0)
    if is_daily(times := times_of(levels)):
        weekend = _unshared_weekends(times, missing) & (are_prices or is_market_calendar(times[~empty]))
        if is_market_calendar(times[~empty & ~weekend]):
            holes = short_holes(missing, _LONGEST_HOLIDAY).sum(axis=1)
            mostly = (holes >= 2) & (holes >= (~missing).sum(axis=1))
            holidays = are_prices and mostly[~weekend].mean() <= _MOST_UNSHARED
            closed |= weekend | (mostly if holidays else empty & (holes > 0))
    return _without(levels, closed, "on which all or many series have no value", journal)


def is_daily(times: pd.Index) -> bool:
    """Tell whether the usual step is one day."""
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 2:
        return False
    return bool(0.9 <= np.median(np.diff(times.to_numpy()) / DAY) <= 2)


def moment(time: object) -> str:
    """Write a row's time as a note shows it."""
    if isinstance(time, tuple):
        return f"{moment(time[1])} of part {time[0]}"
    return str(time).removesuffix(" 00:00:00") if isinstance(time, pd.Timestamp) else f"step {time:.10g}"


def open_weekdays(times: pd.Index) -> Mask:
    """Find the weekdays that have rows. A few Saturday sessions do not count, and some markets rest on Fridays."""
    per_weekday = np.bincount(pd.DatetimeIndex(times).day_of_week, minlength=7)
    return np.asarray(per_weekday > 0.2 * per_weekday.max())


def is_market_calendar(times: pd.Index) -> bool:
    """Tell whether rows are daily, with a rest every week."""
    return is_daily(times) and not open_weekdays(times).all()


def _unshared_weekends(times: pd.Index, missing: Mask) -> Mask:
    """Find Saturdays and Sundays, if a series that runs through whole weeks never has a value on them."""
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
