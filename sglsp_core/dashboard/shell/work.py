"""The cache that all browsers share, and progress that a newer request can interrupt."""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...common.cache import Cache
from ...common.progress import Progress
from .messages import literal

Value = TypeVar("Value")

CACHE = Cache(512 * 2**20)
"""Keyed on digests of whole data, so that no browser can get another's answer."""

_SECONDS_BETWEEN_UPDATES = 0.1
_slot: ContextVar[DeltaGenerator] = ContextVar("slot")


@contextmanager
def progress_slot() -> Iterator[None]:
    """Reserve the place where progress shows during this run of the page."""
    token = _slot.set(st.container(key="progress").empty())
    try:
        yield
    finally:
        _slot.reset(token)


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
