"""The first and last day that a user asks for."""

import datetime as dt
import re
from dataclasses import dataclass

import pandas as pd

from ..common.errors import DataError

Day = str | dt.date

_YEAR_FIRST = re.compile(r"\d{4}(-\d\d?){0,2}")


@dataclass(frozen=True)
class Period:
    """Whole days from ``start`` to ``end``, both included. None leaves that side open."""

    start: dt.date | None = None
    end: dt.date | None = None

    def cut(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Keep the rows of a dated table that lie in the period."""
        days = pd.DatetimeIndex(frame.index.get_level_values(-1)).normalize()
        after = days >= pd.Timestamp(self.start or dt.date.min)
        return frame.loc[after & (days <= pd.Timestamp(self.end or dt.date.max))]

    def __str__(self) -> str:
        return f"{self.start or 'the start'} to {self.end or 'the end'}"


def period(start: Day | None, end: Day | None) -> Period:
    """Check a pair of days. A bare year or month stands for the whole of it."""
    first = None if start is None else _days("start", start)[0]
    last = None if end is None else _days("end", end)[1]
    if first and last and first > last:
        raise DataError(f"start ({first}) is after end ({last}). Swap them.")
    return Period(first, last)


def _days(name: str, value: object) -> tuple[dt.date, dt.date]:
    if isinstance(value, dt.date) and not pd.isna(value):
        day = dt.date(value.year, value.month, value.day)
        return day, day
    if isinstance(value, str) and _YEAR_FIRST.fullmatch(value.strip()):
        parts = [int(part) for part in value.split("-")]
        try:
            first = dt.date(*[*parts, 1, 1][:3])
        except ValueError:
            pass
        else:
            return first, pd.Period(first, "YMD"[len(parts) - 1]).asfreq("D", "end").to_timestamp().date()
    raise DataError(f"{name} is {value!r}, which is not a date. Write it year first, as in 2013-01-31.")
