"""Where the data comes from, and which of it is used."""

import datetime as dt
from typing import Any

from ....series.cleaning import GAPS, TRANSFORMS
from ....series.examples import EXAMPLE_YEARS
from ....series.yahoo import parse_tickers
from ..state import Setting, choice, day, names, number, whole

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
CLUSTERS = whole("clusters", 16, 1, 64)
CLUSTER_SIZE = whole("cluster_size", 8, 2, 16)
ORDER = whole("order", 3, 1, 6)
DENSITY = number("density", 0.1, 0.0, 0.5)
SERIES = whole("series", 64, 2, 1024)
SEED = whole("seed", 0, 0, 10**9)

_DAYS = (dt.date(1950, 1, 1), dt.date(2100, 1, 1))
TICKERS = Setting("tickers", "", lambda text: " ".join(parse_tickers(text)))
START = day("start", dt.date(2013, 1, 1), *_DAYS)
END = day("end", dt.date(2017, 12, 31), *_DAYS)
TRANSFORM = choice("transform", "auto", TRANSFORMS)
GAP_RULE = choice("gaps", "auto", GAPS)
YAHOO: tuple[Setting[Any], ...] = (TICKERS, START, END, TRANSFORM, GAP_RULE)

KEPT = names("keep")
DROPPED = names("drop")
