"""Stage 4, tables to one frame: a field for each security, one calendar, and a name for each series."""

import numpy as np
import pandas as pd

from ...cleaning.codes import blank_codes
from ...journal import Journal
from ..formats.limits import require_few_series
from ..formats.sources import stem_of
from ..layout.reshaping import Table
from ..options import ReadOptions
from .combining import Piece
from .fields import choose_fields


def piece_of(file: str, table: Table, options: ReadOptions, journal: Journal) -> Piece:
    """The series that one table contributes."""
    chosen = choose_fields(table.labels, table.columns, table.symbol or stem_of(file), options.field, journal)
    require_few_series(len(chosen.series))
    names, columns = zip(*chosen.series, strict=True)
    levels = pd.DataFrame(np.stack(columns).T, index=table.index, columns=list(names), copy=False)
    if isinstance(table.index, pd.RangeIndex) and options.transpose is None and len(names) > len(levels):
        journal.note(
            f"The table has more series ({len(names):,}) than rows ({len(levels):,}) and may be transposed. "
            "Set transpose to true if each row is a series."
        )
    return Piece(file, blank_codes(levels, options.missing, journal), frozenset(chosen.prices), chosen.fields)
