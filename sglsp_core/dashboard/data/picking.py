"""Picking series and dates, and putting series in groups."""

import datetime as dt

import pandas as pd
import streamlit as st

from ...common.errors import DataError
from ...series.journal import Journal
from ...series.period import Day
from ...series.reading import NamedBytes
from ...series.reading.groups import assign_groups
from ...series.sectors import OTHER
from ..controls import widgets
from ..shell import messages, sources
from ..shell.choices.source import DROPPED, KEPT, SOURCE
from ..shell.sources import Loaded
from ..shell.state import Setting
from . import upload_form

_GROUP_NOTES = "group notes"
_DATES_ELSEWHERE = {"example": "the years", "yahoo": "the dates", "synthetic": "the number of rows"}


def series_and_dates(loaded: Loaded) -> None:
    left, right = st.columns(2)
    with left:
        _series(KEPT, "Keep only", "All series", loaded)
    with right:
        _series(DROPPED, "Leave out", "None", loaded)
    upload = sources.upload()
    if SOURCE.value != "upload" or upload is None:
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


def groups(loaded: Loaded) -> None:
    dataset = loaded.dataset
    names = list(dataset.frame.columns)
    left, right = st.columns([3, 2])
    key = widgets.fresh_key("groups")

    def keep_edits() -> None:
        for row, cells in st.session_state[key]["edited_rows"].items():
            sources.own_groups()[names[int(row)]] = (cells.get("Group") or "").strip() or OTHER
        widgets.forget_selection("groups")

    table = pd.DataFrame({"Series": names, "Group": "" if dataset.groups is None else dataset.groups.to_numpy()})
    left.data_editor(table, hide_index=True, disabled=["Series"], key=key, on_change=keep_edits, height=320)
    with right:
        st.caption(
            "Groups order the heatmap and colour the network. They play no part in the fit. "
            "Double-click a cell to edit it."
        )
        st.file_uploader(
            "Or a file of names and their groups", key="groups_file", on_change=_take_groups, args=(names,)
        )
        notes = st.session_state.pop(_GROUP_NOTES, [])
        if isinstance(notes, DataError):
            messages.error(notes)
        else:
            messages.warn(notes)
        st.button("Undo my changes", on_click=sources.own_groups().clear, disabled=not sources.own_groups())


def _series(setting: Setting[tuple[str, ...]], label: str, hint: str, loaded: Loaded) -> None:
    def keep(names: list[str]) -> None:
        setting.set(tuple(names))
        # Files are cleaned again, since a series that is left out may have cost the others rows.
        if SOURCE.value == "upload":
            upload_form.change_loaded(series=tuple(sources.picked(loaded.offered)))

    shown = widgets.bound(setting.name, list(setting.value), keep, "default")
    st.multiselect(label, loaded.offered, placeholder=hint, **shown)


def _day(name: str, label: str, value: Day, first: dt.date, last: dt.date) -> None:
    day = pd.Timestamp(value).date()
    shown = widgets.bound(f"upload_{name}", day, lambda picked: upload_form.change_loaded(**{name: picked}))
    st.date_input(label, min_value=min(first, day), max_value=max(last, day), **shown)


def _take_groups(names: list[str]) -> None:
    if (file := st.session_state["groups_file"]) is None:
        return
    journal = Journal()
    try:
        found = assign_groups(names, NamedBytes(file.name, file.getvalue()), journal)
    except DataError as problem:
        st.session_state[_GROUP_NOTES] = problem
        return
    sources.own_groups().update(zip(names, [] if found is None else found, strict=False))
    st.session_state[_GROUP_NOTES] = journal.notes
