"""The two sides of a comparison: their controls, and their fits."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...analysis.change.result import drivers_found
from ...analysis.compare import lambda_for_edges
from ...common.errors import DataError
from ...common.text import counted, listed
from ...estimate.arrays import Indices
from ...estimate.methods import METHODS
from ...estimate.settings import Settings
from ...graph.clock import Clock
from ...graph.fit import Fitter
from ...graph.links import Links
from ...graph.notes import RULE_NAMES
from ...graph.result import Graph
from ..controls import tuning, widgets
from ..shell import messages, sources
from ..shell.choices.compare import LEFT, RIGHT, TRUTH, YEARS, SideChoices
from ..shell.choices.source import SOURCE
from ..shell.sources import Loaded
from ..shell.state import Setting, reset
from ..shell.work import CACHE, Cancelled, cached, later, working

PATIENCE_SECONDS = 0.5


@dataclass(frozen=True, eq=False)
class Side:
    rows: slice
    fitter: Fitter
    graph: Graph | None
    """The fit; None for the true graph."""
    links: Links
    """The edges among the series that both sides draw. A known driver of one side is left out of both."""
    period: str
    """The rows in words; empty for all rows."""
    held: bool = False
    """Whether λ was moved to match the other side's number of edges."""
    truth_label: str = ""

    @property
    def label(self) -> str:
        return METHODS[self.graph.method].label if self.graph else self.truth_label

    @property
    def places(self) -> Indices:
        """Return where each series of ``links`` stands among those that this side fitted."""
        return self.fitter.table.names.map(str).get_indexer(pd.Index(self.links.names))

    def as_fitted(self, links: Links) -> Links:
        """Return the same edges, among all the series that this side fitted."""
        names, places = tuple(map(str, self.fitter.table.names)), self.places
        return Links(names, None, places[links.rows], places[links.columns], links.strength, links.measure)

    def description(self) -> str:
        if self.graph is None:
            return ""
        rule, given, drivers = self.graph.rule, self.fitter.settings.given, drivers_found(self.fitter)
        how = "to match the edges" if self.held else f"by {RULE_NAMES[rule]}" if rule else "as set"
        parts = (
            self.period,
            f"without {counted(drivers, 'hidden driver')}" if drivers else "",
            f"allowing for {listed(given, 2)}" if given else "",
            "in a range of frequencies" if self.fitter.settings.span else "",
            f"λ = {self.graph.lam:.3g} {how}",
        )
        return ", ".join(filter(None, parts))


def own_data(loaded: Loaded) -> Loaded:
    """Return the data of the other pages, or the example stocks in years of Compare's own."""
    years = sorted(setting.value for setting in YEARS if setting.value is not None)
    if SOURCE.value != "example" or not years:
        return loaded
    st.caption(f"Compare shows {years[0]} to {years[-1]}. The other pages keep their years.")
    rows = (setting for side in (LEFT, RIGHT) for setting in (side.first_row, side.last_row))
    st.button("Back to those years", on_click=reset, args=(*YEARS, *rows), type="tertiary", icon=":material/undo:")
    return sources.during(loaded, str(years[0]), str(years[-1]))


def fit_side(choices: SideChoices, loaded: Loaded, place: DeltaGenerator) -> Side:
    """Draw one side's controls in ``place``, and fit it."""
    dataset, method, table = loaded.dataset, choices.tuning.method, loaded.table()
    if method.value == TRUTH and dataset.truth is None:
        messages.warn([f"This data has no known links, so the {choices.name} side shows a fit."])
        method.reset()
    with place, st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        tuning.method_picker(choices.tuning, f"{choices.name.capitalize()} side", with_truth=dataset.truth is not None)
        more = widgets.popover(
            f"{choices.name}_settings", help="Its settings and period", disabled=method.value == TRUTH
        )
    everything = slice(0, len(table.values))
    if dataset.truth is not None and method.value == TRUTH:
        fitter, label = Fitter(table, Settings(), CACHE), "Known links" if loaded.truth_is_own else "True graph"
        return Side(everything, fitter, None, _true_links(loaded, dataset.truth), "", truth_label=label)
    rows, sliders, clock = _rows(choices, everything.stop), None, Clock(table.index)
    if more is not None:
        sliders, others = more.columns(2)
        with others:
            _end_of_period(choices.first_row, rows.start + 1, clock, is_start=True)
            _end_of_period(choices.last_row, rows.stop, clock, is_start=False)
            tuning.further_settings(choices.tuning, table)
            tuning.paper_switch(choices.tuning)
    period = "" if rows == everything else clock.period(rows)
    try:
        fitter, graph = tuning.fit_with_sliders(choices.tuning, table.rows(rows) if period else table, sliders)
    except DataError as problem:
        raise DataError(f"The {choices.name} side cannot be fitted. {problem}") from None
    return Side(rows, fitter, graph, Links.of(graph, "coherence"), period)


def on_shared_series(left: Side, right: Side) -> tuple[Side, Side]:
    names = tuple(name for name in left.links.names if name in set(right.links.names))
    if len(names) < 2:
        raise DataError("The known drivers of the two sides leave fewer than two series to compare. Choose fewer.")
    return replace(left, links=_among(left.links, names)), replace(right, links=_among(right.links, names))


def held_to_same_edges(left: Side, right: Side) -> tuple[Side, Side]:
    """Thin the denser side. The true graph cannot change, so against it the fit moves either way."""
    if len(left.links) == len(right.links):
        return left, right
    if left.graph is not None and (right.graph is None or len(left.links) > len(right.links)):
        return _with_edges(left, len(right.links)), right
    return left, _with_edges(right, len(left.links))


def once_tested(left: Side, right: Side) -> tuple[Side, Side, bool]:
    """Give both sides their strengths and sure edges if the test of pairs is done, and tell whether it is."""
    fitters = [side.fitter for side in (left, right) if side.graph]
    if not all(fitter.is_tested for fitter in fitters):
        key, tested = tuple(fitter.key for fitter in fitters), None
        with suppress(Cancelled):
            tested = later("tests", key, lambda progress: [one.tests(progress) for one in fitters], PATIENCE_SECONDS)
        if not tested:
            return left, right, False

    def measured(side: Side) -> Side:
        links = side.links if side.graph is None else Links.of(side.graph, "strength", show="edges")
        return replace(side, links=_among(replace(links, missed=None), side.links.names))

    return measured(left), measured(right), True


def _with_edges(side: Side, edges: int) -> Side:
    graph = side.graph
    if graph is None:
        return side
    key = ("same edges", side.fitter.key, side.fitter.settings, edges)
    lam = cached(
        key,
        "Matching",
        lambda progress: lambda_for_edges(side.fitter, graph.lam, graph.alpha, edges, progress),
    )
    with working() as progress:
        matched = side.fitter.with_settings(lam=lam, alpha=graph.alpha).graph(progress)
    return replace(side, graph=matched, links=_among(Links.of(matched, "coherence"), side.links.names), held=True)


def _true_links(loaded: Loaded, truth: pd.DataFrame) -> Links:
    groups = loaded.dataset.groups
    rows, columns = np.nonzero(np.triu(truth.to_numpy(), 1))
    return Links(tuple(truth.columns), None if groups is None else tuple(groups), rows, columns, np.ones(len(rows)), "")


def _among(links: Links, names: tuple[str, ...]) -> Links:
    if links.names == names:
        return links
    place = pd.Index(names).get_indexer(pd.Index(links.names))
    inside = links.only((place[links.rows] >= 0) & (place[links.columns] >= 0))
    groups = links.groups and tuple(group for group, kept in zip(links.groups, place >= 0, strict=True) if kept)
    return replace(inside, names=names, groups=groups, rows=place[inside.rows], columns=place[inside.columns])


def _rows(choices: SideChoices, count: int) -> slice:
    first, last = choices.first_row.value or 1, choices.last_row.value or count
    if first <= last <= count:
        return slice(first - 1, last)
    reset(choices.first_row, choices.last_row)
    messages.warn(["That period is empty or lies outside the data, so all rows are used."])
    return slice(0, count)


def _end_of_period(setting: Setting[int | None], row: int, clock: Clock, is_start: bool) -> None:
    label, index = "From" if is_start else "To", clock.index
    if not (clock.format and isinstance(index, pd.DatetimeIndex)) or index[0].date() == index[-1].date():
        st.number_input(f"{label} row", 1, len(index), **widgets.bound(setting.name, row, setting.set))
        return

    def keep(day: dt.date | None) -> None:
        if day is not None:
            days = index.tz_localize(None).normalize()
            setting.set(
                int((days < pd.Timestamp(day)).sum()) + 1 if is_start else int((days <= pd.Timestamp(day)).sum())
            )

    shown = widgets.bound(f"{setting.name}_day", index[row - 1].date(), keep)
    st.date_input(label, min_value=index[0].date(), max_value=index[-1].date(), **shown)
