"""From levels with holes to a table that is ready to fit. Files and downloads share these steps."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from ...common.errors import DataError, require_whole
from ...common.text import counted, listed
from ..journal import Journal
from .calendar import drop_closed_days, point_out_uneven_steps
from .gaps import GAPS, close_gaps, short_gap
from .runs import part_numbers
from .transforms import TRANSFORMS, apply_codes, blank_non_positive, choose_codes, note_codes
from .unit_root import find_wanderers

__all__ = ["GAPS", "TRANSFORMS", "prepare"]


def prepare(
    levels: pd.DataFrame,
    journal: Journal,
    *,
    transform: str,
    known_prices: Collection[str] = (),
    known_rates: Collection[str] = (),
    codes: Mapping[str, int] | None = None,
    gaps: str = "auto",
    max_gap: int | None = None,
) -> pd.DataFrame:
    """Settle the calendar, close the gaps and transform.

    ``levels`` has rows in time order and NaN for what is missing. For a recording in parts, its index has the part and
    then the time, and nothing is carried from one part to the next. ``known_prices`` names the series that their
    source calls prices, whatever they look like, and ``known_rates`` those that it suggests are yields. ``codes`` gives
    the transforms that it asks for.
    """
    levels = _varying(levels, journal)
    given = {name: code for name, code in (codes or {}).items() if name in levels}
    found = find_wanderers(levels.drop(columns=list(given)) if given else levels, known_prices, known_rates)
    chosen = choose_codes(levels, transform, given, found, journal)
    levels = blank_non_positive(levels, chosen, journal)
    prices = set(chosen if transform == "log-return" else found.prices)
    levels = drop_closed_days(levels, journal, are_prices=2 * len(prices) > levels.shape[1])
    usual_rows = int(np.median(np.bincount(part_numbers(levels), minlength=1)))
    longest = short_gap(usual_rows) if max_gap is None else require_whole("max_gap", max_gap, 0)
    journal.guess("max_gap", longest)
    levels = _varying(close_gaps(levels, prices, gaps, longest, journal), journal)
    point_out_uneven_steps(levels, journal)
    names = levels.columns.tolist()
    journal.offer("prices", levels.columns.intersection(pd.Index(found.prices)))
    note_codes({name: chosen[name] for name in names}, transform, bool(given), journal, bool(found.prices))
    frame = apply_codes(levels, chosen, prices, journal)
    return frame if isinstance(frame.index, pd.DatetimeIndex | pd.MultiIndex) else frame.reset_index(drop=True)


def _varying(levels: pd.DataFrame, journal: Journal) -> pd.DataFrame:
    if len(levels) < 2:
        raise DataError(f"The data has {counted(len(levels), 'usable row')}. Give a longer stretch of it.")
    low, high = np.fmin.reduce(levels.to_numpy()), np.fmax.reduce(levels.to_numpy())
    if not (low < high).any():
        raise DataError(
            f"No series varies: every value of {listed(levels.columns)} is the same or missing. "
            "Give columns of numbers that change over time."
        )
    for reason, unusable in (("no values", np.isnan(low)), ("one constant value", low == high)):
        if unusable.any():
            journal.note(f"Left out series with {reason}: {listed(levels.columns[unusable])}.")
    return levels if (low < high).all() else levels.loc[:, low < high]
