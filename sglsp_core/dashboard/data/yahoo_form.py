"""Tickers and dates for Yahoo Finance, typed or from a preset."""

import datetime as dt

import streamlit as st

from ...common.errors import DataError
from ...series.yahoo import parse_tickers, presets
from ..shell import messages, sources
from ..shell.choices.source import END, SOURCE, START, WEEKLY, YAHOO
from ..shell.labels import CHOICES, CONTROLS
from .corrections import HELP

_WANTED, _PROBLEM = "yahoo wanted", "yahoo problem"
_CHOICES = {
    "transform": {"auto": "Automatic", **CHOICES["transform"], "log-return": "Log returns"},
    "gaps": {"auto": "Keep the most values", **CHOICES["gaps"]},
}


def show() -> None:
    for setting in YAHOO:
        st.session_state.setdefault(f"typed_{setting.name}", setting.value)
    with st.container(horizontal=True):
        for preset in presets():
            dates = dt.date.fromisoformat(preset.start), dt.date.fromisoformat(preset.end)
            about = f"Download {len(preset.tickers)} tickers, {dates[0].year} to {dates[1].year}, with their sectors."
            st.button(
                preset.name,
                on_click=_take_preset,
                args=(preset.tickers, *dates),
                help=f"{about} {preset.dated}",
                icon=":material/download:",
            )
    with st.form("yahoo"):
        st.text_area(
            "Tickers, separated by spaces, commas or lines",
            placeholder="AAPL MSFT BRK.B 7203.T",
            key="typed_tickers",
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.date_input("From", min_value=START.limits[0], max_value=START.limits[1], key="typed_start")
            st.date_input("To, included", min_value=END.limits[0], max_value=END.limits[1], key="typed_end")
            for option, choices in _CHOICES.items():
                st.selectbox(
                    CONTROLS[option], choices, format_func=choices.__getitem__, key=f"typed_{option}", help=HELP[option]
                )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.form_submit_button("Download", type="primary", on_click=_want)
            about = "Ask Yahoo again, in place of using the prices that were downloaded before."
            st.form_submit_button("Refresh", on_click=_want, args=(True,), icon=":material/refresh:", help=about)
            about = "One row a week. Use it for markets that close at different hours, where one would seem to lead."
            st.checkbox("Weekly returns", key="typed_weekly", help=about)
    if _WANTED in st.session_state:
        _download(st.session_state.pop(_WANTED))
    if problem := st.session_state.get(_PROBLEM):
        messages.error(problem)


def use_weekly_returns() -> None:
    WEEKLY.set(True)
    st.session_state["typed_weekly"] = True


def _take_preset(tickers: tuple[str, ...], start: dt.date, end: dt.date) -> None:
    st.session_state.update(typed_tickers=" ".join(tickers), typed_start=start, typed_end=end)
    _want()


def _want(refresh: bool = False) -> None:
    st.session_state[_WANTED] = refresh


def _download(refresh: bool) -> None:
    """Download what was typed. The settings change only once that has worked, so a failure loses nothing."""
    typed, *rest = (st.session_state[f"typed_{setting.name}"] for setting in YAHOO)
    try:
        if None in rest:
            raise DataError("A date is missing. Fill in both.")
        request = (" ".join(parse_tickers(typed)), *rest)
        sources.yahoo(request, refresh)
    except DataError as problem:
        st.session_state[_PROBLEM] = f"{problem} The data that you had is still in use."
        return
    st.session_state[_PROBLEM] = None
    for setting, value in zip(YAHOO, request, strict=True):
        setting.set(value)
    SOURCE.set("yahoo")
