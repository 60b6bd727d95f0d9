"""One ticker's prices, with the days that they can be trusted for."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

_LONGEST_HOLIDAY = 7  # In weekdays.


@dataclass(frozen=True, eq=False)
class History:
    """Adjusted closes from one request, and so all adjusted on the same day."""

    start: dt.date
    end: dt.date
    """With ``start``, the period that the reply reached, which may be less than was asked for."""
    fetched: dt.date
    closes: "pd.Series[float]"
    holes: tuple[dt.date, ...] = ()
    """Days inside the period that should have had a price."""
    closing_hour: float | None = None
    """When the market closes, in hours after midnight UTC of the trading day, in January."""
    next_close: dt.datetime | None = None
    """For prices that were up to date when fetched, the first moment at which there can be a newer one."""

    def covers(self, start: dt.date, end: dt.date, now: dt.datetime) -> bool:
        """Tell whether asking again could add nothing."""
        up_to_date = self.next_close is not None and now < self.next_close and self.fetched == now.date()
        reaches = end <= self.end or up_to_date
        return self.start <= start and reaches and not any(start <= day <= end for day in self.holes)

    def within(self, start: dt.date, end: dt.date) -> "pd.Series[float]":
        return self.closes.loc[pd.Timestamp(start) : pd.Timestamp(end)]


def long_silences(closes: "pd.Series[float]") -> list[dt.date]:
    """Find the weekdays of each stretch without prices that is too long for a holiday."""
    days = closes.index.to_numpy().astype("datetime64[D]")
    before = np.flatnonzero(np.busday_count(days[:-1] + 1, days[1:]) > _LONGEST_HOLIDAY)
    return [day.date() for row in before for day in pd.bdate_range(days[row] + 1, days[row + 1] - 1)]


def weekdays_after(day: dt.date, through: dt.date) -> int:
    one = dt.timedelta(days=1)
    return int(np.busday_count(day + one, through + one))
