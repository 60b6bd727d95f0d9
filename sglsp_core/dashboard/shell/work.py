"""The cache that all browsers share, and progress that a newer request can interrupt."""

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
from .messages import literal

Value = TypeVar("Value")

CACHE = Cache(512 * 2**20)
"""Keyed on digests of whole data, so that no browser can get another's answer."""

_SECONDS_BETWEEN_UPDATES = 0.1
_slot: ContextVar[DeltaGenerator] = ContextVar("slot")
_put_off: ContextVar[dict[str, Callable[[], None]]] = ContextVar("put off")


@contextmanager
def progress_slot() -> Iterator[None]:
    """Reserve the place where progress shows during this run of the page."""
    slot, put_off = _slot.set(st.container(key="progress").empty()), _put_off.set({})
    try:
        yield
    finally:
        _slot.reset(slot)
        _put_off.reset(put_off)


@contextmanager
def working(message: str = "") -> Iterator[Progress]:
    """Yield a progress callback. With a ``message``, the bar shows without waiting for the first call."""
    slot = _slot.get(None) or st.empty()
    updated = 0.0

    def show(fraction: float, text: str) -> None:
        nonlocal updated
        # Streamlit stops a superseded run only when the run touches it. This is what cancels a stale fit.
        st.session_state.get("settings")
        if fraction < 1 and (fraction == 0 or time.monotonic() - updated > _SECONDS_BETWEEN_UPDATES):
            updated = time.monotonic()
            slot.progress(float(fraction), literal(text))

    if message:
        show(0, message)
    try:
        yield show
    except Exception:
        slot.empty()
        raise
    if updated:
        slot.empty()


def cached(key: Hashable, message: str, compute: Callable[[Progress], Value]) -> Value:
    """The value under ``key``, with progress on screen if it has to be computed."""

    def visibly() -> Value:
        with working(message) as progress:
            return compute(progress)

    return CACHE.get(key, visibly)


def later(name: str, key: Hashable, message: str, compute: Callable[[Progress], Value]) -> Value | None:
    """The value for ``key`` if it is ready. If not, None: the page is drawn without it, and ``finish`` computes it.

    Each ``name`` holds one value for this browser. A DataError from ``compute`` is raised here, in the next run.
    """
    held_for, outcome = st.session_state.get(f"later {name}", (None, None))
    if held_for == key:
        if isinstance(outcome, DataError):
            raise outcome
        return cast(Value, outcome)

    def run() -> None:
        try:
            with working(message) as progress:
                st.session_state[f"later {name}"] = key, compute(progress)
        except DataError as problem:
            st.session_state[f"later {name}"] = key, problem

    _put_off.get()[name] = run
    return None


def finish() -> None:
    """The last call of a page that uses ``later``: do the work that was put off, and draw the page again."""
    if tasks := _put_off.get():
        for task in tasks.values():
            task()
        st.rerun()
