"""Whether the dates of the rows run forward in even steps, as every lag and frequency assumes."""

import numpy as np
import pandas as pd

from ..common.wording import counted
from .table import Table
from .timescale import seconds_between

_DAY = 86400.0
# Months, and the last business days of months, differ by less.
_SLACK = 0.3
_UNEVEN_SHARE = 0.01
_HOLIDAY_SHARE = 0.1
_LONG_GAP = 10


def spacing_warnings(table: Table) -> list[str]:
    """Weekends and holidays among trading days are no unevenness, and neither are the joins between parts."""
    index = table.index.to_timestamp() if isinstance(table.index, pd.PeriodIndex) else table.index
    if index.dtype == object and pd.api.types.infer_dtype(index) == "date":
        index = pd.DatetimeIndex(index)
    steps = seconds_between(index)
    if not len(steps):
        return []
    within = np.ones(len(steps), bool)
    within[np.cumsum(table.lengths)[:-1] - 1] = False
    if (wrong := within & ~(steps > 0)).any():
        if (steps[within] < 0).all():
            return ["The dates are out of order: they run backwards, so every lead is reversed. Sort the rows by date."]
        return [
            f"The dates are out of order, repeated or missing at {counted(int(wrong.sum()), 'row')}, first at "
            f"{index[int(wrong.argmax()) + 1]}. Delays and cycles then mean nothing. Sort the rows by date, and keep "
            "one row for each."
        ]
    allowed = _UNEVEN_SHARE
    if isinstance(index, pd.DatetimeIndex) and _DAY / 2 < np.median(steps[within]) < 5 * _DAY:
        days = index.tz_localize(None).to_numpy().astype("datetime64[D]")
        weekdays = np.bincount(index.day_of_week, minlength=7)
        if not (working := weekdays > weekdays.max() / 10).all():
            steps = np.busday_count(days[:-1], days[1:], weekmask=working.tolist()).astype(float)
            allowed = _HOLIDAY_SHARE
    ratios = np.where(within, steps / max(np.median(steps[within]), 1e-12), 1)
    uneven = np.abs(ratios - 1) > _SLACK
    if uneven.mean() <= allowed and ratios.max() <= _LONG_GAP:
        return []
    return [
        f"The dates are unevenly spaced at {counted(int(uneven.sum()), 'row')}, with the longest gap after "
        f"{index[int(ratios.argmax())]}. The method takes every step to be equal, so delays and cycles are blurred. "
        "Resample to even steps, or fit the unbroken stretches as parts."
    ]
