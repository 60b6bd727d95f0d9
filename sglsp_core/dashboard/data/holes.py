"""Where the data has holes, and the form that marks a stretch as bad."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from ...common.errors import DataError
from ...common.text import listed
from ...figures.series import holes_plot
from ...graph.clock import Clock
from ...graph.table import as_table
from ..controls import widgets
from ..shell import messages, sources
from ..shell.knowledge import Knowledge, moments
from ..shell.sources import Loaded


def show(loaded: Loaded) -> None:
    """Plot the holes, beside the form and the stretches that are marked."""
    known = sources.knowledge()
    left, right = st.container(key="figures_holes").columns([5, 4], gap="medium")
    with left:
        if holes := loaded.holes():
            widgets.chart(holes_plot(holes), "holes", "Where each series has holes")
        else:
            st.info("This data has no holes.")
        st.caption(
            "A fit uses every measured value, and no other. Those that only look measured, such as a stuck reading, "
            "are left out unless “Robust preparation” is off. Your marks outlast a reload and go into an exported "
            "zip, but not into a link."
        )
    with right:
        _form(loaded, known)
        for place, (first, last, series) in enumerate(known.bad):
            rest = replace(known, bad=known.bad[:place] + known.bad[place + 1 :])
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                rows = "" if isinstance(first, str) else "rows "
                st.text(f"{listed(series, 3) or 'All series'}: {rows}{first} to {last}", width="stretch")
                st.button("Unmark", key=f"unmark_{place}", on_click=sources.set_knowledge, args=(rest,))


def _form(loaded: Loaded, known: Knowledge) -> None:
    dataset = loaded.dataset
    with st.form("bad stretch"):
        series = st.multiselect("Mark a stretch as bad in", dataset.frame.columns, placeholder="All series")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            first, last = (_moment(label, moments(dataset.frame.index)) for label in ("From", "To, included"))
            if not st.form_submit_button("Mark as bad"):
                return
    try:
        if first is None or last is None or first > last:
            raise DataError("Give both ends of the stretch, the earlier one first.")
        marked = Knowledge(bad=[[first, last, series]]).added_to(dataset)
        if marked is dataset:
            raise DataError("No measured value lies in that stretch. Choose another.")
        as_table(marked)
    except DataError as problem:
        messages.error(f"Nothing was marked. {problem}")
        return
    sources.set_knowledge(replace(known, bad=[*known.bad, [first, last, series]]))
    st.rerun()


def _moment(label: str, times: "pd.Index[Any]") -> Any:
    """Ask for a row's number, a day or a minute. The text of a day or a minute stands for all of it."""
    if not isinstance(times, pd.DatetimeIndex):
        return st.number_input(f"{label} (row)", 1, len(times), None, width=150)
    if Clock(times).counts_days:
        day = st.date_input(label, None, times[0].date(), times[-1].date(), width=170)
        return day and f"{day:%Y-%m-%d}"
    first, last = times[[0, -1]].tz_localize(None).floor("min")
    minute = st.datetime_input(label, None, first, last, step=60, width=220)
    return minute and f"{minute:%Y-%m-%d %H:%M}"
