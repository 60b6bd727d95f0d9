"""The controls that confine a graph to some time scales: in hertz for fast recordings, and in periods otherwise."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from ...estimate.spectrum import FEWEST_ORDINATES
from ...graph.table import Table
from ...graph.timescale import Timescale
from ..shell.choices.fit import Tuning
from ..shell.state import reset
from . import widgets
from .lambdas import automatic_lambda

Span = tuple[float, float]
"""In cycles a row."""

_EVERYTHING: Span = (0.0, 0.5)
_ALL, _OWN = "All", "Your own range"
_EEG_BANDS = {"Delta": (1, 4), "Theta": (4, 8), "Alpha": (8, 13), "Beta": (13, 30), "Gamma": (30, 80)}
_LEAST_EEG_RATE = 30
# In each unit of time, the longer ones that people count in.
_LANDMARKS: dict[str, dict[str, float]] = {
    "second": {"10 seconds": 10, "a minute": 60},
    "minute": {"an hour": 60, "a day": 1440},
    "hour": {"6 hours": 6, "a day": 24, "a week": 168},
    "day": {"a week": 7, "a month": 30.44, "a year": 365.25},
    "working day": {"a week": 5, "a month": 21},
    "week": {"a quarter": 13, "a year": 52.18},
    "month": {"a year": 12},
    "quarter": {"2 years": 8},
    "year": {"10 years": 10},
    "row": {"4 rows": 4, "16 rows": 16},
}


def controls(tuning: Tuning, table: Table) -> None:
    if Timescale.of(table.index).unit == "row":
        _ask_rate(tuning)
    chooser = _Range(tuning, Timescale.of(table.index, tuning.rate.value), table.lengths)
    chooser.usual_ranges()
    with st.container(horizontal=True, wrap=False):
        chooser.ends()


def _ask_rate(tuning: Tuning) -> None:
    def keep(hertz: float | None) -> None:
        tuning.rate.set(hertz or tuning.rate.default)
        reset(tuning.frequencies)

    rate = tuning.rate.value
    st.number_input(
        "Rows per second",
        *tuning.rate.limits,
        step=1.0,
        format="%g",
        placeholder="Not known",
        help="This data has no clock. Give its rate, such as 256 for a recording at 256 Hz, to see frequencies in "
        "hertz and delays in seconds.",
        **_clearable(tuning.rate.name, None if rate == tuning.rate.default else rate, keep),
    )


def _clearable(key: str, shown: float | None, keep: Callable[[float | None], None]) -> widgets.Binding:
    """Bind a number input that can be emptied, for which its default must be None."""
    return {**widgets.bound(key, shown, keep), "value": None}


@dataclass(frozen=True)
class _Range:
    tuning: Tuning
    timescale: Timescale
    lengths: tuple[int, ...]

    @property
    def span(self) -> Span:
        ends, rate = self.tuning.frequencies.value, self.tuning.rate.value
        return _EVERYTHING if ends is None else (ends[0] / rate, ends[1] / rate)

    def keep(self, span: Span) -> None:
        """Store a range. A fast recording's is in hertz, so that its link reads as a call of ``fit`` would."""
        tuning = self.tuning
        low, high = sorted(min(end, 0.5) for end in span)
        rate = self.timescale.hertz or tuning.rate.value
        tuning.rate.set(rate)
        ends = float(f"{low * rate:.10g}"), min(float(f"{high * rate:.10g}"), rate / 2)
        tuning.frequencies.set(None if (low, high) == _EVERYTHING else ends)
        tuning.bands.reset()
        automatic_lambda(tuning)

    def usual_ranges(self) -> None:
        spans = {_ALL: _EVERYTHING} | {name: span for name, span in self._offered().items() if self._has_data(span)}
        now = next((name for name, span in spans.items() if all(map(math.isclose, span, self.span))), _OWN)
        widgets.select(
            "Time scales",
            {name: name for name in (*spans, now)},
            widgets.bound(self.tuning.frequencies.name, now, lambda name: self.keep(spans.get(name, self.span))),
            help="Fit the graph to slow or to fast movements alone. The M bands then divide that range.",
        )

    def ends(self) -> None:
        for end in (0, 1) if self.timescale.hertz else (1, 0):
            self._end(end)

    def _end(self, end: int) -> None:
        """Draw the input for one end: 0 for the slowest movements that count, and 1 for the fastest."""
        hertz, step, span = self.timescale.hertz, self.timescale.step, self.span

        def keep(typed: float | None) -> None:
            new = _EVERYTHING[end] if not typed else typed / hertz if hertz else step / typed
            self.keep((self.span[1 - end], new))

        shown = None
        if span[end] != _EVERYTHING[end] and span[end] > 0:
            shown = float(f"{span[end] * hertz if hertz else step / span[end]:.6g}")
        labels = ("From, in Hz", "To") if hertz else ("Longest", f"Shortest, in {self.timescale.unit}s")
        key = f"{self.tuning.frequencies.name}_{('low', 'high')[end]}"
        st.number_input(labels[end], 0.0, step=1.0, format="%g", placeholder="Any", **_clearable(key, shown, keep))

    def _offered(self) -> dict[str, Span]:
        if hertz := self.timescale.hertz:
            bands = _EEG_BANDS if hertz >= _LEAST_EEG_RATE else {}
            return {
                f"{name}, {low} to {high} Hz": (low / hertz, high / hertz)
                for name, (low, high) in bands.items()
                if high <= hertz / 2
            }
        spans: dict[str, Span] = {}
        for name, length in _LANDMARKS.get(self.timescale.unit, {}).items():
            if (frequency := self.timescale.step / length) < 0.5:
                spans |= {f"Faster than {name}": (frequency, 0.5), f"Slower than {name}": (0.0, frequency)}
        return spans

    def _has_data(self, span: Span) -> bool:
        return sum(int(span[1] * rows) - int(span[0] * rows) for rows in self.lengths) >= 2 * FEWEST_ORDINATES
