"""Find the column or columns that say when each row is."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from ....common.errors import DataError
from ....common.text import counted, listed
from ...journal import Journal, quoted
from ..formats.sheet import Columns
from ..options import NONE, ReadOptions
from ..values.cells import AFTER_TIME, CLOCK, Values, as_text, matches, parse_numbers, texts
from ..values.dates import after, coded_dates, formatted_dates, parse_dates, turns
from ..values.days import YEAR
from ..values.names import CLOCK_NAMES, DATE_PARTS, PROMPT_NAME, QUARTERS, is_part_name, is_time_name, key_of
from .counters import is_identifier

_STEP_NAMES = {"t", "step", "timestep", "timepoint", "sample", "frame", "tick", "day", "week"}
_STEP_NAMES |= {"dayno", "daynr", "daynum", "daynumber", "studyday"}
# Columns that count through the year, and the days in each of their steps.
_WITHIN_YEAR = dict.fromkeys(("doy", "dayofyear", "yday", "jday", "julianday", "day"), 1)
_WITHIN_YEAR |= dict.fromkeys(("week", "wk", "weekofyear", "woche", "kw"), 7)
# Where the other parts may stand, counting from the year. Then what each must reach before it starts again, and may.
_ORDERS = [{"month": 1, "day": 2, "hour": 3, "minute": 4, "second": 5}, {"count": 1, "hour": 2, "minute": 3}]
_ORDERS += [{"month": month, "day": -3 - month, "hour": 1, "minute": 2} for month in (-1, -2)]
_TOPS = {"month": (12, 12), "day": (28, 31), "count": (360, 366), "hour": (12, 24)}
_REMEDY = "Set date_format to their spelling, or set time_column to another column or none."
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
        raise DataError(f"There is no column {quoted(wanted)}. Set time_column to none or one of {listed(names, 8)}.")
    asked = [] if wanted is None else [names.index(wanted)]
    if options.date_format:
        return _from_format(table, asked or range(len(names))[:20], options.date_format)
    for position in asked or _likely_times(table):
        if position in dates:
            return _in_one_year(_from_text(table, position, options.day_first, journal), journal)
        if timeline := _from_parts(table, position, journal) or _from_numbers(table, position, options, journal):
            return _in_one_year(timeline, journal)
    if asked:
        first = quoted(table.sample(position, 1)[0].as_py())
        raise DataError(f"Column {quoted(wanted)} holds {first}, which is not a date or a number. {_REMEDY}")
    return None


def _likely_times(table: Columns) -> list[int]:
    """List the columns to try: dates, those named like a time, then those at either end of the table."""
    named = [i for i, key in enumerate(table.keys) if is_time_name(key) or key in DATE_PARTS["year"]]
    named += [i for i, key in enumerate(table.keys) if key in _STEP_NAMES]
    named.sort(key=lambda i: is_part_name(table.keys[i]))  # Beside a time, an epoch is a trial.
    days = [i for i in table.date_columns if not _is_clock(table, i)]
    days.sort(key=lambda i: (len(table.sample(i, 50).unique()) == 1, i not in named))
    places = range(len(table.keys))
    return list(dict.fromkeys([*days, *named, 0, *table.date_columns, *places[1:4], places[-1]]))


def _from_format(table: Columns, starts: Iterable[int], form: str) -> Timeline:
    """Read the first column that fits the format, or the first few that do with spaces between them."""
    for start, width in product(starts, range(1, form.count(" ") + 2)):
        columns = list(range(len(table.keys))[start : start + width])
        sample = pc.binary_join_element_wise(*(table.sample(i, 25) for i in columns), _SPACE)
        if np.isnat(formatted_dates(sample, form)).mean() < 0.5:
            cells = pc.binary_join_element_wise(*(as_text(table.columns[i]) for i in columns), _SPACE)
            return Timeline(pd.DatetimeIndex(formatted_dates(cells, form)), columns)
    first = quoted(table.sample(next(iter(starts)), 1)[0].as_py())
    remedy = "Set date_format to their spelling, with a space between columns"
    raise DataError(f"No dates fit {quoted(form)}. The first cell is {first}. {remedy}.")


def _in_one_year(timeline: Timeline, journal: Journal) -> Timeline:
    """Put a typical year of weather, whose months come from different years, into the first of them."""
    times = timeline.times
    if not isinstance(times, pd.DatetimeIndex) or times.is_monotonic_increasing or times.hasnans or len(times) < 300:
        return timeline
    months = (stamps := times.to_numpy()).astype("M8[M]")
    moved = months[0] + (times.month - times.month[0]).to_numpy().astype("m8[M]") + (stamps - months)
    if times.year.nunique() < 3 or len(np.unique(months)) > 12 or (np.diff(moved) <= np.timedelta64(0)).sum() > 3:
        return timeline
    journal.note("The months come from different years, as in a typical year of weather, and were put in one.")
    return Timeline(pd.DatetimeIndex(moved), timeline.columns)


def is_step_name(name: str) -> bool:
    return is_time_name(name) or key_of(name) in _STEP_NAMES


def _is_clock(table: Columns, position: int) -> bool:
    sample = table.sample(position, 25)
    # With points it could be a price or a date, unless the name or an impossible month says otherwise.
    plainly = matches(sample, r":|^\d\d?\.00\.\d\d$").any()
    named = key_of(table.labels[position].name) in CLOCK_NAMES
    return bool((plainly or named) and matches(sample, f"(?i)^{CLOCK}{AFTER_TIME}$").mean() > 0.5)


def _from_text(table: Columns, position: int, day_first: bool | None, journal: Journal) -> Timeline:
    """Read dates, with the time of day from a column nearby if there is one."""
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
        named = key_of(label.name) in (*DATE_PARTS["hour"], "time")
        if position in timeline.columns or not (named or (not label.name and position == max(timeline.columns) + 1)):
            continue
        values = _clock_hours(table, position) if _is_clock(table, position) else _numbers(table, position)
        if not (named or len(np.unique(values)) == 24):
            continue
        if not ((values >= 0) & (values <= 240000) & (values % 100 < 60)).all():  # HR may be a heart rate.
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
    """Read dates from columns of year, month and so on, if ``position`` is one of them."""
    found = _named_parts(table)
    found = found if len(found) > 1 else _counting_parts(table, position)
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
        days = _WITHIN_YEAR.get(table.keys[found["count"]], 1)
        times = after(times, (_numbers(table, found["count"]) - 1) * days * 86400)
    for part, seconds in (("hour", 3600), ("minute", 60), ("second", 1)):
        if part in found:
            times = after(times, _numbers(table, found[part]) * seconds)
    journal.note(f"Joined {table.called(found.values())} into one time.")
    return _with_hours(table, Timeline(pd.DatetimeIndex(times), list(found.values())), journal)


def _named_parts(table: Columns) -> dict[str, int]:
    """Find the columns of year, month and so on by their names."""
    found: dict[str, int] = {}
    for part, spellings in DATE_PARTS.items():
        named = (i for i, key in enumerate(table.keys) if key in spellings and i not in found.values())
        if (column := next((i for i in named if _can_be(part, table, i)), None)) is None:
            break
        found[part] = column
    if list(found) == ["year"]:
        quarters = [i for i, key in enumerate(table.keys) if key in (*QUARTERS, "period")]
        found.update(("quarter", i) for i in quarters if _can_be("quarter", table, i))
        counts = [i for i, key in enumerate(table.keys) if key in _WITHIN_YEAR and _can_be("count", table, i)]
        found.update(("count", i) for i in counts[:1] if table.keys[i] != "day" or (_numbers(table, i) > 31).any())
    return found


def _counting_parts(table: Columns, year: int) -> dict[str, int]:
    """Find them, whatever their names, as the columns beside a year that count round and together run one way."""
    if is_identifier(table.labels[year].name) or not _can_be("year", table, year):
        return {}
    best: tuple[int, dict[str, int]] = (0, {})
    for order in _ORDERS if not table.keys[year] or _numbers(table, year)[0] > 99 else ():
        found, ticks = {"year": year}, _numbers(table, year)
        for part, offset in order.items():
            if not 0 <= year + offset < len(table.keys) - 1 or not _can_be(part, table, year + offset):
                break
            values, (full, top) = _numbers(table, year + offset), _TOPS.get(part, (30, 60))
            finer = ticks * (top + 1) + values
            least = full if np.ptp(ticks) else 32 * (part == "count")
            slower = np.count_nonzero(np.diff(values)) < np.count_nonzero(np.diff(ticks)) / 2
            if slower or not least <= values.max() <= top or turns(finer) > len(finer) / 20:
                break
            found[part], ticks = year + offset, finer
            best = max(best, (int(np.count_nonzero(np.diff(finer))), dict(found)), key=lambda pair: pair[0])
    return best[1] if best[0] >= (4 if "day" in best[1] and _numbers(table, year)[0] > 99 else 12) else {}


def _can_be(part: str, table: Columns, position: int) -> bool:
    """Tell whether cells suit a part of a date, since "min" may be a minimum, and "mm" the rain."""
    spellings = {"year": rf"{YEAR}|\d\d", "month": r"m?(0?\d|1[0-2])|[^\dq]{3,}", "quarter": "q?0?[1-4]"}
    pattern = (spellings | {"second": r"\d\d?(\.\d+)?", "count": r"[0-3]?\d?\d"}).get(part, r"\d\d?")
    sample = table.sample(position, 400)
    written = matches(sample, "." if part == "year" else "").sum()
    return bool(matches(sample, rf"(?i)^({pattern})([.,]0+)?$").sum() > 0.8 * written)


def _from_numbers(table: Columns, position: int, options: ReadOptions, journal: Journal) -> Timeline | None:
    """Read numbers as the time if they spell dates, or if their name says so and they run one way."""
    name, values = table.labels[position].name, _numbers(table, position)
    known = values[np.isfinite(values)]
    if len(known) < max(2, len(values) / 2):
        return None
    asked = options.time_column is not None
    back = turns(known)
    # T may be a temperature, so it has to rise on nearly every row.
    recounts = key_of(name) == "t" and (np.diff(known) > 0).mean() > 0.9
    recounts |= key_of(name) in ("step", "timestep", "timepoint", "sample", "frame") and back < len(known) / 10
    dotted = matches(table.sample(position, 25), rf"^\d\d?\.{YEAR}$").mean() > 0.8
    recounts |= is_step_name(name) and any(PROMPT_NAME.fullmatch(key) or is_identifier(key) for key in table.keys)
    if not (asked or is_time_name(name) or (not back and np.ptp(known) > 0) or recounts or dotted):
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
        raise DataError(f"{counted(int(written.sum()), 'date')} cannot be read, such as {example}. {_REMEDY}")
    journal.note(f"Dropped {counted(len(untimed), 'row')} with no readable time, such as {example}.")
