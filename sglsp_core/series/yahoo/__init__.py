"""Daily prices from Yahoo Finance."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable

import pandas as pd

from ...common.errors import DataError, require_choice
from ...common.progress import Progress, silent
from ...common.text import counted, listed
from ..cleaning import GAPS, TRANSFORMS, Hints, prepare
from ..cleaning.calendar import on_one_calendar
from ..dataset import Dataset
from ..journal import Journal
from ..period import Day, period
from ..sectors import OTHER, groups_of
from . import batch
from .batch import Outcome
from .cache import cache_folder
from .history import History
from .markets import closing_groups, false_leads, market_of
from .tickers import RENAMED, Preset, parse_tickers, presets
from .trouble import Trouble
from .units import in_one_unit
from .weeks import last_of_each_week

__all__ = ["Preset", "download", "parse_tickers", "presets"]

_EARLIEST = dt.date(1900, 1, 1)


def download(
    tickers: str | Iterable[str],
    start: Day,
    end: Day,
    *,
    transform: str = "auto",
    gaps: str = "auto",
    max_gap: int | None = None,
    weekly: bool = False,
    refresh: bool = False,
    progress: Progress | None = None,
) -> Dataset:
    """Download daily adjusted closes from Yahoo Finance, or take them from the cache on disk.

    Tickers that fail are named in the result's ``notes`` and left out. If the markets close at different hours,
    its ``warnings`` say so, and so do those of every graph that is fitted to it.

    Parameters
    ----------
    tickers : list of str, or text
        Yahoo's symbols. In text they may be separated by spaces, commas or lines.
    start, end : str or date
        The first and last day, both included.
    transform : {"auto", "none", "log-return", "difference"}
        "auto" takes log returns.
    gaps : {"auto", "drop-series", "trim-rows"}
        As for `read`.
    max_gap : int
        As for `read`.
    weekly : bool
        Keep one close a week. Use it for markets that close at different hours.
    refresh : bool
        Ask Yahoo again for what is cached. If that fails, the cached prices are used, with a note.
    progress : callable
        Called with the share done and a message after each ticker. Raising from it cancels.

    Returns
    -------
    Dataset
        A series for each ticker, grouped by sector. Days before a listing, or with no trade, are holes.

    Raises
    ------
    DataError
        If nothing loads, or if Yahoo's failure leaves a single series.

    Examples
    --------
    >>> data = sg.download("AAPL MSFT XOM", "2019-01-01", "2019-12-31")  # doctest: +SKIP
    >>> list(data.frame)  # doctest: +SKIP
    ['AAPL', 'MSFT', 'XOM']
    """
    symbols = parse_tickers(tickers)
    require_choice("transform", transform, TRANSFORMS)
    require_choice("gaps", gaps, GAPS)
    for name, switch in (("weekly", weekly), ("refresh", refresh)):
        if switch not in (True, False):
            raise DataError(f"{name} is {switch!r}. Give True or False.")
    first, last = _days(start, end)
    outcomes = batch.fetch_all(symbols, first, last, refresh, progress or silent)
    outcomes = {symbol: _unless_empty(outcome, first, last) for symbol, outcome in outcomes.items()}
    journal = Journal()
    _report(outcomes, journal)
    histories = {symbol: got.history for symbol, got in outcomes.items() if got.history}
    levels = on_one_calendar(_closes(histories, first, last, journal), journal)[list(histories)].rename_axis("Date")
    if weekly:
        levels = last_of_each_week(levels, journal)
    frame, observed = prepare(levels, Hints(symbols), journal, transform, gaps, max_gap)
    sectors = {symbol: outcomes[symbol].sector or "" for symbol in frame.columns}
    if without := [symbol for symbol, sector in sectors.items() if not sector]:
        journal.note(f'Found no sector for {listed(without)}, so the group there is "{OTHER}".')
    closing = closing_groups({symbol: histories[symbol].closing_hour for symbol in frame.columns})
    doubts = (false_leads(closing, weekly=weekly),) if len(closing) > 1 else ()
    groups = groups_of(frame.columns, sectors)
    warnings = (*journal.warnings, *(() if weekly else doubts))
    return Dataset(frame, groups, notes=(*journal.notes, *doubts), warnings=warnings, observed=observed)


def _days(start: Day, end: Day) -> tuple[dt.date, dt.date]:
    days, today = period(start, end), batch.current_time().date()
    first, last = max(days.start or _EARLIEST, _EARLIEST), min(days.end or today, today)
    if first >= last:
        raise DataError(f"There is no stretch of past trading days from {days}. Choose an earlier start.")
    return first, last


def _unless_empty(outcome: Outcome, first: dt.date, last: dt.date) -> Outcome:
    """Count as a failure what has no prices in the period. The cache may hold other days only."""
    if outcome.history is not None and outcome.history.within(first, last).empty:
        return Outcome(None, outcome.trouble or Trouble.UNKNOWN)
    return outcome


def _closes(histories: dict[str, History], first: dt.date, last: dt.date, journal: Journal) -> list[pd.DataFrame]:
    """Gather each market's prices in the period, in one unit. A day that only some of its tickers lack is a hole."""
    if waiting := {symbol: got.end for symbol, got in histories.items() if got.next_close and got.end < last}:
        last = min(waiting.values())
        journal.note(f"Kept prices up to {last}, as {listed(waiting)} had no final close after that.")
    quoted = {symbol: history.within(first, last) for symbol, history in histories.items()}
    closes = {symbol: in_one_unit(symbol, prices) for symbol, prices in quoted.items()}
    mended = {symbol: count for symbol in quoted if (count := int((closes[symbol] != quoted[symbol]).sum()))}
    if mended:
        journal.note(
            f"Rescaled {counted(sum(mended.values()), 'price')} of {listed(mended)} that had flipped between a "
            "currency and its subunit, such as pounds and pence."
        )
    markets = dict.fromkeys(map(market_of, closes))
    return [pd.DataFrame({s: prices for s, prices in closes.items() if market_of(s) == market}) for market in markets]


def _report(outcomes: dict[str, Outcome], journal: Journal) -> None:
    """Note every ticker that failed, or raise if too few are left."""
    lost = {symbol: got.trouble for symbol, got in outcomes.items() if got.history is None}
    causes = [
        trouble.value.format(listed(names, 10))
        for trouble in reversed(Trouble)
        if (names := [symbol for symbol in lost if lost[symbol] is trouble])
    ]
    causes += [f"{symbol} is now {RENAMED[symbol]}." for symbol in RENAMED if lost.get(symbol) is Trouble.UNKNOWN]
    loaded = len(outcomes) - len(lost)
    if loaded == 0 or (loaded == 1 and set(lost.values()) - {Trouble.UNKNOWN}):
        raise DataError(" ".join(causes))
    if lost:
        journal.note(f"Loaded {loaded:,} of {len(outcomes):,} tickers and left out the rest.")
    for cause in causes:
        journal.note(cause)
    for trouble in Trouble:
        if stale := [symbol for symbol, got in outcomes.items() if got.history and got.trouble is trouble]:
            used = (
                "Used the prices at hand."
                if trouble is Trouble.INCOMPLETE
                else "Used cached prices, which may end early."
            )
            journal.note(f"{used} {trouble.value.format(listed(stale))}")
    if not all(got.saved for got in outcomes.values()):
        journal.note(f"The prices could not be cached in {cache_folder()}. Set SGLSP_CACHE_DIR to a writable folder.")
