"""What a second file says about the series: their groups, their places and the links that are known."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from ...common.errors import DataError
from ...common.text import counted, listed
from ..journal import Journal, quoted
from ..labelled import projected
from ..sectors import OTHER, groups_of, known_sectors, yahoo_symbol
from .formats import sheets_of
from .formats.arrays import columns_of
from .formats.grid import Grid
from .formats.sources import NamedBytes, Source, load, name_of, naming
from .options import ReadOptions
from .values.cells import Kind, as_text, kinds_of, matches, texts
from .values.names import is_time_name, key_of, split_field
from .values.numbers import parse_numbers

Groups = Mapping[str, str] | pd.Series | pd.DataFrame | Source
Rows = list[list[str]]

_MOST_BYTES = 2**22
# Best first.
_NAME_COLUMNS = ("ticker", "symbol", "series", "code", "id", "name", "node", "variable", "stock", "column", "station")
_GROUP_COLUMNS = ("group", "sector", "gicssector", "cluster", "category", "industry", "class", "region")
_DEGREES = ("(lng|lon|long|longitude)(deg|degrees|dd|e)?", "(lat|latitude)(deg|degrees|dd|n)?")
_PLANE = ("(pos)?x(pos|coord|m|km)?|easting", "(pos)?y(pos|coord|m|km)?|northing")
_ENDS = ("source|from|cause|parent|(node|series)[1a]", "target|to|effect|child|(node|series)[2b]")


def is_groups_file(source: Source) -> bool:
    """Tell whether a file gives each of some names a group or a place, rather than series."""
    if len(rows := _small_rows(source)) < 2 or _titled(rows, _ENDS):
        return False
    columns = [texts(column) for column in zip(*rows[1:], strict=True)]
    words = [(kinds_of(cells) == Kind.TEXT).any() for cells in columns]
    dated = any((kinds_of(cells) == Kind.DATE).any() for cells in columns)
    # Each name comes once, whereas a long table repeats them.
    once = [len(cells.unique()) > 0.9 * len(cells) for cells in columns]
    keys, named = set(map(key_of, rows[0])), np.logical_and(once, words).any()
    if named and keys & set(_NAME_COLUMNS) and keys & set(_GROUP_COLUMNS):
        return True
    if (_titled(rows, _DEGREES) and (named or keys & set(_NAME_COLUMNS))) or (named and _titled(rows, _PLANE)):
        return not (dated or any(map(is_time_name, keys)))
    measured = dated or any(matches(cells, r"^-?\d*[.,]\d+$").any() for cells in columns)
    return bool(not measured and any(once) and len(columns) - 1 <= sum(words) > 0)


def is_links_file(source: Source) -> bool:
    """Tell whether a file is a list of links between names, under headings such as source and target."""
    if len(rows := _small_rows(source)) < 2 or any(map(is_time_name, rows[0])):
        return False
    ends = texts([row[column] for column in _titled(rows, _ENDS) for row in rows[1:]])
    return bool((kinds_of(ends) == Kind.TEXT).any())


def read_groups(source: Source | pd.DataFrame, names: Iterable[str] = ()) -> dict[str, str]:
    """Read (name, group) rows, or wider ones such as (ticker, name, sector). A file of places alone gives none.

    If the ``names`` of the series are given, the column that holds most of them is the one of names.
    """
    with naming(name_of(source)):
        rows, symbols = _rows_of(source), {yahoo_symbol(name) for name in names}
        name, placed = _name_column(rows, symbols), _titled(rows, _DEGREES) + _titled(rows, _PLANE)
        keys = [key_of(cell) for cell in rows[0]]
        titled = [keys.index(key) for key in _GROUP_COLUMNS if key in keys and keys.index(key) != name]
        # Failing a title, the groups are in the column that repeats itself most without being constant.
        others = [i for i in range(len(keys)) if i not in (name, *placed) and any(row[i] for row in rows)]
        variety = {i: len({row[i] for row in rows[1:]}) for i in others}
        others = [i for i in others if not placed or 1 < variety[i] <= len(rows) / 2]
        headed = (titled or placed or set(keys) & set(_NAME_COLUMNS)) and yahoo_symbol(rows[0][name]) not in symbols
        groups: dict[str, str] = {}
        for group in (titled or sorted(others, key=lambda i: (variety[i] < 2, variety[i])))[:1]:
            for row in rows[bool(headed) :]:
                if row[name] and row[group] and groups.setdefault(row[name], row[group]) != row[group]:
                    both = f"{quoted(groups[row[name]])} and {quoted(row[group])}"
                    raise DataError(f"{quoted(row[name])} is in both {both}. Give each series one group.")
        return groups


def assign_groups(
    names: list[str], groups: Groups | None, journal: Journal, *, prices: bool = False
) -> "pd.Series[str] | None":
    """Give every series a group. Where none are given, use sectors if most names are well-known tickers."""
    symbols = [split_field(name).name for name in names]
    if isinstance(groups, Mapping | pd.Series):
        given = {str(name): str(group) for name, group in groups.items() if pd.notna(group)}
    elif groups is None or not (given := read_groups(groups, symbols)):
        given, groups = known_sectors(symbols), None
    found = {name: given[key] for name, key in _matched(names, given).items() if given[key]}
    rest = [name for name in names if name not in found]
    if groups is None:
        # T, V and PM are tickers, but also temperature, voltage and dust. Only prices may lean on short names.
        letters = sum(max(0, len(name) - (1 if prices else 2)) for name in found)
        if letters < (1 if prices else 3) or len(rest) > len(names) / (2 if prices else 4):
            return None
        journal.note("Took sectors from the shipped list of tickers. Set groups to use your own.")
    elif not found:
        raise _strangers("groups", given, names)
    if rest:
        journal.note(f'Put series with no group in "{OTHER}": {listed(rest)}.')
    return groups_of(names, found)


def read_places(source: Source | pd.DataFrame, names: Sequence[str], journal: Journal) -> pd.DataFrame | None:
    """Read x and y, or latitude and longitude, as x and y by series. Return None if the file has neither."""
    with naming(name_of(source)):
        rows = _rows_of(source)
        if not (columns := (degrees := _titled(rows, _DEGREES)) or _titled(rows, _PLANE)):
            return None
        name = _name_column(rows, {yahoo_symbol(name) for name in names})
        x, y = (_coordinates([row[column] for row in rows[1:]]) for column in columns)
        given = pd.DataFrame({"x": x, "y": y}, [row[name] for row in rows[1:]]).dropna()
        if given.empty or (degrees and (given.abs() > [360, 90]).any(axis=None)):
            raise DataError("The places cannot be read. Give degrees such as -3.25, or call the columns x and y.")
        if not (keys := _matched(names, given.index)):
            raise _strangers("places", given.index, names)
        given = given.loc[~given.reset_index().duplicated().to_numpy() & given.index.isin(keys.values())]
        if not given.index.is_unique:
            twice = listed(given.index[given.index.duplicated()].unique())
            raise DataError(f"There are several places for {twice}. Give each series one.")
        if rest := [name for name in names if name not in keys]:
            journal.note(f"Found no place for {listed(rest)}.")
        given = given.loc[list(keys.values())].set_axis(list(keys))
        return pd.DataFrame(projected(given["y"], given["x"]), given.index) if degrees else given


def read_links(source: Source | pd.DataFrame, names: Sequence[str], journal: Journal) -> pd.DataFrame:
    """Read a list of pairs, or a square table with names along both sides, as a symmetric table of booleans."""
    with naming(name_of(source)):
        pairs = _pairs(_rows_of(source), names)
        written = dict.fromkeys(name for pair in pairs for name in pair)
        series = {key: name for name, key in _matched(names, written).items()}
        links = {(series[a], series[b]) for a, b in pairs if a in series and b in series and a != b}
        if not links:
            raise _strangers("links", written, names)
    truth, places = np.zeros((len(names),) * 2, bool), {name: place for place, name in enumerate(names)}
    for a, b in links:
        truth[places[a], places[b]] = truth[places[b], places[a]] = True
    journal.note(f"Read {counted(int(truth.sum()) // 2, 'known link')}, without regard to direction.")
    if unknown := [name for name in written if name not in series]:
        journal.note(f"Left out the links of series that are not in the data: {listed(unknown)}.")
    return pd.DataFrame(truth, list(names), list(names))


def _pairs(rows: Rows, names: Sequence[str]) -> list[tuple[str, str]]:
    """List the linked names. A 0 or a no, in a square table or under a heading such as weight, is no link."""
    header, absent = rows[0], re.compile(r"(?i)|0([.,]0*)?|false|no|nan?").fullmatch
    if len(header) > 2 and sorted(header[1:]) == sorted(row[0] for row in rows[1:]):
        return [
            (row[0], b) for row in rows[1:] for b, cell in zip(header[1:], row[1:], strict=True) if not absent(cell)
        ]
    hits = [len(_matched(names, column)) for column in zip(*rows, strict=True)]
    a, b = _titled(rows, _ENDS) or sorted(range(len(header)), key=lambda column: -hits[column])[:2]
    weights = _titled(rows, ["weight|edge|link|linked|strength"])
    headed = not _matched(names, [header[a], header[b]])
    return [(row[a], row[b]) for row in rows[headed:] if row[a] and row[b] and not any(absent(row[i]) for i in weights)]


def _coordinates(cells: list[str]) -> np.ndarray:
    """Read numbers such as -3.25, 3,25 and 3.25°W."""
    signed = [re.sub(r"^(.*?) ?°? ?[SW]$", r"-\1", cell).rstrip("°NE ").replace(",", ".") for cell in cells]
    return np.nan_to_num(parse_numbers(texts(signed), ".").values, nan=np.nan, posinf=np.nan, neginf=np.nan)


def _matched(names: Iterable[str], keys: Iterable[str]) -> dict[str, str]:
    """Find the key that stands for each series: its very name, or else another spelling of it."""
    exact = {key: key for key in keys}
    respelled = {yahoo_symbol(key): key for key in exact}
    found = {name: exact.get(name) or respelled.get(yahoo_symbol(split_field(name).name)) for name in names}
    return {name: key for name, key in found.items() if key}


def _strangers(kind: str, given: Iterable[str], names: Sequence[str]) -> DataError:
    theirs = listed(given, 3) or "nothing"
    return DataError(f"The {kind} are for {theirs}, but the series are {listed(names, 3)}. Use the same names in both.")


def _titled(rows: Rows, patterns: Sequence[str]) -> list[int]:
    """Find a column for each pattern by its heading, or none unless all are there."""
    found = [[i for i, cell in enumerate(rows[0]) if re.fullmatch(pattern, key_of(cell))] for pattern in patterns]
    return [columns[0] for columns in found] if all(found) else []


def _name_column(rows: Rows, symbols: set[str]) -> int:
    keys, columns = [key_of(cell) for cell in rows[0]], list(zip(*rows, strict=True))
    choices = [keys.index(key) for key in _NAME_COLUMNS if key in keys] + [i for i, c in enumerate(columns) if any(c)]
    return max(choices, key=lambda i: len(symbols.intersection(map(yahoo_symbol, columns[i]))))


def _small_rows(source: Source) -> Rows:
    with suppress(DataError):
        if len(content := load(source)) <= _MOST_BYTES:
            return _rows_of(NamedBytes("", content))
    return []


def _rows_of(source: Source | pd.DataFrame) -> Rows:
    """Take the rows of the first sheet that have at least two cells, all as long as the first."""
    rows: Rows = []
    plain = ReadOptions(), Journal()
    for sheet in [columns_of(source)] if isinstance(source, pd.DataFrame) else sheets_of(load(source), *plain)[:1]:
        if isinstance(sheet, Grid):
            rows = [sheet.row(row) for row in range(len(sheet.lengths))]
        else:
            columns = [as_text(cells).to_pylist() for cells in sheet.columns]
            rows = [[label.name for label in sheet.labels], *map(list, zip(*columns, strict=True))]
    if not (rows := [row for row in rows if sum(map(bool, row)) > 1]):
        raise DataError("The file needs two columns or more: the name of a series, then its group, place or link.")
    return [(row + [""] * len(rows[0]))[: len(rows[0])] for row in rows]
