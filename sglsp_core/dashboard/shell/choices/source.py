"""Where the data comes from, and which of it is used."""

import datetime as dt
import re
from collections.abc import Callable
from typing import Any

from ....common.errors import DataError
from ....series.cleaning import GAPS, TRANSFORMS
from ....series.examples import EXAMPLE_YEARS
from ....series.period import period
from ....series.reader import ReadOptions, missing_codes
from ....series.yahoo import parse_tickers
from ..state import Setting, choice, day, flag, names, number, whole

SOURCES = {
    "example": "Example stocks",
    "weather": "Example weather",
    "yahoo": "Yahoo Finance",
    "upload": "Your files",
    "synthetic": "Simulated data",
}
SOURCE = choice("source", "example", SOURCES)

FIRST_YEAR = whole("from", 2013, *EXAMPLE_YEARS)
LAST_YEAR = whole("to", 2017, *EXAMPLE_YEARS)

MODELS = {"var": "The paper's VAR", "two-sided": "Two-sided"}
MODEL = choice("model", "var", MODELS)
ROWS = whole("n", 1024, 32, 16384)
CLUSTERS = whole("clusters", 3, 1, 64).formerly("16", source="synthetic")
CLUSTER_SIZE = whole("cluster_size", 8, 2, 16)
ORDER = whole("order", 3, 1, 6)
DENSITY = number("density", 0.1, 0.0, 0.5)
SERIES = whole("size", 64, 2, 1024)
SEED = whole("seed", 0, 0, 10**9)

_DAYS = (dt.date(1950, 1, 1), dt.date(2100, 1, 1))
TICKERS = Setting("tickers", "", lambda text: " ".join(parse_tickers(text)))
START = day("start", dt.date(2013, 1, 1), *_DAYS)
END = day("end", dt.date(2017, 12, 31), *_DAYS)
TRANSFORM = choice("transform", "auto", TRANSFORMS)
GAP_RULE = choice("gaps", "auto", GAPS)
WEEKLY = flag("weekly", False)
YAHOO: tuple[Setting[Any], ...] = (TICKERS, START, END, TRANSFORM, GAP_RULE, WEEKLY)


def _files(text: str) -> str:
    if not re.fullmatch("[0-9a-f]{16}", text):
        raise DataError(f"files is {text!r}, which names no upload. Copy the whole address again.")
    return text


def _correction(option: str, convert: Callable[[str], Any] = str, prefix: str = "") -> Setting[Any]:
    """Make a setting of a reader's option, which checks it. A prefix tells it from Yahoo's of the same name."""

    def parse(text: str) -> Any:
        return getattr(ReadOptions(**{option: convert(text)}), option)

    return Setting(prefix + option, getattr(ReadOptions(), option), parse)


def _switch(text: str) -> bool | str:
    return {"0": False, "1": True}.get(text, text)


def _count(text: str) -> int | str:
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else text


FILES = Setting("files", "", _files)
CORRECTIONS = {
    **{option: _correction(option) for option in ("by", "time_column", "field", "decimal", "separator", "encoding")},
    "date_format": _correction("date_format"),
    **{option: _correction(option, _switch) for option in ("day_first", "transpose")},
    **{option: _correction(option, _count) for option in ("table", "max_gap", "header")},
    **{option: _correction(option, prefix="files_") for option in ("transform", "gaps")},
    "missing": _correction("missing", lambda text: missing_codes(text.strip("[]"))),
    "start": _correction("start", lambda text: period(text, None).start, "files_"),
    "end": _correction("end", lambda text: period(None, text).end, "files_"),
}
UPLOAD: tuple[Setting[Any], ...] = (FILES, *CORRECTIONS.values())

KEPT = names("keep")
DROPPED = names("drop")
