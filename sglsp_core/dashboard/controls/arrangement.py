"""How series are grouped and placed on screen."""

from dataclasses import replace

import streamlit as st

from ...analysis.structure import communities
from ...estimate.arrays import Reals
from ...figures.layout import LAYOUTS
from ...graph.links import Links
from ..shell.work import cached

LAYOUT_NAMES = {"force": "Force-directed", "grouped": "Grouped", "circular": "Circular"}


def by_community(links: Links) -> Links:
    """The same edges, with their communities as the groups."""
    return replace(
        links, groups=cached(("communities", links.key), "Finding communities", lambda _: communities(links))
    )


def positions(links: Links, layout: str, page: str, data: object) -> Reals:
    """Where the nodes go. ``data`` is anything that changes when the data or its groups do.

    The first graph with edges fixes the places for that data, so nodes stay put when a slider moves.
    """
    held_for, anchor = st.session_state.get(f"anchor of {page}", (None, None))
    if held_for != data or anchor.names != links.names or not len(anchor):
        anchor = links
        st.session_state[f"anchor of {page}"] = data, anchor
    return cached(
        ("layout", layout, anchor.key, anchor.groups),
        "Arranging the network",
        lambda _: LAYOUTS[layout](anchor),
    )


def rearrange(page: str) -> None:
    """Let the next graph place the nodes afresh."""
    st.session_state.pop(f"anchor of {page}", None)
