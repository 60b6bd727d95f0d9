"""One even grid of times: series on different clocks are brought together, and absent rows become holes."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...common.text import counted, listed
from ..journal import Journal
from .calendar import MAX_VALUES, is_market_calendar, moment, open_weekdays
from .runs import part_numbers, times_of

Ticks = NDArray[Any]

_DAY, _MONTH = 86400.0, 30.44 * 86400
_UNITS = {"week": 7 * _DAY, "day": _DAY, "hour": 3600.0, "minute": 60.0, "second": 1.0}
_FEWEST_SLOW = 20
_LEAST_SLOW = 0.2
"""The share of the series for whose sake the others give up their finer rows."""
_MOST_HOLIDAYS, _LONGEST_CLOSURE = 0.1, 8
_MOST_ABSENT = 3
"""For each row that is there. Past this, long pauses are shortened."""
_LONGEST_PAUSE = 50


class Beat(NamedTuple):
    """The usual step of a clock, and whether it keeps to it but for the rows that it skips."""

    step: float
    regular: bool


def beat_of(ticks: Ticks, parts: NDArray[np.int64]) -> Beat:
    """Find the usual step within parts. On a regular clock it is the shortest common one, however many are skipped."""
    steps = np.diff(ticks)[np.diff(parts) == 0].astype(float)
    if len(steps := steps[steps > 0]) < 2:
        return Beat(np.inf, False)
    short, common, median = np.quantile(steps, [0.05, 0.2, 0.5], method="lower")
    if short < 0.6 * common:
        return Beat(median, False)
    single = steps[(steps >= short) & (steps <= 1.5 * common)]
    return Beat(common if (single == common).mean() > 0.5 else single.mean(), True)


def on_one_grid(levels: pd.DataFrame, prices: Collection[str], gaps: str, journal: Journal) -> pd.DataFrame:
    """Bring series that are logged at different moments, or at different rates, to one row a step."""
    seen = levels.notna().to_numpy()
    if (seen.mean(axis=0) > 0.7).all():
        return levels
    times, parts = times_of(levels), part_numbers(levels)
    dated = isinstance(times, pd.DatetimeIndex)
    ticks = (times.to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "s") if dated else times.to_numpy(float)
    rows = beat_of(ticks, parts)
    beats = [beat_of(ticks[own], parts[own]) if own.mean() <= 0.7 else rows for own in seen.T]
    steps = np.array([beat.step if beat.regular or not rows.regular else rows.step for beat in beats])
    fine = steps.min()
    slow = np.array([beat.regular and beat.step > 1.5 * fine for beat in beats]) & dated & (parts[-1] == 0)
    if slow.any() and gaps == "drop-series":
        journal.note(f"Left out series on a slower clock than the rest: {listed(levels.columns[slow])}.")
        return on_one_grid(levels.loc[:, ~slow].dropna(how="all"), prices, gaps, journal)
    if slow.any() and (leaders := _slowest_that_pays(steps, slow, seen, gaps)).any():
        step = np.median(steps[leaders])
    elif 1.5 * rows.step < fine < np.inf and (seen.sum(axis=1) == seen.shape[1]).mean() < 0.5 * seen.any(axis=1).mean():
        step = float(np.median(steps[leaders := ~slow & np.isfinite(steps)]))
        # At random times, a longer step is needed for most rows to have a value.
        step = fine = step * (1 if any(beat.regular for beat in beats) else 2)
    else:
        return levels
    slots, words = _slots(times, ticks, np.asarray(seen[:, leaders].any(axis=1)), step, fine)
    grouped = levels.groupby(
        [levels.index.get_level_values(0), slots] if levels.index.nlevels > 1 else slots, sort=False
    )
    gathered, priced = grouped.mean(), levels.columns.isin(prices)
    if priced.any():
        gathered.loc[:, priced] = grouped.last().loc[:, priced]
    ways = dict.fromkeys("last price" if is_price else "mean" for is_price in priced)
    cause = f"to match {listed(levels.columns[leaders])}" if step > 1.5 * fine else "as the series are logged apart"
    journal.note(
        f"Put the series on one grid with a row every {words}, {cause}. Where a series has several values in a step, "
        f"the row holds its {' or '.join(ways)}."
        + (" Set gaps to drop-series to keep the finer rows instead." if step > 1.5 * fine else "")
    )
    return gathered.rename_axis(levels.index.names)


def _slowest_that_pays(steps: Ticks, slow: Ticks, seen: Ticks, gaps: str) -> Ticks:
    """Choose the slow series whose clock all will follow. A few, on the rows of the rest, just have holes between."""
    if gaps != "trim-rows":
        slow = slow & (seen.sum(axis=0) >= _FEWEST_SLOW)
    for step in np.unique(steps[slow])[::-1]:
        leaders = slow & (steps > step / 1.5) & (steps <= step)
        aligned = seen[seen[:, leaders].any(axis=1)][:, steps < step / 1.5].any(axis=1).mean() > 0.8
        if gaps == "trim-rows" or (slow & (steps > step / 1.5)).mean() >= _LEAST_SLOW or not aligned:
            return np.asarray(leaders)
    return np.zeros_like(slow)


def _slots(times: pd.Index, ticks: Ticks, leading: Ticks, step: float, fine: float) -> tuple[pd.Index, str]:
    """Give each row its time on the grid, and put the step into words."""
    dated = isinstance(times, pd.DatetimeIndex)
    if dated and step > 0.9 * _MONTH:
        months = round(step / _MONTH)
        starts = (times.to_numpy().astype("M8[M]").astype(int) // months * months).astype("M8[M]")
        return pd.DatetimeIndex(starts.astype(times.dtype)), counted(months, "month").removeprefix("1 ")
    unit, size = next((pair for pair in _UNITS.items() if dated and pair[1] <= 1.05 * step), ("second", 1.0))
    count = float(f"{step / size:.2g}") if abs(step / size - 1) > 0.05 else 1.0
    step = count * size
    turn = np.angle(np.exp(2j * np.pi * (ticks[leading] / step % 1)).mean()) / (2 * np.pi)
    phase = ((turn + 0.25) % 1 - 0.25) * step
    edge, label = phase - (fine if step > 1.5 * fine else step) / 2, 0.0
    if dated and unit == "week":
        label = (phase + 3600) // _DAY * _DAY
        # A week is dated by its last day, unless that is a Monday. Day 0 was a Thursday.
        edge = label if label / _DAY % 7 == 4 else label + _DAY - step
    elif dated and step == _DAY and step > 1.5 * fine:
        edge = 0
    slots = (ticks - edge) // step * step + label
    words = f"{count:g} {unit}s" if count != 1 else unit
    return (
        (pd.DatetimeIndex(np.round(slots * 1e6).astype("M8[us]")), words) if dated else (pd.Index(slots), f"{step:g}")
    )


def with_absent_rows(levels: pd.DataFrame, journal: Journal, *, insert: bool, market: bool) -> pd.DataFrame:
    """Insert an empty row for each step that the clock skips or, unless ``insert``, only say where it does."""
    times, parts = times_of(levels), part_numbers(levels)
    if isinstance(times, pd.RangeIndex):
        return levels
    ticks, as_times = _ticks(times)
    if np.ptp(steps := np.diff(ticks) * (np.diff(parts) == 0)) == 0:
        return levels
    beat = beat_of(ticks, parts)
    if not beat.regular and np.isfinite(beat.step):
        journal.note("The rows are unevenly spaced in time, and are treated as if they were not.")
    absent = np.where(_skips(times, steps / beat.step, beat.regular, market), np.round(steps / beat.step) - 1, 0)
    if not absent.any():
        return levels
    widest = int(absent.argmax())
    places = counted(int((absent > 0).sum()), "place")
    where = f"{places}, most from {moment(times[widest])} to {moment(times[widest + 1])}"
    if not insert:
        journal.note(f"The rows are treated as evenly spaced, but time skips ahead in {where}.")
        return levels
    journal.note(f"Time skips ahead in {where}. The absent rows are holes, so no delay is counted across them.")
    if absent.sum() > (room := min(_MOST_ABSENT * len(levels), MAX_VALUES // levels.shape[1] - len(levels))):
        longest = next((most for most in range(_LONGEST_PAUSE, 1, -1) if absent.clip(max=most).sum() <= room), 1)
        absent = absent.clip(max=longest)
        journal.note(f"Shortened each pause to at most {counted(longest, 'row')}, as there would be little but holes.")
    before = np.repeat(np.arange(len(levels)), np.r_[absent, 0].astype(int) + 1)
    later = np.arange(len(before)) - np.searchsorted(before, before)
    shifts = later * beat.step if ticks.dtype.kind == "f" else np.round(later * beat.step).astype(np.int64)
    index = times[before].where(later == 0, as_times(ticks[before] + shifts).astype(times.to_numpy().dtype))
    if levels.index.nlevels > 1:
        index = pd.MultiIndex.from_arrays([levels.index.get_level_values(0)[before], index])
    return pd.DataFrame(np.where(later[:, None] == 0, levels.to_numpy()[before], np.nan), index, levels.columns)


def _ticks(times: pd.Index) -> tuple[Ticks, Callable[[Ticks], Ticks]]:
    """Count the time in the unit in which it is even, such as months or working days, and give the way back."""
    stamps = times.to_numpy()
    if not isinstance(times, pd.DatetimeIndex):
        return stamps, lambda ticks: ticks
    days, zero = stamps.astype("M8[D]"), np.datetime64(0, "D")
    if np.quantile(np.abs(np.diff(days).astype(int)), 0.2) > 26:
        end, day = int(times.is_month_end.all()), np.timedelta64(1, "D")
        return days.astype("M8[M]").astype(int), lambda ticks: (ticks + end).astype("M8[M]") - end * day
    if is_market_calendar(times):
        week = open_weekdays(times).tolist()
        return np.busday_count(zero, days, week), lambda ticks: np.busday_offset(zero, ticks, "forward", week)
    return stamps.view(np.int64), lambda ticks: ticks.view(stamps.dtype)


def _skips(times: pd.Index, steps: Ticks, regular: bool, market: bool) -> Ticks:
    """Find the steps that pass over rows. A closed market passes over none. ``steps`` counts in usual ones."""
    skips = steps > (1.6 if regular else 20)
    if not isinstance(times, pd.DatetimeIndex) or not (steps > 1.6).any():
        return skips
    if is_market_calendar(times):
        short = skips & (steps <= _LONGEST_CLOSURE + 1)
        return skips & ~short if market or (steps[short] - 1).sum() <= _MOST_HOLIDAYS * len(steps) else skips
    days = times.normalize()
    overnight = days[1:] != days[:-1]
    if overnight.mean() > 0.6:
        return skips
    if not market:
        return np.asarray(skips | (overnight & (steps > 2)))
    # A pause that begins at the same hour on most days is a break in trading.
    hours = pd.Series((times - days)[:-1])
    daily = hours.map(hours[skips].value_counts()).to_numpy() > max(1, overnight.sum() / 2)
    return np.asarray(skips & ~overnight & ~daily)
