"""Picking series and dates."""

import datetime as dt

import pandas as pd
import streamlit as st

from ...series.period import Day
from ..controls import widgets
from ..shell import uploads
from ..shell.choices.source import DROPPED, KEPT, SOURCE
from ..shell.sources import Loaded
from ..shell.state import Setting
from . import upload_form

_DATES_ELSEWHERE = {"example": "the years", "yahoo": "the dates", "synthetic": "the number of rows"}


def series_and_dates(loaded: Loaded) -> None:
    left, right = st.columns(2)
    with left:
        _series(KEPT, "Keep only", "All series", loaded)
    with right:
        _series(DROPPED, "Leave out", "None", loaded)
    upload = uploads.in_use()
    if upload is None or upload.reading is None:
        if SOURCE.value in _DATES_ELSEWHERE:
            st.caption(f"Change {_DATES_ELSEWHERE[SOURCE.value]} at the top of the page.")
    elif upload.reading.span is None:
        st.caption("These rows have no dates to pick from.")
    else:
        first, last = upload.reading.span
        with left:
            _day("start", "From", upload.options.start or first, first, last)
        with right:
            _day("end", "To, included", upload.options.end or last, first, last)


def _series(setting: Setting[tuple[str, ...]], label: str, hint: str, loaded: Loaded) -> None:
    shown = widgets.bound(setting.name, list(setting.value), lambda names: setting.set(tuple(names)), "default")
    st.multiselect(label, loaded.offered, placeholder=hint, **shown)


def _day(name: str, label: str, value: Day, first: dt.date, last: dt.date) -> None:
    day = pd.Timestamp(value).date()
    shown = widgets.bound(f"upload_{name}", day, lambda picked: upload_form.change_loaded(**{name: picked}))
    st.date_input(label, min_value=min(first, day), max_value=max(last, day), **shown)
