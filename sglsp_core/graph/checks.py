"""Data that no fit can use, and what to do about it."""

import numpy as np
import pandas as pd

from ..common.errors import DataError
from ..common.text import counted, listed
from ..estimate.arrays import Mask, diagonals
from ..estimate.preprocess.holes import CLOSED, FEWEST_VALUES
from ..estimate.preprocess.pipeline import Prepared
from .table import Table
from .timescale import seconds_between

_NO_POWER = 1e-13
_RAW_SCALE_RATIO = 1e6
_RAW_SCALE_RANGE = 1e50
_DAY = 86400.0
# Months, and the last business days of months, differ by less.
_SLACK = 0.3
_UNEVEN_SHARE = 0.01
_HOLIDAY_SHARE = 0.1
_LONG_GAP = 10
_FEWEST_CLOSURES = 20


def require_comparable_scales(table: Table) -> None:
    """Refuse series of very different sizes. Without standardising, one λ and one tolerance must serve all."""
    spread = table.values.max(axis=0) / 2 - table.values.min(axis=0) / 2
    spread[spread == 0] = spread.max()  # A series that is all holes.
    largest, smallest = float(spread.max()), float(spread.min())
    if largest > _RAW_SCALE_RATIO * smallest or largest > _RAW_SCALE_RANGE or smallest < 1 / _RAW_SCALE_RANGE:
        raise DataError(
            f"Column {table.names[spread.argmax()]} varies by {largest:.2g} and column "
            f"{table.names[spread.argmin()]} by {smallest:.2g}, which cannot be fitted in those units. "
            "Leave standardize on, or rescale the series."
        )


def require_power_in_every_band(table: Table, prepared: Prepared) -> None:
    """Refuse a series with an empty band, whose inverse spectrum is infinite."""
    silent = (diagonals(prepared.spectrum.matrices) <= _NO_POWER * prepared.series.var(axis=0)).any(axis=0)
    if silent.any():
        raise DataError(
            f"At some frequencies there is no variation at all in {table.named(silent)}, as in an exact cycle. "
            "Drop such columns, or use fewer bands."
        )


def nothing_left(table: Table, which: Mask) -> DataError:
    cause = "is constant within each part, or the same in all parts"
    if table.whole is not None:
        cause = "is fully explained by the given columns" + ("" if table.parts is None else f", or {cause}")
    return DataError(f"Each of {table.named(which)} {cause}, so nothing is left to link. Drop such columns.")


def hole_warnings(table: Table, prepared: Prepared) -> list[str]:
    """Name the series and the pairs of which the measured values can say nothing."""
    observed, barred, warnings = prepared.sample.observed, prepared.sample.barred, []
    if CLOSED in (disguised := prepared.steps.repairs.disguised) and _drifts(disguised[CLOSED]):
        warnings.append(
            "The closed hours move over the recording, as daylight does. A daily cycle that changes its shape is not "
            "wholly removed, and can link unrelated series. Fit a few weeks at a time, or set factors to 1."
        )
    if observed is None or barred is None:
        return warnings
    unseen: Mask = observed.sum(axis=0) < FEWEST_VALUES
    if unseen.any():
        warnings.append(
            f"Too few different values were measured in {table.named(unseen)} to show any link, so no edge is drawn "
            "there. Drop such columns, or use rows in which they were measured."
        )
    if len(pairs := np.argwhere(np.triu(barred & ~unseen & ~unseen[:, None]))):
        named = listed((f"{table.names[one]} with {table.names[other]}" for one, other in pairs), 3)
        warnings.append(
            f"Some series are never, or hardly ever, measured together: {named}. "
            "They get no edge, though they may be linked. Use rows in which both were measured, or longer steps."
        )
    return warnings


def _drifts(closed: Mask) -> bool:
    """Tell whether the usual length of a closure differs between the quarters of the recording."""
    ends = np.flatnonzero(np.diff(closed[:, closed.sum(axis=0).argmax()], prepend=False, append=False))
    lengths = np.diff(ends)[::2][1:-1]
    if len(lengths) < _FEWEST_CLOSURES:
        return False
    usual = [np.median(quarter) for quarter in np.array_split(lengths, 4)]
    return bool(max(usual) > 1.05 * min(usual))


def spacing_warnings(table: Table) -> list[str]:
    """Warn of dates that are out of order or uneven. Weekends, holidays and joins between parts are neither."""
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
