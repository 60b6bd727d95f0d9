"""Time series that are ready to fit, with what is known about them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..common.errors import DataError
from ..common.text import listed
from .frames import as_frame

MAX_SERIES = 2000


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Evenly spaced series with no holes.

    Attributes
    ----------
    frame : DataFrame, shape (n, p)
        One column a series, rows in time order. The index holds the dates where there are any. It may be given as
        a polars or Arrow table, a dict of columns or an array.
    groups : Series or None
        The sector or cluster of each series, by name. It may be given as a dict, or as a list in the series' order.
    truth : DataFrame, shape (p, p), or None
        The true graph as booleans, where it is known.
    notes : tuple of str
        Every guess made and everything dropped or filled, in plain sentences.
    parts : Series or None
        For a recording in parts, such as trials or people, the part of each row. The rows of a part lie together.
    warnings : tuple of str
        The notes that are reasons to doubt any graph of this data. ``fit`` passes them on.
    """

    frame: pd.DataFrame
    groups: "pd.Series[str] | None" = None
    truth: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()
    parts: "pd.Series[Any] | None" = None
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        frame = as_frame(self.frame)
        notes = (self.notes,) if isinstance(self.notes, str) else tuple(self.notes)
        if isinstance(self.groups, Mapping) and (unknown := [name for name in self.groups if name not in frame]):
            notes += (f"The groups name series that are not in the data: {listed(unknown)}.",)
        checked = {
            "frame": frame,
            "groups": None if self.groups is None else _groups(self.groups, frame.columns.to_flat_index()),
            "truth": None if self.truth is None else _truth(self.truth, frame.columns),
            "notes": notes,
            "parts": None if self.parts is None else _parts(self.parts, frame.index),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        rows, series = self.frame.shape
        return f"Dataset({rows} rows, {series} series, {len(self.notes)} notes)"


def _groups(groups: Any, names: "pd.Index[Any]") -> "pd.Series[Any]":
    wanted = 'Give the group of each series by its name, as in {"AAPL": "Technology"}.'
    if isinstance(groups, Mapping):
        groups = pd.Series(list(groups.values()), index=pd.Index(list(groups), tupleize_cols=False), dtype=object)
    elif isinstance(groups, list | tuple | np.ndarray | pd.Index | pd.Categorical):
        if len(groups) != len(names):
            raise DataError(f"groups has {len(groups)} entries for {len(names)} series. {wanted}")
        groups = pd.Series(list(groups), index=names, dtype=object)
    if not isinstance(groups, pd.Series):
        raise DataError(f"groups is a {type(groups).__name__}. {wanted}")
    if not all(map(pd.api.types.is_scalar, groups)):
        raise DataError(f"Each group must be a single label, not a list of series. {wanted}")
    if len(groups) and len(names) and not names.isin(groups.index).any():
        raise DataError(f"groups names {listed(groups.index, 3)}, but the series are {listed(names, 3)}. {wanted}")
    return groups


def _truth(truth: Any, names: "pd.Index[Any]") -> pd.DataFrame:
    if isinstance(truth, pd.DataFrame) and truth.shape[0] == truth.shape[1]:
        return truth
    if not isinstance(truth, np.ndarray) or truth.shape != (len(names),) * 2:
        raise DataError(f"truth must be a table of {len(names)} × {len(names)} booleans, with a row for each series.")
    return pd.DataFrame(truth, index=names, columns=names)


def _parts(parts: Any, index: "pd.Index[Any]") -> "pd.Series[Any]":
    if np.ndim(parts) != 1 or len(parts) != len(index):
        raise DataError(f"parts must give the part of each of the {len(index):,} rows, and nothing more.")
    labels: pd.Series[Any] = pd.Series(parts).set_axis(index)
    if labels.hasnans:
        raise DataError(f"Row {labels.isna().to_numpy().argmax() + 1} has no part. Give it one, or drop the row.")
    codes, names = pd.factorize(labels)
    if (back := np.flatnonzero(np.diff(codes) < 0)).size:
        raise DataError(f"The rows of part {names[codes[back[0] + 1]]} do not lie together. Sort the rows by part.")
    return labels
