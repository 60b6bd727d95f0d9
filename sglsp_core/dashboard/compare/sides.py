"""The two sides of a comparison: their controls, and their fits."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...analysis.matching import lambda_for_edges
from ...estimate.methods import METHODS
from ...estimate.settings import Settings
from ...graph.fitting import Fitter
from ...graph.links import Links
from ...graph.notes import RULE_NAMES
from ...graph.result import Graph
from ...graph.table import as_table
from ..controls import tuning, widgets
from ..shell import messages
from ..shell.choices.comparing import TRUTH, SideChoices
from ..shell.sources import Loaded
from ..shell.state import Setting, reset
from ..shell.work import CACHE, cached, working


@dataclass(frozen=True, eq=False)
class Side:
    frame: pd.DataFrame
    fitter: Fitter
    graph: Graph | None
    """None for the true graph."""
    links: Links
    period: str
    """Empty for all rows."""
    held: bool = False
    """Whether λ was moved to match the other side's number of edges."""

    @property
    def label(self) -> str:
        return METHODS[self.graph.method].label if self.graph else "True graph"

    def description(self) -> str:
        if self.graph is None:
            return "The graph of the model that made the data"
        rule = self.graph.rule
        how = "to match the edges" if self.held else f"by {RULE_NAMES[rule]}" if rule else "by hand"
        return f"λ = {self.graph.lam:.3g} {how}" + (f", {self.period}" if self.period else "")


def fit_side(choices: SideChoices, loaded: Loaded, place: DeltaGenerator) -> Side:
    """Draw one side's controls in ``place``, and fit it."""
    dataset, method = loaded.dataset, choices.tuning.method
    if method.value == TRUTH and dataset.truth is None:
        messages.warn([f"Only synthetic data has a true graph, so the {choices.name} side shows a fit."])
        method.reset()
    with place, st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        tuning.method_picker(choices.tuning, f"{choices.name.capitalize()} side", with_truth=dataset.truth is not None)
        more = widgets.popover(
            f"{choices.name}_settings", help="Its settings and period", disabled=method.value == TRUTH
        )
    if dataset.truth is not None and method.value == TRUTH:
        table = loaded.table()
        return Side(dataset.frame, Fitter(table, Settings(), CACHE), None, _true_links(loaded, dataset.truth), "")
    rows, sliders = _rows(choices, len(dataset.frame)), None
    if more is not None:
        sliders, others = more.columns(2)
        with others:
            _end_of_period(choices.first_row, rows.start + 1, dataset.frame.index, is_start=True)
            _end_of_period(choices.last_row, rows.stop, dataset.frame.index, is_start=False)
            tuning.further_settings(choices.tuning)
            tuning.paper_switch(choices.tuning)
    frame = dataset.frame.iloc[rows]
    fitter, graph = tuning.fit_with_sliders(choices.tuning, as_table(replace(dataset, frame=frame)), sliders)
    return Side(
        frame,
        fitter,
        graph,
        Links.of(graph, "coherence"),
        _period(frame, rows) if len(frame) < len(dataset.frame) else "",
    )


def held_to_same_edges(left: Side, right: Side) -> tuple[Side, Side]:
    """Thin the denser side. The true graph cannot change, so against it the fit moves either way."""
    if len(left.links) == len(right.links):
        return left, right
    if left.graph is not None and (right.graph is None or len(left.links) > len(right.links)):
        return _with_edges(left, len(right.links)), right
    return left, _with_edges(right, len(left.links))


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
    return replace(side, graph=matched, links=Links.of(matched, "coherence"), held=True)


def _true_links(loaded: Loaded, truth: pd.DataFrame) -> Links:
    groups = loaded.dataset.groups
    rows, columns = np.nonzero(np.triu(truth.to_numpy(), 1))
    return Links(tuple(truth.columns), None if groups is None else tuple(groups), rows, columns, np.ones(len(rows)), "")


def _period(frame: pd.DataFrame, rows: slice) -> str:
    if isinstance(frame.index, pd.DatetimeIndex):
        return f"{frame.index[0]:%Y-%m-%d} to {frame.index[-1]:%Y-%m-%d}"
    return f"rows {rows.start + 1:,} to {rows.stop:,}"


def _rows(choices: SideChoices, count: int) -> slice:
    first, last = choices.first_row.value or 1, choices.last_row.value or count
    if first <= last <= count:
        return slice(first - 1, last)
    reset(choices.first_row, choices.last_row)
    messages.warn(["That period is empty or lies outside the data, so all rows are used."])
    return slice(0, count)


def _end_of_period(setting: Setting[int | None], row: int, index: "pd.Index[Any]", is_start: bool) -> None:
    label = "From" if is_start else "To"
    if not isinstance(index, pd.DatetimeIndex) or index[0].date() == index[-1].date():
        st.number_input(f"{label} row", 1, len(index), **widgets.bound(setting.name, row, setting.set))
        return

    def keep(day: dt.date | None) -> None:
        if day is not None:
            days = index.normalize()
            setting.set(
                int((days < pd.Timestamp(day)).sum()) + 1 if is_start else int((days <= pd.Timestamp(day)).sum())
            )

    shown = widgets.bound(f"{setting.name}_day", index[row - 1].date(), keep)
    st.date_input(label, min_value=index[0].date(), max_value=index[-1].date(), **shown)
