"""What a cell of text looks like, and the number in it. All tests run on whole Arrow arrays, never cell by cell."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...journal import Journal, quoted
from .days import DAY_PATTERN

Cells: TypeAlias = pa.Array
Mask = NDArray[np.bool_]
Positions = NDArray[np.int64]
Values = NDArray[np.float64]

OTHER_MARK = {".": ",", ",": "."}
COMMA_NOTE = "Read commas as decimal marks, and any points as thousands marks."
_SCALES = {"%": 0.01, r"\dK": 1e3, r"\dM\b": 1e6, r"\dB\b": 1e9}
_SIZE_WORD = r"\d ([kKMB]|[mbt]n|[mM](io|rd|ln))$"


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
AFTER_TIME = r"(?: ?\([a-z/+: \d]*\))?(?:(?: (?:[-–~]>?|to|bis) |[-–/](?:\d{4}-\d\d-|\d\d[./]\d\d[./]\d{3})).*\d.*)?"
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


class Parsed(NamedTuple):
    """Cells as numbers, with NaN wherever there is none."""

    values: Values
    unreadable: Mask
    """Cells that are neither a number nor a usual way to leave one out."""
    percent: Mask
    flagged: Mask

    def is_numeric(self) -> bool:
        """Tell whether numbers are at least as common as other text. "3 Mo" throughout is a name, "6.5 e" is not."""
        numbers = (~np.isnan(self.values)).sum()
        names = 0 < numbers == self.flagged.sum() and 2 * (self.values % 1 > 0).sum() <= numbers
        return bool(numbers >= self.unreadable.sum() and not names)


def choose_decimal(columns: Sequence[Cells], separator: str | None, journal: Journal) -> str:
    """Choose the decimal mark under which more cells are numbers. Say so if both fit and differ."""
    rows = pa.array(spread(len(columns[0]), max(25, 5000 // len(columns))) if columns else [])
    sample = plain(joined(cells.take(rows) for cells in columns))
    shapes, _ = shapes_of(sample)
    if matches(shapes, r"^-?1*\.(11?|1111+)$").any() and not matches(shapes, ",").any():
        return "."
    point, comma = (np.isfinite(parse_numbers(sample, mark).values) for mark in ".,")
    if (comma & ~point).sum() > (point & ~comma).sum():
        journal.note(COMMA_NOTE)
        return ","
    doubtful = sample.filter(point & matches(sample, "[.,]"))
    if (point & ~comma).any() or not len(doubtful):
        return "."
    # Every mark is followed by three digits. Semicolons suggest a country where the comma is the decimal one.
    example = doubtful[0].as_py()
    seen = "," if "," in example else "."
    within, beside = _whole_neighbours(columns)
    if seen == ".":
        nearer = separator in ("\t", "|") and beside > 1000**0.5 * abs(parse_numbers(texts([example]), ".").values[0])
        mark = "," if within or nearer or (beside and separator == ";") else "."
    else:
        mark = "," if separator == ";" and not within else "."
    if "," in (seen, mark) or separator != "," or beside:
        value = parse_numbers(texts([example]), mark).values[0]
        journal.note(
            f"Read {quoted(example)} as {value:.12g}, though the file does not show which mark is the "
            f'decimal one. Set decimal to "{OTHER_MARK[mark]}" if that is wrong.'
        )
    return mark


def _whole_neighbours(columns: Sequence[Cells]) -> tuple[bool, float]:
    """Tell whether numbers like 315 stand among the likes of 2.417, and how large they are in other columns.

    Whoever writes three decimals writes 315.000 too, so such a neighbour shows the mark to be for thousands.
    """
    beside = 0.0
    for cells in columns:
        if (matches(cells, r"^\D*[1-9]\d\d?\D*$") & ~matches(cells, r"^\D*99|-200")).any():
            if matches(cells, r"\d[.,]\d").any():
                return True, 0
            values = parse_numbers(cells, ".").values
            if (np.diff(values) < 0).mean() > 0.1:  # Row numbers and counters tell nothing.
                beside = max(beside, float(np.nanmedian(values)))
    return False, beside


def mixes_thousands(values: Values) -> bool:
    """Tell whether numbers are like 2.417 and 315 with nothing between, as a spreadsheet leaves thousands points."""
    sizes = np.abs(values)
    if not (100 <= (top := np.fmax.reduce(sizes)) < 1000 and 1 <= np.fmin.reduce(sizes) < top / 20):
        return False
    whole = np.unique(sizes[sizes >= sizes[sizes >= 100].min() / 10])
    return len(whole) > 1 and not (whole % 1).any()  # One value alone may be a code for missing.


def as_thousands(values: Values) -> Values | None:
    """Read numbers like 2.417 as 2417, unless some have other decimals."""
    sizes = np.abs(values)
    small = sizes < sizes[(sizes >= 100) & (sizes % 1 == 0)].min(initial=10_000) / 10
    marked = (1000 * sizes[small]).round(6)
    fits = (marked >= 1000).all() and not (marked % 1).any() and (marked % 10).any()
    return np.where(small, np.round(1000 * values), values) if fits else None


def parse_numbers(cells: Cells, decimal: str) -> Parsed:
    """Read cells with the given decimal mark."""
    none = np.zeros(len(cells), bool)
    if not is_text(cells):
        if pa.types.is_floating(cells.type):
            return Parsed(np.asarray(cells.to_numpy(zero_copy_only=False)), none, none, none)
        cells = as_text(cells)
    try:
        # A failing cast is slow, as it words an error for every cell, so a few cells are tried first.
        _bare(cells.take(spread(len(cells), 200)), decimal)
        return Parsed(_bare(cells, decimal), none, none, none)
    except pa.ArrowInvalid:
        return _dressed(plain(cells), decimal)


def _bare(cells: Cells, decimal: str) -> Values:
    """Read nothing but digits, signs and empty cells, quickly. Raise otherwise."""
    if decimal == ",":
        cells = translated(cells, bytes.maketrans(b".,", b"!."))
    if not (written := pc.binary_length(cells).to_numpy() > 0).all():
        cells = pc.if_else(written, cells, None)
    return np.asarray(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))


def _dressed(cells: Cells, decimal: str) -> Parsed:
    """Read numbers among text, or with currencies, thousands marks, flags and the like."""
    shapes, shape = shapes_of(cells)
    unflagged = pc.replace_substring_regex(shapes, rf"([\d%])(?:{FLAG}| [a-zA-Z]{{1,3}}|[brEPR])$", r"\1")
    flagged = ~matches(shapes, NUMBER[decimal]) & matches(unflagged, NUMBER[decimal]) & ~matches(shapes, _SIZE_WORD)
    spelled = pc.if_else(flagged, unflagged, shapes)
    fits = matches(spelled, NUMBER[decimal])
    readable, thousands = fits[shape], OTHER_MARK[decimal] + " '’"
    if (grouped := (fits & matches(spelled, rf"\d[{thousands}]\d"))[shape]).any():
        readable[grouped] = ~matches(cells.filter(grouped), r"^\D*0")  # 0,125 is not 125.
    dress = "".join(set("".join(shapes.filter(fits).to_pylist())) - {"1", decimal})
    digits = pc.utf8_trim(cells.filter(readable), dress)
    for mark in set(thousands) & set(dress):
        digits = pc.replace_substring(digits, mark, "")
    factors = np.where(matches(spelled, r"^[^0-9]*[-(]|-\"?$"), -1.0, 1.0)
    for pattern, scale in _SCALES.items():
        factors[matches(spelled, pattern)] *= scale
    values = np.full(len(cells), np.nan)
    with np.errstate(over="ignore"):
        values[readable] = _bare(digits, decimal) * factors[shape[readable]]
    unreadable = ~readable & ~matches(shapes, MISSING)[shape]
    return Parsed(values, unreadable, (fits & matches(spelled, "%"))[shape], flagged[shape])
