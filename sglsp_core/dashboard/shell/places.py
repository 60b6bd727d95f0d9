"""Where the nodes of each page's network are. It is plain JSON, so that a reload and a zip can keep it."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

import numpy as np
import streamlit as st

from ...estimate.arrays import Reals

KEY = "places"
REACH = 10.0
"""Layouts lie within 1 of the centre. A node can be dragged this far."""


def put(page: str, at: Mapping[str, Sequence[float]], data: str | None = None, settled: bool = True) -> None:
    """Store the places for ``data``. With None, the next data that has these names adopts them.

    Places that are not ``settled`` give way to the next layout.
    """
    _pages()[page] = {"data": data, "settled": settled, "at": {name: _within_reach(at[name]) for name in at}}


def settled(page: str, data: str, names: Sequence[str]) -> Reals | None:
    """Return the places of these series, if the page has settled on some for this data."""
    held = _pages().get(page)
    if held is None or not held["settled"] or held["data"] not in (None, data) or not held["at"].keys() >= set(names):
        return None
    held["data"] = data
    return np.array([held["at"][name] for name in names])


def move(page: str, name: str, place: Sequence[float]) -> None:
    if (held := _pages().get(page)) is not None:
        _pages()[page] = {**held, "settled": True, "at": {**held["at"], name: _within_reach(place)}}


def forget(page: str) -> None:
    _pages().pop(page, None)


def _within_reach(place: Sequence[float]) -> list[float]:
    return [min(max(float(coordinate), -REACH), REACH) for coordinate in place]


def _pages() -> dict[str, dict[str, Any]]:
    return cast(dict[str, dict[str, Any]], st.session_state.setdefault(KEY, {}))
