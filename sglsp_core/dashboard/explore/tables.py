"""The graph as tables: its edges, its series, and the notes on how it came about."""

import numpy as np
import pandas as pd
import streamlit as st

from ...analysis import structure
from ..controls import arrangement, inspection
from ..shell import messages
from ..shell.work import cached
from .view import RESAMPLES, View

_DECIMALS = st.column_config.NumberColumn(format="%.3f")


def edges(view: View) -> None:
    links = view.links
    order = np.argsort(-links.strength, kind="stable")
    rows, columns = links.rows[order], links.columns[order]
    names = np.array(links.names, dtype=object)
    table = pd.DataFrame(
        {
            "Series": names[rows],
            "Linked with": names[columns],
            "Weight": view.graph.weights.to_numpy()[rows, columns],
            "Coherence": view.coherences.matrix()[rows, columns],
        }
    )
    style = {"Weight": st.column_config.NumberColumn(format="%.3g"), "Coherence": _DECIMALS}
    if view.stability is not None:
        table["Stability"] = view.stability[rows, columns]
        style["Stability"] = st.column_config.ProgressColumn(format="percent", min_value=0, max_value=1)
    inspection.edge_table(table, list(zip(rows.tolist(), columns.tolist(), strict=True)), "edges", column_config=style)
    about = (
        f"Stability is the share of {RESAMPLES} refits, each on half the data, that have the edge."
        if view.stability is not None
        else "To see how far each edge can be trusted, turn on Measure stability under View."
    )
    st.caption(f"Click a row to inspect that edge. {about}")


def series(view: View) -> None:
    links, groups = view.links, view.coherences.groups
    communities = arrangement.by_community(view.coherences).groups
    assert communities is not None
    measures = cached(("centrality", links.key), "Measuring betweenness", lambda _: structure.centrality(links))
    word = view.loaded.group_word
    labels = {
        "Series": links.names,
        **({word.capitalize(): groups} if groups else {}),
        "Community": communities,
    }
    table = pd.concat([pd.DataFrame(labels), measures.rename(columns=str.capitalize)], axis=1)
    st.dataframe(
        table.sort_values(["Degree", "Strength"], ascending=False),
        hide_index=True,
        column_config={"Strength": st.column_config.NumberColumn(format="%.3g"), "Betweenness": _DECIMALS},
    )
    sampled = ", estimated from a sample" if len(links.names) > structure.EXACT_BETWEENNESS_UP_TO else ""
    st.caption(
        f"Degree counts a series' edges, and strength adds up their {links.measure}. Betweenness is the share of "
        f"shortest paths that run through it{sampled}. Click a heading to sort."
    )
    agreement(view)


def agreement(view: View) -> None:
    """Say how well the communities match the data's own groups."""
    groups, communities = view.coherences.groups, arrangement.by_community(view.coherences).groups
    if groups is not None and communities is not None and len(view.coherences):
        st.caption(
            f"The communities agree with the {view.loaded.group_word}s at "
            f"{structure.agreement(groups, communities):.2f} "
            "(adjusted Rand index: 1 is the same grouping, 0 is chance)."
        )


def notes(view: View) -> None:
    graph = view.graph
    state = "converged" if graph.converged else "did not converge"
    used = (
        f"The fit {state} at λ = {graph.lam:.4g}, α = {graph.alpha:g} and M = {graph.bands}, with BIC {graph.bic:,.1f}."
    )
    messages.bullets([*view.loaded.dataset.notes, *graph.notes, used])
    st.caption(
        "An edge is no proof of cause. A driver that is not in the data links the series that it drives, and the "
        "method assumes that the links stay the same over the whole period."
    )
