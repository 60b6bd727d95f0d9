"""Everything that can be said about how to read files. What is left as None is guessed."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from ...common.errors import DataError, require_choice, require_whole
from ..cleaning.gaps import GAPS
from ..cleaning.transforms import TRANSFORMS
from ..period import Day, period

DECIMALS = (".", ",")
SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
"""By name, in the order in which they are preferred when two fit a file equally well."""

NONE = "none"
"""For ``time_column``, ``by``, ``header`` and ``missing``: there is none, so do not guess."""
ALL = "all"
"""For ``field``: keep every column."""

_DATE_CODES = "[^%]*(%[aAbBdfGHIjmMpSuUVwWyYzZ][^%]*)+"
Codes = float | str | Iterable[float | str]


@dataclass(frozen=True)
class ReadOptions:
    """The options of `read`, which describes them, and a choice of series and dates."""

    transform: str = "auto"
    table: str | int | None = None
    time_column: str | None = None
    field: str | None = None
    day_first: bool | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    transpose: bool | None = None
    missing: tuple[float, ...] | None = None
    gaps: str = "auto"
    max_gap: int | None = None
    series: tuple[str, ...] | None = None
    start: Day | None = None
    end: Day | None = None
    by: str | None = None
    date_format: str | None = None
    header: int | str | None = None

    def __post_init__(self) -> None:
        require_choice("transform", self.transform, TRANSFORMS)
        require_choice("gaps", self.gaps, GAPS)
        period(self.start, self.end)
        if self.max_gap is not None:
            require_whole("max_gap", self.max_gap, 0)
        for name in ("day_first", "transpose"):
            if not isinstance(value := getattr(self, name), bool | None):
                raise DataError(f"{name} is {value!r}. Give true or false, or leave it out.")
        for name in ("time_column", "by", "field", "separator", "encoding", "date_format"):
            if not isinstance(value := getattr(self, name), str | None):
                raise DataError(f"{name} is {value!r}. Give it as text, or leave it out.")
        if self.date_format is not None and not re.fullmatch(_DATE_CODES, self.date_format):
            raise DataError(f"date_format is {self.date_format!r}. Give codes such as %d.%m.%Y %H:%M.")
        if self.header not in (None, NONE) and not re.fullmatch("[1-9][0-9]{0,8}", str(self.header)):
            raise DataError(f"header is {self.header!r}. Give the line of the names, counting from 1, or none.")
        if self.decimal not in (None, *DECIMALS):
            raise DataError(f'decimal is {self.decimal!r}. Give "." or ",".')
        if (mark := self.separator_mark) is not None and (len(mark) != 1 or mark in '"\r\n\0'):
            raise DataError(f"separator is {self.separator!r}. Give one character, or one of {', '.join(SEPARATORS)}.")

    @property
    def separator_mark(self) -> str | None:
        if self.separator is None:
            return None
        return SEPARATORS.get(self.separator, self.separator.replace("\\t", "\t"))


def missing_codes(codes: Codes | None) -> tuple[float, ...] | None:
    """Read missing-value codes given as numbers, or typed as "-200, -99.99" or "none"."""
    if codes is None:
        return None
    typed = " ".join(map(str, codes)) if isinstance(codes, Iterable) and not isinstance(codes, str) else codes
    words = str(typed).replace(",", " ").replace(";", " ").split()
    try:
        numbers = [float(word) for word in words if word.lower() != NONE]
    except ValueError:
        raise DataError(f"missing is {codes!r}. Give numbers, such as -200, or none. Text is missing anyway.") from None
    return tuple(number for number in numbers if math.isfinite(number))
