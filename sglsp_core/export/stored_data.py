"""A Dataset in a zip: its numbers are in data.csv, and what a CSV would lose is in settings.json."""

import io
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from ..common.errors import DataError
from ..series.dataset import MAX_SERIES, Dataset
from ..series.sectors import OTHER
from .archive import Archive, texts

_MOST_CELLS = 40_000_000


def describe(data: Dataset) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    """Make the entries for settings.json, and the arrays."""
    names, index, parts = data.frame.columns.to_flat_index(), data.frame.index, None
    if data.parts is not None:
        codes, labels = pd.factorize(data.parts)
        parts = {"labels": labels.tolist(), "rows": np.bincount(codes).tolist(), **_about(data.parts)}
    groups = (
        None
        if data.groups is None
        else data.groups[~data.groups.index.duplicated()].astype(object).reindex(names).fillna(OTHER)
    )
    entries = {
        "names": list(map(str, names)),
        "groups": None if groups is None else list(map(str, groups)),
        "parts": parts,
        "data": {"index": _about(index), "notes": data.notes, "warnings": data.warnings, "rate": data.rate},
    }
    arrays: dict[str, NDArray[Any]] = {} if data.truth is None else {"truth": data.truth.to_numpy(bool)}
    if data.places is not None:
        arrays["places"] = data.places.reindex(names).to_numpy(float)
    if (holes := ~data.observed.to_numpy()).any():
        arrays["fills"] = data.frame.to_numpy(float)[holes]
    return entries, arrays


def restore(archive: Archive, entries: dict[str, Any], content: bytes) -> Dataset:
    """Rebuild the data. ``content`` is that of data.csv, whose empty cells are holes."""
    names, about = pd.Index(texts(entries["names"])), entries["data"]
    frame = _frame(content, names, about["index"])
    observed, parts, places = frame.notna(), None, None
    if archive.has("fills.npy"):
        values, holes = frame.to_numpy(copy=True), ~observed.to_numpy()
        values[holes] = archive.array("fills", "f", (int(holes.sum()),))
        frame = pd.DataFrame(values, frame.index, names)
    if archive.has("places.npy"):
        places = pd.DataFrame(archive.array("places", "f", (len(names), 2)), names, ["x", "y"]).dropna()
    if stored := entries.get("parts"):
        if sum(stored["rows"]) != len(frame) or min(stored["rows"]) < 1:
            raise ValueError("the parts do not cover the rows")
        parts = _typed(pd.Index(stored["labels"]), stored).repeat(stored["rows"]).to_series(index=frame.index)
    truth = archive.array("truth", "b", (len(names),) * 2) if archive.has("truth.npy") else None
    return Dataset(
        frame,
        None if entries["groups"] is None else pd.Series(texts(entries["groups"]), index=names, dtype=str),
        None if truth is None else pd.DataFrame(truth, index=names, columns=names),
        notes=texts(about["notes"]),
        parts=parts,
        warnings=texts(about["warnings"]),
        observed=observed,
        rate=about.get("rate"),
        places=places,
    )


def read_csv(content: bytes, kinds: list[type]) -> pd.DataFrame:
    """Read one of our own tables, by position and to the last digit. A name such as NA or 7203 stays text."""
    if content.count(b",") + content.count(b"\n") > _MOST_CELLS:
        raise DataError(f"One of its tables is past the limit of {_MOST_CELLS:,} cells. Export less data.")
    types = {str(place): pa.string() if kind is str else pa.float64() for place, kind in enumerate(kinds)}
    table = csv.read_csv(
        io.BytesIO(content),
        csv.ReadOptions(column_names=list(types), skip_rows_after_names=1, use_threads=False),
        csv.ParseOptions(newlines_in_values=True),
        csv.ConvertOptions(column_types=types),
    )
    return pd.DataFrame({place: column.to_numpy() for place, column in enumerate(table.columns)})


def _frame(content: bytes, names: "pd.Index[str]", about: dict[str, Any]) -> pd.DataFrame:
    if len(names) > MAX_SERIES:
        raise DataError(f"It has {len(names):,} series, and the limit is {MAX_SERIES:,}. Export fewer.")
    table = read_csv(content, [str, *[float] * len(names)])
    return pd.DataFrame(table.iloc[:, 1:].to_numpy(float), _typed(pd.Index(table[0]), about), names)


def _about(labels: "pd.Index[Any] | pd.Series[Any]") -> dict[str, str | None]:
    return {"name": None if labels.name is None else str(labels.name), "type": str(labels.dtype)}


def _typed(labels: "pd.Index[Any]", about: dict[str, Any]) -> "pd.Index[Any]":
    """Give labels the type that they had before they became text. Version 1 does not say, so each is tried."""
    name = None if about["name"] is None else str(about["name"])
    for kind in [about["type"]] if "type" in about else ["int64", "float64", "datetime64[us]"]:
        with suppress(ValueError, TypeError, OverflowError):
            return labels.astype(str(kind)).rename(name)
    return labels.rename(name)
