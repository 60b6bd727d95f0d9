"""Many tickers, a few at a time: from the cache where possible, and patiently where not."""

import datetime as dt
import threading
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace

from ...common.progress import Progress
from ..sectors import known_sectors
from . import cache
from .client import fetch_history, fetch_sector
from .history import History
from .trouble import Trouble

WORKERS = 4
PAUSES: dict[Trouble, tuple[float, ...]] = {
    Trouble.RATE_LIMIT: (2, 5, 12),
    Trouble.SERVER: (1,),
    Trouble.OFFLINE: (0.5,),
}
"""Seconds to wait before each further try."""

_FAILURES_IN_A_ROW = 6
_SECTOR_FAILURES = 3


@dataclass(frozen=True, eq=False)
class Outcome:
    """What came of one ticker. With both prices and trouble, the prices are the best that there are."""

    history: History | None
    trouble: Trouble | None = None
    sector: str | None = None
    saved: bool = True


def current_time() -> dt.datetime:
    return dt.datetime.now().astimezone()


def fetch_all(
    symbols: list[str], start: dt.date, end: dt.date, refresh: bool, progress: Progress
) -> dict[str, Outcome]:
    """Fetch the outcome for each symbol, in their order. Raising from ``progress`` stops the rest."""
    batch = _Batch(start, end, refresh)
    pool = ThreadPoolExecutor(WORKERS, thread_name_prefix="yahoo")
    try:
        progress(0, "Asking Yahoo Finance")
        futures = {pool.submit(batch.fetch, symbol): symbol for symbol in symbols}
        pending, done = set(futures), 0
        while pending:
            finished, pending = wait(pending, timeout=1, return_when=FIRST_COMPLETED)
            for future in finished:
                done += 1
                progress(done / len(symbols), f"{futures[future]} ({done} of {len(symbols)})")
            if not finished:  # Reporting is also the caller's chance to cancel.
                progress(done / len(symbols), f"Waiting for Yahoo Finance ({done} of {len(symbols)})")
        return {symbol: future.result() for future, symbol in futures.items()}
    finally:
        batch.stopped.set()
        pool.shutdown(wait=False, cancel_futures=True)


class _Batch:
    """What the workers of one download share, so that they all give up once asking is pointless."""

    def __init__(self, start: dt.date, end: dt.date, refresh: bool) -> None:
        self.stopped = threading.Event()
        self._start, self._end, self._refresh = start, end, refresh
        self._now = current_time()
        self._cause = Trouble.OFFLINE
        self._failures: list[Trouble] = []
        self._without_sector: list[str] = []

    def fetch(self, symbol: str) -> Outcome:
        old = cache.load_history(symbol)
        if old and not self._refresh and self._covered_by(old):
            return Outcome(old, sector=self._sector(symbol))
        # Dividends and splits change every earlier adjusted price, so old and new rows must not be
        # spliced. The whole of both periods is fetched again.
        start, end = (min(self._start, old.start), max(self._end, old.end)) if old else (self._start, self._end)
        new = self._history(symbol, start, end)
        if isinstance(new, Trouble):
            usable = old is not None and old.start <= self._start < old.end
            return Outcome(old, new, self._sector(symbol, ask=False)) if usable else Outcome(None, new)
        if old and old.fetched < new.fetched:  # What is missing again on another day is missing at Yahoo.
            new = replace(new, holes=tuple(sorted(set(new.holes) - set(old.holes))))
        worse = old is not None and not new.covers(start, end, self._now) and len(new.closes) < len(old.closes)
        saved = worse or cache.save_history(symbol, new)
        if self._covered_by(new):
            return Outcome(new, None, self._sector(symbol), saved)
        best = max([new, old or new], key=lambda history: len(history.within(self._start, self._end)))
        return Outcome(best, Trouble.INCOMPLETE, self._sector(symbol), saved)

    def _covered_by(self, history: History) -> bool:
        return history.covers(self._start, self._end, self._now)

    def _history(self, symbol: str, start: dt.date, end: dt.date) -> History | Trouble:
        tries = 0
        while not self.stopped.is_set():
            got = fetch_history(symbol, start, end, self._now)
            if not isinstance(got, Trouble) or got is Trouble.UNKNOWN:
                self._failures.clear()
                return got
            if tries >= len(PAUSES.get(got, ())):
                self._failures.append(got)
                if got is Trouble.RATE_LIMIT or len(self._failures) >= _FAILURES_IN_A_ROW:
                    self._cause = got
                    self.stopped.set()
                return got
            self.stopped.wait(PAUSES[got][tries])
            tries += 1
        return self._cause

    def _sector(self, symbol: str, *, ask: bool = True) -> str | None:
        shipped = known_sectors([symbol]).get(symbol)
        sector = shipped or cache.load_sector(symbol)
        hopeless = self.stopped.is_set() or len(self._without_sector) >= _SECTOR_FAILURES
        if (sector is None or (self._refresh and not shipped)) and ask and not hopeless:
            found = fetch_sector(symbol)
            if found is None:
                self._without_sector.append(symbol)
            else:
                cache.save_sector(symbol, found)
                return found
        return sector
