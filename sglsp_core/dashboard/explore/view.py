"""What the Explore page draws of a graph, and the controls that decide it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np
import streamlit as st

from ...analysis import finding
from ...analysis.stability import frequencies
from ...common.cache import Cache, cached_property, digest
from ...common.progress import GATE, Gate, holding
from ...estimate.arrays import Mask, Reals
from ...figures.remarks import Facts, shown_facts
from ...graph.estimate import Estimate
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
    OPENED,
    SHARES,
    SHOW,
    SHOWS,
    STABILITY,
    WHOLE,
)
from ..shell.sources import Loaded
from ..shell.state import changed
from ..shell.work import Cancelled, cached, later
from . import shares

Value = TypeVar("Value")

RESAMPLES = 50
PAGE, TAB = "explore", "explore_tab"
TEST_PATIENCE_SECONDS = 0.4
_CROWD = 150
_PARTS = Cache(32 * 2**20)


@dataclass(frozen=True, eq=False)
class View:
    loaded: Loaded
    fitter: Fitter
    graph: Graph
    links: Links
    """The links on screen, grouped as they are on screen."""
    edges: Links
    """Every edge of the graph, as fitted, with the data's own groups."""
    stability: Reals | None
    found: Mask
    """The pairs that are edges, sure or main, as chosen, before a band or a least stability hides any."""
    node: int | None
    truth: Mask | None
    shares: Reals | None
    """How much of each series the others explain in held-out rows, if that is to be shown and is ready."""
    title: list[str]
    """For saved pictures."""
    is_rough: bool
    is_tested: bool
    key: str
    """A digest of all that the figures and tables depend on."""

    def once(self, name: str, compute: Callable[[], Value]) -> Value:
        """Return a finished part of the page, which all visitors with this view share."""
        with holding(GATE, Gate()):  # Drawing is quick, so it need not queue as a large fit does.
            return _PARTS.get((name, self.key), compute)

    @cached_property
    def facts(self) -> list[Facts]:
        """Gather the facts of the links on screen."""
        return shown_facts(self.graph, self.links)

    @property
    def kind(self) -> str:
        """Name one of the links on screen. Until the test is done they are the edges, whatever was chosen."""
        return f"{SHOW.value} link" if self.is_tested and SHOW.value != "edges" else "edge"

    @property
    def group_heading(self) -> str:
        """Name what the groups on screen are."""
        return self.loaded.group_word.capitalize() if self.links.groups == self.edges.groups else "Community"

    @property
    def is_crowded(self) -> bool:
        """Tell whether the series are too many for one network, unless it is a map, and can be shown by group."""
        is_map = LAYOUT.value == "auto" and self.fitter.table.places is not None
        return len(self.links.names) > _CROWD and len(set(self.links.groups or ())) > 1 and not is_map

    @property
    def notes(self) -> Graph | Estimate:
        """Return what holds the notes and warnings. Those of the graph itself would wait for the test."""
        return self.graph if self.is_tested else self.graph.estimate

    def positions(self, links: Links | None = None, page: str = PAGE) -> Reals:
        """Place all series, or those of ``links``."""
        # By the data's own groups, which still cover the known drivers: naming one must not move the other nodes.
        table, groups = self.fitter.table, self.loaded.dataset.groups
        data = table.key, None if groups is None else tuple(groups), *([] if links is None else links.names)
        links = replace(self.edges, groups=self.links.groups) if links is None else links
        return arrangement.positions(links, LAYOUT.value, page, data, not self.is_rough, self.loaded.dataset.places)


def build(loaded: Loaded, fit: Fit) -> View:
    fitter, graph = fit.fitter, fit.graph
    edges = Links.of(graph, "coherence")
    grouped = arrangement.by_community(edges) if edges.groups is None or COLOURING.value == "communities" else edges
    if BAND.value > graph.bands or graph.bands == 1:
        BAND.reset()
    is_tested = not fit.is_rough and _is_tested(fit)
    measure, show = MEASURE.value, SHOW.value if is_tested else None
    measure = "coherence" if measure == "strength" and not is_tested else measure
    links = whole = Links.of(graph, measure, None, show)
    if BAND.value:
        links = Links.of(graph, measure, BAND.value - 1, show)
    stability = _stability(fit) if STABILITY.value and not fit.is_rough else None
    if stability is not None:
        links = links.only(stability[links.rows, links.columns] >= LEAST_STABILITY.value)
    if NODE.value is not None and NODE.value not in links.names:
        if NODE.value not in loaded.offered:
            missing = f"The link focuses on a series that this data does not have: {NODE.value[:60]}."
            messages.notify([missing], reworded=False)
        NODE.reset()
    known = loaded.dataset.truth
    truth = None if known is None else known.loc[graph.names, graph.names].to_numpy(bool)
    state = fit.subject, changed(), edges.key, fit.is_rough, is_tested, loaded.group_word, loaded.truth_is_own
    title = finding.title(graph, fitter.table.index, loaded.name)
    title[1] += f"; {show} links only" * (show in ("sure", "main")) + f"; band {BAND.value} alone" * bool(BAND.value)
    return View(
        loaded,
        fitter,
        graph,
        replace(links, groups=grouped.groups),
        edges,
        stability,
        found=whole.matrix() > 0,
        node=None if NODE.value is None else links.names.index(NODE.value),
        truth=truth,
        shares=shares.when_ready(fitter) if shares.on_nodes(loaded) and not fit.is_rough else None,
        title=title,
        is_rough=fit.is_rough,
        is_tested=is_tested,
        key=digest(np.empty(0) if truth is None else truth, state),
    )


def _is_tested(fit: Fit) -> bool:
    """Start the test of pairs, and wait a moment for it. If it takes longer, the page runs again once it is done."""
    estimate = fit.graph.estimate
    key = fit.fitter.key, estimate.is_stored
    with messages.explained():
        return estimate.is_tested or bool(later("test", key, estimate.stages.tests, TEST_PATIENCE_SECONDS))
    return False


def _stability(fit: Fit) -> Reals | None:
    """Measure it in the queue for heavy work. Cancel turns its switch off."""
    key = ("stability", fit.fitter.key, fit.fitter.settings)
    try:
        return cached(key, "Resampling", partial(frequencies, fit.fitter, fit.graph, RESAMPLES, 0), heavy=True)
    except Cancelled:
        STABILITY.reset()
        st.rerun()


def controls(view: View) -> None:
    """Draw the search box, and the view's settings one click away."""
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


def show_control() -> None:
    """Draw the choice among all edges, the sure links and the main ones."""
    widgets.segments("Links to show", SHOWS, widgets.showing(SHOW), label_visibility="collapsed")


def _edge_controls(view: View) -> None:
    about = (
        "Strength runs from 0 to 1, like a correlation. Weight is the paper's measure: it has no limit, and the "
        "penalty shrinks it. Sure and Main always show strength, as a link that is not drawn has no weight."
    )
    # Only a link asks for the fitted strength.
    offered = {name: label for name, label in MEASURES.items() if name != "coherence" or name == MEASURE.value}
    widgets.segments("Measure of a link", offered, widgets.showing(MEASURE), help=about)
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
        widgets.toggle(MARKS, "Mark hits and misses", help="With this off, colours show the sign.")


def _node_controls(view: View) -> None:
    def keep_colouring(colouring: str) -> None:
        COLOURING.set(colouring)
        if LAYOUT.value not in ("auto", "force"):
            arrangement.rearrange(PAGE)

    def keep_layout(layout: str) -> None:
        LAYOUT.set(layout)
        arrangement.rearrange(PAGE)

    has_groups = view.edges.groups is not None
    colouring = widgets.bound(COLOURING.name, COLOURING.value if has_groups else "communities", keep_colouring)
    about = "Communities are sets of series with many edges among them (by the Louvain method)."
    widgets.select("Colour and order by", COLOURINGS, colouring, disabled=not has_groups, help=about)
    has_places = view.loaded.dataset.places is not None
    layouts = {"auto": "By place"} | arrangement.LAYOUT_NAMES if has_places else arrangement.LAYOUT_NAMES
    layout = LAYOUT.value if LAYOUT.value in layouts else "force"
    widgets.select("Layout", layouts, widgets.bound(LAYOUT.name, layout, keep_layout))
    if view.is_crowded:
        widgets.toggle(WHOLE, "Draw every series at once")
        groups = view.links.group_codes()[1]
        opened = [group for group in OPENED.value if group in groups]
        binding = widgets.bound(OPENED.name, opened, lambda chosen: OPENED.set(tuple(chosen)), default_as="default")
        st.multiselect("Open groups", groups, placeholder="None", disabled=WHOLE.value, **binding)
    about = "How much of each series the others explain in the last quarter of the rows, by a fit to the rest alone."
    st.toggle(
        "Fill nodes by share explained",
        help=about,
        **widgets.bound(SHARES.name, shares.on_nodes(view.loaded), lambda on: SHARES.set(str(int(on)))),
    )
    about = "Nodes stay put while sliders move. This places them afresh, dragged ones too."
    st.button("Rearrange", icon=":material/shuffle:", on_click=arrangement.rearrange, args=(PAGE,), help=about)
