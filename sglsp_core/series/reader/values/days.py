"""The spellings of one calendar day."""

import datetime as dt
import re
import unicodedata

from .names import key_of

YEAR = r"(?:1[6-9]|2[01])\d\d"
QUARTER = r"\d{4}[-_/.: ]?[qtk]\d\d?|(?:q\d[-_/ ]?|t\d[- ])\d{4}|q\d(?: '?|')\d\d|\dq ?(?:\d\d|\d{4})|\d\d[: ]?q\d"
ORDERS = ("mdy", "dmy", "ymd")
"""The orders in which 01/02/03 can be meant."""

# How each month begins in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = ["jan|ene|gen", "feb|fev", "mar|mrz|mrt|maa", "apr|avr|abr", "may|mai|mag|mei", "jun|juin|giu"]
_MONTHS += ["jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic"]
# Arrow compiles a pattern at every call, and Unicode's own class of letters takes it milliseconds.
_LETTER = r"[a-z\xc0-\x{36f}]"
_MONTH = rf"(?:{'|'.join(_MONTHS)}|[fd](?:é|e\x{{301}})|m(?:ä|a\x{{308}})r|aoû){_LETTER}*\.?"
_DAY = r"\d\d?(?:st|nd|rd|th|er|\.)?"
_YEAR = r"(?:\d\d|\d{4})"
_WEEKDAY = rf"(?:{_LETTER}+\.?,? )?"

DAY_PATTERN = "|".join(
    (
        r"\d{4}(?:[-/.] ?\d\d?[-/.] ?\d\d?\.?|[-/]\d\d?|[- :]?[mw]\d\d?)",
        r"\d{4}[^\x00-\x7f]+ ?\d\d?[^\x00-\x7f]+(?: ?\d\d?[^\x00-\x7f]+)?",
        rf"{_WEEKDAY}\d\d?[-/.] ?\d\d?[-/.] ?{_YEAR}",
        rf"\d\d?[-/]\d{{4}}|{QUARTER}|\d\d? \d\d? {_YEAR}|\d{{4}}[ _]\d\d?[ _]\d\d?",
        rf"{_WEEKDAY}{_DAY}[-/ ]?(?:de )?{_MONTH}[-/, ]*(?:de )?{_YEAR}",
        rf"{_WEEKDAY}{_MONTH}(?:[-/ ]?{_DAY}[-/, ]+{_YEAR}|[-/, ]*\d{{4}}|[-/']\d\d)",
        rf"\d{{4}}[-/ ]{_MONTH}(?:[-/ ]\d\d?)?",
    )
)
"""A regular expression for RE2, without regard to case. What it matches, `read_day` can try."""

_MONTH_NAMES = [re.compile(names) for names in _MONTHS]
_CENTURY_TURN = 50


def read_day(text: str, order: str) -> dt.date | None:
    """Read the day that lower-case ``text`` names, or None. A month, quarter or week gives its first day.

    ``order`` counts only where the spelling leaves it open.
    """
    text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    numbers = re.findall(r"[0-9]+", text)
    words = re.findall(r"[a-z]+", text)
    months = [month for word in words for month, name in enumerate(_MONTH_NAMES, 1) if name.match(word)]
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    try:
        if len(numbers) == 3:
            parts = dict(zip(_order_of(numbers, order), numbers, strict=True))
            return dt.date(_year(parts["y"]), int(parts["m"]), int(parts["d"]))
        *rest, year = sorted(numbers, key=len)  # The longest number, or else the last.
        if months:  # The last one, since "mardi" and "martes" begin like March.
            return dt.date(_year(year), months[-1], int(rest[0]) if rest else 1)
        (part,) = map(int, rest)
        if words == ["w"]:
            return dt.date.fromisocalendar(_year(year), part, 1)
        return dt.date(_year(year), 3 * part - 2 if words in (["q"], ["t"], ["k"]) else part, 1)
    except (ValueError, OverflowError):
        return None


def _order_of(numbers: list[str], order: str) -> str:
    if len(numbers[0]) == 4:
        return "ymd"
    if order == "ymd" and len(numbers[2]) == 4:
        raise ValueError("the year is last")
    return order


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 2:
        return year + (2000 if year < _CENTURY_TURN else 1900)
    if len(digits) != 4:
        raise ValueError("not a year")
    return year


def month_number(name: str) -> int | None:
    key = key_of(name)
    found = [month for month, start in enumerate(_MONTH_NAMES, 1) if start.match(key)]
    return found[0] if found and key.isalpha() and len(key) < 11 else None
