"""Read columns of text as numbers."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...journal import Journal, quoted
from .cells import MISSING, NUMBER, Cells, Mask, is_text, matches, plain, texts

Values = NDArray[np.float64]

OTHER_MARK = {".": ",", ",": "."}
_SCALES = {"%": 0.01, r"\dK": 1e3, r"\dM\b": 1e6, r"\dB\b": 1e9}


@dataclass(frozen=True, eq=False)
class Parsed:
    """A column as numbers, with NaN wherever there is none."""

    values: Values
    unreadable: Mask
    """Cells that are neither a number nor a usual way to leave one out."""
    percent: bool = False

    def is_numeric(self) -> bool:
        """Whether numbers are at least as common as other text."""
        return bool((~np.isnan(self.values)).sum() >= self.unreadable.sum())


def choose_decimal(sample: Cells, separator: str | None, journal: Journal) -> str:
    """The decimal mark under which more cells are numbers. Says so if both fit and differ."""
    sample = plain(sample)
    point, comma = matches(sample, NUMBER["."]), matches(sample, NUMBER[","])
    if (comma & ~point).sum() > (point & ~comma).sum():
        journal.note("Read commas as decimal marks.")
        return ","
    doubtful = sample.filter(point & matches(sample, "[.,]"))
    if (point & ~comma).any() or not len(doubtful):
        return "."
    # Every mark is followed by three digits. A comma is decimal only where semicolons suggest it.
    example = doubtful[0].as_py()
    mark = "," if "," in example else "."
    if mark == "," and separator != ";":
        mark = "."
    if "," in example or separator != ",":
        value = parse_numbers(texts([example]), mark).values[0]
        journal.note(
            f"Read {quoted(example)} as {value:.12g}, though the file does not show which mark is the "
            f'decimal one. Set decimal to "{OTHER_MARK[mark]}" if that is wrong.'
        )
    return mark


def parse_numbers(cells: Cells, decimal: str) -> Parsed:
    """Read one column with the given decimal mark."""
    if not is_text(cells):
        return Parsed(np.asarray(cells.to_numpy(zero_copy_only=False)), np.zeros(len(cells), bool))
    try:
        return Parsed(_bare(cells, decimal), np.zeros(len(cells), bool))
    except pa.ArrowInvalid:
        cells = plain(cells)
    readable = matches(cells, NUMBER[decimal])
    values = np.full(len(cells), np.nan)
    numbers = cells.filter(readable)
    values[readable] = _dressed(numbers, decimal)
    unreadable = ~readable
    unreadable[~readable] = ~matches(cells.filter(~readable), MISSING)
    return Parsed(values, unreadable, bool(matches(numbers, "%").any()))


def _bare(cells: Cells, decimal: str) -> Values:
    """The quick way, for a column of nothing but digits, signs and empty cells. Raises otherwise."""
    if decimal == ",":
        cells = pc.replace_substring(pc.replace_substring(cells, ".", "!"), ",", ".")
    cells = pc.if_else(pc.equal(cells, ""), None, cells)
    # A failing cast is slow, as it words an error for every cell, so a few cells are tried first.
    cells.slice(0, 50).cast(pa.float64())
    return np.asarray(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))


def _dressed(numbers: Cells, decimal: str) -> Values:
    """Read cells that are known to match `NUMBER`."""
    if not len(numbers):
        return np.zeros(0)
    digits = pc.replace_substring_regex(numbers, r"^[^0-9.,]+|[^0-9]+$", "")
    for thousands in (OTHER_MARK[decimal], " ", "'", "’"):
        digits = pc.replace_substring(digits, thousands, "")
    values = _bare(digits, decimal) * np.where(matches(numbers, r"^[^0-9]*[-(]|-\"?$"), -1, 1)
    with np.errstate(over="ignore"):
        for pattern, scale in _SCALES.items():
            values[matches(numbers, pattern)] *= scale
    return values
