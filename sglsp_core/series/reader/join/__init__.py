"""Stage 4, tables to one frame: a field for each security, one calendar, and a name for each series."""

import numpy as np
import pandas as pd

from ...cleaning import Hints
from ...cleaning.codes import blank_codes
from ...journal import Journal
from ..formats.limits import require_few_series
from ..layout import Table
from ..options import ReadOptions
from .fields import choose_fields
from .files import Piece


def piece_of(file: str, table: Table, options: ReadOptions, journal: Journal) -> Piece:
    """The series that one table contributes."""
    series, prices = choose_fields(table.labels, table.columns, table.owner, options.field, journal)
    require_few_series(len(series))
    names, columns = zip(*series, strict=True)
    levels = pd.DataFrame(np.stack(columns).T, index=table.index, columns=list(names), copy=False)
    hints = Hints(prices, dict.fromkeys(names, table.about), table.codes)
    return Piece(file, blank_codes(levels, options.missing, journal), hints)
