"""For Excel and OpenDocument: each sheet as a grid."""

import io
import re
import zipfile
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...journal import Journal
from ..options import ReadOptions
from ..values.cells import texts
from ..values.numbers import choose_decimal
from .grid import Grid, grid_of
from .limits import MAX_CELLS, LimitError, require_size

_EXTENT = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,9})"')
_CELL_WITH_VALUE = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>\s*<(?:\w+:)?(?:v|is|f)\b')


def workbook_sheets(content: bytes, options: ReadOptions, journal: Journal) -> list[Grid]:
    """The sheets that hold anything."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(_repacked(content) if content.startswith(b"PK") else io.BytesIO(content))
    grids = []
    for sheet in book.sheets_metadata:
        if rows := book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False):
            grid = _grid(rows, options.decimal, journal)
            grids.append(replace(grid, sheet=sheet.name, hidden=sheet.visible != SheetVisibleEnum.Visible))
    return grids


def _repacked(content: bytes) -> io.BytesIO:
    """The same parts in a clean archive, since calamine refuses odd timestamps that Excel overlooks."""
    clean = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(clean, "w") as copy:
        require_size(sum(member.file_size for member in archive.infolist()), unpacked=True)
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, part := archive.read(name))
            _require_modest_extent(part)
    clean.seek(0)
    return clean


def _require_modest_extent(part: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one stray value far away could fill the memory."""
    # The declared extent also counts cells that have only a format, and those are not loaded.
    if _area(_EXTENT.findall(part[:4096])) > MAX_CELLS and _area(cells := _CELL_WITH_VALUE.findall(part)) > MAX_CELLS:
        farthest = b"".join(max(cells, key=lambda cell: _area([cell]))).decode()
        raise LimitError(
            f"A sheet reaches to cell {farthest}, past the limit of {MAX_CELLS:,} cells. "
            "Delete what lies outside the table, or save it as CSV."
        )


def _area(cells: list[tuple[bytes, bytes]]) -> int:
    last = max((column for column, _ in cells), key=lambda column: (len(column), column), default=b"")
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(last[::-1]))
    return int(columns * max((int(row) for _, row in cells), default=0))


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
