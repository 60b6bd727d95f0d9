"""What the Explore page draws of a graph, and the controls that decide it."""

from dataclasses import dataclass, replace

import streamlit as st

from ...analysis.stability import frequencies
from ...estimate.arrays import Mask, Reals
from ...graph.fit import Fitter
from ...graph.links import Links
from ...graph.result import Graph
from ..controls import arrangement, widgets
from ..controls.fit import Fit
from ..shell import messages
from ..shell.choices.view import (
    BAND,
    COLOURING,
    COLOURINGS,
    LAYOUT,
    LEAST_STABILITY,
    MARKS,
    MEASURE,
    MEASURES,
    NODE,
    SHARES,
    STABILITY,
)
from ..shell.sources import Loaded
from ..shell.work import cached
from . import shares

RESAMPLES = 50
PAGE, TAB = "explore", "explore_tab"


@dataclass(frozen=True, eq=False)
class View:
    loaded: Loaded
    fitter: Fitter
    graph: Graph
    links: Links
    """The edges on screen, grouped as they are on screen."""
    coherences: Links
    """Every edge of the graph, with the data's own groups."""
    positions: Reals
    stability: Reals | None
    node: int | None
    truth: Mask | None
    shares: Reals | None
    """How much of each series the others explain in held-out rows, if that is to be shown and is ready."""
    is_rough: bool

    @property
    def group_heading(self) -> str:
        """What the groups on screen are."""
        return self.loaded.group_word.capitalize() if self.links.groups == self.coherences.groups else "Community"


def build(loaded: Loaded, fit: Fit) -> View:
    fitter, graph = fit.fitter, fit.graph
    coherences = Links.of(graph, "coherence")
    grouped = coherences
    if coherences.groups is None or COLOURING.value == "communities":
        grouped = arrangement.by_community(coherences)
    if BAND.value > graph.bands or graph.bands == 1:
        BAND.reset()
    links = replace(Links.of(graph, MEASURE.value, BAND.value - 1 if BAND.value else None), groups=grouped.groups)
    stability = None
    if STABILITY.value and not fit.is_rough:
        key = ("stability", fitter.key, fitter.settings)
        stability = cached(key, "Resampling", lambda progress: frequencies(fitter, graph, RESAMPLES, 0, progress))
        links = links.only(stability[links.rows, links.columns] >= LEAST_STABILITY.value)
    if NODE.value is not None and NODE.value not in links.names:
        if NODE.value not in loaded.offered:
            missing = f"The link lights up a series that this data does not have: {NODE.value[:60]}."
            messages.notify([missing], reworded=False)
        NODE.reset()
    node = None if NODE.value is None else links.names.index(NODE.value)
    # By the data's own groups, which still cover the known drivers: naming one must not move the other nodes.
    data = fitter.table.key, None if loaded.dataset.groups is None else tuple(loaded.dataset.groups)
    positions = arrangement.positions(grouped, LAYOUT.value, PAGE, data, settle=not fit.is_rough)
    known = loaded.dataset.truth
    truth = None if known is None else known.loc[graph.names, graph.names].to_numpy(bool)
    wanted = shares.on_nodes(loaded) or st.session_state.get(TAB) == "Series"
    filled = shares.when_ready(fitter) if wanted and not fit.is_rough else None
    return View(loaded, fitter, graph, links, coherences, positions, stability, node, truth, filled, fit.is_rough)


def controls(view: View) -> None:
    """The search box, and the view's settings one click away."""
    st.selectbox(
        "Find a series",
        view.links.names,
        index=None,
        placeholder="Find a series",
        label_visibility="collapsed",
        width=170,
        **widgets.bound(NODE.name, NODE.value, NODE.set, default_as=None),
    )
    if (more := widgets.popover("view", "View", icon=":material/visibility:")) is not None:
        left, right = more.columns(2)
        with left:
            _edge_controls(view)
        with right:
            _node_controls(view)


def _edge_controls(view: View) -> None:
    about = "Coherence is a link's strength from 0 to 1, like a correlation. Weight, the paper's measure, has no limit."
    widgets.segments("Strength of an edge", MEASURES, widgets.showing(MEASURE), help=about)
    labels = view.fitter.timescale.band_labels(view.graph.estimate.limits) if view.graph.bands > 1 else []
    bands = {0: "All bands", **{number: f"{number}: {label}" for number, label in enumerate(labels, 1)}}
    widgets.select("Band", bands, widgets.showing(BAND), disabled=not labels, help="Only the edges of one time scale.")
    about = f"Refit on {RESAMPLES} random halves of the data, and count how often each edge comes back."
    widgets.toggle(STABILITY, "Measure stability", help=about)
    st.slider(
        "Hide edges less stable than",
        *LEAST_STABILITY.limits,
        step=0.05,
        format="percent",
        disabled=not STABILITY.value,
        **widgets.bound(
            LEAST_STABILITY.name, LEAST_STABILITY.value, lambda share: LEAST_STABILITY.set(round(share, 6))
        ),
    )
    if view.truth is not None:
        widgets.toggle(MARKS, "Mark true, false and missed edges", help="With this off, colours show the sign.")


def _node_controls(view: View) -> None:
    def keep_colouring(colouring: str) -> None:
        COLOURING.set(colouring)
        if LAYOUT.value != "force":
            arrangement.rearrange(PAGE)

    def keep_layout(layout: str) -> None:
        LAYOUT.set(layout)
        arrangement.rearrange(PAGE)

    has_groups = view.coherences.groups is not None
    colouring = widgets.bound(COLOURING.name, COLOURING.value if has_groups else "communities", keep_colouring)
    about = "Communities are sets of series with many edges among them (by the Louvain method)."
    widgets.select("Colour and order by", COLOURINGS, colouring, disabled=not has_groups, help=about)
    widgets.select("Layout", arrangement.LAYOUT_NAMES, widgets.bound(LAYOUT.name, LAYOUT.value, keep_layout))
    about = "How much of each series the others explain in the last quarter of the rows, by a fit to the rest alone."
    st.toggle(
        "Fill nodes by share explained",
        help=about,
        **widgets.bound(SHARES.name, shares.on_nodes(view.loaded), SHARES.set),
    )
    about = "Nodes stay put while sliders move. This places them afresh, dragged ones too."
    st.button("Rearrange", icon=":material/shuffle:", on_click=arrangement.rearrange, args=(PAGE,), help=about)
