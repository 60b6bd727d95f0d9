"""Time series that are ready to fit, with what is known about them."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..common.errors import DataError
from ..common.lines import straight_lines
from ..common.text import listed
from .axes import Contents
from .frames import contents_of

MAX_SERIES = 2000


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Evenly spaced series, with a record of which values were measured.

    Attributes
    ----------
    frame : DataFrame, shape (n, p)
        One column a series, rows in time order. The index holds the dates where there are any. It may be given as
        a polars or Arrow table, a dict of columns or an array. Missing values (NaN) become holes. The frame shows
        them filled by straight lines, which no fit uses.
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
    observed : DataFrame of booleans, shape (n, p)
        True where a value was measured. Give it to mark values as bad; a missing value is False in any case.
    rate : float or None
        The rows in one second, where the file or object says so.
    places : DataFrame or None
        Where to draw each series, by name: columns ``x`` and ``y``, with y upwards.

    Examples
    --------
    >>> data = sg.Dataset({"a": [1.0, None, 3.0], "b": [4.0, 6.0, 5.0]})
    >>> data.frame["a"].tolist(), data.observed["a"].tolist()
    ([1.0, 2.0, 3.0], [True, False, True])
    """

    frame: pd.DataFrame
    groups: pd.Series[str] | None = None
    truth: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()
    parts: pd.Series[Any] | None = None
    warnings: tuple[str, ...] = ()
    observed: pd.DataFrame = None  # type: ignore[assignment]
    rate: float | None = None
    places: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        # A frame that comes with its mask has been through here before, or was built by this package.
        is_plain = self.observed is not None and isinstance(self.frame, pd.DataFrame)
        found = Contents(self.frame) if is_plain else contents_of(self.frame, parts_known=self.parts is not None)
        frame, present = found.frame, found.frame.notna()
        groups, parts, rate, places = (
            getattr(found if getattr(self, name) is None else self, name)
            for name in ("groups", "parts", "rate", "places")
        )
        notes, warnings = ((said,) if isinstance(said, str) else tuple(said) for said in (self.notes, self.warnings))
        if isinstance(groups, Mapping) and (unknown := [name for name in groups if name not in frame]):
            notes += (f"The groups name series that are not in the data: {listed(unknown)}.",)
        checked = {
            "frame": frame if present.to_numpy().all() else _filled(frame),
            "groups": None if groups is None else _groups(groups, frame.columns.to_flat_index()),
            "truth": None if self.truth is None else _truth(self.truth, frame.columns),
            "notes": (*notes, *(note for note in found.notes if note not in notes)),
            "parts": None if parts is None else _parts(parts, frame.index),
            "warnings": (*warnings, *(warning for warning in found.warnings if warning not in warnings)),
            "observed": present if self.observed is None else present & _observed(self.observed, frame),
            "rate": None if rate is None else _rate(rate),
            "places": None if places is None else _places(places),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        rows, series = self.frame.shape
        return f"Dataset({rows} rows, {series} series, {len(self.notes)} notes)"

    def _repr_html_(self) -> str:
        from ..export.display import dataset_html

        return dataset_html(self)


def _filled(frame: pd.DataFrame) -> pd.DataFrame:
    """Draw straight lines through the holes. Columns that hold no numbers are left for ``fit`` to refuse."""
    if (frame.dtypes == np.float64).all():
        return pd.DataFrame(straight_lines(frame.to_numpy(), frame.notna().to_numpy()), frame.index, frame.columns)
    filled = frame.copy()
    for position, (_, column) in enumerate(frame.items()):
        if column.hasnans and column.dtype.kind in "biufO":
            with suppress(TypeError, ValueError, OverflowError):
                numbers = column.to_numpy(np.float32 if column.dtype == "float32" else float, na_value=np.nan)[:, None]
                filled.isetitem(position, straight_lines(numbers, ~np.isnan(numbers))[:, 0])
    return filled


def _observed(observed: Any, frame: pd.DataFrame) -> NDArray[np.bool_]:
    """Align the mask with the frame: by label if it is of other rows or series, as after ``dataclasses.replace``."""
    wanted = f"observed must be a table of {len(frame):,} × {frame.shape[1]} booleans, True where a value was measured."
    if isinstance(observed, pd.DataFrame):
        if observed.to_numpy().all():
            return np.ones(frame.shape, bool)
        for axis, (own, labels) in enumerate(zip(observed.axes, frame.axes, strict=True)):
            shared = labels.isin(own)
            if own.is_unique and (shared.all() or (shared.any() and len(own) != len(labels))):
                observed = observed.reindex(labels, axis=1 if axis else 0, fill_value=True)
    mask = np.asarray(observed)
    if mask.shape != frame.shape or not (mask.dtype == bool or np.isin(mask, (0, 1)).all()):
        raise DataError(wanted)
    return mask.astype(bool)


def _rate(rate: Any) -> float:
    if not isinstance(rate, Real) or not 0 < float(rate) < np.inf:
        raise DataError(f"rate is {rate!r}. Give the rows in one second as a positive number, or None.")
    return float(rate)


def _places(places: Any) -> pd.DataFrame:
    if isinstance(places, pd.DataFrame):
        with suppress(KeyError, TypeError, ValueError):
            return places.loc[~places.index.duplicated(), ["x", "y"]].astype(float)
    raise DataError("places must be a DataFrame with the series' names as its index, and numbers in columns x and y.")


def _groups(groups: Any, names: pd.Index[Any]) -> pd.Series[Any]:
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


def _truth(truth: Any, names: pd.Index[Any]) -> pd.DataFrame:
    if isinstance(truth, pd.DataFrame) and truth.shape[0] == truth.shape[1]:
        return truth
    if not isinstance(truth, np.ndarray) or truth.shape != (len(names),) * 2:
        raise DataError(f"truth must be a table of {len(names)} × {len(names)} booleans, with a row for each series.")
    return pd.DataFrame(truth, index=names, columns=names)


def _parts(parts: Any, index: pd.Index[Any]) -> pd.Series[Any]:
    if np.ndim(parts) != 1 or len(parts) != len(index):
        raise DataError(f"parts must give the part of each of the {len(index):,} rows, and nothing more.")
    labels: pd.Series[Any] = pd.Series(parts).set_axis(index)
    if labels.hasnans:
        raise DataError(f"Row {labels.isna().to_numpy().argmax() + 1} has no part. Give it one, or drop the row.")
    codes, names = pd.factorize(labels)
    if (back := np.flatnonzero(np.diff(codes) < 0)).size:
        raise DataError(f"The rows of part {names[codes[back[0] + 1]]} do not lie together. Sort the rows by part.")
    return labels
