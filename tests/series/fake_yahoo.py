"""Replies of our own making in Yahoo's place. The real yfinance fetches them; nothing leaves the machine.

from tests.series.fake_yahoo import install

def test_something(monkeypatch, tmp_path):
    yahoo = install(monkeypatch, tmp_path)
    yahoo.unknown.add("NOPE")
"""

import json
import zlib
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

import numpy as np
import pandas as pd
import yfinance
from curl_cffi import requests

from sglsp_core.series.yahoo import batch

DAYS = pd.bdate_range("2010-01-04", pd.Timestamp.today() + pd.Timedelta(days=1))
# By a symbol's ending: the time zone, and the local hours at which the market opens and closes.
MARKETS = {
    ".T": ("Asia/Tokyo", 9, 15.5),
    ".L": ("Europe/London", 8, 16.5),
    ".DE": ("Europe/Berlin", 9, 17.5),
    ".TO": ("America/Toronto", 9.5, 16),
    ".SA": ("America/Sao_Paulo", 0, 17),
    "^N225": ("Asia/Tokyo", 9, 15.5),
    "=X": ("Europe/London", 0, 23.98),
    "-USD": ("UTC", 0, 23.98),
    "": ("America/New_York", 9.5, 16),
}
LIVE = 1.07
"""The price during trading, over the close that the day will have."""


@dataclass
class FakeYahoo:
    """Knows every ticker, as a seeded random walk, unless told otherwise."""

    unknown: set = field(default_factory=set)
    offline: bool = False
    status: int = 200
    """For every ticker: 429 is the rate limit, 500 a server error."""
    failures: dict = field(default_factory=dict)
    """Ticker to the statuses of its next replies. yfinance asks twice before it gives up."""
    errors_as_json: bool = False
    replies: dict = field(default_factory=dict)
    """Ticker to the status and body of every reply for it."""
    sectors: dict = field(default_factory=dict)
    """Ticker to Yahoo's name for its sector. Looking up any other fails."""
    zones: dict = field(default_factory=dict)
    first_days: dict = field(default_factory=dict)
    last_days: dict = field(default_factory=dict)
    holidays: dict = field(default_factory=dict)
    cuts: dict = field(default_factory=dict)
    """Ticker to the slice of days that its replies hold, although it traded on others too."""
    nulls: dict = field(default_factory=dict)
    """Ticker to the slice of days that come as rows of nulls."""
    in_pounds: dict = field(default_factory=dict)
    """Ticker to slices of days whose prices come a hundred times too small."""
    now: pd.Timestamp | None = None
    """The time, for Yahoo and for the download. The real one by default."""
    adjustment: float = 0.9
    """Adjusted close over close. Change it to act out a new dividend."""
    asked: list = field(default_factory=list)
    """The ticker of every request for prices."""

    def closes(self, symbol):
        """The adjusted closes that a download should give."""
        market = np.random.default_rng(0).normal(0, 0.008, len(DAYS))
        own = np.random.default_rng(zlib.crc32(symbol.encode())).normal(0, 0.01, len(DAYS))
        prices = pd.Series(100 * self.adjustment * np.exp(np.cumsum(market + own)), index=DAYS)
        traded = prices[self.first_days.get(symbol) : self.last_days.get(symbol)]
        return traded.drop(pd.DatetimeIndex(self.holidays.get(symbol, [])))

    def time(self):
        return self.now or pd.Timestamp.now("UTC")

    def reply(self, url, params):
        if self.offline:
            raise requests.exceptions.ConnectionError("Could not resolve host")
        path = urlsplit(url).path
        symbol = unquote(path.rsplit("/", 1)[-1])
        if "/chart/" in path:
            return self._chart(symbol, params)
        if "/quoteSummary/" in path:
            if symbol not in self.sectors:
                return 500, "<html>Error</html>"
            return 200, {"quoteSummary": {"result": [{"assetProfile": {"sector": self.sectors[symbol]}}]}}
        if path.endswith("/quote"):
            return 200, {"quoteResponse": {"result": []}}
        if "/timeseries/" in path:
            return 200, {"timeseries": {"result": [], "error": None}}
        return 200, "crumb"

    def _chart(self, symbol, params):
        self.asked.append(symbol)
        status = self.failures[symbol].pop(0) if self.failures.get(symbol) else self.status
        if status == 429:
            return status, "Too Many Requests"
        if status != 200:
            body = error("Internal Server Error", "Internal error")
            return status, body if self.errors_as_json else "<html>Error</html>"
        if symbol in self.unknown:
            return 404, error("Not Found", "No data found, symbol may be delisted")
        return self.replies.get(symbol) or self._prices(symbol, params)

    def _prices(self, symbol, params):
        zone, opens, shuts = next(market for ending, market in MARKETS.items() if symbol.endswith(ending))
        zone = self.zones.get(symbol, zone)
        now = self.time().timestamp()

        def stamps(days, hour):
            times = (days + pd.Timedelta(minutes=round(60 * hour))).tz_localize(zone, nonexistent="shift_forward")
            return times.as_unit("s").asi8

        closes = self.closes(symbol)
        closes = closes[stamps(closes.index, opens) <= now].copy()
        last_close = int(stamps(closes.index[-1:], shuts)[0])
        session = DAYS[stamps(DAYS, 0) <= now][-1:]
        meta = {
            "symbol": symbol,
            "currency": "GBp" if symbol.endswith(".L") else "USD",
            "instrumentType": "EQUITY",
            "exchangeTimezoneName": zone,
            "firstTradeDate": int(stamps(closes.index[:1], opens)[0]),
            "regularMarketTime": int(min(now, last_close)),
            "currentTradingPeriod": {
                "regular": {"start": int(stamps(session, opens)[0]), "end": int(stamps(session, shuts)[0])}
            },
        }
        if now < last_close:
            closes.iloc[-1] *= LIVE
        for days in self.in_pounds.get(symbol, []):
            closes[days] /= 100
        closes[self.nulls.get(symbol, slice(0))] = np.nan
        closes = closes[self.cuts.get(symbol, slice(None))]
        times = stamps(closes.index, opens)
        wanted = (times >= params.get("period1", times[-1])) & (times < params.get("period2", np.inf))
        if not wanted.any():
            return 400, error("Bad Request", "Data doesn't exist for startDate = 1, endDate = 2")
        bar, adjusted = (
            [None if np.isnan(price) else price for price in prices[wanted]]
            for prices in (closes / self.adjustment, closes)
        )
        quote = {"open": bar, "high": bar, "low": bar, "close": bar, "volume": [1000] * len(bar)}
        indicators = {"quote": [quote], "adjclose": [{"adjclose": adjusted}]}
        result = {"meta": meta, "timestamp": times[wanted].tolist(), "indicators": indicators}
        return 200, {"chart": {"result": [result], "error": None}}


def install(monkeypatch, folder):
    """Answer in Yahoo's place until the test ends, with caches under ``folder`` and no pauses."""
    yahoo = FakeYahoo()

    def request(session, method, url, params=None, **options):
        response = requests.Response()
        response.status_code, body = yahoo.reply(url, params or {})
        response.url, response.ok = url, response.status_code < 400
        response.content = (body if isinstance(body, str) else json.dumps(body)).encode()
        return response

    monkeypatch.setattr(requests.Session, "request", request)
    monkeypatch.setattr(batch, "PAUSES", {key: (0,) * len(all_) for key, all_ in batch.PAUSES.items()})
    monkeypatch.setattr(batch, "current_time", lambda: yahoo.time().to_pydatetime())
    monkeypatch.setenv("SGLSP_CACHE_DIR", str(folder / "cache"))
    yfinance.set_tz_cache_location(str(folder / "yfinance"))
    forget_replies()
    return yahoo


def forget_replies():
    """Empty yfinance's memory, as a new process would."""
    yfinance.data.YfData.cache_get.cache_clear()


def error(code, description, under="chart"):
    return {under: {"result": None, "error": {"code": code, "description": description}}}
