"""The first screen: the figures in brief, the heatmap and the network."""

import math

import streamlit as st

from ...analysis.comparison import compare
from ...analysis.structure import share_within_groups
from ...common.wording import counted, listed
from ...figures.heatmap import heatmap
from ..controls import inspection, widgets
from ..controls.network import network
from ..shell import messages
from ..shell.choices.view import BAND, COLOURING
from . import tables
from .view import View

_MOST_NEIGHBOURS = 40


def metrics(view: View) -> None:
    truth, links = view.loaded.dataset.truth, view.coherences
    pairs = math.comb(len(links.names), 2)
    about = f"Pairs of series that depend on each other directly, out of {pairs:,} pairs."
    st.metric("Edges", f"{len(links):,}", help=about, width="content")
    if links.groups is not None:
        within, chance = share_within_groups(links)
        word = view.loaded.group_word
        st.metric(
            f"Within a {word}",
            "–" if math.isnan(within) else f"{within:.0%}",
            help=f"The share of edges that join two series of one {word}.",
            width="content",
        )
        st.metric("By chance", f"{chance:.0%}", help="That share, if edges fell at random.", width="content")
    if truth is not None:
        marks = compare(view.graph, truth)
        st.metric(
            "Precision",
            f"{marks.precision:.2f}",
            help="The share of these edges that are true.",
            width="content",
        )
        st.metric("Recall", f"{marks.recall:.2f}", help="The share of true edges that were found.", width="content")
        st.metric("F1", f"{marks.f1:.2f}", help="The harmonic mean of precision and recall.", width="content")


def remarks(view: View) -> None:
    """Warnings, what the view hides, and the neighbours of the series that is lit up."""
    messages.warn(view.graph.warnings)
    if hidden := len(view.coherences) - len(view.links):
        st.caption(f"This view hides {counted(hidden, 'edge')} of the graph. See View.")
    if BAND.value:
        label = view.loaded.timescale.band_labels(view.graph.internals.limits)[BAND.value - 1]
        st.caption(f"Showing band {BAND.value} of {view.graph.bands} alone: {label}.")
    if COLOURING.value == "communities":
        tables.agreement(view)
    if view.node is not None:
        names, (neighbours, strengths) = view.links.names, view.links.neighbours(view.node)
        each = [f"{names[other]} ({strength:.2g})" for other, strength in zip(neighbours, strengths, strict=True)]
        sentence = (
            f"is linked, by {view.links.measure}, with {listed(each, _MOST_NEIGHBOURS)}." if each else "has no edge."
        )
        st.markdown(messages.literal(f"{names[view.node]} {sentence}"))


def figures(view: View) -> None:
    clicked = inspection.on_click(view.links.names)
    left, right = st.columns([1.1, 1], gap="small")
    with left:
        figure = heatmap(view.links, node=view.node, stability=view.stability)
        widgets.clickable_chart(
            figure, "heatmap", "Heatmap of the edges. The Edges tab has them as a table.", clicked, tall=True
        )
    with right:
        about = "Network of the edges. The Edges tab has them as a table."
        network(view.links, view.positions, "network", about, page="explore", node=view.node, stability=view.stability)
    st.caption(
        "An edge joins two series that still move together once all the others are accounted for. "
        "Click an edge to inspect it, or a node to light up its neighbours."
    )
