"""What a second file says about the series: their groups, their places and the links that are known."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from ...common.errors import DataError
from ...common.text import listed
from ..annotations import DEGREES, ENDS, PLANE, Rows, links_in, matched, places_in, strangers, titled
from ..journal import Journal, quoted
from ..sectors import OTHER, groups_of, known_sectors, yahoo_symbol
from .formats import sheets_of
from .formats.arrays import columns_of
from .formats.sheet import Grid
from .formats.sources import NamedBytes, Source, load, name_of, naming
from .options import ReadOptions
from .values.cells import Kind, as_text, kinds_of, matches, texts
from .values.names import is_time_name, key_of, split_field

Groups = Mapping[str, str] | pd.Series | pd.DataFrame | Source

_MOST_BYTES = 2**22
# Best first.
_NAME_COLUMNS = ("ticker", "symbol", "series", "code", "id", "name", "node", "variable", "stock", "column", "station")
_GROUP_COLUMNS = ("group", "sector", "gicssector", "cluster", "category", "industry", "class", "region")


def is_groups_file(source: Source) -> bool:
    """Tell whether a file gives each of some names a group or a place, rather than series."""
    if len(rows := _small_rows(source)) < 2 or titled(rows, ENDS):
        return False
    columns = [texts(column) for column in zip(*rows[1:], strict=True)]
    words = [(kinds_of(cells) == Kind.TEXT).any() for cells in columns]
    dated = any((kinds_of(cells) == Kind.DATE).any() for cells in columns)
    # Each name comes once, whereas a long table repeats them.
    once = [len(cells.unique()) > 0.9 * len(cells) for cells in columns]
    keys, named = set(map(key_of, rows[0])), np.logical_and(once, words).any()
    if named and keys & set(_NAME_COLUMNS) and keys & set(_GROUP_COLUMNS):
        return True
    if (titled(rows, DEGREES) and (named or keys & set(_NAME_COLUMNS))) or (named and titled(rows, PLANE)):
        return not (dated or any(map(is_time_name, keys)))
    measured = dated or any(matches(cells, r"^-?\d*[.,]\d+$").any() for cells in columns)
    return bool(not measured and any(once) and len(columns) - 1 <= sum(words) > 0)


def is_links_file(source: Source) -> bool:
    """Tell whether a file is a list of links between names, under headings such as source and target."""
    if len(rows := _small_rows(source)) < 2 or any(map(is_time_name, rows[0])):
        return False
    ends = texts([row[column] for column in titled(rows, ENDS) for row in rows[1:]])
    return bool((kinds_of(ends) == Kind.TEXT).any())


def read_groups(source: Source | pd.DataFrame, names: Iterable[str] = ()) -> dict[str, str]:
    """Read (name, group) rows, or wider ones such as (ticker, name, sector). A file of places alone gives none.

    If the ``names`` of the series are given, the column that holds most of them is the one of names.
    """
    with naming(name_of(source)):
        rows, symbols = _rows_of(source), {yahoo_symbol(name) for name in names}
        name, placed = _name_column(rows, symbols), titled(rows, DEGREES) + titled(rows, PLANE)
        keys = [key_of(cell) for cell in rows[0]]
        named = [keys.index(key) for key in _GROUP_COLUMNS if key in keys and keys.index(key) != name]
        # Failing a title, the groups are in the column that repeats itself most without being constant.
        others = [i for i in range(len(keys)) if i not in (name, *placed) and any(row[i] for row in rows)]
        variety = {i: len({row[i] for row in rows[1:]}) for i in others}
        others = [i for i in others if not placed or 1 < variety[i] <= len(rows) / 2]
        headed = (named or placed or set(keys) & set(_NAME_COLUMNS)) and yahoo_symbol(rows[0][name]) not in symbols
        groups: dict[str, str] = {}
        for group in (named or sorted(others, key=lambda i: (variety[i] < 2, variety[i])))[:1]:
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
    keys = matched([*names, *symbols], given)
    found = {name: given[key] for name, s in zip(names, symbols, strict=True) if (key := keys.get(name, keys.get(s)))}
    rest = [name for name in names if name not in found]
    if groups is None:
        # T, V and PM are tickers, but also temperature, voltage and dust. Only prices may lean on short names.
        letters = sum(max(0, len(name) - (1 if prices else 2)) for name in found)
        if letters < (1 if prices else 3) or len(rest) > len(names) / (2 if prices else 4):
            return None
        journal.note("Took sectors from the shipped list of tickers. Set groups to use your own.")
    elif not found:
        raise strangers("groups", given, names)
    if rest:
        journal.note(f'Put series with no group in "{OTHER}": {listed(rest)}.')
    return groups_of(names, found)


def read_places(source: Source | pd.DataFrame, names: Sequence[str], journal: Journal) -> pd.DataFrame | None:
    """Read the x and y of each series. Return None if the file gives no places."""
    with naming(name_of(source)):
        return places_in(_rows_of(source), names, journal)


def read_links(source: Source | pd.DataFrame, names: Sequence[str], journal: Journal) -> pd.DataFrame:
    """Read known links as a symmetric table of booleans."""
    with naming(name_of(source)):
        return links_in(_rows_of(source), names, journal)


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
