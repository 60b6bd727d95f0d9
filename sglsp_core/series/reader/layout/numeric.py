"""The columns of a table as numbers, with notes on what could not be read."""

from collections.abc import Collection

import numpy as np

from ....common.text import counted
from ...journal import Journal, quoted
from ..formats.sheet import Columns
from ..values.cells import (
    OTHER_MARK,
    Parsed,
    Values,
    as_thousands,
    choose_decimal,
    is_text,
    joined,
    mixes_thousands,
    parse_numbers,
)

# Past this, squares overflow; such values are some programs' way to write "missing".
_LARGEST = 1e100
_BATCH_CELLS = 2**18


def parse_columns(table: Columns, decimal: str | None, skip: Collection[int], journal: Journal) -> dict[int, Values]:
    """Parse the numeric columns, by position. Cells that cannot be read become NaN, with a note."""
    positions = [i for i in range(len(table.columns)) if i not in skip]
    written = [table.columns[i] for i in positions if is_text(table.columns[i])]
    mark = decimal or table.decimal or choose_decimal(written, table.separator, journal)
    journal.guess("decimal", mark)
    parsed = _parsed(table, positions, mark)
    doubtful = [i for i in positions if decimal is None and parsed[i].unreadable.sum() > 1]
    retried = {i: p for i, p in _parsed(table, doubtful, OTHER_MARK[mark]).items() if not p.unreadable.any()}
    if retried:
        journal.note(f'Read "{OTHER_MARK[mark]}" as the decimal mark in {table.called(retried)} only.')
    parsed |= retried
    if not decimal and any(mixes_thousands(p.values) and as_thousands(p.values) is not None for p in parsed.values()):
        scaled = {i: values for i in positions if (values := as_thousands(parsed[i].values)) is not None}
        journal.note(
            f"Took the decimal mark for one of thousands in {table.called(scaled)}, as whole hundreds stand among "
            f'numbers with three decimals. Set decimal to "{mark}" if that is wrong.'
        )
        parsed |= {i: parsed[i]._replace(values=values) for i, values in scaled.items()}
    return _noted({i: parsed[i] for i in positions if parsed[i].is_numeric()}, table, journal)


def _parsed(table: Columns, positions: list[int], mark: str) -> dict[int, Parsed]:
    """Parse short columns many at a time, since each call has a cost of its own."""
    parsed = {i: parse_numbers(table.columns[i], mark) for i in positions if not is_text(table.columns[i])}
    written, step = [i for i in positions if i not in parsed], max(1, _BATCH_CELLS // len(table.rows))
    for batch in (written[start : start + step] for start in range(0, len(written), step)):
        together = parse_numbers(joined(table.columns[i] for i in batch), mark)
        apart = zip(batch, *(array.reshape(len(batch), -1) for array in together), strict=True)
        parsed |= {i: Parsed(*arrays) for i, *arrays in apart}
    return parsed


def _noted(parsed: dict[int, Parsed], table: Columns, journal: Journal) -> dict[int, Values]:
    sentences = {
        "unreadable": "Read as missing {} with no plain number in {}, such as {} in row {}.",
        "flagged": "Kept the number and dropped the flag after it in {} of {}, such as {} in row {}.",
    }
    for kind, sentence in sentences.items():
        if masks := {i: mask for i, column in parsed.items() if (mask := getattr(column, kind)).any()}:
            first, row = next((i, int(mask.argmax())) for i, mask in masks.items())
            cells = counted(sum(int(mask.sum()) for mask in masks.values()), "cell")
            example = quoted(table.columns[first][row].as_py())
            journal.note(sentence.format(cells, table.called(masks), example, table.rows[row]))
    if percent := [position for position, column in parsed.items() if column.percent.any()]:
        journal.note(f"Read percentages as fractions (5% is 0.05) in {table.called(percent)}.")
    values = {position: column.values for position, column in parsed.items()}
    if infinite := [position for position, column in values.items() if (np.abs(column) > _LARGEST).any()]:
        journal.note(f"Read infinite values as missing in {table.called(infinite)}.")
        values |= {i: np.where(np.abs(values[i]) > _LARGEST, np.nan, values[i]) for i in infinite}
    return values
