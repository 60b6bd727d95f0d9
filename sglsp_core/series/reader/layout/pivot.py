"""One row for each time, in order, and one column for each series."""

import numpy as np
import pandas as pd

from ....common.errors import DataError
from ....common.text import counted
from ...cleaning.calendar import moment, require_room
from ...journal import Journal, quoted
from ..formats.columns import Columns
from ..formats.limits import require_few_series
from ..values.cells import Positions
from ..values.names import Label, is_field
from ..values.numbers import Values
from .roles import Roles
from .row_order import clashes_among, slots_of, too_many
from .symbols import Symbols


def reshape(table: Columns, roles: Roles, journal: Journal) -> tuple[pd.Index, list[Label], list[Values]]:
    """The index, labels and columns. With parts, the index has two levels: the part, then the time."""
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
