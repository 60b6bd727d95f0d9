"""Numbers that stand for dates: 20200131, spreadsheet serials and Unix time."""

import numpy as np
import pandas as pd

from .dates import Times
from .numbers import Values

_SPREADSHEET_DAY_ZERO = np.datetime64("1899-12-30", "us")


def coded_dates(values: Values, known: Values, key: str, named: bool) -> tuple[Times, str] | None:
    low, high = np.quantile(known, [0.01, 0.99], method="nearest")
    whole = bool((known == np.round(known)).all())
    yearly = key in ("year", "yr", "yyyy", "jahr", "date") or (not key and (np.abs(np.diff(known)) == 1).all())
    for digits, spelling in ((8, "YYYYMMDD"), (6, "YYYYMM"), (12, "YYYYMMDDhhmm"), (14, "YYYYMMDDhhmmss")):
        if whole and 1600 <= low / 10 ** (digits - 4) <= high / 10 ** (digits - 4) < 2200:
            times = _from_digits(values, digits)
            if (~np.isnat(times)).sum() >= 0.98 * len(known):
                return times, f"dates ({spelling})"
    if whole and yearly and 1600 <= low <= high < 2200:
        return _from_digits(values, 4), "years"
    # Under "time", numbers could be seconds, so only the days of recent decades count.
    earliest, latest = (30_000, 55_000) if key.startswith("time") else (3000, 80_000)
    if named and earliest < low <= high < latest:
        return after(_SPREADSHEET_DAY_ZERO, np.round(values * 86400)), "spreadsheet dates"
    for per_second, unit in (
        (1, "seconds"),
        (1e3, "milliseconds"),
        (1e6, "microseconds"),
        (1e9, "nanoseconds"),
    ):
        if named and 1e8 < low / per_second <= high / per_second < 5e9:
            return after(np.datetime64(0, "us"), values / per_second), f"{unit} since 1970, in UTC"
    return None


def _from_digits(values: Values, digits: int) -> Times:
    distinct, positions = np.unique(np.where(np.abs(values) < 1e15, values, 0), return_inverse=True)
    spelled = pd.Index(distinct.astype(np.int64)).astype(str)
    times = pd.to_datetime(spelled, format="%Y%m%d%H%M%S"[: digits - 2], errors="coerce")
    return np.asarray(times.as_unit("us").to_numpy()[positions])


def after(start: Times | np.datetime64, seconds: Values) -> Times:
    usable = np.abs(seconds) < 1e10
    shift = np.round(np.where(usable, seconds, 0) * 1e6).astype(np.int64).astype("timedelta64[us]")
    return np.asarray(np.where(usable, start + shift, np.datetime64("NaT", "us")))
