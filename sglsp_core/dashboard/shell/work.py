"""The cache that all browsers share, and progress that a newer request can interrupt."""

import math
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar, cast

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...common.cache import Cache
from ...common.errors import DataError
from ...common.progress import GATE, Progress, holding, poll
from ...estimate import memory
from .job import Cancelled as Cancelled
from .job import Job, Turn
from .messages import literal
from .state import changed

Value = TypeVar("Value")

CACHE = Cache(512 * 2**20)
"""Keyed on digests of whole data, so that no browser can get another's answer."""
with suppress(DataError):  # The first fit explains a bad allowance.
    CACHE.budget = min(CACHE.budget, int(memory.allowance() / 4))

# Each update makes the browser lay the whole page out again.
_SECONDS_BETWEEN_UPDATES = 0.3
_SECONDS_BETWEEN_LOOKS = 0.01
_SECONDS_BEFORE_THE_BAR = 0.6
_SECONDS_TO_DRAW = 0.35
# Data is large if its fit needs more than this, or if a class of such fits would exceed the allowance.
_LARGE_BYTES, _CLASS = 32e6, 32
_BYTES_A_VALUE = 64
_CANCELLED, _TURN = "cancelled work", "turn"


@dataclass
class _Run:
    """What one run of a page knows of its work."""

    turn: Turn
    bar: DeltaGenerator
    button: DeltaGenerator
    is_large: bool = False
    has_button: bool = False
    buttons: int = 0
    put_off: dict[str, Job] = field(default_factory=dict)


_run: ContextVar[_Run] = ContextVar("run")


@contextmanager
def progress_slot() -> Iterator[None]:
    """Reserve the place where progress shows during this run of the page."""
    turn = st.session_state.pop(_TURN, None) or Turn(st.session_state.get(_CANCELLED) == _view())
    place = st.container(key="progress", horizontal_alignment="right", gap="xsmall")
    run = _Run(turn, place.empty(), place.empty())
    with turn.held(), holding(_run, run), holding(GATE, turn.gate(False, _wait_visibly)):
        turn.kept_until = 0
        try:
            yield
        finally:
            for job in run.put_off.values():
                job.cancel()
    if turn.was_refused:
        run.button.button("Start again", key="start_again", type="primary", on_click=_cancel, args=(None,))
    else:
        _cancel(None)


def weigh(rows: int, series: int, bands: int = 4) -> None:
    """Say how large this run's data is. If it is large, all the run's further work is heavy."""
    need = memory.bytes_of_fit(series, bands) + _BYTES_A_VALUE * rows * series
    if (run := _run.get(None)) and need > min(_LARGE_BYTES, memory.allowance() / _CLASS):
        run.is_large = True
        GATE.set(run.turn.gate(True, _wait_visibly))


@contextmanager
def working(message: str = "", heavy: bool = False) -> Iterator[Progress]:
    """Yield a progress callback. With a ``message``, the bar shows without waiting for the first call.

    ``heavy`` work waits its turn among all visitors', and has a Cancel button. Once cancelled, it raises Cancelled.
    """
    with _current() as run, holding(GATE, run.turn.gate(heavy or run.is_large, _wait_visibly)), _bar(run) as show:

        def report(fraction: float, text: str) -> None:
            show(fraction, text)
            run.turn.give_way()

        if message:
            show(0, message)
        yield report


def let_browser_draw() -> None:
    """Pause before work that can wait, which would hold up the figures of a browser on the same few cores."""
    deadline = time.monotonic() + _SECONDS_TO_DRAW
    poll(lambda: time.monotonic() > deadline, _stop_if_superseded)


def cached(key: Hashable, message: str, compute: Callable[[Progress], Value], heavy: bool = False) -> Value:
    """Return the value under ``key``, with progress on screen if it has to be computed."""
    with working("" if key in CACHE else message, heavy) as progress:
        return CACHE.get(key, lambda: compute(progress))


def later(
    name: str, key: Hashable, compute: Callable[[Progress], Value], patience: float | None = None, heavy: bool = False
) -> Value | None:
    """Return the value for ``key`` if it is ready. If not, None: the page is drawn without it, and ``finish`` gets it.

    With ``patience`` the work starts at once, and is waited for that many seconds. ``compute`` runs in a thread, so
    it must not touch Streamlit. Each ``name`` holds one value for this browser, or the DataError to raise.
    """
    if _held(name)[0] != key:
        run = _run.get()
        job = Job(key, compute, run.turn, heavy or run.is_large)
        if patience is None and run.turn.is_cancelled:
            patience = _SECONDS_BEFORE_THE_BAR  # It is refused at once, and the caller must hear of that.
        run.put_off[name] = job
        if patience is None or not _collect(name, job, patience):
            return None
    outcome = _held(name)[1]
    if isinstance(outcome, DataError):
        raise outcome
    return cast(Value, outcome)


def finish() -> None:
    """Do the work that was put off, and draw the page again. This is the last call of a page that uses ``later``."""
    run = _run.get()
    if run.put_off:
        for name, job in list(run.put_off.items()):
            _collect(name, job, math.inf)
        if run.turn.is_queued:
            run.turn.kept_until, st.session_state[_TURN] = time.monotonic() + 1, run.turn
        st.rerun()


@contextmanager
def _current() -> Iterator[_Run]:
    """Yield this run. A fragment that runs by itself gets one of its own."""
    run = _run.get(None) or _Run(Turn(), st.empty(), st.empty())
    with run.turn.held(), holding(_run, run):
        yield run


@contextmanager
def _bar(run: _Run) -> Iterator[Progress]:
    updated, heard = time.monotonic(), -math.inf
    shown: tuple[float, str] | None = None

    def show(fraction: float, text: str) -> None:
        nonlocal updated, heard, shown
        if fraction and time.monotonic() - heard < _SECONDS_BETWEEN_LOOKS:
            return
        heard = time.monotonic()
        _stop_if_superseded()
        is_due = time.monotonic() - updated > (_SECONDS_BETWEEN_UPDATES if shown else _SECONDS_BEFORE_THE_BAR)
        text = run.turn.status(fraction, text)
        if is_due and run.turn.is_queued and not run.has_button:
            run.has_button, run.buttons = True, run.buttons + 1
            run.button.button("Cancel", key=f"cancel_work_{run.buttons}", on_click=_cancel, args=(_view(),))
        if fraction < 1 and (fraction, text) != shown and (is_due or (fraction == 0 and not shown)):
            updated, shown = time.monotonic(), (fraction, text)
            run.bar.progress(float(fraction), literal(text))

    def clear() -> None:
        if shown:
            run.bar.empty()
        if run.has_button:
            run.has_button = False
            run.button.empty()

    try:
        yield show
    except Exception:
        clear()
        raise
    clear()


def _wait_visibly(is_ready: Callable[[], bool]) -> None:
    with _bar(_run.get()) as show:
        poll(is_ready, lambda: show(0.01, "Waiting for the same work, which is already under way"))


def _view() -> object:
    return st.context.url, changed()


def _cancel(view: object) -> None:
    """Refuse heavy work for as long as the page and the settings are these. The click itself stops the run."""
    st.session_state[_CANCELLED] = view


def _stop_if_superseded() -> None:
    """Cancel a stale fit: Streamlit stops a superseded run only when the run touches it."""
    st.session_state.get("settings")


def _collect(name: str, job: Job, seconds: float) -> bool:
    """Wait with progress on screen, and hold the outcome. Return False if the time ran out."""
    run = _run.get()
    with _bar(run) as progress:
        if not job.wait(progress, seconds):
            return False
    del run.put_off[name]
    st.session_state[f"later {name}"] = job.key, job.outcome()
    return True


def _held(name: str) -> tuple[Hashable, object]:
    return cast(tuple[Hashable, object], st.session_state.get(f"later {name}", (None, None)))
