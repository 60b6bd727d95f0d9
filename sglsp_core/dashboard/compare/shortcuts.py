"""Where a comparison starts: from Explore's tuning, or from one that people often want."""

from collections.abc import Callable
from itertools import accumulate

import streamlit as st

from ...estimate.methods import METHODS
from ..shell import sources
from ..shell.choices.compare import LEFT, RIGHT, TRUTH, YEARS
from ..shell.choices.fit import TUNING
from ..shell.choices.source import SOURCE
from ..shell.sources import Loaded
from ..shell.state import reset

_BASELINE = "iid"


def show(loaded: Loaded) -> None:
    """Draw a button for each usual comparison. ``loaded`` is the data as the other pages have it."""
    method = _method()
    driver = "the market" if loaded.is_prices else "the main driver"
    shortcuts: dict[str, Callable[[], None]] = {
        f"IID against {METHODS[method].label}": against_baseline,
        "First half against second": lambda: _split(_half(loaded)),
        f"With and without {driver}": _with_and_without_driver,
    }
    if loaded.dataset.truth is not None:
        shortcuts[f"{METHODS[TUNING.method.value].label} against the truth"] = lambda: _methods(None, TRUTH)
    if SOURCE.value == "example":
        shortcuts["2019 against 2020"] = lambda: _around_2020(loaded)
    st.caption("Or start from")
    for label, action in shortcuts.items():
        st.button(label, on_click=action, width="stretch")


def against_baseline() -> None:
    _methods(_BASELINE, _method())


def _method() -> str:
    """Return Explore's method, unless that is the baseline itself."""
    return TUNING.method.default if TUNING.method.value == _BASELINE else TUNING.method.value


def _methods(left: str | None = None, right: str | None = None) -> None:
    reset(*YEARS)
    LEFT.start_from(TUNING, left)
    RIGHT.start_from(TUNING, right)


def _with_and_without_driver() -> None:
    _methods()
    reset(LEFT.tuning.factors, LEFT.tuning.lam, RIGHT.tuning.lam)
    if not TUNING.factors.value or TUNING.factors.value == "auto":
        RIGHT.tuning.factors.set(1)


def _half(loaded: Loaded) -> int:
    """Count the rows of the first half, which ends between two parts if there are any."""
    *joins, rows = accumulate(loaded.table().lengths)
    return min(joins, key=lambda join: abs(join - rows / 2), default=rows // 2)


def _split(rows_before: int) -> None:
    _methods()
    LEFT.last_row.set(max(rows_before, 1))
    RIGHT.first_row.set(rows_before + 1)


def _around_2020(loaded: Loaded) -> None:
    _split(int((sources.during(loaded, "2019", "2020").dataset.frame.index < "2020-01-01").sum()))
    for setting, year in zip(YEARS, (2019, 2020), strict=True):
        setting.set(year)
