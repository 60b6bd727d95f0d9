"""When a row happened, for messages and axes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from ..estimate.arrays import Indices

# A day may lose an hour to summer time.
_FORMATS = (("23h", "%Y-%m-%d"), ("1min", "%Y-%m-%d %H:%M"), ("1s", "%Y-%m-%d %H:%M:%S"))
_MANY_DAYS, _NEARLY_A_YEAR = 1000, 300


@dataclass(frozen=True, eq=False)
class Clock:
    """Dates where they tell the rows apart, and row numbers from 1 otherwise."""

    index: "pd.Index[Any]"

    @cached_property
    def format(self) -> str | None:
        """Return the pattern for dates, no finer than the rows are spaced; None for row numbers."""
        if not isinstance(self.index, pd.DatetimeIndex) or len(self.index) < 2:
            return None
        step = (self.index[1:] - self.index[:-1]).min()
        return next((pattern for least, pattern in _FORMATS if step >= pd.Timedelta(least)), None)

    @property
    def counts_days(self) -> bool:
        return self.format == _FORMATS[0][1]

    def moments(self, rows: Indices) -> "pd.Index[Any]":
        """Return the rows' places on an axis of time."""
        return self.index[rows] if self.format else pd.Index(rows + 1)

    def moment(self, row: int) -> str:
        return f"{self.index[row]:{self.format}}" if self.format else f"row {row + 1:,}"

    def rough_moment(self, row: int) -> str:
        """Name a row's moment for a label. Among years of days, the month is enough."""
        is_long = self.counts_days and self.index[-1] - self.index[0] > pd.Timedelta(days=_MANY_DAYS)
        return f"{self.index[row]:%b %Y}" if is_long else self.moment(row)

    def middle(self, span: slice) -> str:
        """Name the middle of some rows for a label. The year is enough for rows that span about one or more."""
        row = (span.start + span.stop) // 2
        if self.counts_days and self.index[span.stop - 1] - self.index[span.start] > pd.Timedelta(days=_NEARLY_A_YEAR):
            return f"{self.index[row]:%Y}"
        return self.rough_moment(row)

    def period(self, span: slice) -> str:
        """Name a stretch of rows, such as "2019-01-03 to 2019-12-31" or "rows 1 to 250"."""
        if self.format:
            return f"{self.moment(span.start)} to {self.moment(span.stop - 1)}"
        return f"rows {span.start + 1:,} to {span.stop:,}"
