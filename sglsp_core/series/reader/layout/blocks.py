"""Find the tables in a grid, among titles, footers and one another."""

from dataclasses import dataclass, replace

import numpy as np

from ....common.errors import DataError
from ....common.text import counted
from ...journal import Journal, quoted
from ..formats.sheet import Grid
from ..values.cells import Kind, Mask, Positions, matches, spread
from ..values.days import YEAR
from ..values.names import is_field, is_time_name, key_of

_SUMMARIES = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "average", "mean", "median", "std"}
_MOST_TOTALS = 8
_MOST_TABLES = 5000


@dataclass(frozen=True, eq=False)
class Block:
    """The rows of one table."""

    grid: Grid
    above: Positions
    """Rows of text before the data: titles and the header."""
    body: Positions
    skipped: Positions
    """Rows of text inside or after the data."""
    size: int
    """How many values it holds."""

    @property
    def sheet(self) -> str:
        return self.grid.sheet

    def title(self) -> str:
        """Find the nearest line above the header that is one cell of text."""
        for row in self.above[::-1][:5]:
            cells = [cell for cell in self.grid.row(row) if cell]
            if len(cells) == 1 and self.grid.row(row)[0] and not is_time_name(cells[0]):
                return " ".join(cells[0].split())[:80]
        return ""

    def is_one_security(self) -> bool:
        """Tell whether the header is like Date, Open, Close: mostly fields, and each only once."""
        names = [cell for row in self.above[-1:] for cell in self.grid.row(row) if cell]
        return len(set(names)) == len(names) and 2 * sum(map(is_field, names)) >= len(names) > 1


def find_blocks(grid: Grid, header: int = 0) -> list[Block]:
    """Split a grid into tables wherever a new header interrupts the data. The first ``header`` rows hold none."""
    values = grid.count(Kind.NUMBER, Kind.DATE)
    words, holes = grid.count(Kind.TEXT), grid.count(Kind.MISSING)
    filled = values + words + holes
    values[:header] = 0
    if not values.any():
        return []
    data = _data_rows(grid, values > 0) | ((holes > 0) & (holes == filled) & _inside(values > 0))
    if not data.any():
        return []
    rows = np.flatnonzero(data)
    headers = _headers(grid, ~data & (words > 0), values, filled, rows)
    runs = np.split(rows, np.unique(np.searchsorted(rows, headers)))
    if len(runs) > _MOST_TABLES:
        raise DataError(f"Text interrupts the data in {len(runs):,} places. Keep one table in the file.")
    blocks: list[Block] = []
    top = 0
    for run in runs:
        span = np.arange(run[0], _without_summary(grid, run) + 1)
        # Inside a table, a row with any value is data, however damaged: later steps say what is wrong.
        kept = data[span] | (values[span] > 0) | (filled[run].max() == 1) & (filled[span] > 0)
        above = top + np.flatnonzero(filled[top : run[0]])
        skipped = span[~kept & (filled[span] > 0)]
        blocks.append(Block(grid, above, span[kept], skipped, int(values[span].sum())))
        top = span[-1] + 1
    footer = top + np.flatnonzero(filled[top:])
    blocks[-1] = replace(blocks[-1], skipped=np.r_[blocks[-1].skipped, footer])
    return _rejoined(blocks)


def note_skipped(grid: Grid, rows: Positions, where: str, journal: Journal) -> None:
    """Say which rows of text were passed over."""
    if len(rows):
        text = " ".join(cell for cell in grid.row(rows[0]) if cell)
        journal.note(f"Skipped {counted(len(rows), 'row')} {where}, from row {rows[0] + 1}: {quoted(text)}.")


def _data_rows(grid: Grid, valued: Mask) -> Mask:
    """Find rows that have a date where most rows have one or, without dates, no text where most have a number."""
    candidates = np.flatnonzero(valued)
    sample = grid.kinds_in(candidates[spread(len(candidates), 101)])
    rows = np.arange(len(valued))
    dates = (sample == Kind.DATE).sum(axis=0)
    # Among quarters or months, a bare year is a date too.
    date_columns = np.flatnonzero(2 * (dates + (dates > 3) * (sample == Kind.NUMBER).sum(axis=0)) > len(sample))
    if len(date_columns) and len(candidates) > 1:
        dated, several = np.zeros_like(valued), grid.count(Kind.NUMBER) > 1
        for column in date_columns[:50]:
            positions = grid.positions(rows, column)
            dated |= grid.kinds[positions] == Kind.DATE
            numbered = np.flatnonzero((grid.kinds[positions] == Kind.NUMBER) & several)
            dated[numbered] |= matches(grid.cells.take(positions[numbered]), f"^{YEAR}$")
        return np.asarray(dated & (rows >= candidates[0]))
    share = (sample == Kind.NUMBER).mean(axis=0)
    numeric = [int(column) for column in np.flatnonzero(share >= share.max() / 2)[:5]]
    anchor = next((column for column in numeric if not _holds_symbols(grid, candidates, column)), numeric[0])
    kinds = grid.kinds[grid.positions(rows, anchor)]
    # Details such as "Updated, 2024-01-01" have a value too, but come before the numbers and stop short.
    details = (rows < np.argmax(kinds == Kind.NUMBER)) & (grid.kinds[grid.positions(rows, 0)] == Kind.TEXT)
    details &= 2 * grid.count(Kind.NUMBER) < min(3, share.sum())
    # So do a range of years above a wide table and a missing code below it.
    stubs = ~_inside(valued & (grid.lengths > 2)) & (np.median(grid.lengths[candidates]) > 6)
    return np.asarray(valued & (kinds <= Kind.NUMBER) & ~details & ~stubs)


def _holds_symbols(grid: Grid, rows: Positions, column: int) -> bool:
    """Tell whether the text among a column's numbers is names, as in 7203 and AAPL, rather than a few totals."""
    positions = grid.positions(rows, column)
    words = grid.cells.take(positions[grid.kinds[positions] == Kind.TEXT])
    return len(words) > _MOST_TOTALS or len(words.unique()) < len(words)


def _inside(rows: Mask) -> Mask:
    return np.logical_or.accumulate(rows) & np.logical_or.accumulate(rows[::-1])[::-1]


def _headers(grid: Grid, wordy: Mask, values: np.ndarray, filled: np.ndarray, data: Positions) -> Positions:
    """Find rows between data rows that name the columns of what follows."""
    rows = np.flatnonzero(wordy & (filled >= 2))
    rows = rows[(rows > data[0]) & (rows < data[-1])]
    first_cells = grid.cells.take(grid.positions(rows, 0))
    wide = filled[rows] >= filled[data[np.searchsorted(data, rows)]] - 1
    # Names may be numbers, like 7203, but so may the cells of a row whose date is damaged.
    named = (values[rows] < filled[rows] / 2) | matches(first_cells, "(?i)^(date|time)")
    return np.asarray(rows[wide & named & ~matches(first_cells, "^#")])


def _without_summary(grid: Grid, run: Positions) -> int:
    plain = (row for row in run[::-1][:_MOST_TOTALS] if _SUMMARIES.isdisjoint(map(key_of, grid.row(row)[:1])))
    return int(next(plain, run[-1]))


def _rejoined(blocks: list[Block]) -> list[Block]:
    """Make one table of parts that only repeat the header, as pages and concatenated files do."""
    groups = [[blocks[0]]]
    for block in blocks[1:]:
        header = [block.grid.row(row) for row in groups[-1][0].above[-10:]]
        if all(block.grid.row(row) in header for row in block.above):
            groups[-1].append(block)
        else:
            groups.append([block])
    joined = []
    for first, *rest in groups:
        body, size = np.concatenate([part.body for part in (first, *rest)]), sum(part.size for part in (first, *rest))
        skipped = np.concatenate([first.skipped, *(np.r_[part.above, part.skipped] for part in rest)])
        joined.append(Block(first.grid, first.above, body, skipped, size))
    return joined
