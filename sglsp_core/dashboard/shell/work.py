"""The cache that all browsers share, and progress that a newer request can interrupt."""

import math
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar, cast

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...common.cache import Cache
from ...common.errors import DataError
from ...common.progress import Progress
from .job import Job
from .messages import literal

Value = TypeVar("Value")

CACHE = Cache(512 * 2**20)
"""Keyed on digests of whole data, so that no browser can get another's answer."""

# Each update makes the browser lay the whole page out again.
_SECONDS_BETWEEN_UPDATES = 0.3
_SECONDS_BEFORE_THE_BAR = 0.6
_SECONDS_TO_DRAW = 0.35
_slot: ContextVar[DeltaGenerator] = ContextVar("slot")
_put_off: ContextVar[dict[str, Job]] = ContextVar("put off")


@contextmanager
def progress_slot() -> Iterator[None]:
    """Reserve the place where progress shows during this run of the page."""
    slot, put_off = _slot.set(st.container(key="progress").empty()), _put_off.set({})
    try:
        yield
    finally:
        for job in _put_off.get().values():
            job.cancel()
        _slot.reset(slot)
        _put_off.reset(put_off)


@contextmanager
def working(message: str = "") -> Iterator[Progress]:
    """Yield a progress callback. With a ``message``, the bar shows without waiting for the first call."""
    slot = _slot.get(None) or st.empty()
    updated = time.monotonic()
    shown: tuple[float, str] | None = None

    def show(fraction: float, text: str) -> None:
        nonlocal updated, shown
        _stop_if_superseded()
        is_due = time.monotonic() - updated > (_SECONDS_BETWEEN_UPDATES if shown else _SECONDS_BEFORE_THE_BAR)
        if fraction < 1 and (fraction, text) != shown and (is_due or fraction == 0):
            updated, shown = time.monotonic(), (fraction, text)
            slot.progress(float(fraction), literal(text))

    if message:
        show(0, message)
    try:
        yield show
    except Exception:
        slot.empty()
        raise
    if shown:
        slot.empty()


def let_browser_draw() -> None:
    """Before work that can wait. Where the browser runs on the same few cores, that work would hold its figures up."""
    deadline = time.monotonic() + _SECONDS_TO_DRAW
    while time.monotonic() < deadline:
        _stop_if_superseded()
        time.sleep(0.02)


def cached(key: Hashable, message: str, compute: Callable[[Progress], Value]) -> Value:
    """The value under ``key``, with progress on screen if it has to be computed."""

    def visibly() -> Value:
        with working(message) as progress:
            return compute(progress)

    return CACHE.get(key, visibly)


def later(
    name: str, key: Hashable, compute: Callable[[Progress], Value], patience: float | None = None
) -> Value | None:
    """The value for ``key`` if it is ready. If not, None: the page is drawn without it, and ``finish`` gets it.

    With ``patience`` the work starts at once, and is waited for that many seconds. ``compute`` runs in a thread, so
    it must not touch Streamlit. Each ``name`` holds one value for this browser, or the DataError to raise.
    """
    if _held(name)[0] != key:
        job = _put_off.get()[name] = Job(key, compute)
        if patience is None or not _collect(name, job, patience):
            return None
        del _put_off.get()[name]
    outcome = _held(name)[1]
    if isinstance(outcome, DataError):
        raise outcome
    return cast(Value, outcome)


def finish() -> None:
    """The last call of a page that uses ``later``: do the work that was put off, and draw the page again."""
    if jobs := _put_off.get():
        for name, job in jobs.items():
            _collect(name, job, math.inf)
        st.rerun()


def _stop_if_superseded() -> None:
    """Streamlit stops a superseded run only when the run touches it. This is what cancels a stale fit."""
    st.session_state.get("settings")


def _collect(name: str, job: Job, seconds: float) -> bool:
    """Wait with progress on screen, and hold the outcome. False if the time ran out."""
    with working() as progress:
        if not job.wait(progress, seconds):
            return False
    st.session_state[f"later {name}"] = job.key, job.outcome()
    return True


def _held(name: str) -> tuple[Hashable, object]:
    return cast(tuple[Hashable, object], st.session_state.get(f"later {name}", (None, None)))
