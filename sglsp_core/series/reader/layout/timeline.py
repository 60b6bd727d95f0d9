"""Find the column or columns that say when each row is."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from ....common.errors import DataError
from ....common.text import counted, listed
from ...journal import Journal, quoted
from ..formats.columns import Columns
from ..options import NONE, ReadOptions
from ..values.cells import CLOCK, as_text, matches, texts
from ..values.coded import after, coded_dates, is_unix_clock
from ..values.dates import parse_dates, turns
from ..values.days import YEAR
from ..values.names import CLOCK_NAMES, DATE_PARTS, QUARTERS, is_part_name, is_time_name, key_of
from ..values.numbers import Values, parse_numbers
from .counters import is_identifier

_STEP_NAMES = {"t", "step", "timestep", "timepoint", "sample", "frame", "tick", "day", "week"}
# Columns that count through the year, and the days in each of their steps.
_WITHIN_YEAR = dict.fromkeys(("doy", "dayofyear", "yday", "jday", "julianday", "day"), 1)
_WITHIN_YEAR |= dict.fromkeys(("week", "wk", "weekofyear", "woche", "kw"), 7)
_SPACE, _HYPHEN = texts([" ", "-"])


@dataclass(frozen=True, eq=False)
class Timeline:
    """When each row is: dates, or plain numbers. NaT or NaN where a row does not say."""

    times: pd.Index
    columns: list[int]
    """The columns it was read from, the main one first."""


def find_timeline(table: Columns, options: ReadOptions, journal: Journal) -> Timeline | None:
    """Read the time from the column asked for, else from dates, date parts or numbers, in that order."""
    names, wanted, dates = table.titles, options.time_column, table.date_columns
    if wanted == NONE and NONE not in names:
        return None
    if wanted is not None and wanted not in names:
        raise DataError(
            f"There is no column {quoted(wanted)}. Set time_column to none or to one of {listed(names, 8)}."
        )
    if wanted is not None:
        candidates: Iterable[int] = [names.index(wanted)]
    else:
        named = [i for i, key in enumerate(table.keys) if is_time_name(key) or key in DATE_PARTS["year"]]
        named += [i for i, key in enumerate(table.keys) if key in _STEP_NAMES]
        named.sort(key=lambda i: is_part_name(table.keys[i]))  # Beside a time, an epoch is a trial.
        days = [i for i in dates if not _is_clock(table, i)]
        days.sort(key=lambda i: (len(table.sample(i, 50).unique()) == 1, i not in named))
        outer = sorted({*range(len(names))[1:3], len(names) - 1})
        candidates = chain(days, named, [0], dates, (i for i in outer if _is_unix(table, i)))
    for position in candidates:
        if position in dates:
            return _from_text(table, position, options.day_first, journal)
        timeline = _from_parts(table, position, journal) or _from_numbers(table, position, options, journal)
        if timeline is not None:
            return timeline
    if wanted is not None:
        raise DataError(
            f"Column {quoted(wanted)} holds {quoted(table.sample(position, 1)[0].as_py())}, which is "
            "not a date or a number. Write dates as 2020-01-31, or set time_column to another column or none."
        )
    return None


def is_step_name(name: str) -> bool:
    """Whether plain numbers under a name can be the time."""
    return is_time_name(name) or key_of(name) in _STEP_NAMES


def _is_unix(table: Columns, position: int) -> bool:
    return bool(matches(table.sample(position, 5), r"^\d{9}|e\+").all()) and is_unix_clock(_numbers(table, position))


def _is_clock(table: Columns, position: int) -> bool:
    sample = table.sample(position, 25)
    # With points it could be a price or a date, unless the name or an impossible month says otherwise.
    plainly = matches(sample, r":|^\d\d?\.00\.\d\d$").any()
    named = key_of(table.labels[position].name) in CLOCK_NAMES
    return bool((plainly or named) and matches(sample, f"(?i)^{CLOCK}$").mean() > 0.5)


def _from_text(table: Columns, position: int, day_first: bool | None, journal: Journal) -> Timeline:
    """Dates, with the time of day from a column nearby if there is one."""
    cells, columns = table.columns[position], [position]
    nearby = [i for i in range(max(0, position - 2), min(len(table.labels), position + 4)) if i != position]
    clocks = [i for i in nearby if _is_clock(table, i)]
    if clocks and not matches(table.sample(position, 25), r"\d:\d\d").all():
        cells = pc.binary_join_element_wise(as_text(cells), as_text(table.columns[clocks[0]]), _SPACE)
        cells, columns = pc.utf8_trim_whitespace(cells), [position, clocks[0]]
        journal.note(f"Joined {table.called(columns)} into one time.")
    times = pd.DatetimeIndex(parse_dates(cells, day_first, journal))
    return _with_hours(table, Timeline(times, columns), journal)


def _with_hours(table: Columns, timeline: Timeline, journal: Journal) -> Timeline:
    """Add a column of hours, or of times like 9:30 or 93000, to days that repeat."""
    if timeline.times.is_unique or not pd.DatetimeIndex(timeline.times).dropna().is_normalized:
        return timeline
    for position, label in enumerate(table.labels):
        if position in timeline.columns or key_of(label.name) not in (*DATE_PARTS["hour"], "time"):
            continue
        values = _clock_hours(table, position) if _is_clock(table, position) else _numbers(table, position)
        if not ((values >= 0) & (values <= 240000)).all():
            continue
        if values.max() > 24:
            values = values * (100 if values.max() <= 2400 else 1)
            values = values // 10000 + values // 100 % 100 / 60 + values % 100 / 3600
        columns = [*timeline.columns, position]
        journal.note(f"Joined {table.called(columns)} into one time.")
        return Timeline(timeline.times + pd.to_timedelta(np.round(values * 3600), unit="s"), columns)
    return timeline


def _clock_hours(table: Columns, position: int) -> Values:
    stamps = pc.binary_join_element_wise(*texts(["1970-01-01"]), as_text(table.columns[position]), _SPACE)
    return np.asarray((parse_dates(stamps, None, Journal()) - np.datetime64(0, "us")) / np.timedelta64(1, "h"))


def _from_parts(table: Columns, position: int, journal: Journal) -> Timeline | None:
    """Dates from columns of year, month and so on, if ``position`` is one of them."""
    found: dict[str, int] = {}
    for part, spellings in DATE_PARTS.items():
        named = (i for i, key in enumerate(table.keys) if key in spellings and i not in found.values())
        if (column := next((i for i in named if _can_be(part, table, i)), None)) is None:
            break
        found[part] = column
    if not found and len(table.keys) > 2 and not is_identifier(table.labels[0].name) and _can_be("year", table, 0):
        # Whatever their names, a year is followed by its month if that counts round and round.
        steps = np.diff(_numbers(table, 1))
        counts_round = (steps == -11).any() and np.isin(steps, (1, -11)).all()
        found = {"year": 0, "month": 1} if counts_round and (not table.keys[0] or _numbers(table, 0)[0] > 99) else {}
    if list(found) == ["year"]:
        quarters = [i for i, key in enumerate(table.keys) if key in (*QUARTERS, "period")]
        found.update(("quarter", i) for i in quarters if _can_be("quarter", table, i))
        counts = [i for i, key in enumerate(table.keys) if key in _WITHIN_YEAR and _can_be("count", table, i)]
        found.update(("count", i) for i in counts[:1] if table.keys[i] != "day" or (_numbers(table, i) > 31).any())
    if len(found) < 2 or position not in found.values():
        return None
    cells = {part: pc.replace_substring_regex(as_text(table.columns[i]), r"[.,]0+$", "") for part, i in found.items()}
    words = [cells[part] for part in ("year", "month", "day") if part in found]
    if "count" in found:
        words += texts(["1"])
    elif "quarter" in found:
        words.append(pc.replace_substring_regex(cells["quarter"], "^[Qq]?0?([1-4])$", r"q\1"))
    years = pc.fill_null_forward(pc.if_else(pc.equal(words[0], ""), None, words[0]))  # As under a merged cell.
    words[0] = pc.replace_substring_regex(pc.replace_substring_regex(years, "^([5-9].)$", r"19\1"), "^(..)$", r"20\1")
    times = parse_dates(as_text(pc.binary_join_element_wise(*words, _HYPHEN)), None, journal)
    if "count" in found:
        times = after(times, (_numbers(table, found["count"]) - 1) * _WITHIN_YEAR[table.keys[found["count"]]] * 86400)
    for part, seconds in (("hour", 3600), ("minute", 60), ("second", 1)):
        if part in found:
            times = after(times, _numbers(table, found[part]) * seconds)
    journal.note(f"Joined {table.called(found.values())} into one time.")
    return _with_hours(table, Timeline(pd.DatetimeIndex(times), list(found.values())), journal)


def _can_be(part: str, table: Columns, position: int) -> bool:
    """Short names are common: "min" may be a minimum, and "mm" the rain."""
    spellings = {"year": rf"{YEAR}|\d\d", "month": r"m?(0?\d|1[0-2])|[^\dq]{3,}", "quarter": "q?0?[1-4]"}
    pattern = (spellings | {"second": r"\d\d?(\.\d+)?", "count": r"[0-3]?\d?\d"}).get(part, r"\d\d?")
    sample = table.sample(position, 400)
    written = matches(sample, "." if part == "year" else "").sum()
    return bool(matches(sample, rf"(?i)^({pattern})([.,]0+)?$").sum() > 0.8 * written)


def _from_numbers(table: Columns, position: int, options: ReadOptions, journal: Journal) -> Timeline | None:
    """Numbers are the time if they spell dates, or if their name says so and they run one way."""
    name, values = table.labels[position].name, _numbers(table, position)
    known = values[np.isfinite(values)]
    if len(known) < max(2, len(values) / 2):
        return None
    asked = options.time_column is not None
    back = turns(known)
    # T may be a temperature, so it has to rise on nearly every row.
    recounts = key_of(name) == "t" and (np.diff(known) > 0).mean() > 0.9
    recounts |= key_of(name) in ("step", "timestep", "timepoint", "sample", "frame") and back < len(known) / 10
    if not (asked or is_time_name(name) or not back or recounts):
        return None
    orderly = back <= len(known) / 4
    if coded := coded_dates(values, known, key_of(name), asked or (is_time_name(name) and orderly)):
        journal.note(f"Read the numbers in {quoted(name) if name else table.titles[position]} as {coded[1]}.")
        return _with_hours(table, Timeline(pd.DatetimeIndex(coded[0]), [position]), journal)
    # A long table starts again with every series.
    repeats = len(np.unique(known)) <= len(known) / 2 and orderly
    if asked or (is_step_name(name) and name != options.by and (not back or repeats)):
        return Timeline(pd.Index(np.where(np.isfinite(values), values, np.nan)), [position])
    return None


def _numbers(table: Columns, position: int) -> Values:
    readings = (parse_numbers(table.columns[position], mark) for mark in ".,")
    first = next(readings)
    best = min(first, *readings, key=lambda r: r.unreadable.sum()) if first.unreadable.any() else first
    return np.where(np.abs(best.values) < 1e30, best.values, np.nan)


def note_untimed_rows(table: Columns, timeline: Timeline, journal: Journal) -> None:
    """Say which rows have no time, and refuse if they are many."""
    times, column = timeline.times, timeline.columns[0]
    untimed = np.flatnonzero(times.isna())
    if not len(untimed):
        return
    cells = as_text(table.columns[column]).take(untimed).to_numpy(zero_copy_only=False)
    written = cells != ""
    first = int(written.argmax())
    example = f"{quoted(cells[first])} in row {table.rows[untimed[first]]}"
    if written.sum() > max(3, 0.05 * len(times)) or len(untimed) == len(times):
        raise DataError(
            f"{counted(int(written.sum()), 'date')} cannot be read, such as {example}. "
            "Write them as 2020-01-31, or set time_column to another column or none."
        )
    journal.note(f"Dropped {counted(len(untimed), 'row')} with no readable time, such as {example}.")
