"""Putting series in groups, by hand or from a file."""

import pandas as pd
import streamlit as st

from ...common.errors import DataError
from ...series.journal import Journal
from ...series.reader import NamedBytes, assign_groups
from ...series.sectors import OTHER
from ..controls import widgets
from ..shell import messages, sources
from ..shell.sources import Loaded

_NOTES = "group notes"


def show(loaded: Loaded) -> None:
    dataset = loaded.dataset
    names = list(dataset.frame.columns)
    left, right = st.columns([3, 2])
    key = widgets.fresh_key("groups")

    def keep_edits() -> None:
        rows = st.session_state[key]["edited_rows"]
        edits = {names[int(row)]: (cells.get("Group") or "").strip() or OTHER for row, cells in rows.items()}
        sources.set_own_groups(sources.own_groups() | edits)
        widgets.forget_selection("groups")

    def take_file() -> None:
        if file := st.session_state["groups_file"]:
            take(NamedBytes(file.name, file.getvalue()), list(loaded.offered))

    table = pd.DataFrame({"Series": names, "Group": "" if dataset.groups is None else dataset.groups.to_numpy()})
    left.data_editor(table, hide_index=True, disabled=["Series"], key=key, on_change=keep_edits, height=320)
    with right:
        st.caption(
            "Groups order the heatmap and colour the network. They do not change which edges are found, and they "
            "belong to this data alone. Double-click a cell to edit it."
        )
        st.file_uploader("Or a file of names and their groups", key="groups_file", on_change=take_file)
        show_notes()
        st.button("Undo my changes", on_click=sources.set_own_groups, args=({},), disabled=not sources.own_groups())


def take(file: NamedBytes, names: list[str]) -> None:
    """Give the data in use the groups in a file. ``show_notes`` then says how that went."""
    journal = Journal()
    try:
        found = assign_groups(names, file, journal)
    except DataError as problem:
        st.session_state[_NOTES] = problem
        return
    sources.set_own_groups(sources.own_groups() | dict(zip(names, [] if found is None else found, strict=False)))
    st.session_state[_NOTES] = [f"Took the groups from {file.name}.", *journal.notes]


def show_notes() -> None:
    notes = st.session_state.pop(_NOTES, [])
    if isinstance(notes, DataError):
        messages.error(notes)
    elif notes:
        st.success(messages.literal(" ".join(notes)), icon=":material/check:")
