"""Prices and sectors kept on disk, one checksummed file for each."""

import datetime as dt
import hashlib
import json
import os
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
from platformdirs import user_cache_path

from ...common.files import write_atomically
from .history import History, long_silences, weekdays_after

VERSION = 1
"""Names the folder, so that a new format never meets an old file. Keys that may be absent need no new version."""

_WEEKDAYS_OF_HOLIDAY = 2


def cache_folder() -> Path:
    """Find the user's cache folder, or the one that SGLSP_CACHE_DIR names."""
    root = os.environ.get("SGLSP_CACHE_DIR") or user_cache_path("sglsp", appauthor=False)
    return Path(root) / f"yahoo-v{VERSION}"


def load_history(symbol: str) -> History | None:
    """Load the cached prices. Return None if there are none or the file is damaged."""
    record = _load("prices", symbol)
    if record is None:
        return None
    start, end, fetched = (dt.date.fromisoformat(record[key]) for key in ("start", "end", "fetched"))
    days = pd.DatetimeIndex(record["days"]).as_unit("us")
    closes = pd.Series(record["closes"], index=days, dtype=float)
    if "holes" not in record:
        return _unchecked(start, end, fetched, closes)
    holes = tuple(map(dt.date.fromisoformat, record["holes"]))
    next_close = dt.datetime.fromisoformat(record["next_close"]) if record["next_close"] else None
    return History(start, end, fetched, closes, holes, record["closing_hour"], next_close)


def save_history(symbol: str, history: History) -> bool:
    """Replace the cached prices as a whole. Return False if the folder cannot be written."""
    record = {
        "start": str(history.start),
        "end": str(history.end),
        "fetched": str(history.fetched),
        "days": pd.DatetimeIndex(history.closes.index).strftime("%Y-%m-%d").tolist(),
        "closes": history.closes.tolist(),
        "holes": [str(day) for day in history.holes],
        "closing_hour": history.closing_hour,
        "next_close": history.next_close.isoformat() if history.next_close else None,
    }
    return _save("prices", symbol, record)


def load_sector(symbol: str) -> str | None:
    """Load the cached sector: empty if Yahoo has none for the symbol, None if it was never asked."""
    record = _load("sector", symbol)
    return None if record is None else str(record["sector"])


def save_sector(symbol: str, sector: str) -> bool:
    """Remember a sector. Return False if the folder cannot be written."""
    return _save("sector", symbol, {"sector": sector})


def _unchecked(start: dt.date, end: dt.date, fetched: dt.date, closes: "pd.Series[float]") -> History | None:
    """Check a file of release 1.0, which stored the period that it asked for, and a live last price."""
    end = min(end, fetched - dt.timedelta(days=2))  # It may still have been the day before somewhere.
    closes = closes.loc[: pd.Timestamp(end)]
    if closes.empty:
        return None
    last = closes.index[-1].date()
    reached = last if weekdays_after(last, end) > _WEEKDAYS_OF_HOLIDAY else end
    return History(start, reached, fetched, closes, tuple(long_silences(closes)))


def _path(kind: str, symbol: str) -> Path:
    # With the kind in front, tickers such as CON and PRN are not devices on Windows.
    return cache_folder() / f"{kind}-{quote(symbol, safe='')}.json"


def _checksum(record: object) -> str:
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()


def _load(kind: str, symbol: str) -> dict[str, Any] | None:
    try:
        record = json.loads(_path(kind, symbol).read_bytes())
    except (OSError, ValueError):
        return None
    intact = isinstance(record, dict) and record.pop("sha256", None) == _checksum(record)
    return record if intact and record.get("symbol") == symbol else None


def _save(kind: str, symbol: str, record: dict[str, Any]) -> bool:
    record = {"symbol": symbol, **record}
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        write_atomically(_path(kind, symbol), json.dumps({**record, "sha256": _checksum(record)}).encode())
    except OSError:
        return False
    return True
