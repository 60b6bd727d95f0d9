"""The one place that decides what each column is for."""

from dataclasses import dataclass
from enum import Enum

import pandas as pd

from ...journal import Journal
from ..formats.columns import Columns
from ..options import ALL, NONE, ReadOptions
from ..values.coded import is_unix_clock
from ..values.dates import turns
from ..values.names import is_field, is_part_name
from ..values.numbers import Values
from .counters import comes_in_blocks, is_counter, is_counter_name, is_identifier, numbers_rows, repeats_the_date
from .numeric import parse_columns
from .parts import find_parts, has_nights, likely_parts
from .row_order import clashes_among, is_steady, slots_of, spread_out, too_many
from .symbols import Symbols, find_symbols, is_key_name
from .timeline import find_timeline, is_step_name, note_untimed_rows


class Role(Enum):
    """What a column is for. Those that are left out have as their value what a note calls them."""

    VALUE = 0
    TIME = 1
    PART = 2
    KEY = 3
    TEXT = "text"
    ROW_NUMBER = "row numbers"
    DATE_PART = "parts of the date"
    COUNTER = "counters, clocks and identifiers"


@dataclass(frozen=True, eq=False)
class Roles:
    """The role of each column, and what they say about each row."""

    of: dict[int, Role]
    values: dict[int, Values]
    times: pd.Index | None
    parts: Symbols | None
    """What keeps rows together: the parts asked for or, where time starts again, those that seem to be there."""
    keys: Symbols | None
    """For a long table, the series of each row."""
    suggested: list[str]
    """Likely values for ``by``."""


def assign_roles(table: Columns, options: ReadOptions, file: str, journal: Journal) -> Roles:
    """Find the time, then the parts, then the keys of a long table. The numbers that count nothing are the series."""
    timeline = find_timeline(table, options, journal)
    if timeline:
        note_untimed_rows(table, timeline, journal)
    times = timeline.times if timeline else None
    by = None if options.by == NONE else options.by
    parts = None if by is None else find_parts(table, timeline, by, file, journal)
    roles = dict.fromkeys(timeline.columns if timeline else (), Role.TIME)
    roles |= dict.fromkeys(parts.columns if parts else (), Role.PART)
    one_way, steady = times is not None and not turns(times.dropna().to_numpy()), is_steady(times)
    repeats = times is not None and not times.is_unique
    tickers = [i for i, key in enumerate(table.keys) if repeats and key in ("symbol", "ticker", "code")]
    numbers = parse_columns(table, options.decimal, {*roles, *tickers}, journal)
    dated = isinstance(times, pd.DatetimeIndex)
    others = [i for i in range(len(table.labels)) if i not in roles]
    free = {i: _role(table, i, numbers.get(i), dated, one_way, steady) for i in others}
    keys = None
    if times is not None:
        candidates = _may_be_keys(table, free, numbers, times, options.by)
        keys = find_symbols(table, candidates, numbers, slots_of(times, parts), journal)
    if keys:
        # In a long table a column moves from series to series, so only its name can tell that it counts.
        named = [i for i in free if is_identifier(table.labels[i].name) or is_counter_name(table.labels[i].name)]
        free |= {i: Role.VALUE for i, role in free.items() if role is Role.COUNTER and i not in named}
        free |= dict.fromkeys(keys.columns, Role.KEY)
        fixed = [i for i in _fixed_within(keys, free, numbers, alike_too=True) if not is_field(table.labels[i].name)]
        free |= dict.fromkeys(fixed, Role.COUNTER)
    labels = [i for i, role in free.items() if role in (Role.TEXT, Role.COUNTER, Role.ROW_NUMBER)]
    likely = [] if options.by == NONE else likely_parts(table, labels, restarts=not (one_way or keys))
    if keys is None:
        in_order = steady or times is None or (one_way and likely and comes_in_blocks(likely[0].codes))
        if parts is None and likely and not in_order:
            parts = likely[0]
            if not comes_in_blocks(parts.codes):
                journal.note(f"Ordered the rows by {table.called(parts.columns)} first, and by time within each.")
        free |= dict.fromkeys(_fixed_within(parts or next(iter(likely), None), free, numbers), Role.COUNTER)
    keep_all = options.field == ALL or Role.VALUE not in free.values()
    free |= {
        i: Role.VALUE
        for i in free
        if free[i] is Role.COUNTER and (keep_all or _is_wanted(table, i, numbers[i], options))
    }
    values = {i: numbers[i] for i, role in free.items() if role is Role.VALUE}
    if times is not None and keys is None and repeats:
        names_parts = by is not None and parts is not None and times.nunique() <= len(parts.names)
        expendable = options.time_column is None and bool(likely or not dated or names_parts)
        times = _without_repeats(times, parts, values, Role.TEXT in free.values(), expendable, journal)
    suggested = [table.titles[found.columns[0]] for found in likely]
    if keys and len(values) + len(keys.columns) > 2 and not any(is_field(table.labels[i].name) for i in values):
        suggested += [table.labels[i].name for i in keys.columns if is_identifier(table.labels[i].name)]
    suggested += ["day"] if times is not None and has_nights(times) else []
    return Roles(roles | free, values, times, parts, keys, [] if options.by else suggested)


def _role(table: Columns, position: int, values: Values | None, dated: bool, one_way: bool, steady: bool) -> Role:
    """What a column is by itself."""
    name = table.labels[position].name
    if values is not None and numbers_rows(table, position, values):
        return Role.ROW_NUMBER
    if dated and repeats_the_date(name):
        return Role.DATE_PART
    if values is None:
        return Role.TEXT
    return Role.COUNTER if is_counter(name, values, dated=dated and one_way, steady=steady) else Role.VALUE


def _is_wanted(table: Columns, position: int, values: Values, options: ReadOptions) -> bool:
    """Whether the user asks for a counter by name, or says that what looks like steps in time is a series."""
    name = table.titles[position]
    no_time = options.time_column == NONE and is_step_name(name) and not turns(values) and not is_unix_clock(values)
    return name == options.field or no_time


def _may_be_keys(
    table: Columns, roles: dict[int, Role], numbers: dict[int, Values], times: pd.Index, by: str | None
) -> list[int]:
    """Beeps and seasons never name series. Beside several measurements, nor do subjects or a count within a packet."""
    yearly = isinstance(times, pd.DatetimeIndex) and Role.DATE_PART in roles.values() and times.is_year_start.all()
    names = {i: table.labels[i].name for i, role in roles.items() if not (yearly and role is Role.DATE_PART)}
    names = {i: name for i, name in names.items() if not (is_counter_name(name) and i in numbers)}
    if times.is_unique or by == NONE or list(roles.values()).count(Role.VALUE) < 2:
        return list(names)
    people = [i for i, name in names.items() if is_part_name(name)]
    brisk = isinstance(times, pd.DatetimeIndex) and times.max() - times.min() < pd.Timedelta(seconds=len(times))
    counting = [i for i in names if i in numbers and (by is not None or people or brisk)]
    return [i for i in names if i not in people and (i not in counting or is_key_name(names[i]))]


def _fixed_within(
    parts: Symbols | None, roles: dict[int, Role], numbers: dict[int, Values], *, alike_too: bool = False
) -> list[int]:
    """Columns such as age, which never change within a part or series, but differ between them unless ``alike_too``."""
    if parts is None or len(parts.names) < 2:
        return []
    frame = pd.DataFrame({i: numbers[i] for i, role in roles.items() if role is Role.VALUE}, range(len(parts.codes)))
    within = frame.groupby(parts.codes)
    fixed = ~(within.max() > within.min()).any() & (frame.count() > 0 if alike_too else frame.max() > frame.min())
    return list(map(int, frame.columns[fixed]))


def _without_repeats(
    times: pd.Index,
    parts: Symbols | None,
    values: dict[int, Values],
    has_text: bool,
    expendable: bool,
    journal: Journal,
) -> pd.Index | None:
    """The time where many rows share one: spread out if a clock ticks slowly, or given up if it starts again."""
    slots = slots_of(times, parts)
    if not too_many(clashes_among(slots, values)):
        return times
    # Days that repeat beside some text are more likely a long table that was not understood.
    is_long = has_text and isinstance(times, pd.DatetimeIndex) and times.is_normalized and parts is None
    if not is_long and (spread := spread_out(times, parts)) is not None:
        journal.note(
            "Several rows share each time. All were kept, in the order of the file, and spread evenly up to the next "
            "time. If they are different series, add a column that names them."
        )
        return spread
    return None if expendable else times
