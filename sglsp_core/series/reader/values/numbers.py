"""Read text as numbers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...journal import Journal, quoted
from .cells import (
    FLAG,
    MISSING,
    NUMBER,
    Cells,
    Mask,
    as_text,
    is_text,
    joined,
    matches,
    plain,
    shapes_of,
    spread,
    texts,
    translated,
)

Values = NDArray[np.float64]

OTHER_MARK = {".": ",", ",": "."}
COMMA_NOTE = "Read commas as decimal marks, and any points as thousands marks."
_SCALES = {"%": 0.01, r"\dK": 1e3, r"\dM\b": 1e6, r"\dB\b": 1e9}
_SIZE_WORD = r"\d ([kKMB]|[mbt]n|[mM](io|rd|ln))$"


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
