"""Anything in memory as the contents of a Dataset: a table, an array, a recording, or a list of parts."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..common.errors import DataError
from ..common.text import listed
from .axes import Contents, as_dates, axis_warning, flat, from_index, label_warning
from .labelled import from_mne, from_xarray

_WANTED = "Pass a Dataset, a table or an array of shape (rows, series). To load a file, use read()."


def contents_of(data: Any, parts_known: bool = False) -> Contents:
    """Take an object apart into its numbers and what it says about them. Masked cells become NaN.

    With ``parts_known``, no parts are looked for in a table's index, so its rows keep their order.
    """
    if _is_xarray(data):
        return from_xarray(data)
    if _is_mne(data):
        return from_mne(data)
    if is_dataclass(data) and hasattr(data, "observed"):
        known = {name: getattr(data, name) for name in ("parts", "groups", "rate", "places", "notes", "warnings")}
        return Contents(vars(data)["frame"].where(data.observed.to_numpy()), **known)
    if is_in_parts(data):
        found = _stacked(data if isinstance(data, Mapping) else dict(enumerate(data, 1)))
        return replace(found, notes=(), warnings=()).warned(axis_warning(data)) if hasattr(data, "ndim") else found
    frame = as_frame(data)
    if parts_known:
        return Contents(frame.set_axis(as_dates(frame.index)))
    found = from_index(frame)
    if isinstance(data, np.ndarray | Sequence):
        return found.warned(axis_warning(frame.to_numpy()))
    return found.warned(label_warning(found.frame) if found.parts is None else None)


def as_frame(data: object) -> pd.DataFrame:
    """Convert one plain table to pandas. If it has no index of its own, its one column of dates becomes the index."""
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
    if isinstance(data, list | tuple) and data and isinstance(data[0], np.ma.MaskedArray):
        array = np.ma.stack(data)
    return _dated(pd.DataFrame(array)) if array.dtype.names else pd.DataFrame(array)


def is_in_parts(data: object) -> bool:
    """Tell whether this is a 3-D array, or a list or dict of tables. A list of lists of numbers is one table."""
    if isinstance(data, np.ndarray):
        return data.ndim == 3 and len(data) > 0
    if not isinstance(data, list | tuple | Mapping) or not data:
        return False
    first = next(iter(data.values() if isinstance(data, Mapping) else data))
    if isinstance(first, list | tuple):
        return bool(first) and np.ndim(first[0]) == 1
    if isinstance(first, Mapping):
        return not isinstance(data, Mapping)
    return len(getattr(first, "shape", ())) == 2 or _is_mne(first) or is_dataclass(first)


def _is_xarray(data: object) -> bool:
    # Such an object can exist only once its library is loaded.
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(data, xarray.DataArray | xarray.Dataset)


def _is_mne(data: object) -> bool:
    mne = sys.modules.get("mne")
    return mne is not None and isinstance(data, mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked)


def _stacked(tables: Mapping[Any, Any]) -> Contents:
    """Put labelled parts one below the other. Series are matched by name."""
    parts = {label: contents_of(table) for label, table in tables.items()}
    start, first = next(iter(parts.items()))
    for label, part in parts.items():
        ours, theirs = first.frame.columns, part.frame.columns
        if part.parts is not None:
            raise DataError("A part cannot itself be in parts. Pass one Dataset, or a list of plain tables.")
        if part.rate != first.rate:
            raise DataError(f"Part {label} and part {start} differ in their rate. Resample them to one rate.")
        if differing := [*ours.difference(theirs, sort=False), *theirs.difference(ours, sort=False)]:
            raise DataError(
                f"Part {label} and part {start} differ in their series: {listed(differing)}. Give all the same columns."
            )
        if not (theirs.equals(ours) or (ours.is_unique and theirs.is_unique)):
            raise DataError(f"Part {start} or part {label} has two columns of one name. Rename or drop them.")
    frame = pd.concat([part.frame for part in parts.values()])
    labels = flat(pd.Index(list(parts))).repeat([len(part.frame) for part in parts.values()])
    return replace(
        first,
        frame=frame,
        parts=pd.Series(labels, frame.index),
        notes=tuple(dict.fromkeys(note for part in parts.values() for note in part.notes)),
        warnings=tuple(dict.fromkeys(warning for part in parts.values() for warning in part.warnings)),
    )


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
    columns = {name: as_dates(pd.Index(column)) for name, column in frame.items() if column.dtype.kind not in "biuf"}
    dates = [name for name, column in columns.items() if column.inferred_type.startswith("date")]
    if len(dates) != 1:
        return frame
    return frame.drop(columns=dates).set_axis(pd.DatetimeIndex(columns[dates[0]], name=dates[0]))
