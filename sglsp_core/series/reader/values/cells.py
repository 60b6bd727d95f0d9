"""What a cell of text looks like. All tests run on whole Arrow arrays, never cell by cell."""

from collections.abc import Iterable
from enum import IntEnum
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .days import DAY_PATTERN

Cells: TypeAlias = pa.Array
Mask = NDArray[np.bool_]
Positions = NDArray[np.int64]


class Kind(IntEnum):
    """The kinds of cell."""

    EMPTY = 0
    MISSING = 1
    NUMBER = 2
    DATE = 3
    TEXT = 4


MISSING = (
    r"(?i)^(|[-–—.?*_:]+|: ?@?[a-z]{1,3}|n[/.]?a\.?|nan|nat|n[/.]?d\.?|null|none|nil|missing|<na>|\\n"
    r"|[-+]?(inf|infinity|∞)|#n/a.*|#[^ ]+[!?]|#nv|#+)$"
)

_CURRENCY = (
    r"(?:[A-Z]{0,2}[$¢-¥฿₠-₿]|USD|EUR|GBP|GBX|JPY|CHF|CAD|AUD|NZD|CNY|RMB|HKD|SGD|INR|BRL|MXN|SEK|NOK|DKK|PLN"
    r"|CZK|HUF|ZAR|KRW|TWD|TRY|RUB|kr|zł|Kč|Ft|Rs|円|元)"
)
_DIGITS = {
    ".": r"(?:\d+|[1-9]\d{0,2}(?:[, '’]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?|\.\d+",
    ",": r"(?:\d+|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,\d+)?|,\d+",
}


def _number(digits: str) -> str:
    return (
        rf"""^(?:="|')?[-+(]? ?(?:{_CURRENCY} ?)?[-+(]?(?:{digits})(?:[eE][-+]?\d+)?"""
        rf"""[KMB]?\)?(?: ?(?:%|{_CURRENCY}))?[-)]?"?$"""
    )


NUMBER = {mark: _number(digits) for mark, digits in _DIGITS.items()}
"""By decimal mark: a number with any thousands marks, currency, percent sign and way to write a minus."""
CLOCK = (
    r"(?P<hour>\d\d?)[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))? ?(?P<half>[ap]\.?m\.?)?"
    r" ?(?P<zone>z|[a-z]{2,3}[tc])? ?(?P<offset>[-+]\d\d(?::?\d\d)?)?"
)
BEFORE_CLOCK = r"(?:[t_]|,? +)"
PACKED_CLOCK = r"(\d{8}|\d{4}-\d\d-\d\d)[t_: -](\d\d)(\d\d)?(\d\d)?(z?)"
"""A day and a time of day with no colons, as in 20310110:0930 and 2031-01-10T09."""
AFTER_TIME = r"(?:(?: (?:[-–~]|to|bis) |/\d{4}-\d\d-).*\d[^()]*)?(?: ?\([a-z/+: \d]*\))?"
"""The end of an interval, and a zone in brackets. A row is dated by its start."""

FLAG = r"(?: [bcdefnprsuxz]{1,3}|[ep]| ?[(\[][a-zA-Z]{1,3}[)\]]| ?[*†‡]{1,3})"
"""What statistical offices put after a number, as in "6.5 e" for an estimate."""

_ANY_NUMBER = _number("|".join(_DIGITS.values())).removesuffix("$") + FLAG + "?$"
_DATE = rf"(?i)^(?:(?:{DAY_PATTERN})(?:{BEFORE_CLOCK}{CLOCK})?|\d{{8}}[t ]\d\d:\d\d.*|{PACKED_CLOCK}){AFTER_TIME}$"
# Arrow takes milliseconds to compile the full patterns, so the commonest shapes are tried first.
_KIND_PATTERNS = (
    (Kind.NUMBER, r"^-?1+([.,]1+)?$"),
    (Kind.EMPTY, "^$"),
    (Kind.DATE, r"^(1111-11-11|11?[/.]11?[/.]1111)( 11?:11(:11)?)?$"),
    (Kind.MISSING, MISSING),
    (Kind.NUMBER, _ANY_NUMBER),
    (Kind.DATE, _DATE),
)
_ALL_ONES = bytes.maketrans(b"0123456789", b"1" * 10)


def matches(cells: Cells, pattern: str) -> Mask:
    if not len(cells):
        return np.zeros(0, bool)
    found = pc.match_substring_regex(cells, pattern).fill_null(False)
    return np.asarray(found.to_numpy(zero_copy_only=False))


def trimmed(cells: Cells) -> Cells:
    return pc.utf8_trim(cells, " \0\t\r\n\xa0\u3000\u200b\ufeff")


def plain(cells: Cells) -> Cells:
    """Replace full-width digits, no-break spaces and typographic minus signs by their ASCII forms."""
    if pc.all(pc.string_is_ascii(cells)).as_py() is not False:
        return cells
    return pc.replace_substring_regex(pc.utf8_normalize(cells, "NFKC"), "[−–‐]", "-")


def translated(cells: Cells, table: bytes) -> Cells:
    """Swap some ASCII characters for others, as `bytes.translate` does."""
    _, offsets, letters = joined([cells]).buffers()
    swapped = pa.py_buffer(letters.to_pybytes().translate(table) if letters else b"")
    return pa.LargeStringArray.from_buffers(len(cells), offsets, swapped)


def shapes_of(cells: Cells) -> tuple[Cells, Positions]:
    """Find the different spellings once every digit is a 1, and which one each cell has.

    A million cells have a few dozen shapes, so a pattern costs next to nothing when tried on those.
    """
    shapes = translated(cells, _ALL_ONES).dictionary_encode()
    return shapes.dictionary, shapes.indices.to_numpy()


def kinds_of(cells: Cells) -> NDArray[np.int8]:
    shapes, shape_of_cell = shapes_of(cells)
    shapes = translated(plain(shapes), _ALL_ONES)
    kinds = np.full(len(shapes), Kind.TEXT, dtype=np.int8)
    digits = matches(shapes, "1")
    for kind, pattern in _KIND_PATTERNS:
        untold = np.flatnonzero((kinds == Kind.TEXT) & (digits | (kind < Kind.NUMBER)))
        kinds[untold[matches(shapes.take(untold), pattern)]] = kind
    return kinds[shape_of_cell]


def texts(values: object) -> Cells:
    return pa.array(values, pa.large_string())


def spread(count: int, most: int) -> Positions:
    """Choose at most ``most`` positions, evenly spread over ``count``."""
    return np.linspace(0, count - 1, min(count, most)).astype(np.int64)


def is_text(cells: Cells) -> bool:
    return bool(pa.types.is_large_string(cells.type))


def as_text(cells: Cells) -> Cells:
    return cells.cast(pa.large_string()).fill_null("")


def joined(columns: Iterable[Cells]) -> Cells:
    return pa.concat_arrays([*columns, texts([])])
