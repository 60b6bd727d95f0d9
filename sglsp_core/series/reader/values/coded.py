"""Numbers that stand for dates: 20200131, spreadsheet serials and Unix time."""

import numpy as np
import pandas as pd

from .dates import Times
from .names import DATE_PARTS
from .numbers import Values

_SPREADSHEET_DAY_ZERO = np.datetime64("1899-12-30", "us")


def is_unix_clock(known: Values) -> bool:
    """Whether numbers with no telling name are Unix time: they run one way through recent decades, like a clock."""
    if len(known) < 3 or not 6e8 < (seconds := _unix_seconds(known)).min() <= seconds.max() < 2.5e9:
        return False
    steps = np.diff(seconds) * np.sign(seconds[-1] - seconds[0])
    if (steps < 0).any() or not steps.any():
        return False
    # A population or a debt can be as large and only rise, but unevenly and by more.
    even = np.isclose(steps, np.median(steps[steps > 0]), rtol=1e-4, atol=0).mean() > 0.5
    return bool(even or (len(known) >= 20 and np.ptp(seconds) < 0.02 * seconds.min()))


def _unix_seconds(values: Values) -> Values:
    """Each value tells its own unit, since exchanges have changed theirs in the middle of a history."""
    return np.asarray(values / 1000.0 ** np.digitize(values, (1e11, 1e14, 1e17)))


def coded_dates(values: Values, known: Values, key: str, named: bool) -> tuple[Times, str] | None:
    """The dates that numbers spell and how, if any. ``named`` is whether their heading says that they are times."""
    low, high = np.quantile(known, [0.01, 0.99], method="nearest")
    whole = bool((known == np.round(known)).all())
    yearly = key in (*DATE_PARTS["year"], "date") or (not key and (np.abs(np.diff(known)) == 1).all())
    if not whole and (months := _months_with_points(values, known)) is not None:
        return months, "months"
    for digits in (8, 6, 10, 12, 14):
        if whole and 1600 <= low / 10 ** (digits - 4) <= high / 10 ** (digits - 4) < 2200:
            times = _from_digits(values, digits)
            if (~np.isnat(times)).sum() >= 0.98 * len(known):
                return times, f"dates ({'YYYYMMDDhhmmss'[:digits]})"
    if whole and yearly and 1600 <= low <= high < 2200:
        return _from_digits(values, 4), "years"
    # Under "time", numbers could be seconds, so only the days of recent decades count.
    earliest, latest = (30_000, 55_000) if key.startswith("time") else (3000, 80_000)
    if named and earliest < low <= high < latest:
        return after(_SPREADSHEET_DAY_ZERO, np.round(values * 86400)), "spreadsheet dates"
    unix = _unix_seconds(np.array([low, high]))
    if (named and 1e8 < unix.min() <= unix.max() < 5e9) or is_unix_clock(known):
        unit = ("", "milli", "micro", "nano")[np.digitize(high, (1e11, 1e14, 1e17))]
        return after(np.datetime64(0, "us"), _unix_seconds(values)), f"{unit}seconds since 1970, in UTC"
    return None


def _months_with_points(values: Values, known: Values) -> Times | None:
    """Read 01.2031 or 2031.01 as months, if they follow one another."""
    front, back = values // 1, np.round(values % 1 * 1e4, 3)
    year, month = (back, front) if known.max() < 13 else (front, back / 100)
    fits = np.isin(month, np.arange(1, 13)) & (year % 1 == 0) & (year >= 1600) & (year < 2200)
    steps = np.diff(np.unique((12 * year + month)[fits]))
    if fits.sum() < 0.98 * len(known) or len(steps) < 3 or np.median(steps) > 3:
        return None
    return _from_digits(100 * year + month, 6)


def _from_digits(values: Values, digits: int) -> Times:
    distinct, positions = np.unique(np.where(np.abs(values) < 1e15, values, 0), return_inverse=True)
    spelled = pd.Index(distinct.astype(np.int64)).astype(str)
    times = pd.to_datetime(spelled, format="%Y%m%d%H%M%S"[: digits - 2], errors="coerce")
    return np.asarray(times.as_unit("us").to_numpy()[positions])


def after(start: Times | np.datetime64, seconds: Values) -> Times:
    """So many seconds after ``start``, or NaT."""
    usable = np.abs(seconds) < 1e10
    shift = np.round(np.where(usable, seconds, 0) * 1e6).astype(np.int64).astype("timedelta64[us]")
    return np.asarray(np.where(usable, start + shift, np.datetime64("NaT", "us")))
