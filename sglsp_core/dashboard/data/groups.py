"""The user's own knowledge of the series: their groups, their places and their known links."""

from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from ...common.errors import DataError
from ...series.journal import Journal
from ...series.reader import NamedBytes, assign_groups, is_links_file, read_links, read_places
from ...series.reader.groups import read_groups
from ...series.sectors import OTHER
from ..controls import widgets
from ..shell import messages, sources
from ..shell.sources import Loaded

_NOTES = "group notes"
_FILES = {
    "groups_file": "Names with their groups, x and y, or latitude and longitude",
    "links_file": "Known links, with two names a line",
}


def show(loaded: Loaded) -> None:
    dataset, known = loaded.dataset, sources.knowledge()
    names = list(dataset.frame.columns)
    left, right = st.columns([3, 2])
    key = widgets.fresh_key("groups")

    def keep_edits() -> None:
        rows = st.session_state[key]["edited_rows"]
        edits = {names[int(row)]: (cells.get("Group") or "").strip() or OTHER for row, cells in rows.items()}
        sources.set_own_groups(sources.own_groups() | edits)
        widgets.forget_selection("groups")

    def take_file(key: str) -> None:
        if file := st.session_state[key]:
            take(NamedBytes(file.name, file.getvalue()), list(loaded.offered), is_links=key == "links_file")

    def undo() -> None:
        sources.set_own_groups({})
        sources.set_knowledge(replace(known, places={}, links=[]))

    table = pd.DataFrame({"Series": names, "Group": "" if dataset.groups is None else dataset.groups.to_numpy()})
    if dataset.places is not None:
        table = table.join(dataset.places.round(3), on="Series")
    if dataset.truth is not None and loaded.truth_is_own:
        table["Known links"] = dataset.truth.sum().reindex(names).to_numpy()
    fixed = list(table.columns.drop("Group"))
    left.data_editor(table, hide_index=True, disabled=fixed, key=key, on_change=keep_edits, height=360)
    with right:
        st.caption(
            "Groups order the heatmap and colour the network, and places lay it out. Known links score the graph: any "
            "pair that is not listed counts as no link. None of them changes the fit. Double-click a group to edit it."
        )
        for name, label in _FILES.items():
            st.file_uploader(label, key=name, on_change=take_file, args=(name,))
        show_notes()
        st.button("Undo my changes", on_click=undo, disabled=not (sources.own_groups() or known.places or known.links))


def take(file: NamedBytes, names: list[str], is_links: bool = False) -> None:
    """Give the data in use the groups, places or known links in a file. ``show_notes`` then says how that went."""
    journal, known, said = Journal(), sources.knowledge(), st.session_state.setdefault(_NOTES, [])
    try:
        if is_links or is_links_file(file):
            ends = np.argwhere(np.triu(read_links(file, names, journal)))
            known, taken = replace(known, links=np.array(names)[ends].tolist()), ["known links"]
        else:
            places, taken = read_places(file, names, journal), []
            if places is None or read_groups(file, names):
                found = assign_groups(names, file, journal)
                sources.set_own_groups(
                    sources.own_groups() | dict(zip(names, () if found is None else found, strict=False))
                )
                taken.append("groups")
            if places is not None:
                known = replace(known, places=dict(zip(places.index, places.to_numpy().tolist(), strict=True)))
                taken.append("places")
    except DataError as problem:
        said.append(problem)
        return
    sources.set_knowledge(known)
    said.append(" ".join([f"Took the {' and '.join(taken)} from {file.name}.", *journal.notes]))


def show_notes() -> None:
    for note in st.session_state.pop(_NOTES, []):
        if isinstance(note, DataError):
            messages.error(note)
        else:
            st.success(messages.literal(note), icon=":material/check:")
