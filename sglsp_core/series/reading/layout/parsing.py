"""The columns of a table as numbers, with notes on what could not be read."""

import numpy as np
import pyarrow as pa

from ....common.wording import counted, listed
from ...journal import Journal, quoted
from ..formats.columns import Columns
from ..values.cells import is_text, texts
from ..values.numbers import OTHER_MARK, Parsed, Values, choose_decimal, parse_numbers

# Past this, squares overflow; such values are some programs' way to write "missing".
_LARGEST = 1e100


def parse_columns(table: Columns, decimal: str | None, skip: set[int], journal: Journal) -> dict[int, Values]:
    """The numeric columns by position. Cells that cannot be read become NaN, with a note."""
    samples = [table.sample(i, 200) for i, cells in enumerate(table.columns) if is_text(cells)]
    mark = decimal or table.decimal
    mark = mark or choose_decimal(pa.concat_arrays([*samples, texts([])]), table.separator, journal)
    journal.guess("decimal", mark)
    parsed, other_way = {}, []
    for position, cells in enumerate(table.columns):
        if position in skip:
            continue
        column = parse_numbers(cells, mark)
        if decimal is None and column.unreadable.any():
            retry = parse_numbers(cells, OTHER_MARK[mark])
            if not retry.unreadable.any() and column.unreadable.sum() > 1:
                column = retry
                other_way.append(table.labels[position])
        if column.is_numeric():
            parsed[position] = column
    if other_way:
        journal.note(f'Read "{OTHER_MARK[mark]}" as the decimal mark in {listed(other_way)} only.')
    return _noted(parsed, table, journal)


def _noted(parsed: dict[int, Parsed], table: Columns, journal: Journal) -> dict[int, Values]:
    if damaged := [position for position, column in parsed.items() if column.unreadable.any()]:
        first = int(parsed[damaged[0]].unreadable.argmax())
        total = sum(int(parsed[position].unreadable.sum()) for position in damaged)
        journal.note(
            f"Read as missing {counted(total, 'cell')} with no plain number in "
            f"{table.called(damaged)}, such as "
            f"{quoted(table.columns[damaged[0]][first].as_py())} in row {table.rows[first]}."
        )
    if percent := [table.labels[position] for position, column in parsed.items() if column.percent]:
        journal.note(f"Read percentages as fractions (5% is 0.05) in {listed(percent)}.")
    values = {position: column.values for position, column in parsed.items()}
    if infinite := [position for position, column in values.items() if (np.abs(column) > _LARGEST).any()]:
        journal.note(f"Read infinite values as missing in {table.called(infinite)}.")
        values |= {i: np.where(np.abs(values[i]) > _LARGEST, np.nan, values[i]) for i in infinite}
    return values
