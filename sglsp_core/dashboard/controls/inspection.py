"""The window that opens on an edge: both series, their coherence by band, and which one leads."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from ...estimate.arrays import Reals
from ...figures.coherence import coherence_by_band
from ...figures.series import series_plot
from ...graph.fitting import Fitter
from ...graph.links import Links
from ...graph.pairs import Pair
from ...graph.result import Graph
from ...graph.timescale import Timescale
from ..shell import messages
from ..shell.choices.view import NODE
from . import widgets
from .table import table

_PENDING = "edge to inspect"


def open_edge(first: int, second: int) -> None:
    st.session_state[_PENDING] = int(first), int(second)


def on_click(names: tuple[str, ...]) -> Callable[[list[int]], None]:
    """What a click in a heatmap or a network does: open an edge, or light a node up or down."""

    def clicked(target: list[int]) -> None:
        if len(target) == 2:
            open_edge(*target)
        else:
            name = names[int(target[0])]
            NODE.set(None if name == NODE.value else name)

    return clicked


def edge_table(frame: pd.DataFrame, pairs: list[tuple[int, int]], name: str, **style: Any) -> None:
    """A table with a row for each pair, where a click opens that pair."""
    table(frame, name, on_row=lambda row: open_edge(*pairs[row]), **style)


def clicked_edge(links: Links) -> tuple[int, int] | None:
    """The pair that the user has just clicked, once."""
    pair: tuple[int, int] | None = st.session_state.pop(_PENDING, None)
    return pair if pair is not None and max(pair) < len(links.names) else None


def lead_in_words(first: str, second: str, lead: float | None, timescale: Timescale) -> str:
    if lead is None:
        return "The bands do not support one clear delay, so nothing can be said about which series leads."
    if lead == 0:
        return f"{first} and {second} move together: neither leads by as much as {timescale.duration(0.5)}."
    leader, follower = (first, second) if lead > 0 else (second, first)
    return f"{leader} leads {follower} by about {timescale.duration(round(2 * abs(lead)) / 2)}. A lead is not a cause."


@st.dialog("One edge up close", width="large")
def window(frame: pd.DataFrame, fitter: Fitter, links: Links, graph: Graph | None, edge: tuple[int, int]) -> None:
    """``links`` gives the neighbours to condition on, and ``graph`` what the penalty left of the edge."""
    first, second = edge
    names, timescale = (links.names[first], links.names[second]), Timescale.of(frame.index)
    st.markdown(f"#### {messages.literal(names[0])} and {messages.literal(names[1])}")
    with messages.explained():
        banded = fitter.with_settings(method="sglsp")
        pair = Pair.among(banded.prepared, links.matrix(), first, second)
        st.info(messages.literal(lead_in_words(*names, pair.lead(), timescale)), icon=":material/schedule:")
        left, right = st.columns(2)
        with left:
            widgets.chart(series_plot(frame.iloc[:, [first, second]], height=300), "pair", "The two series over time")
        with right:
            fitted = _fitted(graph, first, second) if graph and banded.key == fitter.key else None
            widgets.chart(coherence_by_band(pair, fitted, timescale, height=300), "coherence", "Coherence by band")
        st.caption(
            "Coherence is correlation within one band, whatever the delay. Ordinary coherence looks at the two "
            f"series alone. Partial coherence first removes what {len(pair.given)} of their neighbours explain. "
            "Unrelated series pass the dotted line in one band of twenty."
        )


def _fitted(graph: Graph, first: int, second: int) -> Reals:
    sparse = graph.internals.sparse
    edge = (sparse.rows == min(first, second)) & (sparse.columns == max(first, second))
    return np.asarray(np.abs(sparse.partial_coherency()[:, edge]).sum(axis=1))
