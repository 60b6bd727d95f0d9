"""A sheet of text cells, before anything is known about where its table lies."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..values.cells import Cells, Kind, Positions, kinds_of, texts, trimmed
from .limits import MAX_CELLS, MAX_COLUMNS, LimitError, require_few_series


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of any length, stored end to end so that one long line costs the others nothing."""

    cells: Cells
    """Trimmed, with one more empty cell at the end that stands in for those a short row lacks."""
    kinds: NDArray[np.int8]
    starts: Positions
    lengths: Positions
    sheet: str = ""
    hidden: bool = False
    separator: str | None = None
    decimal: str | None = None
    """Set where the source has settled it."""

    def row(self, row: int) -> list[str]:
        """One row's cells."""
        return list(self.cells.slice(self.starts[row], self.lengths[row]).to_pylist())

    def positions(self, rows: Positions, column: int | Positions) -> Positions:
        """Where the cells of a column lie in ``cells`` and ``kinds``."""
        return np.where(column < self.lengths[rows], self.starts[rows] + column, len(self.cells) - 1)

    def columns(self, rows: Positions, width: int) -> list[Cells]:
        """The first cells of some rows, column by column."""
        step = max(1, 2**20 // len(rows))
        batches = (np.arange(start, min(start + step, width))[:, None] for start in range(0, width, step))
        taken = (self.cells.take(self.positions(rows, batch).ravel()) for batch in batches)
        return [cells.slice(start, len(rows)) for cells in taken for start in range(0, len(cells), len(rows))]

    def kinds_in(self, rows: Positions) -> NDArray[np.int8]:
        """The kinds of a few rows, as a rectangle."""
        return self.kinds[self.positions(rows[:, None], np.arange(self.lengths[rows].max()))]

    def count(self, *kinds: Kind) -> NDArray[np.int32]:
        """How many cells of these kinds each row has."""
        chosen = np.logical_or.reduce([self.kinds == np.int8(kind) for kind in kinds])
        before = np.concatenate([np.zeros(1, np.int32), np.cumsum(chosen, dtype=np.int32)])
        return np.asarray(before[self.starts + self.lengths] - before[self.starts])


def grid_of(batches: Iterable[tuple[Cells, Positions]], separator: str | None = None) -> Grid:
    """Build a grid from batches of rows, each given as its cells end to end and its row lengths."""
    parts, kinds, row_lengths, rows = [], [], [np.zeros(0, np.int64)], 0
    for cells, lengths in batches:
        require_few_series(int(lengths.max(initial=0)), MAX_COLUMNS)
        parts.append(trimmed(cells))
        kinds.append(kinds_of(parts[-1]))
        row_lengths.append(lengths)
        if (rows := rows + len(lengths)) > MAX_CELLS:
            raise LimitError(f"The file is past the limit of {MAX_CELLS:,} rows. Keep a shorter period in it.")
    lengths = np.concatenate(row_lengths)
    return Grid(
        cells=pa.concat_arrays([*parts, texts([""])]),
        kinds=np.concatenate([*kinds, np.zeros(1, np.int8)]),
        starts=np.cumsum(lengths) - lengths,
        lengths=lengths,
        separator=separator,
    )
