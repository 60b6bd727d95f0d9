"""Frequencies and lags in the data's own time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..estimate.arrays import Reals

_DAY = 86400.0
_UNITS = (("year", 365.25 * _DAY), ("quarter", 91.3 * _DAY), ("month", 30.44 * _DAY), ("week", 7 * _DAY))
_EXACT_UNITS = (("day", _DAY), ("hour", 3600.0), ("minute", 60.0), ("second", 1.0))
_FAST = 2.0


def seconds_between(index: "pd.Index[Any]") -> Reals:
    """Return the seconds from each row to the next. There are none if the rows have no times."""
    if not isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        return np.empty(0)
    ticks = index.to_numpy(f"{'M' if isinstance(index, pd.DatetimeIndex) else 'm'}8[{index.unit}]")
    return np.asarray(np.diff(ticks) / np.timedelta64(1, "s"))


@dataclass(frozen=True)
class Timescale:
    """The data's unit of time: one row lasts ``step`` of ``unit``."""

    unit: str = "row"
    step: float = 1.0

    @classmethod
    def of(cls, index: "pd.Index[Any]", rate: float = 1.0) -> "Timescale":
        """Find the unit from the dates. Where there are none, a ``rate`` other than 1 is taken to be in hertz."""
        if isinstance(index, pd.PeriodIndex):
            index = index.to_timestamp()
        steps = seconds_between(index)
        steps = steps[steps > 0]
        if not len(steps):
            return cls() if rate == 1 else cls("second", 1 / rate)
        seconds = float(np.median(steps))
        if seconds < 1:  # A clock that is rounded makes the steps jitter.
            return cls("second", 1 / float(f"{1 / steps[steps < 2.5 * seconds].mean():.5g}"))
        for unit, length in _UNITS:
            if abs(seconds / length - 1) < 0.05:
                return cls(unit)
        if (
            seconds == _DAY
            and isinstance(index, pd.DatetimeIndex)
            and len(index) > 10
            and index.day_of_week.nunique() < 7
        ):
            return cls("working day")
        for unit, length in _EXACT_UNITS:
            if seconds >= length and abs(seconds / length - round(seconds / length)) < 1e-6:
                return cls(unit, round(seconds / length))
        return cls("second", seconds) if seconds < 60 else cls()

    @property
    def hertz(self) -> float | None:
        """Return the rows in a second, for a recording so fast that people speak of it in hertz."""
        return round(1 / self.step, 6) if self.unit == "second" and self.step <= 1 / _FAST else None

    @property
    def axis_title(self) -> str:
        return "Frequency, in Hz" if self.hertz else f"Period, in {self.unit}s"

    def cycle(self, frequency: float) -> str:
        """Word a frequency in cycles a row, as in "every 24 hours" or "at 50 Hz"."""
        if self.hertz:
            return f"at {frequency * self.hertz:.3g} Hz"
        length = self.step / frequency
        return f"every {length:,.0f} {self.unit}s" if length >= 100 else f"every {length:.3g} {self.unit}s"

    def stretch(self, low: float, high: float) -> str:
        """Word a range of frequencies, as in "8 to 13 Hz" or "periods under 4 hours"."""
        if high >= 0.5 and low > 0 and not self.hertz:
            return f"periods under {self.duration(1 / low)}"
        return self._band(low, high, low == 0, short=False)

    def duration(self, rows: float) -> str:
        """Word a number of rows, as in "2.5 working days"."""
        if self.hertz and 0 < rows * self.step < 1:
            return f"{1000 * rows * self.step:.3g} ms"
        number = self._number(rows)
        return f"{number} {self.unit}{'' if number == '1' else 's'}"

    def band_labels(self, limits: Reals, short: bool = False) -> list[str]:
        """Name each band, as in "periods of 4 to 8 working days", or "4–8" if short."""
        return [self._band(low, high, index == 0 and low < high / 6, short) for index, (low, high) in enumerate(limits)]

    def _band(self, low: float, high: float, first: bool, short: bool) -> str:
        if self.hertz and low != high:
            ends = [f"{frequency * self.hertz:.3g}" for frequency in (0 if first else low, high)]
            return f"{'–'.join(ends)} Hz" if short else f"{' to '.join(ends)} Hz"
        if low == high:  # One frequency; beyond one half, it mirrors one below.
            if low == 0:
                return "long run" if short else "the long run"
            period, mirror = 1 / min(low, 1 - low), " (mirrored)" if low > 0.5 else ""
            return self._number(period) + mirror if short else f"a period of {self.duration(period)}{mirror}"
        if first:
            return f"over {self._number(1 / high)}" if short else f"periods over {self.duration(1 / high)}"
        shortest = self._number(1 / high)
        return f"{shortest}–{self._number(1 / low)}" if short else f"periods of {shortest} to {self.duration(1 / low)}"

    def _number(self, rows: float) -> str:
        amount = rows * self.step
        return f"{amount:,.0f}" if amount >= 10 else f"{amount:.2g}"
