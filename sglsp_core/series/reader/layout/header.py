"""Which of a file's sheets and stacked tables to read, and the names of their columns."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from ....common.errors import DataError
from ....common.text import counted, listed
from ...journal import Journal, quoted
from ..formats import Sheet
from ..formats.sheet import Columns, Grid
from ..options import NONE, ReadOptions
from ..values.cells import Kind, Positions, kinds_of, matches, parse_numbers, spread, texts
from ..values.names import Label, is_field, is_time_name, key_of
from .blocks import Block, find_blocks, note_skipped

_MOST_NAMED = 20
_MOST_HEADER_ROWS = 12
_WORDS = (Kind.TEXT, Kind.MISSING)


def choose_tables(sheets: Sequence[Sheet], options: ReadOptions, journal: Journal) -> list[Columns]:
    """Find the table asked for, else all that hold one security each, else the first sizeable one."""
    found: list[Block | Columns] = []
    wanted, line = options.table, None if options.header is None else int(str(options.header).replace(NONE, "0"))
    if line is not None and not any(isinstance(sheet, Grid) for sheet in sheets):
        journal.note("This format names its columns itself, so the line of names that was given is not used.")
    for sheet in sheets:
        found += find_blocks(sheet, line or 0) if isinstance(sheet, Grid) else [sheet]
    if not found:
        remedy = f" below line {line}. Set header earlier" if line else ". Give a row for each time, or set separator"
        raise DataError(f"The file has no rows of numbers{remedy}.")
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
        read = f"Read {len(chosen)} of {len(tables)} tables, as each holds one security: {listed(chosen)}"
        journal.note(f"{read}. {others and f'Left out {others}. '}Set table to read a single one.")
    elif others:
        journal.guess("table", chosen[0])
        place = f"table {list(tables).index(chosen[0]) + 1} of {len(tables)}"
        journal.note(f"Read {quoted(chosen[0], 80)}, {place}, and left out {others}. Set table for another.")
    cut = {name: table_of(one, line, journal) if isinstance(one := tables[name], Block) else one for name in chosen}
    return [replace(one, sheet=name if len(chosen) > 1 else "") for name, one in cut.items()]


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
        offer = f"a number from 1 to {len(names)} or to one of {listed(map(quoted, names), _MOST_NAMED)}"
        raise DataError(f"There is no table {quoted(wanted)}. Set table to {offer}.")
    journal.note(f"There is no table {quoted(wanted)}, so the file's only table was read.")
    return None


def _by_name(tables: list[Block | Columns]) -> dict[str, Block | Columns]:
    named: dict[str, Block | Columns] = {}
    sheets = [table.sheet for table in tables]
    for number, table in enumerate(tables, 1):
        alone = table.sheet and sheets.count(table.sheet) == 1
        title = "" if alone or isinstance(table, Columns) else table.title() or f"Table {number}"
        name = ": ".join(part for part in (table.sheet, title) if part)
        named[f"{name} ({number})" if name in named else name] = table
    return named


def table_of(block: Block, line: int | None, journal: Journal) -> Columns:
    """Cut a block into named columns. ``line`` is that of the names, counting from 1, or 0 if there are none."""
    grid, above, body = block.grid, block.above, block.body
    sample = grid.kinds_in(body[spread(len(body), 101)])
    numeric = [int(column) for column in np.flatnonzero((sample == Kind.NUMBER).any(axis=0))]
    width = int(grid.lengths[body].max())
    asked = above[above + 1 == line]
    near = above[above >= asked[0]][:_MOST_HEADER_ROWS] if len(asked) else above[-_MOST_HEADER_ROWS:]
    whole = bool((grid.lengths[near] >= width).any())
    rows = {int(row): _padded(grid, int(row), body, width, may_shift=not whole) for row in near}
    coded = {row: found for row in rows if (found := _transforms_in(rows[row]))}
    rows = {row: cells for row, cells in rows.items() if row not in coded or row in asked}
    main = int(asked[0]) if len(asked) else None if line == 0 else _row_of_names(grid, rows, numeric)
    if main is None and line != 0 and _opens_with_names(grid, body):
        main, body = int(body[0]), body[1:]
        rows[main] = _padded(grid, main, body, width, may_shift=False)
        journal.note(f"Took the numbers in row {main + 1} as the names. Set header to none if they are values.")
    journal.guess("header", NONE if main is None else main + 1)
    labels, used = ([Label("")] * width, []) if main is None else _labels(rows, main, numeric)
    _check_lengths(grid, body, labels, main, journal)
    note_skipped(grid, above[~np.isin(above, [*used, *coded])], "above the data", journal)
    note_skipped(grid, block.skipped, "of text or totals in or below the data", journal)
    if blank := int(body[-1] - body[0] + 1 - len(body) - (block.skipped < body[-1]).sum()):
        journal.note(f"Skipped {counted(blank, 'empty row')} inside the table.")
    lengths = grid.lengths[body]
    if width * len(body) > 20 * int(lengths.sum()) + 10**6:
        raise DataError(f"Row {body[lengths.argmax()] + 1} has {lengths.max():,} cells, far more than others. Mend it.")
    codes = {labels[i].name: code for in_row in coded.values() for i, code in in_row.items()}
    table = Columns(labels, grid.columns(body, width), body + 1, grid.separator, grid.decimal, codes=codes)
    return table.only([i for i in range(width) if labels[i].name or grid.kinds[grid.positions(body, i)].any()])


def _transforms_in(cells: list[str]) -> dict[int, int]:
    """Find the codes in a row like "Transform:, 5, 2, 1", by which FRED-MD says how to make each series stationary."""
    if not any(re.fullmatch(r"(trans(f|form|formation)?|tcode)(code)?s?", key_of(c)) for c in cells[:3] + cells[-1:]):
        return {}
    numbers = parse_numbers(texts([cell.replace(",", ".") for cell in cells]), ".").values
    return {i: int(number) for i, number in enumerate(numbers) if number in range(1, 8)}


def _padded(grid: Grid, row: int, body: Positions, width: int, *, may_shift: bool) -> list[str]:
    """Find a row of the header, lined up with the columns below it."""
    cells = [" ".join(cell.split()) if "\n" in cell else cell for cell in grid.row(row)]
    if not any(cells[1:]) and width > 2:  # The names may be split in another way than the rows.
        splits = (re.split(mark, cells[0].lstrip("# ")) for mark in (" *[,;|\t] *", " {2,}", " +"))
        cells = next((names for names in splits if len(names) == width and grid.lengths[row] == 1), cells)
    if cells[0] == "#" and len(cells) > width:  # As numpy.savetxt writes it.
        cells = cells[1:]
    cells[0] = cells[0].removeprefix("# ")
    if may_shift and len(cells) == width - 1 and _has_unnamed_index(grid, body, cells[0], width):
        cells = ["", *cells]
    return (cells + [""] * width)[:width]


def _has_unnamed_index(grid: Grid, body: Positions, first_name: str, width: int) -> bool:
    """Tell whether the first column has no cell in the header, as from R or in tables lined up with spaces."""
    rows = body[:20]
    if not grid.kinds[grid.positions(rows, width - 1)].all():
        return False
    first = grid.cells.take(grid.positions(rows, 0)).to_pylist()
    if is_time_name(first_name) and grid.kinds[grid.positions(rows, 1)][0] != Kind.DATE:
        return grid.separator == " " and ":" in grid.row(rows[0])[1]
    if (grid.kinds[grid.positions(rows, 0)] >= Kind.DATE).all():
        return True
    whole = all(cell.isascii() and cell.isdigit() and len(cell) < 20 for cell in first)
    return whole and bool((np.diff([float(cell) for cell in first]) > 0).all())


def _row_of_names(grid: Grid, rows: dict[int, list[str]], numeric: list[int]) -> int | None:
    """Choose among the rows that cover the numbers: the one that names the time, else the first with no repeats."""

    def merit(row: int) -> tuple[bool, int, bool, int]:
        names = {rows[row][column] for column in numeric} - {""}
        touches_data = all(between in rows for between in range(row, max(rows)))
        return any(map(is_time_name, rows[row])), len(names), touches_data, -row

    covering = [row for row, cells in rows.items() if 2 * sum(bool(cells[i]) for i in numeric) >= len(numeric)]
    # A title fills one cell, which covers half of a table of two columns.
    covering = [row for row in covering if sum(map(bool, rows[row])) > 1 or len(numeric) == 1]
    return max((row for row in covering if not _is_preamble(grid, rows, row)), key=merit, default=None)


def _is_preamble(grid: Grid, rows: dict[int, list[str]], row: int) -> bool:
    """Tell whether a row is one of several records of their own lengths, such as the place, which name no column."""
    extents = {other: max(i + 1 for i, cell in enumerate(grid.row(other)) if cell) for other in rows if other >= row}
    odd = [other for other, extent in extents.items() if extent > 1 and abs(extent - len(rows[row])) > 1]
    numbers = (kinds_of(cells := texts(rows[row])) == Kind.NUMBER).sum()
    # As in "Latitude, 51.2, Longitude, 3.1". Names that are numbers are tickers of four digits, or are most of the row.
    pairs = 0 < 2 * numbers <= len(cells) > 2 and rows[row][0] and matches(cells[1:2], r"^-?\d{1,3}([.,]\d+)?$").any()
    names_the_time = row not in odd and any(map(is_time_name, rows[row]))
    return not names_the_time and bool(pairs or len(odd) >= (1 if numbers else 2 + (row in odd)))


def _opens_with_names(grid: Grid, body: Positions) -> bool:
    """Tell whether the first row of numbers is a header, like 7203, 0050 or 0, 1, 2."""
    if len(body) < 3:
        return False
    kinds = grid.kinds_in(body[:20])
    first = [cell for cell in grid.row(body[0]) if cell]
    if (kinds[0] == Kind.DATE).any():
        return bool((kinds[0] == Kind.DATE).sum() > 1 + (kinds[1] == Kind.DATE).sum())
    codes = [cell for cell in first if re.fullmatch("[0-9]{1,12}", cell)]
    if len(set(first)) < len(first) or len(codes) + np.isin(kinds[0], _WORDS).sum() < len(first) or not codes:
        return False
    below = [cell for row in body[1:20] for cell in grid.row(row) if cell]
    counts_up = len(codes) > 2 and bool((np.diff([int(code) for code in codes]) == 1).all())
    fractions_below = 2 * sum("." in cell or "," in cell for cell in below) >= len(below)
    corner = kinds[0, 0] == Kind.EMPTY and kinds[1:, 0].all()
    return bool(counts_up or fractions_below or corner or any(re.match("0[0-9]", code) for code in codes))


def _labels(rows: dict[int, list[str]], main: int, numeric: list[int]) -> tuple[list[Label], list[int]]:
    names = rows[main]
    near = sorted(rows, key=lambda row: abs(row - main))[1:3]
    # yfinance gives the name of the time column a row of its own.
    corner = [row for row in near if row > main and not any(rows[row][column] for column in numeric)]
    for row in corner:
        names = [below or name for below, name in zip(rows[row], names, strict=True)]
    labels = [Label(name) for name in names]
    for other in near:
        is_title = not any(rows[other][1:])
        if other in corner or is_title:
            continue
        # Merged cells leave a name only above the first of its columns.
        upper = list(accumulate(rows[min(main, other)], lambda left, cell: cell or left, initial=""))[1:]
        if paired := _paired(upper, rows[max(main, other)], numeric, main_is_upper=main < other):
            return [paired.get(i, label) for i, label in enumerate(labels)], [main, other, *corner]
    return labels, [main, *corner]


def _paired(upper: list[str], lower: list[str], numeric: list[int], *, main_is_upper: bool) -> dict[int, Label]:
    """Make labels from two header rows. There are none if the second is only units, codes or groups."""

    def tells_apart(*levels: list[str]) -> bool:
        return len({tuple(level[i] for level in levels) for i in numeric}) == len(numeric)

    def share_of_fields(level: list[str]) -> float:
        is_symbols = level[0].lower() in ("ticker", "symbol")
        return -1 if is_symbols else sum(is_field(level[i]) for i in numeric) / len(numeric)

    repeats = not tells_apart(upper if main_is_upper else lower)
    symbols, fields = sorted((upper, lower), key=share_of_fields)
    # A single ticker's fields do not repeat, and a row below them is more likely to be units.
    one_ticker = share_of_fields(symbols) < 0 or not (main_is_upper or upper[0])
    if share_of_fields(fields) > 0.5 and (repeats or one_ticker):
        return {i: Label(symbols[i], fields[i]) for i in numeric}
    if repeats and tells_apart(upper):
        return {i: Label(upper[i]) for i in numeric}
    if repeats and tells_apart(upper, lower):
        return {i: Label(f"{upper[i]} {lower[i]}".strip()) for i in numeric}
    return {}


def _check_lengths(grid: Grid, body: Positions, labels: list[Label], main: int | None, journal: Journal) -> None:
    """Refuse or note rows with too many or too few cells, whose values may be under the wrong names."""
    if grid.separator is None:
        return
    lengths = grid.lengths[body]
    usual = int(np.median(lengths))
    named = max((i + 1 for i, label in enumerate(labels) if label.name), default=0)
    allowed = usual if main is None else max(named, int(grid.lengths[main]))
    for column in range(allowed, min(len(labels), allowed + 20)):
        spilled = grid.kinds[grid.positions(body, column)] == Kind.NUMBER
        if spilled.any():
            row = body[spilled.argmax()]
            raise DataError(
                f"Row {row + 1} has {grid.lengths[row]} cells where {allowed} are expected. Put quotes round "
                "cells that contain the separator, or set separator. If the names are wrong, set header."
            )
    short = body[lengths < (named or usual)]
    if len(short) and grid.separator == " " and short[0] != body[-1]:  # The last may just be unfinished.
        raise DataError(
            f"Row {short[0] + 1} has too few cells, and with spaces between them it is unclear which are "
            "missing. Write NA for missing values and names without spaces, or set separator."
        )
    if len(short):
        journal.note(f"Read the last cells of {counted(len(short), 'short row')} as missing, from row {short[0] + 1}.")
