"""The only code that talks to yfinance, which is imported when first needed."""

import datetime as dt
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from .chart import MARGIN, history_of
from .history import History
from .trouble import Trouble

_TIMEOUT = 10
_CHART = "https://query2.finance.yahoo.com/v8/finance/chart/"
_GICS_NAMES = {
    "Technology": "Information Technology",
    "Financial Services": "Financials",
    "Healthcare": "Health Care",
    "Consumer Cyclical": "Consumer Discretionary",
    "Consumer Defensive": "Consumer Staples",
    "Basic Materials": "Materials",
}


def fetch_history(symbol: str, start: dt.date, end: dt.date, now: dt.datetime) -> History | Trouble:
    """Fetch the final adjusted closes by local trading day, from ``start`` to ``end`` inclusive.

    yfinance makes the request, with the cookies that Yahoo wants. The reply is read here, because ``Ticker.history``
    hides its status and its error code, and keeps bad replies in memory.
    """
    query = {
        "period1": _seconds(start - MARGIN),
        "period2": _seconds(end + MARGIN),
        "interval": "1d",
        "includePrePost": False,
        "events": "div,splits,capitalGains",
    }
    with _library.configured() as yfinance:
        try:
            address = _CHART + yfinance.Ticker(symbol).ticker  # This turns an ISIN into a symbol.
            reply = yfinance.data.YfData().get(url=address, params=query, timeout=_TIMEOUT)
        except Exception as error:  # A request can fail anywhere in yfinance and the libraries below it.
            return _failed_request(yfinance, error)
    try:
        body = reply.json()
        content = body.get("chart") or body["finance"]
        if content.get("error"):
            return _refusal(content["error"])
        return history_of(content["result"][0], start, end, now)
    except (ValueError, LookupError, TypeError, AttributeError):  # It is not JSON, or not of the known shape.
        return Trouble.SERVER


def fetch_sector(symbol: str) -> str | None:
    """Fetch the sector under its GICS name: empty if Yahoo knows none, None if the look-up failed."""
    with _library.configured() as yfinance:
        try:
            ticker = yfinance.Ticker(symbol)
            with suppress(IndexError):  # Older versions trip on an empty last reply, but keep the earlier ones.
                ticker.get_info()
            sector = str(ticker.get_info().get("sector") or "")
        except Exception:  # A sector is never worth failing for.
            return None
    return _GICS_NAMES.get(sector, sector)


def _seconds(day: dt.date) -> int:
    return (day - dt.date(1970, 1, 1)).days * 86_400


def _failed_request(yfinance: Any, error: Exception) -> Trouble:
    if isinstance(error, yfinance.exceptions.YFRateLimitError):
        return Trouble.RATE_LIMIT
    if type(error).__module__ in ("peewee", "sqlite3"):
        return Trouble.DAMAGED
    if "Invalid ISIN" in str(error):
        return Trouble.UNKNOWN
    # A page that is not JSON raises an error that is both an OSError and a ValueError.
    return Trouble.OFFLINE if isinstance(error, OSError) and not isinstance(error, ValueError) else Trouble.SERVER


def _refusal(error: dict[str, str]) -> Trouble:
    """Sort Yahoo's errors. Only two are about the ticker: it is not known, or did not trade in the period."""
    if error.get("code") == "Not Found" or "doesn't exist for" in str(error.get("description")):
        return Trouble.UNKNOWN
    return Trouble.RATE_LIMIT if error.get("code") == "Too Many Requests" else Trouble.SERVER


class _Library:
    """Makes yfinance raise instead of log while we use it, and leaves its settings as they were."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._before = (True, False)

    @contextmanager
    def configured(self) -> Iterator[Any]:
        logger = logging.getLogger("yfinance")
        with self._lock:
            import yfinance

            if not self._users:
                self._before = (yfinance.config.debug.hide_exceptions, logger.disabled)
                yfinance.config.debug.hide_exceptions, logger.disabled = False, True
            self._users += 1
        try:
            yield yfinance
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    yfinance.config.debug.hide_exceptions, logger.disabled = self._before


_library = _Library()
