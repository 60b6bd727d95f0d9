"""The two shapes that a format gives: a grid of cells in which a table is yet to be found, and named columns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ....common.text import listed
from ..values.cells import Cells, Kind, Mask, Positions, as_text, is_text, joined, kinds_of, spread, texts, trimmed
from ..values.names import Label, key_of
from .sources import MAX_CELLS, MAX_COLUMNS, LimitError, require_few_series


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
        return list(self.cells.slice(self.starts[row], self.lengths[row]).to_pylist())

    def positions(self, rows: Positions, column: int | Positions) -> Positions:
        """Find where the cells of a column lie in ``cells`` and ``kinds``."""
        return np.where(column < self.lengths[rows], self.starts[rows] + column, len(self.cells) - 1)

    def columns(self, rows: Positions, width: int) -> list[Cells]:
        step = max(1, 2**20 // len(rows))
        batches = (np.arange(start, min(start + step, width))[:, None] for start in range(0, width, step))
        taken = (self.cells.take(self.positions(rows, batch).ravel()) for batch in batches)
        return [cells.slice(start, len(rows)) for cells in taken for start in range(0, len(cells), len(rows))]

    def kinds_in(self, rows: Positions) -> NDArray[np.int8]:
        return self.kinds[self.positions(rows[:, None], np.arange(self.lengths[rows].max()))]

    def count(self, *kinds: Kind) -> NDArray[np.int32]:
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
    cells, kind = pa.concat_arrays([*parts, texts([""])]), np.concatenate([*kinds, np.zeros(1, np.int8)])
    return Grid(cells, kind, np.cumsum(lengths) - lengths, lengths, separator=separator)


@dataclass(frozen=True, eq=False)
class Columns:
    """Columns of equal length, each text, float64 or timestamps."""

    labels: list[Label]
    columns: list[Cells]
    rows: Positions
    """The number that each row has in the file, for messages."""
    separator: str | None = None
    decimal: str | None = None
    sheet: str = ""
    """The name of the sheet, variable or stacked table, where a file has several."""
    oriented: bool = False
    """Whether the format has already made time run down the columns."""
    remarks: tuple[str, ...] = ()
    """Notes that apply if these columns are the ones read."""
    codes: Mapping[str, int] = field(default_factory=dict)
    """By name, the transform that the file asks for."""
    rate: float | None = None

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    @cached_property
    def keys(self) -> list[str]:
        return [key_of(label.name) for label in self.labels]

    @cached_property
    def titles(self) -> list[str]:
        """Name each column for notes and options: by its name, or else by its place."""
        return [str(label) or f"column {number}" for number, label in enumerate(self.labels, 1)]

    def called(self, positions: Iterable[int]) -> str:
        return listed((self.titles[position] for position in positions), 6)

    def sample(self, position: int, most: int) -> Cells:
        return as_text(self.columns[position].take(spread(len(self.rows), most)))

    @cached_property
    def date_columns(self) -> list[int]:
        rows = pa.array(spread(len(self.rows), 25))
        written = [i for i, cells in enumerate(self.columns) if not pa.types.is_floating(cells.type)]
        sample = joined(self.columns[i].take(rows).cast(pa.large_string()) for i in written).fill_null("")
        kinds = kinds_of(sample).reshape(len(written), len(rows))
        dated = 2 * (kinds == Kind.DATE).sum(axis=1) > (kinds > Kind.MISSING).sum(axis=1)
        return [written[i] for i in np.flatnonzero(dated)]

    def end_to_end(self, positions: Iterable[int]) -> Cells:
        """Join some columns into one of text, with any true numbers written to suit the decimal mark."""
        columns = (self.columns[position] for position in positions)
        mark = self.decimal or "."
        return joined(c if is_text(c) else pc.replace_substring(as_text(c), ".", mark) for c in columns)

    def where(self, kept: Mask) -> "Columns":
        return replace(self, columns=[cells.filter(kept) for cells in self.columns], rows=self.rows[kept])

    def only(self, positions: list[int]) -> "Columns":
        return replace(self, labels=[self.labels[i] for i in positions], columns=[self.columns[i] for i in positions])
