"""Stage 3, sheets to tables: where the table is, its header, the role of each column, and one row for each time."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ....common.errors import DataError
from ....common.text import counted, listed
from ...cleaning.calendar import moment, require_room
from ...dataset import MAX_SERIES
from ...journal import Journal, quoted
from ..formats import Sheet
from ..formats.sheet import Columns
from ..formats.sources import require_few_series
from ..options import NONE, ReadOptions
from ..values.cells import Positions, Values, joined, matches
from ..values.names import Label, is_field, key_of
from .header import choose_tables
from .orientation import one_frequency, oriented, seems_transposed, unfolded
from .roles import Role, Roles
from .symbols import Symbols, clashes_among, only_symbol, slots_of, too_many

_MOST_FIELDS = 10
TRANSPOSE_HINT = "The table may be transposed. Set transpose to true if each row is a series."


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of numbers on one ordered index, which for a recording in parts has the part and then the time."""

    index: pd.Index
    labels: list[Label]
    columns: list[Values]
    owner: str
    """Whose Open and Close these are, if they are: the one ticker in the table, else its sheet or file."""
    codes: Mapping[str, int]
    about: str
    """What is said of all its series: the file's name, the heading of a long table's values, a sign such as %."""


def tables_of(sheets: Sequence[Sheet], options: ReadOptions, file: str, journal: Journal) -> list[Table]:
    """Find the tables to read, nearly always one. ``file`` is the file's name without its suffix."""
    tables = []
    for found in choose_tables(sheets, options, journal):
        for remark in found.remarks:
            journal.note(remark)
        upright = unfolded(oriented(found, options, journal), options.time_column, file, journal)
        for one in _side_by_side(upright, options.time_column, journal):
            timed = one if options.time_column == NONE else one_frequency(one, journal)
            tables.append(_table(timed, options, file, journal))
    return tables


def _side_by_side(table: Columns, time_column: str | None, journal: Journal) -> list[Columns]:
    """Split Date, A, Date, B into tables of their own, since the dates in one row need not agree."""
    require_few_series(len(table.labels), _MOST_FIELDS * MAX_SERIES)
    dates = table.date_columns
    titles = {re.sub(r"\d+$", "", key_of(table.labels[i].name)) for i in dates}
    edges = [0, *dates[1:], len(table.labels)]
    widths = {stop - start for start, stop in pairwise([*dates, edges[-1]])}
    alike = len(titles) == 1 or (len(widths) == 1 and all("date" in title for title in titles))
    if len(dates) < 2 or 1 in widths or not alike or any(time_column not in (None, table.titles[i]) for i in dates):
        return [table]
    journal.note(f"Found {len(dates)} date columns and read each as the dates of the columns to its right.")
    return [table.only(list(range(start, stop))) for start, stop in pairwise(edges)]


def _table(table: Columns, options: ReadOptions, file: str, journal: Journal) -> Table:
    journal.offer("columns", (label.name for label in table.labels if label.name and not label.field))
    journal.guess("rate", table.rate)
    if people := (roles := Roles(table, options, file, journal)).people():
        journal.note(f"Each {quoted(people)} has the same items, so each is a part. Set by to none to undo that.")
        journal.guess("by", people)
        roles = Roles(table, options := replace(options, by=people), file, journal)
    if not roles.values:
        names = table.called(range(len(table.labels)))
        raise DataError(f"There is no column of numbers to use among {names}. Set decimal, or set separator.")
    time_name = _note_roles(table, roles, journal)
    if roles.times is None and options.transpose is None and not roles.suggested() and seems_transposed(table):
        journal.note(TRANSPOSE_HINT)
    index, labels, columns = reshape(table, roles, journal)
    if roles.parts and options.by is None:
        index = pd.RangeIndex(len(index))
    elif roles.times is not None:
        index = index.set_names([None, time_name] if roles.parts else [time_name])
    first = next(iter(roles.values))
    samples = joined(table.sample(i, 3) for i in list(roles.values)[:20])
    signs = "".join(sign for sign in "$€£¥%" if matches(samples, f"[{sign}]").mean() > 0.7)
    about = f"{file} {table.titles[first] if len(roles.values) == 1 else ''} {signs}"
    return Table(index, labels, columns, table.sheet or only_symbol(table) or file, table.codes, about)


def _date_hint(table: Columns, roles: Roles) -> str:
    """Point to a column of text that is mostly digits and differs from row to row, as dates do."""
    samples = {i: table.sample(i, 25) for i, role in roles.of.items() if role is Role.TEXT}
    found = [i for i, cells in samples.items() if matches(cells, r"\d\d.*\d\d").all() and len(cells.unique()) > 12]
    return f" Set date_format if {table.called(found[:1])} holds dates." if found else ""


def _note_roles(table: Columns, roles: Roles, journal: Journal) -> str | None:
    """Say what became of the columns that are no series, and return the name of the time."""
    names = {role: [table.titles[i] for i in roles.of if roles.of[i] is role] for role in Role}
    time_name = next((table.labels[i].name or None for i in roles.of if roles.of[i] is Role.TIME), NONE)
    journal.guess("time_column", time_name)
    if roles.times is None:
        cause = f"The time in {listed(names[Role.TIME])} repeats" if names[Role.TIME] else "Found no dates"
        journal.note(f"{cause}, so the rows are taken in the order of the file.{_date_hint(table, roles)}")
    elif not isinstance(roles.times, pd.DatetimeIndex):
        journal.note(f"Took {quoted(names[Role.TIME][0])} as the time. Set time_column to none if it is a series.")
    for role in Role:
        if names[role] and isinstance(role.value, str):
            remedy = " Set field to all to keep them." if role is Role.COUNTER else ""
            journal.note(f"Left out {role.value}: {listed(names[role], 8)}.{remedy}")
    journal.offer("left_out", names[Role.COUNTER])
    journal.offer("suggested_parts", suggested := roles.suggested())
    for name in suggested[:1]:
        risk = "Joins between parts can make false edges"
        journal.note(f"The rows seem to come in parts. {risk}. Set by to {quoted(name)} to keep them apart.")
    return time_name


def reshape(table: Columns, roles: Roles, journal: Journal) -> tuple[pd.Index, list[Label], list[Values]]:
    """Make one row for each time and one column for each series. With parts, the index has the part first."""
    keys, parts, values = roles.keys, roles.parts, roles.values
    labels = [table.labels[position] for position in values]
    if roles.times is None and parts is None:
        return pd.RangeIndex(len(table.rows)), labels, list(values.values())
    times = roles.times
    if times is None:
        times = pd.Index(pd.Series(table.rows).groupby(parts.codes if parts else table.rows).cumcount())
    slots = slots_of(times, parts)
    rows = np.zeros(slots.max() + 1, np.int64)
    rows[slots[slots >= 0]] = np.flatnonzero(slots >= 0)
    index = times[rows]
    if parts:
        names = np.array([" ".join(name) for name in parts.names], dtype=object)
        index = pd.MultiIndex.from_arrays([names[parts.codes[rows]], index])
    if keys:
        journal.note(f"Read a long table, with the series named by {table.called(keys.columns)}.")
        labels = [_label(name, label.name, len(values)) for label in labels for name in keys.names]
        require_few_series(len({name[0] for name in keys.names}))
        require_room(len(index), len(labels))
    elif np.array_equal(slots, np.arange(len(slots))):
        return index, labels, list(values.values())
    else:
        _note_order(slots, parts, journal)
    count = len(keys.names) if keys else 1
    places = np.where(slots < 0, -1, (keys.codes if keys else 0) * len(index) + slots)
    _check_repeats(places, values, times, journal)
    columns: list[Values] = []
    for column in values.values():
        spread = np.full(count * len(index), np.nan)
        known = (places >= 0) & ~np.isnan(column)
        spread[places[known]] = column[known]  # Where a place repeats, its last value stays.
        columns.extend(spread.reshape(count, len(index)))
    return index, labels, columns


def _label(key: tuple[str, ...], value_name: str, value_columns: int) -> Label:
    if value_columns == 1 and len(key) == 2 and is_field(key[1]):
        return Label(*key)
    return Label(" ".join(key), value_name if value_columns > 1 or is_field(value_name) else "")


def _note_order(slots: Positions, parts: Symbols | None, journal: Journal) -> None:
    steps = pd.Series(slots).where(slots >= 0).groupby(parts.codes if parts else np.zeros(len(slots))).diff()
    if (steps < 0).any():
        newest_first = not (steps > 0).any()
        journal.note("Reversed the rows, which ran newest first." if newest_first else "Sorted the rows by time.")


def _check_repeats(places: Positions, values: dict[int, Values], times: pd.Index, journal: Journal) -> None:
    if np.bincount(places[places >= 0]).max() < 2:
        return
    repeats, clashes = pd.Index(places).duplicated() & (places >= 0), clashes_among(places, values)
    example = moment(times[int((clashes if clashes.any() else repeats).argmax())])
    if too_many(clashes):
        raise DataError(
            f"{counted(int(clashes.sum()), 'row')} repeat a time with other values, such as {quoted(example)}. "
            "Add a column that names the series, set by to one that names the subject or trial, or set time_column "
            "to another column or none."
        )
    outcome = "Their values differ, and the last ones were kept" if clashes.any() else "They were exact copies"
    journal.note(f"Merged {counted(int(repeats.sum()), 'row')} with a duplicate time, such as {example}. {outcome}.")
