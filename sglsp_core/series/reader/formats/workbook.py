"""For Excel and OpenDocument: each sheet as a grid."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...journal import Journal
from ..options import ReadOptions
from ..values.cells import choose_decimal, texts
from .isolation import isolated
from .sheet import Grid, grid_of


def workbook_sheets(content: bytes, options: ReadOptions, journal: Journal) -> list[Grid]:
    file = _repacked(content) if content.startswith(b"PK") else io.BytesIO(content)
    sheets = [sheet for sheet in isolated("__main__:workbook_rows", file) if sheet[-1]]
    return [replace(_grid(rows, options.decimal, journal), sheet=name, hidden=hidden) for name, hidden, rows in sheets]


def _repacked(content: bytes) -> io.BytesIO:
    """Copy the parts to a clean archive, since calamine refuses odd timestamps that Excel overlooks."""
    clean = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(clean, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            with archive.open(name) as part:
                copy.writestr(name, part.read(archive.getinfo(name).file_size))
    clean.seek(0)
    return clean


def _grid(rows: object, decimal: str | None, journal: Journal) -> Grid:
    table = np.array(rows, dtype=object)
    values = table.ravel()
    typed = np.frompyfunc(type, 1, 1)(values) == np.array(float, dtype=object)
    words = texts(list(map(str, values[~typed])))
    # Numbers stored as text decide the decimal mark; true numbers are then written to agree with it.
    decimal = decimal or choose_decimal([words], None, journal)
    numbers = pc.replace_substring(pa.array(values[typed].astype(float)).cast(pa.large_string()), ".", decimal)
    order = np.where(typed, np.cumsum(typed) - 1, len(numbers) + np.cumsum(~typed) - 1)
    cells = pa.concat_arrays([numbers, words]).take(order)
    return replace(grid_of([(cells, np.full(len(table), table.shape[1]))]), decimal=decimal)
