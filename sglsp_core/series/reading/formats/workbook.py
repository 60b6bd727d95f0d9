"""For Excel and OpenDocument: each visible sheet as a grid."""

import io
import re
import zipfile
import zlib

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....common.errors import DataError
from ...journal import Journal
from ..values.cells import spread, texts
from ..values.numbers import choose_decimal
from .grid import Grid, grid_of
from .limits import MAX_CELLS, LimitError

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_EXTENT = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,9})"')


def workbook_sheets(content: bytes, decimal: str | None, journal: Journal) -> list[Grid]:
    """The visible sheets that hold anything."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        _require_modest_extent(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except DataError:
        raise
    except (CalamineError, OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise DataError(
            "The file is not a workbook, or is damaged or locked by a password. Save it again, or as CSV."
        ) from None
    return [_grid(name, rows, decimal, journal) for name, rows in sheets.items() if rows]


def _require_modest_extent(content: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell far away could fill the memory."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            with archive.open(name) as part:
                extent = _EXTENT.search(part.read(4096))
            if extent:
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(extent[1][::-1]))
                if columns * int(extent[2]) > MAX_CELLS:
                    raise LimitError(
                        f"A sheet reaches to cell {(extent[1] + extent[2]).decode()}, past the limit of "
                        f"{MAX_CELLS:,} cells. Delete what lies outside the table, or save it as CSV."
                    )


def _grid(name: str, rows: object, decimal: str | None, journal: Journal) -> Grid:
    table = np.array(rows, dtype=object)
    values = table.ravel()
    typed = np.frompyfunc(type, 1, 1)(values) == np.array(float, dtype=object)
    words = texts(list(map(str, values[~typed])))
    # Numbers stored as text decide the decimal mark; true numbers are then written to agree with it.
    decimal = decimal or choose_decimal(words.take(spread(len(words), 20_000)), None, journal)
    numbers = pc.replace_substring(pa.array(values[typed].astype(float)).cast(pa.large_string()), ".", decimal)
    order = np.where(typed, np.cumsum(typed) - 1, len(numbers) + np.cumsum(~typed) - 1)
    cells = pa.concat_arrays([numbers, words]).take(order)
    return grid_of([(cells, np.full(len(table), table.shape[1]))], sheet=name, decimal=decimal)
