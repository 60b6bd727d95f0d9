"""For a long table: the column, or pair of columns, that says which series each row belongs to."""

import re
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from ....common.wording import listed
from ...journal import Journal, quoted
from ..formats.columns import Columns
from ..values.cells import Positions, as_text
from ..values.names import key_of
from ..values.numbers import Values

# How well a column's name suits symbols, best first. Unnamed text comes next, then whole numbers.
_TICKER_NAME = re.compile(r"(stock|ts)?(ticker|symbol|code)|tic|ric|isin|secid|permno")
_SOURCE_NAME = re.compile(r"(series|variable|station|sensor|device|stock|asset|node|site)(id|name)?")
_KEY_NAME = re.compile(r".*(id|name|code|symbol|ticker)")
_NAMES = (_TICKER_NAME, _SOURCE_NAME, _KEY_NAME)
_TEXT, _WHOLE_NUMBERS = len(_NAMES), len(_NAMES) + 1

MOST_REPEATS = 0.2
"""A few repeated times are an accident; past this share they need explaining."""


@dataclass(frozen=True, eq=False)
class Symbols:
    """The series of each row, as a position in ``names``."""

    columns: tuple[int, ...]
    codes: Positions
    names: list[tuple[str, ...]]


def symbol_columns(table: Columns, times: pd.Index | None) -> set[int]:
    """The columns of a long table whose names say that they hold symbols, even if those are numbers."""
    if times is None or times.is_unique:
        return set()
    return {i for i, label in enumerate(table.labels) if key_of(label.name) in ("symbol", "ticker", "code")}


def only_symbol(table: Columns) -> str | None:
    """The one security that a column of tickers names throughout."""
    for label, cells in zip(table.labels, table.columns, strict=True):
        if _TICKER_NAME.fullmatch(key_of(label.name)) and len(symbols := as_text(cells).unique()) == 1:
            return str(symbols[0].as_py())
    return None


def find_symbols(table: Columns, numbers: dict[int, Values], slots: Positions, journal: Journal) -> Symbols | None:
    """What tells apart the rows that share a slot in time. None if the table is not long."""
    rows, times = int((slots >= 0).sum()), int(slots.max()) + 1
    ranks = {i: _rank(label.name, i in numbers) for i, label in enumerate(table.labels)}
    if times > (1 - MOST_REPEATS) * rows:
        # Series that never share a time must still not be taken for one.
        candidates = [i for i, rank in ranks.items() if rank < 2 and i not in numbers]
    else:
        candidates = [i for i, rank in ranks.items() if rank < _WHOLE_NUMBERS or (numbers[i] % 1 == 0).all()]
    candidates = sorted(candidates, key=lambda position: ranks[position])[:6]
    for columns in [*combinations(candidates, 1), *combinations(candidates, 2)]:
        symbols = _symbols(table, columns)
        count, places = len(symbols.names), _places(symbols.codes, slots)
        # Whole numbers are symbols only if they fill the calendar as series do.
        dense = all(ranks[i] < _WHOLE_NUMBERS for i in columns) or 2 * places > count * times
        if places >= 0.95 * rows and 1 < count <= rows / 2 and dense and numbers.keys() - set(columns):
            return _respelled(symbols, slots, journal)
    return None


def _rank(name: str, numeric: bool) -> int:
    suited = (rank for rank, pattern in enumerate(_NAMES) if pattern.fullmatch(key_of(name)))
    return next(suited, _WHOLE_NUMBERS if numeric else _TEXT)


def _symbols(table: Columns, columns: tuple[int, ...]) -> Symbols:
    coded = [as_text(table.columns[position]).dictionary_encode() for position in columns]
    sizes = [len(column.dictionary) for column in coded]
    codes, distinct = pd.factorize(np.ravel_multi_index([column.indices.to_numpy() for column in coded], sizes))
    parts = np.unravel_index(distinct, sizes)
    words = [column.dictionary.take(part).to_pylist() for column, part in zip(coded, parts, strict=True)]
    return Symbols(columns, codes, list(zip(*words, strict=True)))


def _places(codes: Positions, slots: Positions) -> int:
    """How many different pairs of series and time there are."""
    return len(pd.unique((codes * len(slots) + slots)[slots >= 0]))


def _respelled(symbols: Symbols, slots: Positions, journal: Journal) -> Symbols:
    """Take "aapl" and "AAPL." for AAPL, unless two spellings have values at the same time."""
    spellings = np.array([key_of("".join(name)) or "".join(name) for name in symbols.names], dtype=object)
    merged, distinct = pd.factorize(spellings)
    if len(distinct) == len(merged) or _places(merged[symbols.codes], slots) < _places(symbols.codes, slots):
        return symbols
    commonest = pd.Series(np.bincount(symbols.codes)).groupby(merged).idxmax().tolist()
    rare = [quoted(" ".join(symbols.names[i])) for i in sorted(set(range(len(merged))) - set(commonest))]
    journal.note(f"Took {listed(rare)} for another spelling of a commoner name.")
    return Symbols(symbols.columns, merged[symbols.codes], [symbols.names[i] for i in commonest])
