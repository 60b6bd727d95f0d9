"""Which of a file's sheets and stacked tables to read."""

from collections.abc import Sequence
from dataclasses import replace

from ....common.errors import DataError
from ....common.text import listed
from ...journal import Journal, quoted
from ..formats import Sheet
from ..formats.columns import Columns
from ..formats.grid import Grid
from ..options import NONE, ReadOptions
from .blocks import Block, find_blocks
from .header import table_of

_MOST_NAMED = 20


def choose_tables(sheets: Sequence[Sheet], options: ReadOptions, journal: Journal) -> list[Columns]:
    """The table asked for, else all that hold one security each, else the first sizeable one."""
    found: list[Block | Columns] = []
    wanted, line = (
        options.table,
        None if options.header is None else 0 if options.header == NONE else int(options.header),
    )
    if line is not None and not any(isinstance(sheet, Grid) for sheet in sheets):
        journal.note("This format names its columns itself, so the line of names that was given is not used.")
    for sheet in sheets:
        found += find_blocks(sheet, line or 0) if isinstance(sheet, Grid) else [sheet]
    if not found:
        if line:
            raise DataError(f"There are no rows of numbers below line {line}. Set header to the line of the names.")
        raise DataError("The file has no rows of numbers. Give a table with a row for each time, or set separator.")
    if bare := [quoted(sheet.sheet) for sheet in sheets if sheet.sheet not in {table.sheet for table in found}]:
        journal.note(f"Left out sheets with no rows of numbers: {listed(bare, _MOST_NAMED)}.")
    tables = _by_name(sorted(found, key=_is_hidden))
    journal.offer("tables", tables if len(tables) > 1 else ())
    shown = {name: table for name, table in tables.items() if not _is_hidden(table)} or tables
    chosen = [name for name, table in shown.items() if isinstance(table, Block) and table.is_one_security()]
    if wanted is not None or len(chosen) < 2:
        # A format that names its tables also puts the likeliest first.
        least = max(table.size for table in shown.values()) / 4 if isinstance(found[0], Block) else 0
        chosen = [_asked(tables, wanted, journal) or next(name for name in shown if shown[name].size >= least)]
    others = listed((quoted(name, 60) for name in tables if name not in chosen), _MOST_NAMED)
    if len(chosen) > 1:
        journal.note(
            f"Read {len(chosen)} of {len(tables)} tables, as each holds one security: {listed(chosen)}. "
            f"{others and f'Left out {others}. '}Set table to read a single one."
        )
    elif others:
        journal.guess("table", chosen[0])
        place = f"table {list(tables).index(chosen[0]) + 1} of {len(tables)}"
        journal.note(f"Read {quoted(chosen[0], 80)}, {place}, and left out {others}. Set table for another.")
    picked = [(name if len(chosen) > 1 else "", tables[name]) for name in chosen]
    return [
        replace(table_of(one, line, journal) if isinstance(one, Block) else one, sheet=name) for name, one in picked
    ]


def _is_hidden(table: Block | Columns) -> bool:
    return isinstance(table, Block) and table.grid.hidden


def _asked(tables: dict[str, Block | Columns], wanted: str | int | None, journal: Journal) -> str | None:
    if wanted is None:
        return None
    names = list(tables)
    for choices in (names, [table.sheet for table in tables.values()], [str(i + 1) for i in range(len(names))]):
        if str(wanted) in choices:
            return names[choices.index(str(wanted))]
    if len(names) > 1:
        raise DataError(
            f"There is no table {quoted(wanted)}. Set table to a number from 1 to {len(names)} or to "
            f"one of {listed(map(quoted, names), _MOST_NAMED)}."
        )
    journal.note(f"There is no table {quoted(wanted)}, so the file's only table was read.")
    return None


def _by_name(tables: list[Block | Columns]) -> dict[str, Block | Columns]:
    """A different name for each table, from its sheet and title."""
    named: dict[str, Block | Columns] = {}
    sheets = [table.sheet for table in tables]
    for number, table in enumerate(tables, 1):
        alone = table.sheet and sheets.count(table.sheet) == 1
        title = "" if alone or isinstance(table, Columns) else table.title() or f"Table {number}"
        name = ": ".join(part for part in (table.sheet, title) if part)
        named[f"{name} ({number})" if name in named else name] = table
    return named
