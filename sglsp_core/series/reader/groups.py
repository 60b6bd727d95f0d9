"""The sector or group of each series, from a second file or the shipped ticker list."""

from collections.abc import Iterable, Mapping
from itertools import zip_longest

import numpy as np
import pandas as pd

from ...common.errors import DataError
from ...common.text import listed
from ..journal import Journal, quoted
from ..sectors import OTHER, groups_of, known_sectors, yahoo_symbol
from .formats import sheets_of
from .formats.grid import Grid
from .formats.sources import NamedBytes, Source, load, name_of
from .options import ReadOptions
from .values.cells import Kind, as_text, kinds_of, matches, texts
from .values.names import key_of, split_field

Groups = Mapping[str, str] | pd.Series | Source

_MOST_BYTES = 2**22
# Best first.
_NAME_COLUMNS = ("ticker", "symbol", "series", "code", "id", "name", "node", "variable", "stock", "column")
_GROUP_COLUMNS = ("group", "sector", "gicssector", "cluster", "category", "industry", "class", "region")


def read_groups(source: Source, names: Iterable[str] = ()) -> dict[str, str]:
    """Read a file of (name, group) rows, or a wider one such as (ticker, name, sector).

    If the ``names`` of the series are given, the column that holds most of them is the one of names.
    """
    try:
        rows = _rows_of(source)
        if not rows:
            raise DataError("The file has no groups. Give two columns: the name of a series, then its group.")
        return _groups(rows, {yahoo_symbol(name) for name in names})
    except DataError as error:
        raise DataError(f"{name_of(source)}: {error}") from None


def is_groups_file(source: Source) -> bool:
    """Whether a file gives each of some names a group, rather than series."""
    try:
        content = load(source)
        rows = _rows_of(NamedBytes("", content)) if len(content) <= _MOST_BYTES else []
    except DataError:
        return False
    if len(rows) < 2:
        return False
    columns = [texts(column) for column in zip_longest(*rows[1:], fillvalue="")]
    words = [(kinds_of(cells) == Kind.TEXT).any() for cells in columns]
    measured = [(kinds_of(cells) == Kind.DATE).any() or matches(cells, r"^-?\d*[.,]\d+$").any() for cells in columns]
    # Each name comes once, whereas a long table repeats them.
    once = [len(cells.unique()) > 0.9 * len(cells) for cells in columns]
    keys = set(map(key_of, rows[0]))
    if keys & set(_NAME_COLUMNS) and keys & set(_GROUP_COLUMNS) and np.logical_and(once, words).any():
        return True
    return bool(not any(measured) and any(once) and len(columns) - 1 <= sum(words) > 0)


def assign_groups(
    names: list[str], groups: Groups | None, journal: Journal, *, prices: bool = False
) -> "pd.Series[str] | None":
    """The group of every series. Without ``groups``, sectors if most names are well-known tickers."""
    symbols = {name: split_field(name).name for name in names}
    if groups is None:
        given = known_sectors(symbols.values())
    elif isinstance(groups, Mapping | pd.Series):
        given = {str(name): str(group) for name, group in groups.items() if pd.notna(group)}
    else:
        given = read_groups(groups, symbols.values())
    respelled = {yahoo_symbol(name): group for name, group in given.items()}
    found = {name: given.get(name) or respelled.get(yahoo_symbol(symbols[name]), "") for name in names}
    rest = [name for name in names if not found[name]]
    if groups is None:
        # T, V and PM are tickers, but also temperature, voltage and dust. Only prices may lean on short names.
        letters = sum(max(0, len(name) - (1 if prices else 2)) for name in names if found[name])
        if letters < (1 if prices else 3) or len(rest) > len(names) / (2 if prices else 4):
            return None
        journal.note("Took sectors from the shipped list of tickers. Set groups to use your own.")
    elif len(rest) == len(names):
        raise DataError(
            f"The groups are for {listed(given, 3) or 'nothing'}, but the series are {listed(names, 3)}. "
            "Use the same names in both."
        )
    if rest:
        journal.note(f'Put series with no group in "{OTHER}": {listed(rest)}.')
    return groups_of(names, found)


def _groups(rows: list[list[str]], symbols: set[str]) -> dict[str, str]:
    width = len(rows[0])
    rows = [(row + [""] * width)[:width] for row in rows]
    keys = [key_of(cell) for cell in rows[0]]
    used = [column for column in range(width) if any(row[column] for row in rows)]
    titled = [keys.index(key) for key in _NAME_COLUMNS if key in keys]
    hits = {column: len(symbols & {yahoo_symbol(row[column]) for row in rows}) for column in used}
    name = max([*titled, *used], key=lambda column: hits[column])
    named = [keys.index(key) for key in _GROUP_COLUMNS if key in keys and keys.index(key) != name]
    # Failing a title, the groups are in the column that repeats itself most without being constant.
    variety = {column: len({row[column] for row in rows[1:]}) for column in used if column != name}
    group = named[0] if named else min(variety, key=lambda column: (variety[column] < 2, variety[column]))
    groups: dict[str, str] = {}
    for row in rows[1:] if (titled or named) and yahoo_symbol(rows[0][name]) not in symbols else rows:
        if row[name] and row[group] and groups.setdefault(row[name], row[group]) != row[group]:
            raise DataError(
                f"{quoted(row[name])} is in both {quoted(groups[row[name]])} and {quoted(row[group])}. "
                "Give each series one group."
            )
    return groups


def _rows_of(source: Source) -> list[list[str]]:
    """The rows of the first sheet that have at least two cells."""
    rows: list[list[str]] = []
    for sheet in sheets_of(load(source), ReadOptions(), Journal())[:1]:
        if isinstance(sheet, Grid):
            rows = [sheet.row(row) for row in range(len(sheet.lengths))]
        else:
            columns = [as_text(cells).to_pylist() for cells in sheet.columns]
            rows = [[label.name for label in sheet.labels], *map(list, zip(*columns, strict=True))]
    return [row for row in rows if sum(map(bool, row)) > 1]
