"""Comparisons that people often want, each in one click."""

from collections.abc import Callable

import streamlit as st

from ..shell import sources
from ..shell.choices.comparing import LEFT, RIGHT, TRUTH
from ..shell.choices.source import FIRST_YEAR, LAST_YEAR, SOURCE
from ..shell.sources import Loaded
from ..shell.state import REGISTRY


def show(loaded: Loaded) -> None:
    rows = len(loaded.dataset.frame)
    shortcuts: dict[str, Callable[[], None]] = {
        "IID against SGLSP": lambda: _methods("iid", "sglsp"),
        "First half against second": lambda: _split(rows // 2),
    }
    if loaded.dataset.truth is not None:
        shortcuts["SGLSP against the truth"] = lambda: _methods("sglsp", TRUTH)
    if SOURCE.value == "example":
        shortcuts["2019 against 2020"] = _around_2020
    st.caption("Or start from")
    for label, action in shortcuts.items():
        st.button(label, on_click=action, width="stretch")


def _methods(left: str, right: str) -> None:
    for name, setting in REGISTRY.items():
        if name.startswith((f"{LEFT.name}_", f"{RIGHT.name}_")):
            setting.reset()
    LEFT.tuning.method.set(left)
    RIGHT.tuning.method.set(right)


def _split(rows_before: int) -> None:
    _methods("sglsp", "sglsp")
    LEFT.last_row.set(max(rows_before, 1))
    RIGHT.first_row.set(rows_before + 1)


def _around_2020() -> None:
    FIRST_YEAR.set(2019)
    LAST_YEAR.set(2020)
    _split(int((sources.current().dataset.frame.index < "2020-01-01").sum()))
