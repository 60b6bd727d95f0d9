"""Tables of any kind as pandas frames: polars, Arrow, a dict of columns, an array, or a list of parts."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..common.errors import DataError
from ..common.text import listed

_WANTED = "Pass a Dataset, a table or an array of shape (rows, series). To load a file, use read()."


def as_frame(data: object) -> pd.DataFrame:
    """A table that has no index of its own gets its one column of dates as the index."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame()
    if isinstance(data, Mapping):
        return _dated(_from_columns(data))
    if not isinstance(data, np.ndarray | Sequence) and (frame := _from_library(data)) is not None:
        return _dated(frame)
    try:
        array = data if isinstance(data, np.ma.MaskedArray) else np.asarray(data)
    except ValueError:
        raise DataError(f"The rows differ in length. {_WANTED}") from None
    if array.ndim not in (1, 2):
        raise DataError(f"The data, of type {type(data).__name__}, has {array.ndim} dimensions. {_WANTED}")
    return pd.DataFrame(array)


def is_in_parts(data: object) -> bool:
    """A 3-D array, or a list of tables. A list of lists of numbers is one table."""
    if isinstance(data, np.ndarray):
        return data.ndim == 3 and len(data) > 0
    if not isinstance(data, list | tuple) or not data:
        return False
    first = data[0]
    if isinstance(first, list | tuple):
        return bool(first) and np.ndim(first[0]) == 1
    return isinstance(first, Mapping) or hasattr(first, "frame") or len(getattr(first, "shape", ())) == 2


def stacked(parts: Sequence[pd.DataFrame]) -> tuple[pd.DataFrame, "pd.Series[Any]"]:
    """One frame, and the part of each row counting from 1. Series are matched by name."""
    names = parts[0].columns
    for number, part in enumerate(parts, 1):
        if part.columns.equals(names):
            continue
        if differing := [*names.difference(part.columns, sort=False), *part.columns.difference(names, sort=False)]:
            raise DataError(
                f"Part {number} and part 1 differ in their series: {listed(differing)}. Give all the same columns."
            )
        if not (names.is_unique and part.columns.is_unique):
            raise DataError(f"Part 1 or part {number} has two columns of one name. Rename or drop them.")
    frame = pd.concat(parts)
    return frame, pd.Series(np.repeat(np.arange(1, len(parts) + 1), [len(part) for part in parts]), index=frame.index)


def _from_columns(columns: Mapping[Any, Any]) -> pd.DataFrame:
    try:
        return pd.DataFrame(dict(columns))
    except (ValueError, TypeError):
        raise DataError("Each value of the dict must be one column of numbers, and all of one length.") from None


def _from_library(data: Any) -> pd.DataFrame | None:
    import narwhals.stable.v1 as nw

    table: Any = nw.from_native(data, pass_through=True)
    if isinstance(table, nw.LazyFrame):
        table = table.collect()
    if isinstance(table, nw.DataFrame):
        return pd.DataFrame(table.to_pandas())
    if hasattr(data, "__arrow_c_stream__") and hasattr(data, "schema"):
        import pyarrow as pa

        return pd.DataFrame(pa.table(data).to_pandas())
    return None


def _dated(frame: pd.DataFrame) -> pd.DataFrame:
    dates = [name for name, column in frame.items() if pd.api.types.infer_dtype(column).startswith("date")]
    if len(dates) != 1:
        return frame
    return frame.drop(columns=dates).set_axis(pd.DatetimeIndex(frame[dates[0]], name=dates[0]))
