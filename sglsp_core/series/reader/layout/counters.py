"""Columns of numbers that say whose row it is or when, told by their names and by how they move."""

import re

import numpy as np
import pandas as pd

from ..formats.sheet import Columns
from ..values.cells import Positions, Values
from ..values.dates import is_unix_clock
from ..values.names import NUMBERED, is_part_name, key_of

_ROW_NAME = re.compile(r"|unnamed\d*|index|idx|id|no|nr|n|row|rownames|obs|sno|x|record")
_CALENDAR_NAMES = {"year", "quarter", "month", "week", "day", "weekday", "dayofweek", "dayofyear", "doy", "hour"}
_CALENDAR_NAMES |= {"minute", "unix", "timestamp", "epoch", "closetime", "season", "seas", "semester", "halfyear"}
_COUNTER_NAME = re.compile(
    rf"(day|week|beep|prompt|occasion|obs|observation|measurement|packet|frame|scan|seq|sequence|counter){NUMBERED}"
    r"|(sample|row|time)(no|nr|num|number|id|idx|index|counter)"
)
_CLOCK_NAME = re.compile(r".*(time|clock|stamp|elapsed|millis|micros|uptime).*|t|ts|ms|secs?|seconds|samples?|ticks?")
_LONG_ENOUGH = 20
SHORTEST_RUN = 10
"""The fewest rows that a subject or trial usually has."""


def numbers_rows(table: Columns, position: int, values: Values) -> bool:
    """Tell whether a column is the row numbers that spreadsheets, pandas and R add."""
    name, key = table.labels[position].name, table.keys[position]
    named = bool(_ROW_NAME.fullmatch(key)) and (bool(name) or (any(table.keys[:3]) and position == 0))
    if len(values) < 3 or not (named or position == 0):
        return False
    steps = np.diff(values)
    if values[0] in (0, 1) and (steps == 1).all():
        return named or len(values) >= 8
    if named and len(values) >= 8 and (steps == 1).mean() > 0.75:
        return True
    # X, N and NO are also variables and nitric oxide.
    one_way = (steps > 0).all() or (steps < 0).all()
    return named and key not in ("x", "n", "no") and is_whole(values) and bool(not name or one_way)


def repeats_the_date(name: str) -> bool:
    """Tell whether a name is that of a part of the date, and no ticker such as DAY."""
    return key_of(name) in _CALENDAR_NAMES and not (name.isupper() and len(name) <= 3)


def is_counter_name(name: str) -> bool:
    return bool(_COUNTER_NAME.fullmatch(key_of(name)))


def is_identifier(name: str) -> bool:
    """Tell whether a name is that of a subject or trial, or ends in the word ID."""
    return is_part_name(name) or bool(re.search(r"(?i:(^|[\W_])id|^permno|^gvkey)$|[a-z]I[dD]$", name))


def is_whole(values: Values) -> bool:
    return not (values % 1 > 0).any()


def run_lengths(labels: np.ndarray) -> Positions:
    return np.diff(np.flatnonzero(np.r_[True, labels[1:] != labels[:-1], True]))


def comes_in_blocks(labels: np.ndarray) -> bool:
    """Tell whether each label has one long stretch of rows, as subjects do."""
    runs = run_lengths(labels)
    return bool(len(runs) > 1 and np.median(runs) >= SHORTEST_RUN and len(runs) == len(pd.unique(labels)))


def is_counter(name: str, values: Values, *, dated: bool, steady: bool) -> bool:
    """Tell whether a column counts, ticks or identifies. Beside dates that run one way, it takes more to say so."""
    known = values[~np.isnan(values)]
    if len(known) < 3:
        return False
    ups, downs = np.count_nonzero(known[1:] > known[:-1]), np.count_nonzero(known[1:] < known[:-1])
    if (is_identifier(name) or is_counter_name(name) or repeats_the_date(name)) and is_whole(known):
        # Day after day, "user" or "session" going up and down is how many there were.
        return bool(not steady or 4 * min(ups, downs) < len(known) or _wraps(known))
    if _CLOCK_NAME.fullmatch(key_of(name)) and len(known) >= _LONG_ENOUGH and 0 < ups >= 9 * downs:
        return True
    if len(known) < _LONG_ENOUGH or not ups + downs:
        return False
    # A switch from 0 to 1 marks an event, which is worth keeping.
    if not dated and 5 * (ups + downs) < len(known) and is_whole(known) and comes_in_blocks(known):
        return bool(known.min() != 0 or known.max() != 1)
    if not (ups and downs):
        return _ticks(known if ups else known[::-1], dated)
    return bool(max(ups, downs) >= max(5, 1.8 * min(ups, downs))) and _wraps(known if ups > downs else known[::-1])


def _ticks(rising: Values, dated: bool) -> bool:
    """Tell whether numbers that never fall keep pace with the rows."""
    steps, holds = np.diff(rising), run_lengths(rising)
    step = np.median(steps := steps[steps > 0])
    even = np.isclose(steps, step, rtol=1e-6 if dated else 0.04, atol=0).mean() > (0.95 if dated else 0.75)
    regular = len(holds) > 3 and np.isclose(holds, np.median(holds), rtol=0.35).mean() > 0.75
    # A clock may jitter, but never strays far from a straight line.
    line = np.linspace(rising[0], rising[-1], len(rising))
    straight = not dated and len(holds) >= 100 and np.abs(rising - line).max() < 3 * step
    return bool((even and regular) or straight or is_unix_clock(rising))


def _wraps(known: Values) -> bool:
    """Tell whether numbers climb in equal steps, but for the odd one missed, and only ever fall back to the start."""
    steps = np.diff(known)
    step, falls = np.median(steps[steps > 0]), steps < 0
    even = np.isclose(steps[steps > 0], step, rtol=0.04, atol=0).mean() > 0.65
    restarts = (known[1:][falls] <= known.min() + 1.5 * step).mean() > 0.8
    same_rungs = len(pd.unique(known)) <= 2 * np.ptp(known) / step + 2
    return bool(even and restarts and same_rungs and np.median(steps[falls]) < -1.5 * step)
