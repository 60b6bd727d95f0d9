"""One row for each time, in order, and one column for each series."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....common.errors import DataError
from ....common.wording import counted, listed
from ...cleaning.calendar import moment, require_room
from ...journal import Journal, quoted
from ..formats.columns import Columns
from ..formats.limits import require_few_series
from ..values.cells import Positions
from ..values.names import Label, is_field, key_of
from ..values.numbers import Values
from .symbols import MOST_REPEATS, find_symbols, only_symbol

_COUNTER_NAME = re.compile(r"|unnamed\d*|index|idx|id|no|nr|n|row|rownames|obs|sno|x|record")
_CALENDAR_NAMES = {"year", "quarter", "month", "week", "day", "weekday", "dayofweek", "hour", "minute"}
_CALENDAR_NAMES |= {"unix", "timestamp", "epoch", "closetime"}


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of numbers on one ordered index."""

    index: pd.Index
    labels: list[Label]
    columns: list[Values]
    symbol: str | None = None
    """The one security that a column of symbols names throughout."""
    headings: tuple[str, ...] = ()
    """The names of the columns as the file has them."""


def reshape(table: Columns, numbers: dict[int, Values], times: pd.Index | None, journal: Journal) -> Table:
    """Order the rows by ``times``, spreading a long table into one column for each symbol."""
    if times is None:
        numbers = _series_only(table, numbers, (), journal, dated=False)
        return Table(pd.RangeIndex(len(table.rows)), [table.labels[i] for i in numbers], list(numbers.values()))
    slots, distinct = times.factorize(sort=True)
    index = pd.Index(distinct)
    keys = find_symbols(table, numbers, slots, journal)
    numbers = _series_only(table, numbers, keys.columns if keys else (), journal, dated=True)
    if keys is None:
        _note_order(slots, journal)
        labels = [table.labels[position] for position in numbers]
    else:
        journal.note(f"Read a long table, with the series named by {table.called(keys.columns)}.")
        labels = [_label(name, table.labels[i].name, len(numbers)) for i in numbers for name in keys.names]
        require_few_series(len({name[0] for name in keys.names}))
        require_room(len(index), len(labels))
    count = len(keys.names) if keys else 1
    places = np.where(slots < 0, -1, (keys.codes if keys else 0) * len(index) + slots)
    _check_repeats(places, numbers, times, journal)
    columns: list[Values] = []
    for values in numbers.values():
        spread = np.full(count * len(index), np.nan)
        known = (places >= 0) & ~np.isnan(values)
        spread[places[known]] = values[known]  # Where a place repeats, its last value stays.
        columns.extend(spread.reshape(count, len(index)))
    return Table(index, labels, columns, only_symbol(table))


def _label(key: tuple[str, ...], value_name: str, value_columns: int) -> Label:
    if value_columns == 1 and len(key) == 2 and is_field(key[1]):
        return Label(*key)
    return Label(" ".join(key), value_name if value_columns > 1 or is_field(value_name) else "")


def _series_only(
    table: Columns, numbers: dict[int, Values], keys: tuple[int, ...], journal: Journal, *, dated: bool
) -> dict[int, Values]:
    """Leave out text, row numbers, and columns that only repeat the date."""
    names = [str(label) or f"column {position + 1}" for position, label in enumerate(table.labels)]
    text = [i for i in range(len(names)) if i not in numbers and i not in keys]
    series = {position: values for position, values in numbers.items() if position not in keys}
    counters = [i for i, values in series.items() if _counts_rows(table, i, values, dated)]
    calendar = [i for i in series if dated and key_of(names[i]) in _CALENDAR_NAMES and not _is_ticker(names[i])]
    if len(series) == len({*counters, *calendar}):
        raise DataError(
            f"There is no column of numbers to use among {listed(names) or 'the dates'}. "
            "Give a column for each series, or check decimal and separator."
        )
    for kind, positions in (("text", text), ("row numbers", counters), ("parts of the date", calendar)):
        if positions:
            journal.note(f"Left out {kind}: {listed(names[i] for i in positions)}.")
    return {i: values for i, values in series.items() if i not in counters and i not in calendar}


def _is_ticker(name: str) -> bool:
    return name.isupper() and len(name) <= 3


def _counts_rows(table: Columns, position: int, values: Values, dated: bool) -> bool:
    name = table.labels[position].name
    headed = any(label.name for label in table.labels[:3])
    named = bool(_COUNTER_NAME.fullmatch(key_of(name))) and (bool(name) or (headed and position == 0))
    if len(values) < 3 or not (named or position == 0):
        return False
    steps = np.diff(values)
    if values[0] in (0, 1) and (steps == 1).all():
        return named or len(values) >= 8
    if named and len(values) >= 8 and (steps == 1).mean() > 0.75:
        return True
    if named and key_of(name) not in ("x", "n", "no"):  # Those three are also variables and nitric oxide.
        return bool((values == np.round(values)).all() and (not name or (steps > 0).all() or (steps < 0).all()))
    # A first column that marches in even steps is an axis of time, whatever it is called.
    if dated or position > 0 or len(values) < 20 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    return bool(np.isclose(steps, np.median(steps), rtol=0.04).mean() > 0.75)


def _note_order(slots: Positions, journal: Journal) -> None:
    steps = np.diff(slots[slots >= 0])
    if (steps < 0).any():
        newest_first = (steps <= 0).all()
        journal.note("Reversed the rows, which ran newest first." if newest_first else "Sorted the rows by time.")


def _check_repeats(places: Positions, numbers: dict[int, Values], times: pd.Index, journal: Journal) -> None:
    repeats = pd.Index(places).duplicated() & (places >= 0)
    if not repeats.any():
        return
    copies = pd.DataFrame({-1: places, **numbers}).duplicated().to_numpy()
    clashes = repeats & ~copies
    example = moment(times[int((clashes if clashes.any() else repeats).argmax())])
    if clashes.sum() > max(2, MOST_REPEATS * len(places)):
        raise DataError(
            f"{counted(int(clashes.sum()), 'row')} repeat a time with other values, such as "
            f"{quoted(example)}. Add the time of day or a column of symbols, or set time_column to another "
            "column or none."
        )
    outcome = "Their values differ, and the last ones were kept" if clashes.any() else "They were exact copies"
    journal.note(f"Merged {counted(int(repeats.sum()), 'row')} with a duplicate time, such as {example}. {outcome}.")
