"""The window that opens on an edge: both series, their coherence by band, and which one leads."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from ...analysis import finding
from ...estimate.arrays import Reals
from ...estimate.inference.coherence import Pair
from ...figures.coherence import coherence_by_band
from ...figures.remarks import MOVEMENTS, UNTESTED, arrow_phrases, facts_of, lead_phrase, time_scale_phrase
from ...figures.series import series_plot
from ...graph.fit import Fitter
from ...graph.links import Links
from ...graph.result import Graph
from ...graph.timescale import Timescale
from ..shell import messages
from ..shell.choices.view import NODE
from ..shell.work import working
from . import widgets
from .table import table

_PENDING = "edge to inspect"


def open_edge(first: int, second: int) -> None:
    st.session_state[_PENDING] = int(first), int(second)


def on_click(names: tuple[str, ...]) -> Callable[[list[int]], None]:
    """Return the handler of a click in a figure, which opens an edge or moves the focus to a series."""

    def clicked(target: list[int]) -> None:
        if len(target) == 2:
            open_edge(*target)
        else:
            name = names[int(target[0])]
            NODE.set(None if name == NODE.value else name)

    return clicked


def edge_table(frame: pd.DataFrame, pairs: list[tuple[int, int]], name: str, **style: Any) -> None:
    """Draw a table with a row for each pair, and a button in each that opens that pair."""
    table(frame, name, on_row=lambda row: open_edge(*pairs[row]), **style)


def clicked_edge(links: Links) -> tuple[int, int] | None:
    """Return the pair that the user has just clicked, once."""
    pair: tuple[int, int] | None = st.session_state.pop(_PENDING, None)
    return pair if pair is not None and max(pair) < len(links.names) else None


def lead_in_words(first: str, second: str, lead: float | None, timescale: Timescale, sign: int | None = None) -> str:
    """Say how two series move, and which leads. ``sign`` is None for a pair that has none."""
    moves = "" if sign is None else f"{first} and {second} {MOVEMENTS[sign]}. "
    if lead is None or math.isnan(lead):
        return f"{moves}There is no one clear delay, so nothing can be said about which series leads."
    if lead == 0:
        return f"{moves}Neither leads by as much as {timescale.duration(0.5)}."
    return f"{moves}{lead_phrase(first, second, lead, timescale)}. A lead is not a cause."


@st.dialog("One edge up close", width="large")
def window(frame: pd.DataFrame, fitter: Fitter, links: Links, graph: Graph | None, edge: tuple[int, int]) -> None:
    """Show one pair. ``links`` gives the neighbours to condition on, and ``graph`` what the fit made of it.

    ``frame`` may hold more series than ``links``: those that are known drivers.
    """
    first, second = sorted(edge)
    names, timescale = (links.names[first], links.names[second]), fitter.timescale
    st.markdown(f"#### {messages.literal(names[0])} and {messages.literal(names[1])}")
    with messages.explained():
        banded = fitter.with_settings(method="sglsp")
        with working() as progress:
            pair = Pair.among(banded.prepare(progress), links.matrix(), first, second)
            summary = _summary(names, pair, graph, timescale)
        st.info(messages.literal(summary), icon=":material/schedule:")
        title = [" and ".join(names), *(finding.title(graph, frame.index) if graph else ())]
        left, right = st.columns(2)
        with left:
            both = frame.rename(columns=str)[list(names)]
            widgets.chart(series_plot(both, height=300), "pair", "The two series over time", title)
        with right:
            fitted = _fitted(graph, first, second) if graph and banded.key == fitter.key else None
            figure = coherence_by_band(pair, fitted, timescale, height=300)
            widgets.chart(figure, "coherence", "Coherence by band", title)
        st.caption(
            "Coherence is correlation at one time scale, whatever the delay. Ordinary coherence looks at the two "
            f"series alone. Partial coherence first removes what their neighbours explain ({len(pair.given)} here). "
            "Unrelated series pass the dotted line in one band of twenty."
        )


def _summary(names: tuple[str, str], pair: Pair, graph: Graph | None, timescale: Timescale) -> str:
    """Describe a pair as the table of links does. With no graph, its lead is measured here."""
    if graph is None:
        return lead_in_words(*names, pair.lead(), timescale)
    (link,) = facts_of(graph, np.array([pair.first]), np.array([pair.second]))
    said = [] if link.drawn else ["The graph has no edge here."]
    said.append("The rows are too few to test it." if link.verdict == UNTESTED else f"{link.evidence.capitalize()}.")
    if link.drawn or link.sure:
        said.append(lead_in_words(*names, link.lead, timescale, link.sign))
    if graph.bands > 1 and link.drawn:
        said.append(f"The link is {time_scale_phrase(graph, link.timescale)}.")
    if arrows := arrow_phrases(graph).get(link.pair):
        said.append(f"{'; '.join(arrows)}. That is prediction, not cause.")
    return " ".join(said)


def _fitted(graph: Graph, first: int, second: int) -> Reals:
    sparse = graph.estimate.sparse
    edge = (sparse.rows == first) & (sparse.columns == second)
    return np.asarray(np.abs(sparse.partial_coherency()[:, edge]).sum(axis=1))
