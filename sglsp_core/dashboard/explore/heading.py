"""What is on screen, in words: the data, the finding, and what to know before believing it."""

import numpy as np
import streamlit as st

from ...analysis.finding import dates, finding
from ...common.text import counted, listed
from ...estimate.arrays import Mask
from ..controls import drivers
from ..controls.lambdas import automatic_lambda
from ..shell import messages, uploads
from ..shell.choices.fit import TUNING
from ..shell.choices.source import CORRECTIONS, DROPPED
from ..shell.choices.view import BAND, COLOURING
from ..shell.labels import CHOICES
from ..shell.sources import Loaded
from . import overview, tables
from .view import View, show_control

_NO_BREAK = "\u00a0"
_PURPOSE = "SGLSP, the sparse-group log-sum penalty, finds which series are linked directly."


def title(loaded: Loaded) -> None:
    frame, parts = loaded.dataset.frame, loaded.dataset.parts
    size = f"{counted(frame.shape[1], 'series', 'series')}, {counted(len(frame), 'row')}"
    if parts is not None:
        size += f" in {counted(parts.nunique(), 'part')}"
    said = [f"**{messages.literal(loaded.name)}**", dates(frame.index), size.replace(" ", _NO_BREAK)]
    st.markdown(f":small[{_PURPOSE}]  \n{' · '.join(filter(None, said))}", width="stretch")


def edge_count(view: View) -> None:
    about = "An edge joins two series that depend on each other directly, and not only through others."
    st.metric("Edges", "…" if view.is_rough else f"{len(view.edges):,}", help=about, width="content")


def _scores(view: View, truth: Mask) -> None:
    """Score the chosen kind of link against the truth."""
    found, word = view.found, "known" if view.loaded.truth_is_own else "true"
    true, shown, hits = (np.count_nonzero(np.triu(pairs, 1)) for pairs in (truth, found, truth & found))
    kind = f"{view.kind}s"
    with st.container(horizontal=True, vertical_alignment="center", key="scores"):
        st.caption(f"The {kind} against the {true:,} {word} links:", width="content")
        for label, part, whole, about in (
            ("Precision", hits, shown, f"The share of the {kind} that are {word}."),
            ("Recall", hits, true, f"The share of the {word} links that are among the {kind}."),
            ("F1", 2 * hits, shown + true, f"Precision and recall in one number: 1 is exactly the {word} links."),
        ):
            st.metric(label, f"{part / whole:.2f}" if whole else "–", help=about, width="content")


def remarks(view: View) -> None:
    """Give the finding, the warnings with their remedies, and what the view hides."""
    with st.container(horizontal=True, vertical_alignment="center", key="rough" if view.is_rough else "finding"):
        if view.is_rough:
            st.info("This is a rough graph, so do not rely on it. The final one is on its way.", icon=":material/draw:")
            return
        if not overview.way_back(view):
            sentence = view.once("finding", lambda: finding(view.graph, view.loaded.group_word, view.is_tested))
            st.markdown(messages.literal(sentence), width="stretch")
        show_control()
    if view.truth is not None:
        _scores(view, view.truth)
    _dominant_driver(view)
    messages.warn(view.notes.warnings)
    _remedies(view)
    if BAND.value:
        label = view.fitter.timescale.band_labels(view.graph.estimate.limits)[BAND.value - 1]
        st.caption(f"Showing band {BAND.value} of {view.graph.bands} alone: {label}.")
    if hidden := int(view.found.sum()) // 2 - len(view.links):
        st.caption(f"This view hides {counted(hidden, view.kind)} of the graph. See View.")
    if COLOURING.value == "communities":
        tables.agreement(view)


def _remedies(view: View) -> None:
    """Offer to drop one of each pair of twins, and the other transform where the reader was in doubt."""

    def drop() -> None:
        DROPPED.set((*DROPPED.value, *twins))
        automatic_lambda(TUNING)

    def transform() -> None:
        CORRECTIONS["transform"].set(other)
        automatic_lambda(TUNING)

    names, upload = view.links.names, uploads.in_use()
    twins = list(dict.fromkeys(names[second] for _, second in view.graph.estimate.twins))
    if twins and len(names) - len(twins) > 1:
        st.button(
            f"Drop {messages.literal(listed(twins, 3))}",
            key="remedy_twins",
            on_click=drop,
            icon=":material/content_cut:",
        )
    if upload and upload.reading and (other := upload.reading.other_transform):
        label = f"Analyse {CHOICES['transform'][other].lower()} instead"
        st.button(label, key="remedy_transform", on_click=transform, icon=":material/swap_horiz:")


def _dominant_driver(view: View) -> None:
    """Offer to take a dominant driver out, or to put it back."""
    count, taken = view.graph.estimate.dominant, view.graph.estimate.drivers
    if taken:
        count, share = 0, f"{taken.shares.mean():.0%} of a series' movements on average"
        note = f"What was taken out explains {share}: see the Drivers tab."
        action = "Put it back"
    elif count:
        likely = ", probably the market," if view.loaded.is_prices else ""
        subject = f"One hidden driver{likely} moves" if count == 1 else f"{count} hidden drivers move"
        note = f"{subject} most series, so many edges may only reflect that."
        action = "Take it out" if count == 1 else "Take them out"
    else:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="driver_note"):
        st.caption(note, width="content")
        st.button(action, on_click=drivers.take_out, args=(TUNING, count), type="tertiary")
