"""The heatmap, and beside it the network: of all series, of the groups, of an opened group, or round one series."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from ...analysis.structure import between_groups
from ...common.text import counted, listed
from ...estimate.arrays import Mask, Reals
from ...figures import layout
from ...figures.heatmap import heatmap_spec
from ...figures.hover import MOST_EDGES
from ...figures.marks import Mark, against_truth
from ...figures.remarks import arrow_matrix, edge_remarks
from ...graph.links import Links
from ..controls import inspection, widgets
from ..controls.network import network
from ..controls.plot import as_json
from ..shell import messages
from ..shell.choices.view import MARKS, NODE, OPENED, WHOLE
from . import tables
from .view import PAGE, View

_GROUP_PAGE = f"{PAGE} group"
_MOST_IN_A_RING = 16
_PIXELS_IN_FOCUS = 230
_MEANINGS = {
    "edge": "An edge is a link that remains once all other series are allowed for. Faint ones could be chance.",
    "sure link": "Sure links pass a test of every pair, which does not depend on λ.",
    "main link": "Main links are those, drawn or sure, that no far stronger link dwarfs at both ends.",
}


def figures(view: View) -> None:
    """Draw both figures, and below them the links of the series in focus."""
    links, arrows, node = view.links, arrow_matrix(view.graph), view.node
    truth = view.truth if MARKS.value else None
    marks = () if truth is None else against_truth(links, truth, view.found, view.loaded.truth_is_own)
    remarks = {} if view.is_rough else view.once("hovers", lambda: edge_remarks(view.graph, view.facts[:MOST_EDGES]))
    by_group, opened = _narrowing(view)
    left, right = st.container(key="figures").columns([1.1, 1], gap="small")
    with left:
        spec = partial(heatmap_spec, links, node=node, stability=view.stability, marks=marks, remarks=remarks)
        figure = view.once("heatmap", lambda: as_json(spec() if node is None else spec(pixels=_PIXELS_IN_FOCUS)))
        about = "Heatmap of the links. The Edges tab has them as a table."
        widgets.clickable_chart(figure, "heatmap", about, inspection.on_click(links.names), True, view.title)
    said = [_MEANINGS[view.kind]]
    with right:
        if node is None and by_group and not opened:
            _groups(view)
            said.append("A line of the network stands for the links between two groups. Click a group to open it.")
        else:
            page, positions = _placed(view, marks, opened)
            network(
                links,
                positions,
                "network",
                "Network of the links. The Edges tab has them as a table.",
                page=None if view.is_rough else page,
                node=node,
                stability=view.stability,
                marks=marks,
                remarks=remarks,
                arrows=arrows,
                shares=view.shares,
                title=view.title,
            )
            if arrows is not None:
                said.append("An arrow says that one series' past predicts the other. That is prediction, not cause.")
            if view.shares is not None:
                said.append("The fuller a node, the more of it the others explain.")
            said.append("Click a link or a series to learn more.")
    if node is not None and not view.is_rough:
        tables.link_table(view, "own_links", node)
    st.caption(" ".join(said))


def _narrowing(view: View) -> tuple[bool, list[str]]:
    """Tell whether the network goes by group, and which groups are open."""
    by_group = view.is_crowded and not WHOLE.value
    return by_group, [group for group in OPENED.value if by_group and group in (view.links.groups or ())]


def way_back(view: View) -> bool:
    """Say what the network is narrowed to, beside the button that widens it again. Return False if it is whole."""
    links, (by_group, opened) = view.links, _narrowing(view)
    if view.node is not None:
        count = counted(int(links.degrees()[view.node]), view.kind)
        if missed := int(links.missed.degrees()[view.node]) if links.missed else 0:
            count += f", and {counted(missed, 'sure link')} not drawn"
        hint = " Click a neighbour to move there." * bool(links.degrees()[view.node] or missed)
        said, setting = f"{links.names[view.node]} has {count}.{hint}", NODE.reset
        back = listed(opened, 2) if opened else "All groups" if by_group else "All series"
    elif opened:
        members = np.isin(np.array(links.groups), opened)
        leaving = counted(int(np.sum(members[links.rows] != members[links.columns])), "more link")
        said = f"{listed(opened, 3)}: {members.sum():,} series. Click one to see its links to other groups ({leaving})."
        back, setting = "All groups", OPENED.reset
    else:
        return False
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="way_back"):
        st.button(messages.literal(back), on_click=setting, icon=":material/arrow_back:", key="widen")
        st.markdown(messages.literal(said), width="stretch")
    return True


def _placed(view: View, marks: Sequence[Mark], opened: list[str]) -> tuple[str | None, Reals]:
    """Return the page that keeps dragged nodes, if any does, and the positions: NaN for the series left out."""
    links = view.links
    if view.node is not None:
        near = [part.matrix()[view.node] > 0 for part in (links, links.missed) if part is not None]
        return None, layout.around(links, view.node, np.any([*near, *(mark.pairs[view.node] for mark in marks)], 0))
    if not opened:
        return PAGE, view.positions()
    members = np.isin(np.array(links.groups), opened)
    positions = np.full((len(members), 2), np.nan)
    positions[members] = view.positions(_alone(replace(view.edges, groups=links.groups), members), _GROUP_PAGE)
    return _GROUP_PAGE, positions


def _alone(links: Links, members: Mask) -> Links:
    """Return the graph of some series by themselves."""
    inner, place, kept = links.among(members), np.cumsum(members) - 1, np.flatnonzero(members)
    names, groups = (tuple(labels[index] for index in kept) for labels in (links.names, links.groups or links.names))
    return Links(names, groups, place[inner.rows], place[inner.columns], inner.strength, links.measure)


def _groups(view: View) -> None:
    groups = between_groups(view.links)
    # Without the edges, so that the groups hold still while a slider moves.
    spread = layout.circular if len(groups.names) <= _MOST_IN_A_RING else layout.grouped
    network(
        groups,
        spread(replace(groups, groups=None)),
        "network",
        "Network of the groups. View has a list from which to open one.",
        top=groups.strength.max(initial=1),
        sizes=np.bincount(view.links.group_codes()[0]).astype(float),
        title=view.title,
        on_click=lambda target: OPENED.set(tuple(groups.names[index] for index in target)),
    )
