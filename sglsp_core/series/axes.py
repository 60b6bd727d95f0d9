"""What the labels and shape of a table in memory say: its dates, its parts, and which way time runs."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..common.text import counted, listed

# The names of the time, and of what divides a recording into parts.
CLOCK = r"sample|step|(.*[_ ])?(t|(year|quarter|month|week|day|date|hour|minute|second|beep|(date)?time\w*)s?)"
PART = (
    r"id|(subj(ect)?|person|participant|patient|animal|trial|epoch|session|run|block|rep(eat|etition)?|condition|member)"
    r"s?([_ ]?id)?"
)
_TIMES = ("date", "time", "period")
_DATE = re.compile(r"\d{8}\b|\d{4}(-?Q\d|-\d\d)$|\d\d?/\d{4}$|\d+([-/.])\w+\2\d|[\w ,-]*[A-Za-z]{3}[\d ,-]+\d{4}")
_SHORTEST_PART = 10
# One axis has clearly more memory than the other if their autocorrelations differ by this.
_CLEARLY = 0.2


@dataclass(frozen=True, eq=False)
class Contents:
    """Those fields of a Dataset that an object in memory can give. Holes in ``frame`` are NaN."""

    frame: pd.DataFrame
    parts: "pd.Series[Any] | None" = None
    groups: "pd.Series[Any] | None" = None
    rate: float | None = None
    places: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def warned(self, warning: str | None) -> "Contents":
        """Add a warning, if there is one. A warning is also a note."""
        return replace(self, notes=(*self.notes, warning), warnings=(*self.warnings, warning)) if warning else self


def as_dates(labels: "pd.Index[Any]") -> "pd.Index[Any]":
    """Parse labels that are all dates written as text, and return any others as they are."""
    if not len(labels) or labels.inferred_type != "string" or not _DATE.match(first := str(labels[0])):
        return labels
    readings, is_zoned = [], bool(re.search(r":.*[-+]\d", first))
    with suppress(ValueError, OverflowError):
        return pd.to_datetime(labels, format="ISO8601", utc=is_zoned)
    for day_first in (False, True):
        with suppress(ValueError, OverflowError):
            readings.append(pd.to_datetime(labels, format="mixed", dayfirst=day_first, utc=is_zoned))
    # The wrong order of day and month makes the dates jump.
    return min(readings, key=_longest_step, default=labels)


def _longest_step(dates: pd.DatetimeIndex) -> float:
    steps = np.abs(np.diff(dates.dropna().unique().to_numpy("M8[us]").astype(float)))
    return float(steps.max() / np.median(steps)) if steps.any() else 1.0


def is_time(labels: "pd.Index[Any]") -> bool:
    """Tell whether labels are times, by their type or their name."""
    return labels.inferred_type.startswith(_TIMES) or bool(re.fullmatch(CLOCK, str(labels.name), re.I))


def from_index(frame: pd.DataFrame) -> Contents:
    """Split an index into the time and the parts, as in (person, date)."""
    levels = [as_dates(frame.index.get_level_values(level)) for level in range(frame.index.nlevels)]
    times = [at for at, level in enumerate(levels) if is_time(level)]
    if not times and len(levels) > 1:
        times = [at for at, level in enumerate(levels) if level.dtype.kind in "iuf"][-1:] or [len(levels) - 1]
    # What follows the time divides it further, as in (person, day, prompt), unless the time comes first.
    keys = list(range(times[0])) if times and times[0] else [at for at in range(len(levels)) if at not in times]
    clock = _joined([level for at, level in enumerate(levels) if at not in keys] or [pd.RangeIndex(len(frame))])
    if not keys or not len(frame):
        return Contents(frame.set_axis(clock))
    codes, labels = _joined([levels[at] for at in keys]).factorize(use_na_sentinel=False)
    together = bool((np.diff(codes) >= 0).all())
    is_long = len(frame) >= _SHORTEST_PART * len(labels)
    if len(labels) == 1 or (clock.is_unique and clock.is_monotonic_increasing and not (together and is_long)):
        return Contents(frame.set_axis(clock if times else levels[0]))
    order = np.argsort(codes, kind="stable")
    name = listed(f"level {at}" if levels[at].name is None else levels[at].name for at in keys)
    parts = pd.Series(flat(pd.Index(labels))[codes[order]], clock[order], name=name)
    note = f"The index divides the rows into {counted(len(labels), 'part')}, by {name}."
    return Contents(frame.set_axis(clock).iloc[order], parts, notes=(note,))


def flat(labels: "pd.Index[Any]") -> "pd.Index[Any]":
    """Join the levels of each label into one text."""
    return pd.Index([" ".join(map(str, label)) for label in labels]) if labels.nlevels > 1 else labels


def label_warning(frame: pd.DataFrame) -> str | None:
    """Warn if the labels suggest that the rows are not one stretch of time, oldest first."""
    if as_dates(frame.columns).inferred_type.startswith(_TIMES):
        return "The columns are named by dates, but each was taken for a series. Transpose the table."
    named = [bool(re.fullmatch(f"{CLOCK}|{PART}", str(name), re.I)) for name in frame.columns]
    for name, column in frame.loc[:, named].select_dtypes("number").items():
        is_sorted = column.is_unique and (column.is_monotonic_increasing or column.is_monotonic_decreasing)
        if re.fullmatch(CLOCK, str(name), re.I) and is_sorted:
            return f"Column {name} seems to be the time, but was taken for a series. Make it the index, with set_index."
        is_in_runs = 1 < column.nunique() == column.diff().fillna(1).ne(0).sum() <= len(frame) / _SHORTEST_PART
        if re.fullmatch(PART, str(name), re.I) and is_in_runs:
            return (
                f"Column {name} seems to name parts, such as people or trials, but was taken for a series. "
                "Differences between parts make false edges. Make it the index, with set_index."
            )
    index = frame.index
    if len(index) < 2 or index.inferred_type.startswith(_TIMES):  # Dates have a check of their own.
        return None
    # Mere row numbers run backwards once a table that was newest first has been turned round.
    is_count = index.dtype.kind in "iuf"
    is_stamp = not is_count or is_time(index) or (not isinstance(index, pd.RangeIndex) and index.min() >= 1000)
    if is_stamp and index.is_unique and pd.Index(index.to_numpy()).is_monotonic_decreasing:
        return "The index runs backwards. If it is the time, every lead is reversed: sort the rows by it."
    after_a_fall = index[1:][index[1:] < index[:-1]] if is_count else index[:0]
    if after_a_fall.nunique() == 1 and after_a_fall[0] == index[0]:
        return (
            "The index starts again, as when tables are stacked. If they are people or trials, their differences "
            "make false edges: pass them as a list. If they are one recording, use reset_index(drop=True)."
        )
    return None


def axis_warning(array: NDArray[Any]) -> str | None:
    """Warn if time seems to run along the last axis of an array with no labels."""
    rows, series = array.shape[-2:]
    if array.dtype.kind not in "iuf" or rows < 2 or series < 16 or rows > 8 * series:
        return None
    values = np.ma.filled(np.ma.masked_invalid(array.astype(float)), np.nan)
    lead = _memory(values) - _memory(values.swapaxes(-1, -2))
    if lead < (-_CLEARLY if series > rows else _CLEARLY):
        return None
    return (
        f"The array was taken as {rows:,} rows of {series:,} series, but time may run along its last axis. "
        "If it does, pass array.swapaxes(-1, -2). If not, pass a DataFrame."
    )


def _memory(values: NDArray[np.float64]) -> float:
    """Measure how much more alike neighbours along the last axis are than entries far apart, from 0 to 1."""
    gaps = [np.abs(values[..., lag:] - values[..., :-lag]) for lag in (1, values.shape[-1] // 2)]
    near, far = (np.median(gap[gap > 0]) if (gap > 0).any() else 1.0 for gap in gaps)
    return float(1 - (near / far) ** 2)


def _joined(levels: "list[pd.Index[Any]]") -> "pd.Index[Any]":
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)
