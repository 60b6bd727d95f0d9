"""What is on screen, in words: the data, the finding, and what to know before believing it."""

import math

import numpy as np
import pandas as pd
import streamlit as st

from ...analysis.structure import share_within_groups
from ...common.text import counted, listed
from ...graph.links import Links
from ..controls import drivers
from ..shell import messages
from ..shell.choices.fit import TUNING
from ..shell.choices.view import BAND, COLOURING
from ..shell.sources import Loaded
from . import tables
from .view import View

_MOST_NEIGHBOURS = 40
_NO_BREAK = "\u00a0"


def title(loaded: Loaded) -> None:
    frame, parts = loaded.dataset.frame, loaded.dataset.parts
    size = f"{counted(frame.shape[1], 'series', 'series')}, {counted(len(frame), 'row')}"
    if parts is not None:
        size += f" in {counted(parts.nunique(), 'part')}"
    dates = [_dates(frame.index)] if isinstance(frame.index, pd.DatetimeIndex) else []
    st.markdown(
        " · ".join([f"**{messages.literal(loaded.name)}**", *dates, size.replace(" ", _NO_BREAK)]), width="stretch"
    )


def metrics(view: View) -> None:
    links = view.coherences
    about = "An edge joins two series that depend on each other directly, and not only through others."
    st.metric("Edges", "…" if view.is_rough else f"{len(links):,}", help=about, width="content")
    if view.truth is not None:
        true, hits = np.count_nonzero(np.triu(view.truth, 1)), np.count_nonzero(view.truth[links.rows, links.columns])
        for label, part, whole, about in (
            ("Precision", hits, len(links), "The share of these edges that are true."),
            ("Recall", hits, true, "The share of the true edges that were found."),
            ("F1", 2 * hits, len(links) + true, "Precision and recall in one number: 1 is the true graph."),
        ):
            score = f"{part / whole:.2f}" if whole else "–"
            st.metric(label, "…" if view.is_rough else score, help=about, width="content")


def finding(view: View) -> str:
    """One sentence of plain text."""
    links, settings = view.coherences, view.fitter.settings
    pairs = counted(math.comb(len(links.names), 2), "pair")
    scope = [f"at {view.fitter.timescale.stretch(*settings.span)}"] if settings.span else []
    if settings.given:
        scope.append(f"allowing for {listed(settings.given, 3)}")
    if found := view.graph.estimate.drivers:
        scope.append(f"with {counted(found.count, 'hidden driver')} taken out")
    sentence = f"no direct link is found among the {pairs}"
    if len(links):
        best = Links.of(view.graph, view.links.measure).strength.argmax()
        strongest = f"{links.names[links.rows[best]]} with {links.names[links.columns[best]]}"
        linked = "is linked directly:" if len(links) == 1 else "are linked directly, most strongly"
        sentence = f"{len(links):,} of {pairs} {linked} {strongest}"
        if len(links) > 1 and len(set(links.groups or ())) > 1:
            within, chance = share_within_groups(links)
            sentence += f"; {within:.0%} of the links are within a {view.loaded.group_word} ({chance:.0%} by chance)"
    sentence = ", ".join([*scope, sentence])
    return f"{sentence[0].upper()}{sentence[1:]}."


def remarks(view: View) -> None:
    """The finding, the warnings, what the view hides, and the neighbours of the series that is lit up."""
    if view.is_rough:
        with st.container(key="rough"):
            st.info("This is a rough graph, so do not rely on it. The final one is on its way.", icon=":material/draw:")
        return
    st.markdown(messages.literal(finding(view)))
    _dominant_driver(view)
    messages.warn(view.graph.warnings)
    if BAND.value:
        label = view.fitter.timescale.band_labels(view.graph.estimate.limits)[BAND.value - 1]
        st.caption(f"Showing band {BAND.value} of {view.graph.bands} alone: {label}.")
    if hidden := len(view.coherences) - len(view.links):
        st.caption(f"This view hides {counted(hidden, 'edge')} of the graph. See View.")
    if COLOURING.value == "communities":
        tables.agreement(view)
    if view.node is not None:
        names, (neighbours, strengths) = view.links.names, view.links.neighbours(view.node)
        each = [f"{names[other]} ({strength:.2g})" for other, strength in zip(neighbours, strengths, strict=True)]
        sentence = (
            f"is linked, by {view.links.measure}, with {listed(each, _MOST_NEIGHBOURS)}." if each else "has no edge."
        )
        st.markdown(messages.literal(f"{names[view.node]} {sentence}"))


def _dominant_driver(view: View) -> None:
    """One click takes it out, and one puts it back."""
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


def _dates(index: pd.DatetimeIndex) -> str:
    first, last = index.min(), index.max()
    if first.date() == last.date():
        return f"{first:%Y-%m-%d}, {first:%H:%M:%S} to {last:%H:%M:%S}"
    return f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"
