"""From levels to a table that is ready to fit, with its holes marked. Files and downloads share these steps."""

import numpy as np
import pandas as pd

from ...common.errors import DataError, require_whole
from ...common.text import counted, listed
from ..journal import Journal
from .calendar import drop_closed_days
from .clock import on_one_grid, with_absent_rows
from .evidence import Hints, judge
from .gaps import GAPS, cut_long_gaps, without_sparse_series
from .transforms import TRANSFORMS, apply_codes, blank_bad_prices, choose_codes, note_codes

__all__ = ["GAPS", "TRANSFORMS", "Hints", "prepare"]


def prepare(
    levels: pd.DataFrame,
    hints: Hints,
    journal: Journal,
    transform: str,
    gaps: str = "auto",
    max_gap: int | None = None,
    *,
    keep_all: bool = False,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Settle the clock and transform. Return the table, with its holes filled for show, and what in it was measured.

    ``levels`` has rows in time order and NaN for what is missing. For a recording in parts, its index has the part and
    then the time. ``keep_all`` keeps even the series that have too few values to say anything.
    """
    max_gap = None if max_gap is None else require_whole("max_gap", max_gap, 0)
    levels = _varying(levels, journal)
    given = {name: code for name, code in hints.codes.items() if name in levels}
    verdict = judge(levels.drop(columns=list(given)) if given else levels, hints)
    codes = choose_codes(levels, transform, given, verdict, journal)
    quotes = verdict.prices if verdict.quoted else ()
    levels = blank_bad_prices(levels, codes, quotes, journal)
    prices = set(codes if transform == "log-return" else verdict.prices)
    levels = on_one_grid(levels, prices, gaps, journal)
    levels = drop_closed_days(levels, journal, are_prices=2 * len(prices) > levels.shape[1])
    if cut := gaps != "auto" or max_gap is not None:
        levels = cut_long_gaps(levels, gaps, max_gap, journal)
    market = 2 * len({*prices, *verdict.rates}) > levels.shape[1]
    levels = with_absent_rows(_varying(levels, journal), journal, insert=not cut, market=market)
    frame, observed = apply_codes(levels, codes, prices, quotes, journal)
    frame, observed = without_sparse_series(frame, observed, journal, keep_all=keep_all or cut)
    journal.offer("prices", frame.columns.intersection(pd.Index(verdict.prices)))
    note_codes({name: codes[name] for name in frame.columns.tolist()}, transform, bool(given), verdict, journal)
    if not isinstance(frame.index, pd.DatetimeIndex | pd.MultiIndex):
        return frame.reset_index(drop=True), observed.reset_index(drop=True)
    return frame, observed


def _varying(levels: pd.DataFrame, journal: Journal) -> pd.DataFrame:
    if len(levels) < 2:
        raise DataError(f"The data has {counted(len(levels), 'usable row')}. Give a longer stretch of it.")
    low, high = np.fmin.reduce(levels.to_numpy()), np.fmax.reduce(levels.to_numpy())
    if not (low < high).any():
        raise DataError(
            f"No series varies: every value of {listed(levels.columns)} is the same or missing. "
            "Give columns of numbers that change over time."
        )
    if np.isnan(low).any():
        journal.warn(f"Left out series with no values: {listed(levels.columns[np.isnan(low)])}.")
    if (low == high).any():
        journal.note(f"Left out series with one constant value: {listed(levels.columns[low == high])}.")
    return levels if (low < high).all() else levels.loc[:, low < high]
