"""The shipped list of well-known tickers, and groups lined up with a table's series."""

import csv
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

import pandas as pd

from ..common.files import DATA_FOLDER

OTHER = "Other"

# A one-letter ending is a share class, unless it is one of Yahoo's exchanges (.F, .L, .T, .V).
_SHARE_CLASS = re.compile(r"([A-Z]{1,5})[./ ]([ABC])")


@dataclass(frozen=True)
class Listing:
    """One row of the shipped ticker list."""

    ticker: str
    sector: str
    lists: tuple[str, ...]


@cache
def listings() -> tuple[Listing, ...]:
    """Load the shipped ticker list, sector by sector."""
    with (DATA_FOLDER / "tickers.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return tuple(Listing(row["ticker"], row["sector"], tuple(row["lists"].split())) for row in rows)


def yahoo_symbol(ticker: str) -> str:
    """Spell a ticker as Yahoo does: BRK.B becomes BRK-B, while 7203.T and VOD.L keep their dot."""
    symbol = ticker.strip().upper()
    match = _SHARE_CLASS.fullmatch(symbol)
    return f"{match[1]}-{match[2]}" if match else symbol


def known_sectors(names: Iterable[str]) -> dict[str, str]:
    """Find the sector of each name that is in the shipped ticker list."""
    sectors = {listing.ticker: listing.sector for listing in listings()}
    return {name: sectors[yahoo_symbol(name)] for name in names if yahoo_symbol(name) in sectors}


def groups_of(names: Iterable[str], groups: Mapping[str, str]) -> "pd.Series[str]":
    """Find the group of every name, with "Other" for those that have none."""
    return pd.Series({name: groups.get(name) or OTHER for name in names}, dtype=str)
