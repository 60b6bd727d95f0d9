"""From the result in one of Yahoo's replies to the closes that are final, and the period that they reach."""

import datetime as dt
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from .history import History, long_silences, weekdays_after
from .trouble import Trouble

MARGIN = dt.timedelta(days=14)
"""Asked for on each side, since only a price beyond the period tells a holiday from a reply that was cut short."""

_DAY = dt.timedelta(days=1)
_QUOTE_DELAY = dt.timedelta(minutes=30)
_USUAL_CLOSE = dt.time(16)


def history_of(result: dict[str, Any], start: dt.date, end: dt.date, now: dt.datetime) -> History | Trouble:
    """Take the final closes from ``start`` to ``end``, or say why there are none."""
    meta = result["meta"]
    zone = ZoneInfo(meta["exchangeTimezoneName"])

    def local(stamp: float | None) -> dt.datetime | None:
        # Not fromtimestamp, which fails before 1970 on Windows.
        epoch = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
        return None if stamp is None else (epoch + dt.timedelta(seconds=stamp)).astimezone(zone)

    session = (meta.get("currentTradingPeriod") or {}).get("regular") or {}
    opens, shuts = local(session.get("start")), local(session.get("end"))
    final, next_close = _last_final_day(now.astimezone(zone), opens, shuts)
    first_trade, last_trade = local(meta.get("firstTradeDate")), local(meta.get("regularMarketTime"))
    bars = _bars(result, zone)
    priced = bars.dropna()
    through = min(end, final)
    wanted = slice(pd.Timestamp(start), pd.Timestamp(through))
    closes = priced.loc[wanted]
    if closes.empty:
        traded = (
            first_trade and last_trade and min(through, last_trade.date()) - max(start, first_trade.date()) > MARGIN
        )
        return Trouble.INCOMPLETE if traded or not bars.loc[wanted].empty else Trouble.UNKNOWN

    first, last = priced.index[0].date(), priced.index[-1].date()
    starts_late = first > start and first_trade is not None and first > first_trade.date() + MARGIN
    ends_early = last < min(through, last_trade.date()) if last_trade else weekdays_after(last, through) > 0
    empty = [day.date() for day in bars.loc[wanted].index.difference(closes.index) if day.day_of_week < 5]
    return History(
        start=first if starts_late else start,
        end=last if ends_early else through,
        fetched=now.date(),
        closes=closes,
        holes=tuple(sorted({*empty, *long_silences(priced)})),
        closing_hour=_closing_hour(shuts.time() if shuts else _USUAL_CLOSE, zone, now.year),
        next_close=next_close if end > final and not ends_early else None,
    )


def _bars(result: dict[str, Any], zone: ZoneInfo) -> "pd.Series[float]":
    """Read adjusted closes by local day, with NaN for a row of nulls."""
    if not result.get("timestamp"):
        return pd.Series(index=pd.DatetimeIndex([]), dtype=float)
    indicators = result["indicators"]
    prices = indicators["adjclose"][0]["adjclose"] if "adjclose" in indicators else indicators["quote"][0]["close"]
    times = pd.to_datetime(result["timestamp"], unit="s", utc=True).tz_convert(zone).tz_localize(None)
    # Around summer time, Yahoo stamps some markets' midnight an hour or two early.
    early = (times.minute == 0) & (times.hour >= 22)
    days = (times.normalize() + pd.to_timedelta(early.astype(int), unit="D")).as_unit("us")
    bars = pd.Series(np.array(prices, dtype=float), index=days)
    # The latest price can come as a second row of its day.
    return bars.where(np.isfinite(bars) & (bars != 0)).groupby(level=0).last()


def _last_final_day(
    now: dt.datetime, opens: dt.datetime | None, shuts: dt.datetime | None
) -> tuple[dt.date, dt.datetime]:
    """Find the last local day whose price can change no more, and the first moment at which that can move on."""
    today = now.date()
    midnight = dt.datetime.combine(today + _DAY, dt.time(), now.tzinfo)
    if opens is None or shuts is None:
        return today - _DAY, midnight
    if opens.date() > today:
        return today, shuts
    if shuts.date() < today:  # The session named is still the last one, so today's may yet open.
        return today - _DAY, max(now, dt.datetime.combine(today, shuts.timetz())) + _QUOTE_DELAY
    return (today, midnight) if now >= shuts + _QUOTE_DELAY else (today - _DAY, shuts + _QUOTE_DELAY)


def _closing_hour(clock: dt.time, zone: ZoneInfo, year: int) -> float:
    # On one date for all, so that replies from summer and winter agree.
    day = dt.date(year, 1, 15)
    since = dt.datetime.combine(day, clock, zone) - dt.datetime.combine(day, dt.time(), dt.UTC)
    return since / dt.timedelta(hours=1)
