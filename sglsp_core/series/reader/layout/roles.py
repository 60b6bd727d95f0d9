"""The one place that decides what each column is for."""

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
from . import counters
from .counters import is_counter_name, is_identifier, repeats_the_date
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


class Roles:
    """The role of each column, and what they say about each row, found by applying the rules below in turn."""

    def __init__(self, table: Columns, options: ReadOptions, file: str, journal: Journal) -> None:
        self.table, self.options, self.journal = table, options, journal
        timeline, by = find_timeline(table, options, journal), None if options.by == NONE else options.by
        if timeline:
            note_untimed_rows(table, timeline, journal)
        self.times = times = timeline.times if timeline else None
        self.parts = None if by is None else find_parts(table, timeline, by, file, journal)
        """What keeps rows together: the parts asked for or, where time starts again, those that seem to be there."""
        self.of = dict.fromkeys(timeline.columns if timeline else (), Role.TIME)
        self.of |= dict.fromkeys(self.parts.columns if self.parts else (), Role.PART)
        self.dated, self.steady = isinstance(times, pd.DatetimeIndex), is_steady(times)
        self.one_way = times is not None and not turns(times.dropna().to_numpy())
        self.repeats = times is not None and not times.is_unique
        tickers = [i for i, key in enumerate(table.keys) if self.repeats and key in ("symbol", "ticker", "code")]
        self.numbers = parse_columns(table, options.decimal, {*self.of, *tickers}, journal)
        self.free = [i for i in range(len(table.labels)) if i not in self.of]
        self.of |= {i: self._own_role(i) for i in self.free}
        self.keys = None if times is None else self._find_keys(times)
        """For a long table, the series of each row."""
        labels = [i for i in self.free if self.of[i] in (Role.TEXT, Role.COUNTER, Role.ROW_NUMBER)]
        restarts = not (self.one_way or self.keys)
        self.likely = [] if options.by == NONE else likely_parts(table, labels, restarts=restarts)
        if self.keys is None:
            self.parts = self.parts or self._parts_to_order_by()
            self.of |= dict.fromkeys(self._fixed_within(self.parts or next(iter(self.likely), None)), Role.COUNTER)
        self.of |= dict.fromkeys(self._wanted_counters(), Role.VALUE)
        if times is not None and self.repeats and self.keys is None and self._clashes(times):
            spread = self._prompt_times(times)
            spread = self._spread_ticks(times) if spread is None else spread
            self.times = times if spread is None and not self._is_expendable(times) else spread

    @property
    def values(self) -> dict[int, Values]:
        return {i: self.numbers[i] for i in self.free if self.of[i] is Role.VALUE}

    def suggested(self) -> list[str]:
        """List the likely values for ``by``."""
        names, keys = self.table.titles, self.keys.columns if self.keys else ()
        found = [names[parts.columns[0]] for parts in self.likely]
        if len(self.values) + len(keys) > 2 and not any(is_field(self.table.labels[i].name) for i in self.values):
            found += [names[i] for i in keys if is_identifier(names[i])]
        return [] if self.options.by else found + ["day"] * (self.times is not None and has_nights(self.times))

    def people(self) -> str | None:
        """Name the column of people, if many have several items each. Unlike sensors, they outnumber their rows."""
        table, labels = self.table, self.keys or next(iter(self.likely), None)
        if self.options.by or self.steady or labels is None:
            return None
        column = max(labels.columns, key=lambda i: is_identifier(table.titles[i]))
        name = table.titles[column]
        count = len(table.columns[column].unique() if len(labels.names[0]) > 1 else labels.names)
        series, fields = len(labels.names) * len(self.values), [is_field(table.titles[i]) for i in self.values]
        if not _MANY_PEOPLE <= count <= min(len(table.rows), series) / 2 or 2 * sum(fields) > len(fields):
            return None
        if is_part_name(name) or is_counter_name(name) or repeats_the_date(name):
            return name if PERSON_NAME.fullmatch(key_of(name)) else None
        crowded = self.keys is None or self.times is None or 4 * series > self.times.nunique()
        crowded = crowded or (key_of(name) == "id" and self._are_ratings())
        named = is_identifier(name) and not is_key_name(name, plainly=True)
        return name if crowded and (named or (len(labels.columns) == 1 and self._are_ratings())) else None

    def _own_role(self, position: int) -> Role:
        name, values = self.table.labels[position].name, self.numbers.get(position)
        if values is not None and counters.numbers_rows(self.table, position, values):
            return Role.ROW_NUMBER
        if self.dated and repeats_the_date(name):
            return Role.DATE_PART
        if values is None or (self.repeats and np.isnan(values).all()):
            return Role.TEXT
        # A nameless constant beside the date is a station's number or the like.
        fixed = not name and position <= max(self.of, default=-2) + 1 and np.ptp(values) == 0
        counts = fixed or counters.is_counter(name, values, dated=self.dated and self.one_way, steady=self.steady)
        return Role.COUNTER if counts else Role.VALUE

    def _find_keys(self, times: pd.Index) -> Symbols | None:
        """Find the keys of a long table. A column there moves from series to series, so only a name marks a counter."""
        table, slots = self.table, slots_of(times, self.parts)
        is_log = not self.steady and sum(not is_key_name(table.keys[i]) for i in self.values) == 1
        if keys := find_symbols(table, self._possible_keys(times), self.numbers, slots, is_log, self.journal):
            named = [i for i in self.free if is_identifier(table.titles[i]) or is_counter_name(table.titles[i])]
            self.of |= {i: Role.VALUE for i in self.free if self.of[i] is Role.COUNTER and i not in named}
            self.of |= dict.fromkeys(keys.columns, Role.KEY)
            fixed = [i for i in self._fixed_within(keys, is_long=True) if not is_field(table.labels[i].name)]
            self.of |= dict.fromkeys(fixed, Role.COUNTER)
        return keys

    def _possible_keys(self, times: pd.Index) -> list[int]:
        """List what may be keys. Beeps and seasons are none, nor beside several measurements are subjects or counts."""
        yearly = Role.DATE_PART in self.of.values() and pd.DatetimeIndex(times).is_year_start.all()
        names = {i: self.table.labels[i].name for i in self.free if not (yearly and self.of[i] is Role.DATE_PART)}
        names = {i: name for i, name in names.items() if not (is_counter_name(name) and i in self.numbers)}
        if times.is_unique or self.options.by == NONE or len(self.values) < 2:
            return list(names)
        people = [i for i, name in names.items() if is_part_name(name)]
        brisk = self.dated and times.max() - times.min() < pd.Timedelta(seconds=len(times))
        counting = [i for i in names if i in self.numbers and (self.options.by or people or brisk)]
        return [i for i in names if i not in people and (i not in counting or is_key_name(names[i]))]

    def _parts_to_order_by(self) -> Symbols | None:
        """Keep the rows of likely parts together, where sorting by time alone would mix them."""
        if not self.likely or self.times is None or self.steady:
            return None
        if counters.comes_in_blocks((parts := self.likely[0]).codes):
            return None if self.one_way else parts
        self.journal.note(f"Ordered the rows by {self.table.called(parts.columns)} first, and by time within each.")
        return parts

    def _fixed_within(self, parts: Symbols | None, *, is_long: bool = False) -> list[int]:
        """Find what only describes each part or series, such as an age, or its stretches, such as a study's phase."""
        if parts is None or len(parts.names) < 2:
            return []
        within = (frame := pd.DataFrame(self.values, range(len(parts.codes)))).groupby(parts.codes)
        fixed = ~(within.max() > within.min()).any() & (frame.count() > 0 if is_long else frame.max() > frame.min())
        if not is_long:
            changes = within.ffill().groupby(parts.codes).diff().abs().gt(0).groupby(parts.codes).sum()
            staged = (changes > 0).mean().gt(0.5) & (counters.SHORTEST_RUN * changes.sum() < frame.count())
            fixed |= staged & (changes <= (within.nunique() - 1).clip(lower=0)).all()
        return list(map(int, frame.columns[fixed]))

    def _wanted_counters(self) -> list[int]:
        """Find the counters that are series after all: asked for, said not to be the time, or all that there is."""
        found = {i: self.numbers[i] for i in self.free if self.of[i] is Role.COUNTER}
        steps = [i for i in found if self.options.time_column == NONE and is_step_name(self.table.titles[i])]
        steps = [i for i in steps if not (turns(found[i]) or is_unix_clock(found[i]))]
        return [i for i in found if self.options.field in (ALL, self.table.titles[i]) or i in steps or not self.values]

    def _clashes(self, times: pd.Index) -> bool:
        return too_many(clashes_among(slots_of(times, self.parts), self.values))

    def _are_ratings(self) -> bool:
        return 2 * sum(is_rating(column[~np.isnan(column)]) for column in self.values.values()) > len(self.values)

    def _prompt_times(self, days: pd.Index) -> pd.Index | None:
        """Space a diary's prompts over two thirds of their day, so that the night is a hole."""
        named = [v for i, v in self.numbers.items() if PROMPT_NAME.fullmatch(self.table.keys[i])]
        named = [v - v.min() for v in named if np.ptp(v) < _MOST_PROMPTS and counters.is_whole(v)]
        daily = days.is_normalized if isinstance(days, pd.DatetimeIndex) else counters.is_whole(days.to_numpy())
        if not daily or not (named or self._are_ratings()):
            return None
        places = named[0] if named else pd.Series(0, days).groupby(slots_of(days, self.parts)).cumcount().to_numpy()
        shares = places / ((count := places.max() + 1) + count // 2)
        spread: pd.Index = days + (pd.to_timedelta(shares, "D").round("s") if self.dated else shares)
        return None if count > _MOST_PROMPTS or self._clashes(spread) else spread

    def _spread_ticks(self, times: pd.Index) -> pd.Index | None:
        """Spread out rows that share the tick of a slow clock. Days that repeat beside text suggest a long table."""
        daily = isinstance(times, pd.DatetimeIndex) and times.is_normalized and self.parts is None
        if (spread := None if daily and Role.TEXT in self.of.values() else spread_out(times, self.parts)) is not None:
            self.journal.note("Spread out rows that share a time. If they are different series, add a column of names.")
        return spread

    def _is_expendable(self, times: pd.Index) -> bool:
        """Tell whether a time that starts again may be given up, as it is no date, or only goes with the parts."""
        names_parts = self.options.by and self.parts and times.nunique() <= len(self.parts.names)
        return self.options.time_column is None and bool(self.likely or names_parts or not self.dated)
