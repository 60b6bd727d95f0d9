"""Stage 3, sheets to tables: where the table is, its header, the role of each column, and one row for each time."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ....common.errors import DataError
from ....common.wording import counted
from ...dataset import MAX_SERIES
from ...journal import Journal, quoted
from ..formats import Sheet
from ..formats.columns import Columns
from ..formats.grid import Grid
from ..formats.limits import require_few_series
from ..options import NONE, ReadOptions
from ..values.cells import as_text
from ..values.names import key_of
from .blocks import choose_blocks, find_blocks, names_of
from .header import table_of
from .orientation import oriented
from .parsing import parse_columns
from .reshaping import Table, reshape
from .symbols import symbol_columns
from .timeline import find_timeline

_MOST_FIELDS = 10


def tables_of(sheets: Sequence[Sheet], options: ReadOptions, journal: Journal) -> tuple[list[Table], list[str]]:
    """The tables to read (nearly always one), and the names of all there are."""
    found, names = [sheet for sheet in sheets if isinstance(sheet, Columns)], []
    if not found:
        blocks = [block for sheet in sheets if isinstance(sheet, Grid) for block in find_blocks(sheet)]
        chosen = choose_blocks(blocks, options.table, journal)
        found = [replace(table_of(b, journal), security=n if len(chosen) > 1 else None) for n, b in chosen.items()]
        names = names_of(blocks) if len(blocks) > 1 else []
    pieces = [piece for one in found for piece in _side_by_side(oriented(one, options.transpose, journal), journal)]
    return [_table(piece, options, journal) for piece in pieces], names


def _side_by_side(table: Columns, journal: Journal) -> list[Columns]:
    """Split Date, A, Date, B into tables of their own, since the dates in one row need not agree."""
    require_few_series(len(table.labels), _MOST_FIELDS * MAX_SERIES)
    dates = table.date_columns()
    titles = {re.sub(r"\d+$", "", key_of(table.labels[i].name)) for i in dates}
    edges = [0, *dates[1:], len(table.labels)]
    if len(dates) < 2 or not all(stop - start > 1 for start, stop in pairwise([*dates, edges[-1]])):
        return [table]
    if len(titles) > 1 and not all("date" in title for title in titles):
        return [table]
    if len(titles) > 1 and len({stop - start for start, stop in pairwise([*dates, edges[-1]])}) > 1:
        return [table]
    journal.note(f"Found {len(dates)} date columns and read each as the dates of the columns to its right.")
    return [table.only(list(range(start, stop))) for start, stop in pairwise(edges)]


def _table(table: Columns, options: ReadOptions, journal: Journal) -> Table:
    headings = tuple(label.name for label in table.labels if label.name and not label.field)
    timeline = find_timeline(table, options, journal)
    if timeline is None:
        times, time_name = None, NONE
        journal.note("Found no dates, so the rows are taken in the order of the file.")
    else:
        times, time_name = timeline.times, table.labels[timeline.columns[0]].name
        _note_untimed_rows(table, timeline.columns[0], times, journal)
        table = table.only([i for i in range(len(table.labels)) if i not in timeline.columns])
    journal.guess("time_column", time_name or None)
    numbers = parse_columns(table, options.decimal, symbol_columns(table, times), journal)
    wide = reshape(table, numbers, times, journal)
    index = wide.index.rename(time_name or None) if timeline else wide.index
    return replace(wide, index=index, symbol=table.security or wide.symbol, headings=headings)


def _note_untimed_rows(table: Columns, column: int, times: pd.Index, journal: Journal) -> None:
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
