"""Check what was passed to ``fit``, and turn it into plain numbers with names."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..common.cache import digest
from ..common.errors import DataError
from ..common.lines import straight_lines
from ..common.text import counted, listed
from ..estimate.arrays import Indices, Mask, Reals
from ..estimate.preprocess.holes import FEWEST_VALUES, disguised_holes
from ..estimate.spectrum import fewest_rows
from ..series.dataset import MAX_SERIES, Dataset
from ..series.sectors import OTHER

Data = Dataset | pd.DataFrame | ArrayLike | Mapping[Any, Any] | Sequence[Any]

_FEWEST_ROWS = 3
_SHORTEST_PART = 10
# A series that varies by less than this share of its level varies only by rounding.
_ROUNDING = 1e-13
_SINGLE_ROUNDING = 3e-7


@dataclass(frozen=True, eq=False)
class Table:
    """Checked data: finite numbers, at least two series, and none of them constant."""

    values: Reals
    names: "pd.Index[Any]"
    groups: "pd.Series[str] | None"
    key: str
    """A digest of every value, those of the given columns too."""
    index: "pd.Index[Any]"
    parts: "pd.Series[Any] | None" = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    whole: "Table | None" = None
    """The table before any given columns were set aside."""
    observed: Mask | None = None
    """True where a value was measured; None if all were. The other values are only for show."""
    rate: float | None = None
    places: pd.DataFrame | None = None
    """Columns x and y, a row for each series in order, and NaN where a series has no place."""
    data_notes: tuple[str, ...] = ()
    truth: pd.DataFrame | None = None

    @property
    def measured(self) -> Mask:
        return np.ones(self.values.shape, bool) if self.observed is None else self.observed

    @property
    def lengths(self) -> tuple[int, ...]:
        """The rows of each part."""
        return (len(self.values),) if self.parts is None else tuple(np.bincount(pd.factorize(self.parts)[0]).tolist())

    @property
    def given_columns(self) -> Indices:
        """Their positions in the whole table."""
        return np.empty(0, np.intp) if self.whole is None else np.flatnonzero(~self.whole.names.isin(self.names))

    @property
    def given(self) -> Reals | None:
        return None if self.whole is None else self.whole.values[:, self.given_columns]

    @property
    def mask(self) -> Mask | None:
        """The measured cells of the series, and after those of the given columns; None if all were."""
        if self.whole is None or self.whole.observed is None:
            return self.observed
        return np.hstack([self.measured, self.whole.observed[:, self.given_columns]])

    def disguised_holes(self) -> dict[str, Mask]:
        """Find the values that a robust fit takes for holes, by a description of each kind."""
        return disguised_holes(self.values, self.observed, self.lengths)

    def named(self, which: Mask | Indices) -> str:
        return listed(self.names[which])

    def rows(self, which: slice | Indices | Mask) -> "Table":
        """Return some rows of the whole table, checked again."""
        whole = self.whole or self
        frame = pd.DataFrame(whole.values[which], whole.index[which], whole.names, copy=False)
        if whole.observed is not None:
            frame = frame.where(whole.observed[which])
        frame, parts, notes = _without_stubs(frame, None if whole.parts is None else whole.parts.iloc[which])
        _check_shape(frame, whole.names)
        return replace(whole, index=frame.index, parts=parts, notes=notes).holding(np.array(frame, order="C"))

    def holding(self, values: Reals, single: Mask | bool = False) -> "Table":
        """Check other values for the same rows and series, in which NaN marks a hole, and put them in."""
        _check_values(values, self.names, single)
        table = replace(self, values=values, observed=None)
        if (holes := np.isnan(values)).any():
            values = np.where(holes, np.nan, values)  # One kind of NaN, for the digest.
            table = replace(table, values=straight_lines(values, ~holes), observed=~holes)
        return replace(table, key=digest(values, *(() if self.parts is None else table.lengths)))

    def allowing_for(self, given: Sequence[Hashable] | None) -> "Table":
        """Set these columns aside, so that they are no series of the graph. A link knows names only as text."""
        whole = self.whole or self
        if not given:
            return whole
        texts, wanted = pd.Index(map(str, whole.names)), [str(name) for name in given]
        if unknown := [name for name in wanted if name not in texts]:
            raise DataError(
                f"given names {listed(unknown)}, which the data does not have. Choose among {listed(whole.names, 8)}."
            )
        nodes = ~texts.isin(wanted)
        if nodes.sum() < 2:
            raise DataError("A graph needs at least two series that are not given. Give fewer, or add more columns.")
        groups = None if whole.groups is None else whole.groups[nodes]
        return replace(
            whole,
            values=whole.values[:, nodes],
            names=whole.names[nodes],
            groups=groups,
            whole=whole,
            observed=None if whole.observed is None else whole.observed[:, nodes],
            places=None if whole.places is None else whole.places[nodes],
        )


def as_table(data: Data) -> Table:
    """Copy the data into a Table, or say which column is at fault and what to do."""
    dataset = data if isinstance(data, Dataset) else Dataset(cast(pd.DataFrame, data))
    measured = dataset.observed.to_numpy()
    frame = dataset.frame if measured.all() else dataset.frame.where(measured)
    frame, parts, notes = _without_stubs(frame, dataset.parts)
    if dataset is not data:  # Nobody else will show these.
        notes = (*(note for note in dataset.notes if note not in dataset.warnings), *notes)
    names = frame.columns.to_flat_index()
    _check_shape(frame, names)
    _check_names(names)
    values = _numbers(frame, names)
    groups = dataset.groups
    if groups is not None:
        groups = groups[~groups.index.duplicated()].astype(object).reindex(names).fillna(OTHER).astype(str)
    places = None if dataset.places is None else dataset.places.reindex(names)
    table = Table(values, names, groups, "", frame.index, parts, notes, dataset.warnings)
    table = replace(table, rate=dataset.rate, places=places, data_notes=dataset.notes, truth=dataset.truth)
    return table.holding(values, single=np.array([str(kind).lower() == "float32" for kind in frame.dtypes]))


def _without_stubs(
    frame: pd.DataFrame, parts: "pd.Series[Any] | None"
) -> tuple[pd.DataFrame, "pd.Series[Any] | None", tuple[str, ...]]:
    """Drop parts of a few rows, which hold next to nothing and would limit the filters and lags of all others."""
    if parts is None or parts.nunique() < 2:
        return frame, None, ()
    codes, labels = pd.factorize(parts)
    short = np.bincount(codes) < _SHORTEST_PART
    if short.all():
        raise DataError(
            f"No part has the {_SHORTEST_PART} rows that a part needs. Use longer parts, and check that an array of "
            "parts has the shape (parts, rows, series)."
        )
    if not short.any():
        return frame, parts, ()
    note = f"Left out {counted(int(short.sum()), 'part')} of fewer than {_SHORTEST_PART} rows: {listed(labels[short])}."
    return frame[~short[codes]], parts[~short[codes]], (note,)


def _check_shape(frame: pd.DataFrame, names: "pd.Index[Any]") -> None:
    rows, series = frame.shape
    if series < 2:
        which = f" ({names[0]})" if series else ""
        raise DataError(f"A graph needs at least two series, and the data has {series}{which}. Add more columns.")
    if series > MAX_SERIES:
        raise DataError(
            f"The data has {series:,} series, and the limit is {MAX_SERIES:,}. Choose fewer, or transpose the "
            "table if its series lie in rows."
        )
    if 0 < rows < fewest_rows(1) and series > 10 * rows:
        raise DataError(f"The data has {counted(rows, 'row')} of {series:,} series. Transpose it.")
    if rows < _FEWEST_ROWS:
        raise DataError(f"The data has {counted(rows, 'row')}, too few to fit. Use a longer stretch of data.")


def _check_names(names: "pd.Index[Any]") -> None:
    if names.hasnans:
        raise DataError(f"Column {names.isna().argmax() + 1}, counting from 1, has no name. Give it one.")
    repeated = names.duplicated() | pd.Index([str(name) for name in names]).duplicated()
    if repeated.any():
        raise DataError(f"More than one column is named {listed(names[repeated].unique())}. Rename or drop them.")


def _numbers(frame: pd.DataFrame, names: "pd.Index[Any]") -> Reals:
    if all(isinstance(kind, np.dtype) and kind.kind in "biuf" for kind in frame.dtypes):
        return np.array(frame.to_numpy(float), order="C")
    return np.column_stack([_column(frame.iloc[:, index], name) for index, name in enumerate(names)])


def _column(column: "pd.Series[Any]", name: object) -> Reals:
    kind = pd.api.types.infer_dtype(column)
    if kind.startswith(("date", "time", "period")):
        raise DataError(f"Column {name} holds dates or times. Make it the index, with set_index, or drop it.")
    if kind == "complex":
        raise DataError(f"Column {name} holds complex numbers. Pass its real and imaginary parts as two series.")
    cells = column.astype(object)
    try:
        return cells.where(cells.notna(), np.nan).to_numpy(float)
    except (TypeError, ValueError, OverflowError):
        raise DataError(
            f"Column {name} holds values that are not numbers. Drop it, make it the index if it holds dates, "
            "or load the file with read(), which understands numbers written as text."
        ) from None


def _check_values(values: Reals, names: "pd.Index[Any]", single: Mask | bool) -> None:
    infinite = np.isinf(values)
    if infinite.any():
        row, column = np.argwhere(infinite)[0]
        where = _columns(names[np.flatnonzero(infinite.any(axis=0))])
        raise DataError(
            f"There are infinite values in {where}, first in row {row + 1} of "
            f"{names[column]}. Replace them by NaN, which marks a value as missing."
        )
    counts = np.isfinite(values).sum(axis=0)
    # A fit gives a series that is nearly all holes no edges, and a warning.
    if (empty := np.asarray(counts < min(FEWEST_VALUES, len(values)))).sum() > len(names) - 2:
        raise DataError(
            f"Fewer than {FEWEST_VALUES} values were measured in {_columns(names[empty])}, and a graph needs two "
            "series with more. Use rows in which they were measured."
        )
    highest, lowest = np.fmax.reduce(values), np.fmin.reduce(values)
    level = np.maximum(np.abs(highest), np.abs(lowest))
    constant = ~empty & (highest / 2 - lowest / 2 <= np.where(single, _SINGLE_ROUNDING, _ROUNDING) * level / 2)
    if constant.any():
        raise DataError(
            f"The values are constant, or vary only by rounding, in {_columns(names[constant])}. A constant "
            "depends on nothing: drop it."
        )


def _columns(names: "pd.Index[Any]") -> str:
    return f"{'column' if len(names) == 1 else 'columns'} {listed(names)}"
