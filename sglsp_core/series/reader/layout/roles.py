"""The one place that decides what each column is for."""

from dataclasses import dataclass
from enum import Enum

import numpy as np
import pandas as pd

from ...cleaning.unit_root import is_rating
from ...journal import Journal
from ..formats.sheet import Columns
from ..options import ALL, NONE, ReadOptions
from ..values.cells import Values
from ..values.dates import is_unix_clock, turns
from ..values.names import PERSON_NAME, PROMPT_NAME, is_field, is_part_name, key_of
from .counters import (
    SHORTEST_RUN,
    comes_in_blocks,
    is_counter,
    is_counter_name,
    is_identifier,
    is_whole,
    numbers_rows,
    repeats_the_date,
)
from .numeric import parse_columns
from .parts import find_parts, has_nights, likely_parts
from .symbols import Symbols, clashes_among, find_symbols, is_key_name, is_steady, slots_of, spread_out, too_many
from .timeline import find_timeline, is_step_name, note_untimed_rows

_MANY_PEOPLE = 5
_MOST_PROMPTS = 20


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
    people: str | None
    """The value of ``by`` that needs no asking, as the table holds several items for each of many people."""


Assigned = dict[int, Role]
Numbers = dict[int, Values]


def assign_roles(table: Columns, options: ReadOptions, file: str, journal: Journal) -> Roles:
    """Find the time, then the parts, then the keys of a long table. The numbers that count nothing are the series."""
    timeline = find_timeline(table, options, journal)
    times, of = None, Assigned()
    if timeline:
        note_untimed_rows(table, timeline, journal)
        times, of = timeline.times, dict.fromkeys(timeline.columns, Role.TIME)
    parts = None if options.by in (None, NONE) else find_parts(table, timeline, str(options.by), file, journal)
    of |= dict.fromkeys(parts.columns if parts else (), Role.PART)
    repeats = times is not None and not times.is_unique
    tickers = [i for i, key in enumerate(table.keys) if repeats and key in ("symbol", "ticker", "code")]
    numbers = parse_columns(table, options.decimal, {*of, *tickers}, journal)
    free = _own_roles(table, of, numbers, times)
    if keys := _keys(table, free, numbers, times, parts, options.by, journal):
        free |= _roles_beside_keys(table, keys, free, numbers)
    likely = [] if options.by == NONE else _likely_parts(table, free, times, keys)
    if keys is None:
        parts = parts or _parts_to_order_by(table, likely, times, journal)
        free |= dict.fromkeys(_fixed_within(parts or next(iter(likely), None), free, numbers), Role.COUNTER)
    free |= dict.fromkeys(_wanted_counters(table, free, numbers, options), Role.VALUE)
    values = {i: numbers[i] for i, role in free.items() if role is Role.VALUE}
    if times is not None and keys is None and repeats and too_many(clashes_among(slots_of(times, parts), values)):
        spread = _prompt_times(table, times, parts, numbers, values)
        spread = _spread_ticks(times, parts, Role.TEXT in free.values(), journal) if spread is None else spread
        times = times if spread is None and not _is_expendable(times, parts, likely, options) else spread
    if options.by:
        return Roles(of | free, values, times, parts, keys, [], None)
    people = _many_people(table, keys or next(iter(likely), None), values, times, is_long=bool(keys))
    return Roles(of | free, values, times, parts, keys, _suggested(table, likely, keys, values, times), people)


def _runs_one_way(times: pd.Index | None) -> bool:
    return times is not None and not turns(times.dropna().to_numpy())


def _own_roles(table: Columns, taken: Assigned, numbers: Numbers, times: pd.Index | None) -> Assigned:
    """Give each remaining column the role that it has by itself."""
    dated, one_way, steady = isinstance(times, pd.DatetimeIndex), _runs_one_way(times), is_steady(times)

    def role(position: int, name: str, values: Values | None) -> Role:
        if values is not None and numbers_rows(table, position, values):
            return Role.ROW_NUMBER
        if dated and repeats_the_date(name):
            return Role.DATE_PART
        if values is None or (times is not None and not times.is_unique and np.isnan(values).all()):
            return Role.TEXT
        # A nameless constant beside the date is a station's number or the like.
        fixed = not name and position <= max(taken, default=-2) + 1 and np.ptp(values) == 0
        return Role.COUNTER if fixed or is_counter(name, values, dated=dated and one_way, steady=steady) else Role.VALUE

    return {i: role(i, label.name, numbers.get(i)) for i, label in enumerate(table.labels) if i not in taken}


def _keys(
    table: Columns,
    free: Assigned,
    numbers: Numbers,
    times: pd.Index | None,
    parts: Symbols | None,
    by: str | None,
    journal: Journal,
) -> Symbols | None:
    """Find the series of each row, if the table is long."""
    if times is None:
        return None
    is_log = sum(free[i] is Role.VALUE and not is_key_name(table.keys[i]) for i in free) == 1 and not is_steady(times)
    candidates = _may_be_keys(table, free, numbers, times, by)
    return find_symbols(table, candidates, numbers, slots_of(times, parts), is_log, journal)


def _roles_beside_keys(table: Columns, keys: Symbols, free: Assigned, numbers: Numbers) -> Assigned:
    """Revise the roles for a long table. A column there moves from series to series, so only a name marks a counter."""
    named = [i for i in free if is_identifier(table.labels[i].name) or is_counter_name(table.labels[i].name)]
    revised = free | {i: Role.VALUE for i, role in free.items() if role is Role.COUNTER and i not in named}
    revised |= dict.fromkeys(keys.columns, Role.KEY)
    fixed = [i for i in _fixed_within(keys, revised, numbers, is_long=True) if not is_field(table.labels[i].name)]
    return revised | dict.fromkeys(fixed, Role.COUNTER)


def _likely_parts(table: Columns, free: Assigned, times: pd.Index | None, keys: Symbols | None) -> list[Symbols]:
    labels = [i for i, role in free.items() if role in (Role.TEXT, Role.COUNTER, Role.ROW_NUMBER)]
    return likely_parts(table, labels, restarts=not (_runs_one_way(times) or keys))


def _parts_to_order_by(
    table: Columns, likely: list[Symbols], times: pd.Index | None, journal: Journal
) -> Symbols | None:
    """Keep the rows of likely parts together, where sorting by time alone would mix them."""
    if not likely or times is None or is_steady(times):
        return None
    if comes_in_blocks(likely[0].codes):
        return None if _runs_one_way(times) else likely[0]
    journal.note(f"Ordered the rows by {table.called(likely[0].columns)} first, and by time within each.")
    return likely[0]


def _many_people(
    table: Columns, labels: Symbols | None, values: Numbers, times: pd.Index | None, *, is_long: bool
) -> str | None:
    """Name the column of people, if many have several items each. Unlike sensors, they are too many for their rows."""
    if labels is None or len(labels.columns) > 1 or len(labels.names) < _MANY_PEOPLE or len(values) < 2:
        return None
    name = table.titles[labels.columns[0]]
    if (
        is_steady(times)
        or all(is_field(table.labels[i].name) for i in values)
        or 2 * len(labels.names) > len(table.rows)
    ):
        return None
    if is_part_name(name) or is_key_name(name, plainly=True) or is_counter_name(name) or repeats_the_date(name):
        return name if PERSON_NAME.fullmatch(key_of(name)) else None
    crowded = not is_long or times is None or 4 * len(labels.names) * len(values) > times.nunique()
    return name if crowded and (is_identifier(name) or _are_ratings(values)) else None


def _are_ratings(values: Numbers) -> bool:
    return 2 * sum(is_rating(column[~np.isnan(column)]) for column in values.values()) > len(values)


def _suggested(
    table: Columns, likely: list[Symbols], keys: Symbols | None, values: Numbers, times: pd.Index | None
) -> list[str]:
    """List the likely values for ``by``."""
    found = [table.titles[parts.columns[0]] for parts in likely]
    if keys and len(values) + len(keys.columns) > 2 and not any(is_field(table.labels[i].name) for i in values):
        found += [table.labels[i].name for i in keys.columns if is_identifier(table.labels[i].name)]
    return found + ["day"] * (times is not None and has_nights(times))


def _wanted_counters(table: Columns, free: Assigned, numbers: Numbers, options: ReadOptions) -> list[int]:
    """Find the counters that are series after all: asked for, said not to be the time, or all that there is."""

    def is_wanted(name: str, values: Values) -> bool:
        untimed = options.time_column == NONE and is_step_name(name) and not (turns(values) or is_unix_clock(values))
        return options.field in (ALL, name) or untimed or Role.VALUE not in free.values()

    return [i for i, role in free.items() if role is Role.COUNTER and is_wanted(table.titles[i], numbers[i])]


def _may_be_keys(
    table: Columns, roles: dict[int, Role], numbers: dict[int, Values], times: pd.Index, by: str | None
) -> list[int]:
    """List possible keys. Beeps and seasons are none, nor beside several measurements are subjects or counts."""
    yearly = isinstance(times, pd.DatetimeIndex) and Role.DATE_PART in roles.values() and times.is_year_start.all()
    names = {i: table.labels[i].name for i, role in roles.items() if not (yearly and role is Role.DATE_PART)}
    names = {i: name for i, name in names.items() if not (is_counter_name(name) and i in numbers)}
    if times.is_unique or by == NONE or list(roles.values()).count(Role.VALUE) < 2:
        return list(names)
    people = [i for i, name in names.items() if is_part_name(name)]
    brisk = isinstance(times, pd.DatetimeIndex) and times.max() - times.min() < pd.Timedelta(seconds=len(times))
    counting = [i for i in names if i in numbers and (by is not None or people or brisk)]
    return [i for i in names if i not in people and (i not in counting or is_key_name(names[i]))]


def _fixed_within(parts: Symbols | None, roles: Assigned, numbers: Numbers, *, is_long: bool = False) -> list[int]:
    """Find what only describes each part or series, such as an age, or its stretches, such as the phase of a study."""
    if parts is None or len(parts.names) < 2:
        return []
    frame = pd.DataFrame({i: numbers[i] for i, role in roles.items() if role is Role.VALUE}, range(len(parts.codes)))
    within = frame.groupby(parts.codes)
    fixed = ~(within.max() > within.min()).any() & (frame.count() > 0 if is_long else frame.max() > frame.min())
    if not is_long:
        changes = within.ffill().groupby(parts.codes).diff().abs().gt(0).groupby(parts.codes).sum()
        staged = (changes > 0).mean().gt(0.5) & (changes <= (within.nunique() - 1).clip(lower=0)).all()
        fixed |= staged & (SHORTEST_RUN * changes.sum() < frame.count())
    return list(map(int, frame.columns[fixed]))


def _prompt_times(
    table: Columns, days: pd.Index, parts: Symbols | None, numbers: Numbers, values: Numbers
) -> pd.Index | None:
    """Space a diary's prompts over two thirds of their day, so that the night is a hole."""
    if not (days.is_normalized if isinstance(days, pd.DatetimeIndex) else is_whole(days.to_numpy())):
        return None
    named = [v for i, v in numbers.items() if PROMPT_NAME.fullmatch(table.keys[i]) and i not in values]
    counted = pd.Series(days).groupby([parts.codes if parts else 0 * table.rows, days]).cumcount().to_numpy()
    places = next((v - v.min() for v in named if np.ptp(v) < _MOST_PROMPTS and is_whole(v)), counted)
    if np.nanmax(places) >= _MOST_PROMPTS or not (named or _are_ratings(values)):
        return None
    shares = places / (np.nanmax(places) + 1 + (np.nanmax(places) + 1) // 2)
    spread: pd.Index = days + (
        pd.to_timedelta(shares, "D").round("s") if isinstance(days, pd.DatetimeIndex) else shares
    )
    return None if too_many(clashes_among(slots_of(spread, parts), values)) else spread


def _spread_ticks(times: pd.Index, parts: Symbols | None, has_text: bool, journal: Journal) -> pd.Index | None:
    """Spread out rows that share the tick of a slow clock. Days that repeat beside text suggest a long table."""
    is_long = has_text and isinstance(times, pd.DatetimeIndex) and times.is_normalized and parts is None
    if is_long or (spread := spread_out(times, parts)) is None:
        return None
    journal.note(
        "Several rows share each time. All were kept, in the order of the file, and spread evenly up to the next "
        "time. If they are different series, add a column that names them."
    )
    return spread


def _is_expendable(times: pd.Index, parts: Symbols | None, likely: list[Symbols], options: ReadOptions) -> bool:
    """Tell whether a time that starts again may be given up, as it is no date, or only goes with the parts."""
    names_parts = options.by not in (None, NONE) and parts is not None and times.nunique() <= len(parts.names)
    return options.time_column is None and bool(likely or names_parts or not isinstance(times, pd.DatetimeIndex))
