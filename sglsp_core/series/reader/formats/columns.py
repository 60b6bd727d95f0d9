"""Named columns, as every format is brought to them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....common.text import listed
from ..values.cells import Cells, Kind, Mask, Positions, as_text, is_text, joined, kinds_of, spread
from ..values.names import Label, key_of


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
        """How many cells there are."""
        return len(self.rows) * len(self.columns)

    @cached_property
    def keys(self) -> list[str]:
        """The names as `key_of` writes them."""
        return [key_of(label.name) for label in self.labels]

    @cached_property
    def titles(self) -> list[str]:
        """What notes and options call each column: its name, or else its place."""
        return [str(label) or f"column {number}" for number, label in enumerate(self.labels, 1)]

    def called(self, positions: Iterable[int]) -> str:
        """Some columns, as a note names them."""
        return listed((self.titles[position] for position in positions), 6)

    def sample(self, position: int, most: int) -> Cells:
        """A few cells from all along a column, as text."""
        return as_text(self.columns[position].take(spread(len(self.rows), most)))

    @cached_property
    def date_columns(self) -> list[int]:
        """The positions of the columns whose cells are mostly written as dates."""
        rows = pa.array(spread(len(self.rows), 25))
        written = [i for i, cells in enumerate(self.columns) if not pa.types.is_floating(cells.type)]
        sample = joined(self.columns[i].take(rows).cast(pa.large_string()) for i in written).fill_null("")
        kinds = kinds_of(sample).reshape(len(written), len(rows))
        dated = 2 * (kinds == Kind.DATE).sum(axis=1) > (kinds > Kind.MISSING).sum(axis=1)
        return [written[i] for i in np.flatnonzero(dated)]

    def end_to_end(self, positions: Iterable[int]) -> Cells:
        """Some columns as one of text, with any true numbers written to suit the decimal mark."""
        columns = (self.columns[position] for position in positions)
        mark = self.decimal or "."
        return joined(c if is_text(c) else pc.replace_substring(as_text(c), ".", mark) for c in columns)

    def where(self, kept: Mask) -> "Columns":
        """Just these rows."""
        return replace(self, columns=[cells.filter(kept) for cells in self.columns], rows=self.rows[kept])

    def only(self, positions: list[int]) -> "Columns":
        """The table with just these columns."""
        return replace(self, labels=[self.labels[i] for i in positions], columns=[self.columns[i] for i in positions])
