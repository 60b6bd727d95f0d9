"""Places and known links, from rows of text that name the series."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ..common.errors import DataError
from ..common.text import counted, listed
from .journal import Journal
from .labelled import projected
from .sectors import yahoo_symbol

Rows = list[list[str]]

DEGREES = ("(lng|lon|long|longitude)(deg|degrees|dd|e)?", "(lat|latitude)(deg|degrees|dd|n)?")
PLANE = ("(pos)?x(pos|coord|m|km)?|easting", "(pos)?y(pos|coord|m|km)?|northing")
ENDS = ("source|from|cause|parent|(node|series)[1a]", "target|to|effect|child|(node|series)[2b]")
"""The headings of pairs of columns, without case or punctuation."""


def places_in(rows: Rows, names: Sequence[str], journal: Journal) -> pd.DataFrame | None:
    """Read x and y, or latitude and longitude, as x and y by series. Return None if the rows have neither."""
    if not (columns := (degrees := titled(rows, DEGREES)) or titled(rows, PLANE)):
        return None
    cells = list(zip(*rows[1:], strict=True)) or [()] * len(rows[0])
    labels = max(
        (own for i, own in enumerate(cells) if i not in columns), key=lambda own: len(matched(names, own)), default=()
    )
    given = pd.DataFrame({axis: _coordinates(cells[i]) for axis, i in zip("xy", columns, strict=True)})
    given = given.set_axis(list(labels or given.index.astype(str))).dropna()
    if given.empty or (degrees and (given.abs() > [360, 90]).any(axis=None)):
        raise DataError("The places cannot be read. Give degrees such as -3.25, or call the columns x and y.")
    if not (keys := matched(names, given.index)):
        raise strangers("places", given.index, names)
    given = given.loc[~given.reset_index().duplicated().to_numpy() & given.index.isin(keys.values())]
    if not given.index.is_unique:
        twice = listed(given.index[given.index.duplicated()].unique())
        raise DataError(f"There are several places for {twice}. Give each series one.")
    if rest := [name for name in names if name not in keys]:
        journal.note(f"Found no place for {listed(rest)}.")
    given = given.loc[list(keys.values())].set_axis(list(keys))
    return pd.DataFrame(projected(given["y"], given["x"]), given.index) if degrees else given


def links_in(rows: Rows, names: Sequence[str], journal: Journal) -> pd.DataFrame:
    """Read a list of pairs, or a square table with names along both sides, as a symmetric table of booleans."""
    pairs = _pairs(rows, names)
    written = dict.fromkeys(name for pair in pairs for name in pair)
    keys = matched(names, written)
    places = {keys[name]: place for place, name in enumerate(names) if name in keys}
    truth = np.zeros((len(names),) * 2, bool)
    for a, b in pairs:
        if a in places and b in places and a != b:
            truth[places[a], places[b]] = truth[places[b], places[a]] = True
    if not truth.any():
        raise strangers("links", written, names)
    journal.note(f"Read {counted(int(truth.sum()) // 2, 'known link')}, without regard to direction.")
    if unknown := [name for name in written if name not in places]:
        journal.note(f"Left out the links of series that are not in the data: {listed(unknown)}.")
    return pd.DataFrame(truth, list(names), list(names))


def titled(rows: Rows, patterns: Sequence[str]) -> list[int]:
    """Find a column for each pattern by its heading, or none unless all are there."""
    keys = [re.sub(r"[\W_]", "", cell).lower() for cell in rows[0]]
    found = [[i for i, key in enumerate(keys) if re.fullmatch(pattern, key)] for pattern in patterns]
    return [columns[0] for columns in found] if all(found) else []


def matched(names: Iterable[str], keys: Iterable[str]) -> dict[str, str]:
    """Find the key that stands for each series: its very name, or else another spelling of it."""
    exact = {key: key for key in keys}
    respelled = {yahoo_symbol(key): key for key in exact}
    return {name: key for name in names if (key := exact.get(name) or respelled.get(yahoo_symbol(name)))}


def strangers(kind: str, given: Iterable[str], names: Sequence[str]) -> DataError:
    """Word the error for a file that names none of the series."""
    theirs = listed(given, 3) or "nothing"
    return DataError(f"The {kind} are for {theirs}, but the series are {listed(names, 3)}. Use the same names in both.")


def _pairs(rows: Rows, names: Sequence[str]) -> list[tuple[str, str]]:
    """List the linked names. A 0 or a no, in a square table or under a heading such as weight, is no link."""
    header, absent = rows[0], re.compile(r"(?i)|0([.,]0*)?|false|no|nan?").fullmatch
    if len(header) > 2 and sorted(header[1:]) == sorted(row[0] for row in rows[1:]):
        cells = ((row[0], b, cell) for row in rows[1:] for b, cell in zip(header[1:], row[1:], strict=True))
        return [(a, b) for a, b, cell in cells if not absent(cell)]
    hits = [len(matched(names, column)) for column in zip(*rows, strict=True)]
    a, b = titled(rows, ENDS) or sorted(range(len(header)), key=lambda column: -hits[column])[:2]
    weights = titled(rows, ["weight|edge|link|linked|strength"])
    headed = not matched(names, [header[a], header[b]])
    return [(row[a], row[b]) for row in rows[headed:] if row[a] and row[b] and not any(absent(row[i]) for i in weights)]


def _coordinates(cells: Iterable[str]) -> "pd.Series[float]":
    """Read numbers such as -3.25, 3,25 and 3.25°W."""
    signed = [re.sub(r"^(.*?) ?°? ?[SW]$", r"-\1", cell).rstrip("°NE ").replace(",", ".") for cell in cells]
    numbers = pd.to_numeric(pd.Series(signed, dtype=object).str.replace("−", "-"), errors="coerce").astype(float)
    return numbers.where(numbers.abs() < np.inf)
