"""Where a time comes more than once: the columns that name a long table's series, and the order of the rows."""

import re
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from ....common.text import listed
from ...journal import Journal, quoted
from ..formats.sheet import Columns
from ..values.cells import Mask, Positions, Values, as_text
from ..values.names import key_of

# How well a column's name suits symbols, best first. Unnamed text comes next, then whole numbers.
_TICKER_NAME = re.compile(r"(stock|ts)?(ticker|symbol|code)|tic|ric|isin|secid|permno|gvkey")
_PERMANENT = ("permno", "gvkey", "secid")
_SOURCES = "series|variable|station|sensor|device|stock|asset|node|site|entity|metric|channel|parameter|tag(?=id|name)"
_SOURCE_NAME = re.compile(f"({_SOURCES})(id|name)?")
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


def only_symbol(table: Columns) -> str | None:
    columns = [table.columns[i] for i, key in enumerate(table.keys) if _TICKER_NAME.fullmatch(key)]
    names = [str(symbols[0].as_py()) for cells in columns if len(symbols := as_text(cells).unique()) == 1]
    return min(names, key=str.isdigit, default=None)


def find_symbols(
    table: Columns, free: list[int], numbers: dict[int, Values], slots: Positions, is_log: bool, journal: Journal
) -> Symbols | None:
    """Find the ``free`` columns that name the series of a long table. ``is_log`` means one value at uneven times."""
    rows, times = int((slots >= 0).sum()), int(slots.max()) + 1
    ranks = {i: _rank(table.keys[i], i in numbers) for i in free}
    if times > (1 - MOST_REPEATS) * rows:
        # Series that never share a time must still not be taken for one.
        candidates = [i for i, rank in ranks.items() if rank < 2 and i not in numbers]
        others = [i for i, rank in ranks.items() if rank <= (_TEXT if is_log else 1) and i not in candidates]
        candidates += [i for i in others if _take_turns(symbols_in(table, (i,)).codes[np.argsort(slots)])]
    else:
        candidates = [i for i, rank in ranks.items() if rank < _WHOLE_NUMBERS or (numbers[i] % 1 == 0).all()]
    # A permanent number outlasts changes of ticker, but a bare one makes a worse name than several words do.
    candidates = [i for i in candidates if len(table.sample(i, 9).unique()) > 1 or len(table.columns[i].unique()) > 1]
    candidates = sorted(candidates, key=lambda i: (table.keys[i] not in _PERMANENT, ranks[i]))[:6]
    choices = [columns for size in (1, 2, 3) for columns in combinations(candidates, size)]
    for columns in sorted(choices, key=lambda columns: any(ranks[i] == _WHOLE_NUMBERS for i in columns)):
        symbols = symbols_in(table, columns)
        count, places = len(symbols.names), _places(symbols.codes, slots)
        # Whole numbers are symbols only if they fill the calendar as series do.
        dense = all(ranks[i] < _WHOLE_NUMBERS for i in columns) or 2 * places > count * times
        if places >= 0.95 * rows and 1 < count <= rows / 2 and dense and numbers.keys() - set(columns):
            words = [i for i in candidates if ranks[i] < _TEXT and i not in numbers]
            numbered = len(columns) == 1 and columns[0] in numbers and words
            return _renamed(symbols, table, words[0], slots) if numbered else _respelled(symbols, slots, journal)
    return None


def _take_turns(codes: Positions) -> bool:
    """Tell whether labels in time order change all the time, as the tags of a log do and a flag does not."""
    return bool(np.median(np.bincount(codes)) >= 10 and (np.diff(codes) != 0).mean() > 0.3)


def _renamed(symbols: Symbols, table: Columns, position: int, slots: Positions) -> Symbols:
    """Call numbered series by their latest ticker or name, if that too tells them apart."""
    order = np.argsort(slots, kind="stable")
    words = pd.Series(as_text(table.columns[position]).to_numpy(zero_copy_only=False)[order])
    latest = words.where(words != "").groupby(symbols.codes[order]).last()
    names = [(word,) if isinstance(word, str) else old for word, old in zip(latest, symbols.names, strict=True)]
    return Symbols((*symbols.columns, position), symbols.codes, names) if len(set(names)) == len(names) else symbols


def is_key_name(name: str, *, plainly: bool = False) -> bool:
    """Tell whether a column's name suits the symbols of a long table or, ``plainly``, a ticker or sensor."""
    return _rank(name, numeric=False) < (2 if plainly else _TEXT)


def _rank(name: str, numeric: bool) -> int:
    suited = (rank for rank, pattern in enumerate(_NAMES) if pattern.fullmatch(key_of(name)))
    return next(suited, _WHOLE_NUMBERS if numeric else _TEXT)


def symbols_in(table: Columns, columns: tuple[int, ...]) -> Symbols:
    coded = [as_text(table.columns[position]).dictionary_encode() for position in columns]
    sizes = [len(column.dictionary) for column in coded]
    codes, distinct = pd.factorize(np.ravel_multi_index([column.indices.to_numpy() for column in coded], sizes))
    parts = np.unravel_index(distinct, sizes)
    words = [column.dictionary.take(part).to_pylist() for column, part in zip(coded, parts, strict=True)]
    return Symbols(columns, codes, list(zip(*words, strict=True)))


def _places(codes: Positions, slots: Positions) -> int:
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


def is_steady(times: pd.Index | None) -> bool:
    """Tell whether rows have dates of their own, mostly at equal steps, so that they make one recording."""
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 3 or not times.is_unique:
        return False
    steps = np.diff(times.dropna().sort_values().to_numpy()).view(np.int64)
    return bool(len(steps) and np.isclose(steps, np.median(steps), rtol=0.1).mean() > 0.7)


def slots_of(times: pd.Index, parts: Symbols | None) -> Positions:
    """Number the different pairs of part and time, in order. A row that lacks either gets -1."""
    moments = times.factorize(sort=True)[0]
    if parts is None:
        return moments
    pairs = np.where((moments < 0) | (parts.codes < 0), np.nan, parts.codes * len(moments) + moments)
    return pd.factorize(pairs, sort=True)[0]


def clashes_among(places: Positions, values: dict[int, Values]) -> Mask:
    repeats = pd.Index(places).duplicated() & (places >= 0)
    if not repeats.any():
        return repeats
    return repeats & ~pd.DataFrame({-1: places, **values}).duplicated().to_numpy()


def too_many(clashes: Mask) -> bool:
    return bool(clashes.sum() > max(2, MOST_REPEATS * len(clashes)))


def spread_out(times: pd.Index, parts: Symbols | None) -> pd.Index | None:
    """Give each row of a tick a time of its own. Return None unless the clock runs one way within each part."""
    stamps = pd.Series(times)
    part = np.zeros(len(times), np.int64) if parts is None else parts.codes
    steps = stamps.groupby(part).diff().dropna()
    steps = steps[steps != steps * 0]
    forward = steps > steps * 0
    if steps.empty or forward.nunique() > 1:
        return None
    ticks = stamps.groupby([part, stamps])
    sizes, place = ticks.transform("size"), ticks.cumcount(ascending=bool(forward.all()))
    # A recording starts and stops in the middle of a tick.
    first, last = (stamps == stamps.groupby(part).transform(end) for end in ("min", "max"))
    full = sizes.where(~(first | last), sizes.clip(lower=sizes.quantile(0.5, "higher")))
    share = (place + (full - sizes) * first) / full
    # No row may pass the next tick, and a pause is not part of the tick before it.
    distinct = pd.Series(times.dropna().unique().sort_values())
    room = distinct.diff().shift(-1).set_axis(distinct).reindex(times).set_axis(stamps.index)
    usual = steps.abs().median()
    spread: pd.Index = pd.Index(stamps + room.where(room < usual, usual) * share)
    return spread
