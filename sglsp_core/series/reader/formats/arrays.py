"""For formats whose columns come named and typed: Parquet, .npy, Stata, SPSS and ARFF."""

import csv
import io
import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from ....common.errors import DataError
from ...journal import Journal
from ..options import ReadOptions
from ..values.cells import Cells, as_text, texts
from ..values.names import Label, is_field
from .delimited import to_utf8
from .isolation import isolated
from .sheet import Columns
from .sources import MAX_COLUMNS, on_disk, require_few_series, require_size


def parquet_sheets(content: bytes, options: ReadOptions, journal: Journal) -> list[Columns]:
    table = isolated("__main__:parquet_table", content)
    require_size(8 * table.num_rows * table.num_columns, unpacked=True)
    return [columns_of(table.to_pandas())]


def npy_sheets(content: bytes, options: ReadOptions, journal: Journal) -> list[Columns]:
    """Read a NumPy array. Pickled objects are never loaded."""
    file, form = io.BytesIO(content), np.lib.format
    read_header = form.read_array_header_1_0 if form.read_magic(file) == (1, 0) else form.read_array_header_2_0
    shape, _, dtype = read_header(file)
    require_size(math.prod(shape) * max(dtype.itemsize, 8))
    array = np.load(io.BytesIO(content), allow_pickle=False)
    if array.dtype.names and array.ndim == 1 and all(array[name].ndim == 1 for name in array.dtype.names):
        return [columns_of(pd.DataFrame(array.astype(array.dtype.newbyteorder("="))))]
    in_trials = array.ndim == 3 and max(array.shape[1:]) >= 10
    if not (array.ndim in (1, 2) or in_trials) or array.dtype.kind not in "fiub" or not array.size:
        remedy = "Save real numbers, with a row for each time and a column for each series"
        raise DataError(f"The array has shape {array.shape} and type {array.dtype}. {remedy}.")
    trials = array if in_trials else array.reshape(1, len(array), -1)
    trials = trials.transpose(0, 2, 1) if options.transpose else trials
    count, rows, series = trials.shape
    require_few_series(series)
    frame = pd.DataFrame(trials.reshape(-1, series), columns=[""] * series)
    if in_trials:
        frame.insert(0, "trial", np.repeat(np.arange(count) + 1, rows))
        journal.note(f"Read {count:,} trials of {rows:,} rows and {series:,} series. Set transpose to swap those two.")
    return [replace(columns_of(frame), oriented=True)]


def stata_sheets(content: bytes, options: ReadOptions, journal: Journal) -> list[Columns]:
    """Read a Stata file. Labelled values, as on a rating scale, stay numbers."""
    return [columns_of(isolated("pandas:read_stata", io.BytesIO(content), convert_categoricals=False))]


def spss_sheets(content: bytes, options: ReadOptions, journal: Journal) -> list[Columns]:
    """Read an SPSS file, without the values that it declares missing."""
    with on_disk(content) as path:
        return [columns_of(pd.DataFrame(isolated("pyreadstat:read_sav", path, encoding=options.encoding)[0]))]


def arff_sheets(content: bytes, options: ReadOptions, journal: Journal) -> list[Columns]:
    from scipy.io.arff import loadarff

    text = to_utf8(content, options.encoding, journal).decode()
    header, data = re.split(r"(?im)^\s*@data\b.*", text, maxsplit=1)
    declared = re.findall(r"""(?im)^\s*@attribute\s+('.*?'|".*?"|\S+)\s+(\w*)""", header)
    if all(kind.lower() in ("numeric", "real", "integer") for _, kind in declared):
        frame = pd.DataFrame(loadarff(io.StringIO(text, newline=None))[0])
    else:  # SciPy reads neither strings nor accents, and only some spellings of dates. The rows are plain CSV.
        lines = [line.strip() for line in data.splitlines() if line.strip()[:1] not in ("", "%")]
        quote = "'" if data.count("'") > data.count('"') else '"'
        rows = list(csv.reader(lines, quotechar=quote, escapechar="\\", skipinitialspace=True))
        require_size(8 * len(rows) * max(map(len, rows)), unpacked=True)
        frame = pd.DataFrame(rows)
    return [columns_of(frame.set_axis([name.strip("'\"") for name, _ in declared], axis=1))]


def columns_of(frame: pd.DataFrame, sheet: str = "") -> Columns:
    """Take a frame's columns, after its index if that says anything."""
    require_few_series(frame.shape[1], MAX_COLUMNS)
    # A format may store a long text once, for any number of cells.
    shared = (column.astype(object) for _, column in frame.items() if column.dtype in ("object", "category"))
    require_size(sum(len(cell) for cells in shared for cell in cells if isinstance(cell, str | bytes)), unpacked=True)
    labels = [_label(name) for name in frame.columns]
    columns = [_cells(column) for _, column in frame.items()]
    if not isinstance(frame.index, pd.RangeIndex):
        levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
        labels = [Label("" if level.name is None else str(level.name)) for level in levels] + labels
        columns = [_cells(pd.Series(level)) for level in levels] + columns
    if frame.empty:
        raise DataError("The file has no rows of data. Export it again.")
    return Columns(labels, columns, np.arange(1, len(frame) + 1), sheet=sheet)


def _label(name: object) -> Label:
    parts = [str(part) for part in name if part != ""] if isinstance(name, tuple) else [str(name)]
    if len(parts) == 2 and any(map(is_field, parts)):
        # Lowe's ticker is LOW, whereas fields are seldom written in capitals.
        field, symbol = sorted(parts, key=lambda part: (not is_field(part), part.isupper()))
        return Label(symbol, field)
    return Label(" ".join(parts))


def _cells(column: pd.Series) -> Cells:
    if column.dtype.kind in "fiu":
        return pa.array(column.to_numpy(dtype=float, na_value=np.nan))
    if column.dtype.kind == "M":
        return as_text(pa.array(column)) if column.dt.tz else pa.array(column)
    return texts(column.astype(str).str.strip().where(column.notna(), "").to_numpy(dtype=object))
