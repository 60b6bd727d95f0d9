"""Dates from text, deciding day against month from the whole column, and from numbers such as 20200131."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ....common.errors import DataError
from ...journal import Journal, quoted
from .cells import AFTER_TIME, BEFORE_CLOCK, CLOCK, PACKED_CLOCK, Cells, Values, joined, matches, plain, shapes_of
from .days import ORDERS, read_day
from .names import DATE_PARTS

Times = NDArray[np.datetime64]

_STAMP = rf"(?s)^(?P<day>.*?)(?:{BEFORE_CLOCK}{CLOCK})?$"
_ZONES = {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "cet": 1, "cest": 2}
_ORDER_NAMES = {"mdy": "month first", "dmy": "day first", "ymd": "year first"}
_SPREADSHEET_DAY_ZERO = np.datetime64("1899-12-30", "us")


def parse_dates(cells: Cells, day_first: bool | None, journal: Journal) -> Times:
    """Read times without a zone, with NaT for cells that are not dates."""
    for unit in ("us", "ns"):
        with suppress(pa.ArrowInvalid):
            cells.slice(0, 50).cast(pa.timestamp(unit))
            return np.asarray(cells.cast(pa.timestamp(unit)).to_numpy(zero_copy_only=False))
    spelled = pc.ascii_lower(plain(cells))
    shapes = shapes_of(spelled)[0]
    if matches(shapes, r" ([-~]>?|to|bis) |[-/]\d{4}-|\d{4}.*\d{4}|\)").any():
        spelled = pc.replace_substring_regex(spelled, rf"^(.*?){AFTER_TIME}$", r"\1")
    if matches(shapes, f"^{PACKED_CLOCK}{AFTER_TIME}$").any():
        spelled = pc.replace_substring_regex(spelled, f"^{PACKED_CLOCK}$", r"\1 \2:0\3:0\4\5")
        spelled = pc.replace_substring_regex(pc.replace_substring_regex(spelled, r":0(\d\d)", r":\1"), r":0\b", ":00")
    # Days and times of day both recur, so each different one is read only once.
    days, clocks = (half.dictionary_encode() for half in _day_and_clock(spelled))
    day, clock = days.indices.to_numpy(), clocks.indices.to_numpy()
    parts = pc.extract_regex(clocks.dictionary, _STAMP)
    local = _days(pc.utf8_lower(days.dictionary), day, day_first, clock.any(), journal)[day] + _clock(parts)[clock]
    return _without_zones(local, _hours_ahead(parts)[clock], journal)


def formatted_dates(cells: Cells, form: str) -> Times:
    """Read cells by the codes of strptime, with NaT where they do not fit. An interval may be given by its start."""
    starts = pc.replace_substring_regex(cells, rf"(?i)^(.*?){AFTER_TIME}$", r"\1")
    try:
        readings = (pd.to_datetime(c.to_pandas(), format=form, errors="coerce", utc=True) for c in (cells, starts))
        times = max(readings, key=lambda reading: reading.count())
    except (ValueError, re.error):
        raise DataError(f"The codes in {quoted(form)} clash. Set date_format with each part only once.") from None
    return np.asarray(times.dt.tz_localize(None).to_numpy("M8[us]"))


def _day_and_clock(stamps: Cells) -> tuple[Cells, Cells]:
    """Cut each cell where its shape says that the day ends."""
    shapes, shape = shapes_of(stamps)
    lengths = pc.binary_length(pc.extract_regex(shapes, _STAMP).field("day")).to_numpy()[shape]
    _, offsets, letters = joined([stamps]).buffers()
    edges = np.repeat(np.frombuffer(offsets, np.int64, len(stamps) + 1), 2)[:-1]
    edges[1::2] += lengths
    halves = pa.LargeStringArray.from_buffers(2 * len(stamps), pa.py_buffer(edges), letters or pa.py_buffer(b""))
    return halves.take(np.arange(0, len(halves), 2)), halves.take(np.arange(1, len(halves), 2))


def _days(spellings: Cells, of_row: np.ndarray, day_first: bool | None, timed: bool, journal: Journal) -> Times:
    """Read each distinct spelling as a day, under the one order that suits them all."""
    words = spellings.to_pylist()
    open_order = matches(spellings, r"^\D*\d\d?\D+\d\d?\D+\d+$")
    orders = ORDERS if open_order.any() else ORDERS[:1]
    readings = {o: np.array([read_day(word, o) for word in words], "datetime64[D]") for o in orders}
    if len(readings) == 1:
        return readings["mdy"].astype("datetime64[us]")
    valid = {order: ~np.isnat(days) for order, days in readings.items()}
    allowed = ORDERS if day_first is None else ("dmy" if day_first else "mdy",)
    most = max(valid[order].sum() for order in allowed)
    best = [order for order in allowed if valid[order].sum() == most]
    if (clash := ~valid[best[0]] & (valid["mdy"] | valid["dmy"])).any():
        remedy = "Write all dates the same way" if day_first is None else "Set day_first the other way"
        raise DataError(f"The date {quoted(words[clash.argmax()])} cannot be read {_ORDER_NAMES[best[0]]}. {remedy}.")
    example = int((open_order & valid[best[0]]).argmax())
    best = _most_orderly({order: readings[order][of_row] for order in best})
    order = _likelier({order: readings[order][valid[order]] for order in best}, words[example], timed)
    said = f"{_ORDER_NAMES[order]} ({quoted(words[example])} is {readings[order][example]})"
    if len(best) > 1:
        if len({readings[other].argsort().tobytes() for other in best}) > 1:
            raise DataError(
                f"Dates such as {quoted(words[example])} can be read day first or month first, and the order "
                "of the rows depends on it. Set day_first to true or false."
            )
        journal.note(
            f"Read dates {said}, though the file does not show whether day or month comes first. The order "
            "of its rows is the same either way. Set day_first if the dates are wrong."
        )
    elif day_first is None:
        journal.note(f"Read dates {said}.")
    if order != "ymd":
        journal.guess("day_first", order == "dmy")
    return readings[order].astype("datetime64[us]")


def _most_orderly(readings: dict[str, Times]) -> list[str]:
    """Find the orders that no other clearly beats: first on running one way, then on even spacing."""
    days = {order: times[~np.isnat(times)].astype(np.int64) for order, times in readings.items()}
    best = list(days)
    for fault in (turns, _unevenness):
        faults = {order: fault(days[order]) for order in best}
        best = [order for order in best if faults[order] <= 2 * min(faults.values())]
    # Two-digit years come first so seldom that this reading has to win outright.
    return [order for order in best if order != "ymd"] or best


def _likelier(readings: dict[str, Times], example: str, timed: bool) -> str:
    """Choose among readings that fit alike: firsts of months, else days close together. Points mean day first."""
    if "dmy" in readings and "." in example:
        return "dmy"
    if len(readings) == 1 or not all(map(len, readings.values())):
        return next(iter(readings))
    monthly = [order for order, days in readings.items() if (days == days.astype("datetime64[M]")).all()]
    spans = {order: int(np.ptp(days.astype(np.int64))) for order, days in readings.items()}
    return min(spans if timed else monthly or spans, key=spans.__getitem__)


def turns(values: np.ndarray) -> int:
    """Count the steps that go against the main direction."""
    return int(min((values[1:] > values[:-1]).sum(), (values[1:] < values[:-1]).sum()))


def _unevenness(days: NDArray[np.int64]) -> float:
    steps = np.diff(np.unique(days))
    return float(max(steps.max() / max(np.median(steps), 4), 1)) if len(steps) else 1  # A weekend is not uneven.


def _number(cells: Cells) -> NDArray[np.float64]:
    digits = pc.if_else(pc.equal(cells, ""), "0", pc.replace_substring(cells, ",", "."))
    return np.asarray(digits.cast(pa.float64()).to_numpy(zero_copy_only=False))


def _seconds(seconds: NDArray[np.float64]) -> NDArray[np.timedelta64]:
    return np.round(seconds * 1e6).astype(np.int64).astype("timedelta64[us]")


def _clock(parts: Cells) -> NDArray[np.timedelta64]:
    hour, half = _number(parts.field("hour")), parts.field("half")
    hour = np.where(matches(half, "."), hour % 12 + 12 * matches(half, "p"), hour)
    return _seconds(3600 * hour + 60 * _number(parts.field("minute")) + _number(parts.field("second")))


def _hours_ahead(parts: Cells) -> NDArray[np.float64]:
    offset, zone = pc.replace_substring(parts.field("offset"), ":", ""), parts.field("zone")
    hours = _number(pc.utf8_slice_codeunits(offset, 1, 3)) + _number(pc.utf8_slice_codeunits(offset, 3, 5)) / 60
    hours *= np.where(matches(offset, "-"), -1, 1)
    if matches(zone, "..").any():
        hours += sum(shift * matches(zone, f"^{name}$") for name, shift in _ZONES.items())
    return hours


def _without_zones(local: Times, hours: NDArray[np.float64], journal: Journal) -> Times:
    """Put times in UTC. Daily data keeps its local date, which is the trading day."""
    if not hours.any() or len(pd.unique(hours)) > 9:  # So many offsets are the ends of intervals, as in 09:00-10:00.
        return local
    known = local[~np.isnat(local)]
    days = known.astype("datetime64[D]")
    if (days == known).all() or len(np.unique(days)) == len(known):
        journal.note("Dropped the time zones and kept the local dates.")
        return local
    journal.note("Converted the times to UTC.")
    return local - _seconds(3600 * hours)


def is_unix_clock(known: Values) -> bool:
    """Tell whether numbers with no telling name are Unix time, which runs one way through recent decades."""
    if len(known) < 3 or not 6e8 < (seconds := _unix_seconds(known)).min() <= seconds.max() < 2.5e9:
        return False
    steps = np.diff(seconds) * np.sign(seconds[-1] - seconds[0])
    if (steps < 0).any() or not steps.any():
        return False
    # A population or a debt can be as large and only rise, but unevenly and by more.
    even = np.isclose(steps, np.median(steps[steps > 0]), rtol=1e-4, atol=0).mean() > 0.5
    return bool(even or (len(known) >= 20 and np.ptp(seconds) < 0.02 * seconds.min()))


def _unix_seconds(values: Values) -> Values:
    """Convert to seconds value by value, since exchanges have changed their unit in the middle of a history."""
    return np.asarray(values / 1000.0 ** np.digitize(values, (1e11, 1e14, 1e17)))


def coded_dates(values: Values, known: Values, key: str, named: bool) -> tuple[Times, str] | None:
    """Read the dates that numbers spell, and say how. ``named`` is whether their heading says they are times."""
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
    usable = np.abs(seconds) < 1e10
    shift = np.round(np.where(usable, seconds, 0) * 1e6).astype(np.int64).astype("timedelta64[us]")
    return np.asarray(np.where(usable, start + shift, np.datetime64("NaT", "us")))
