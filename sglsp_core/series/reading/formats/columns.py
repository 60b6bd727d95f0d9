"""Named columns, as every format is brought to them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ....common.wording import listed
from ..values.cells import Cells, Kind, Positions, as_text, kinds_of, spread, texts
from ..values.names import Label


@dataclass(frozen=True, eq=False)
class Columns:
    """Columns of equal length, each either text or float64."""

    labels: list[Label]
    columns: list[Cells]
    rows: Positions
    """The number that each row has in the file, for messages."""
    separator: str | None = None
    decimal: str | None = None
    security: str | None = None
    """Whose prices these are, where a file has a table for each."""
    oriented: bool = False
    """Whether the format has already made time run down the columns."""

    def called(self, positions: Iterable[int]) -> str:
        """Some columns, as a note names them."""
        return listed((str(self.labels[position]) or "an unnamed column" for position in positions), 6)

    def sample(self, position: int, most: int) -> Cells:
        """A few cells from all along a column, as text."""
        return as_text(self.columns[position].take(spread(len(self.rows), most)))

    def date_columns(self) -> list[int]:
        """The positions of the columns whose cells are mostly written as dates."""
        samples = [self.sample(position, 25) for position in range(len(self.columns))]
        kinds = kinds_of(pa.concat_arrays([*samples, texts([])])).reshape(len(samples), -1)
        dated = 2 * (kinds == Kind.DATE).sum(axis=1) > (kinds > Kind.MISSING).sum(axis=1)
        return [int(position) for position in np.flatnonzero(dated)]

    def only(self, positions: list[int]) -> "Columns":
        """The table with just these columns."""
        return replace(self, labels=[self.labels[i] for i in positions], columns=[self.columns[i] for i in positions])
