"""For Parquet and .npy, whose columns come named and typed."""

import io
import math
import tokenize
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa

from ....common.errors import DataError
from ..values.cells import Cells, as_text, texts
from ..values.names import Label, is_field
from .columns import Columns
from .limits import MAX_COLUMNS, require_few_series, require_size

PARQUET = b"PAR1"
NPY = b"\x93NUMPY"


def parquet_table(content: bytes) -> Columns:
    """The columns of a Parquet file, with any index that pandas stored in front."""
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        stored = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        require_size(max(stored, 8 * about.num_rows * about.num_columns), unpacked=True)
        return _table(file.read().to_pandas())
    except DataError:
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError, SyntaxError):
        raise DataError("The Parquet file is damaged or cut short. Write it again.") from None


def npy_table(content: bytes, transpose: bool) -> Columns:
    """The columns of a NumPy array. Pickled objects are never loaded."""
    try:
        with warnings.catch_warnings(action="ignore"):  # NumPy warns of headers that Python 2 wrote.
            array = _array(content)
    except DataError:
        raise
    except (ValueError, EOFError, TypeError, SyntaxError, OverflowError, tokenize.TokenError):
        raise DataError(
            "The .npy file is damaged or holds pickled objects. Save an array of numbers with numpy.save."
        ) from None
    if array.dtype.names and array.ndim == 1 and all(array[name].ndim == 1 for name in array.dtype.names):
        return _table(pd.DataFrame(array.astype(array.dtype.newbyteorder("="))))
    if array.ndim not in (1, 2) or array.dtype.kind not in "fiub" or not array.size:
        raise DataError(
            f"The array has shape {array.shape} and type {array.dtype}. "
            "Save real numbers, with a row for each time and a column for each series."
        )
    array = array.reshape(len(array), -1)
    array = array.T if transpose else array
    require_few_series(array.shape[1])
    with np.errstate(all="ignore"):
        columns = [pa.array(column.astype(float)) for column in array.T]
    return Columns([Label("")] * len(columns), columns, np.arange(1, len(array) + 1))


def _array(content: bytes) -> np.ndarray:
    """Check the size that the header claims before memory is set aside for it."""
    file = io.BytesIO(content)
    form = np.lib.format
    read_header = form.read_array_header_1_0 if form.read_magic(file) == (1, 0) else form.read_array_header_2_0
    shape, _, dtype = read_header(file)
    require_size(math.prod(shape) * dtype.itemsize)
    return np.asarray(np.load(io.BytesIO(content), allow_pickle=False))


def _table(frame: pd.DataFrame) -> Columns:
    require_few_series(frame.shape[1], MAX_COLUMNS)
    labels = [_label(name) for name in frame.columns]
    columns = [_cells(column) for _, column in frame.items()]
    if not isinstance(frame.index, pd.RangeIndex):
        levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
        labels = [Label("" if level.name is None else str(level.name)) for level in levels] + labels
        columns = [_cells(pd.Series(level)) for level in levels] + columns
    if frame.empty:
        raise DataError("The file has no rows of data. Export it again.")
    return Columns(labels, columns, np.arange(1, len(frame) + 1))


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
        return as_text(pa.array(column))
    return texts(column.astype(str).fillna("").to_numpy(dtype=object))
