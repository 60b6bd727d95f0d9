"""The graph as tables: its edges, its series, and the notes on how it came about."""

import math

import numpy as np
import pandas as pd
import streamlit as st

from ...analysis import structure
from ...common.errors import DataError
from ...figures.remarks import details_by_pair, lead_phrase
from ...graph.links import Links
from ..controls import arrangement, inspection
from ..controls.table import table
from ..controls.tuning import PAPER
from ..shell import messages
from ..shell.choices.view import BAND
from ..shell.work import cached
from . import shares
from .view import RESAMPLES, View

_DECIMALS = st.column_config.NumberColumn(format="%.3f")
_DIGITS = st.column_config.NumberColumn(format="%.3g")
_SHARE = st.column_config.ProgressColumn(format="percent", min_value=0, max_value=1, step=0.01)
_MOVEMENTS = {1: "Together", -1: "Opposite", 0: "Mixed"}


def edges(view: View) -> None:
    """The edges that the figures show, with the strengths that they show."""
    links, graph, band = view.links, view.graph, BAND.value - 1 if BAND.value else None
    order = np.argsort(-links.strength, kind="stable")
    rows, columns = links.rows[order], links.columns[order]
    pairs, names = list(zip(rows.tolist(), columns.tolist(), strict=True)), np.array(links.names, dtype=object)
    details = details_by_pair(graph).reindex(pd.MultiIndex.from_arrays([rows, columns]))
    frame = pd.DataFrame(
        {
            "Series": names[rows],
            "Linked with": names[columns],
            "Weight": Links.of(graph, "weight", band).matrix()[rows, columns],
            "Coherence": Links.of(graph, "coherence", band).matrix()[rows, columns],
            "Movement": [_MOVEMENTS[sign] for sign in details["sign"]],
            "Lead": [_lead(view, pair, lead) for pair, lead in zip(pairs, details["lead"], strict=True)],
            "Time scale": [band[0].upper() + band[1:] for band in details["timescale"]],
        }
    )
    if view.truth is not None:
        frame["True"] = view.truth[rows, columns]
    about = "To see how far each edge can be trusted, turn on Measure stability under View."
    if view.stability is not None:
        frame["Stability"] = view.stability[rows, columns]
        about = f"Stability is the share of {RESAMPLES} refits, each on half the data, that have the edge."
    style = {"Weight": _DIGITS, "Coherence": _DECIMALS, "Stability": _SHARE, "Time scale": {"width": 220}}
    inspection.edge_table(frame, pairs, "edges", file="edge_table", column_config=style)
    alone = f"Weight and coherence are those of band {BAND.value} alone. " if BAND.value else ""
    st.caption(
        f"Open shows an edge up close. {alone}Movement says whether the two rise and fall together, once any "
        f"delay is allowed for, and time scale where the link is strongest. {about}"
    )
    if len(graph.estimate.arrows):
        _arrows(view)


def _lead(view: View, pair: tuple[int, int], lead: float) -> str:
    if math.isnan(lead) or not lead:
        return "Unclear" if lead else "Neither"
    return lead_phrase(view.links.names[pair[0]], view.links.names[pair[1]], lead, view.fitter.timescale)


def _arrows(view: View) -> None:
    arrows, names = view.graph.arrows, view.graph.names
    ends = np.sort([names.get_indexer(pd.Index(arrows[end])) for end in ("source", "target")], axis=0)
    frame = arrows.astype({"source": str, "target": str})
    frame = frame.set_axis(["The past of", "Predicts", "Rows later", "Coefficient"], axis=1)
    pairs = list(zip(*ends.tolist(), strict=True))
    inspection.edge_table(frame, pairs, "arrows", file="arrows", column_config={"Coefficient": _DECIMALS})
    st.caption(
        "The arrows. A rise of one in the first series predicts a rise of the coefficient in the second, that many "
        "rows later. This is prediction, not cause."
    )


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
    frame = pd.concat([pd.DataFrame(labels), measures.rename(columns=str.capitalize)], axis=1)
    explained = (
        "Explained is the share of a series' movements that the others explain through the graph, in the last "
        "quarter of the rows, which was held out of a second fit."
    )
    try:
        found = shares.measured(view.fitter)
        frame["Explained"] = np.nan if found is None else found
    except DataError as problem:
        explained = messages.literal(f"The share that the others explain cannot be measured. {problem}")
    style = {"Strength": _DIGITS, "Betweenness": _DECIMALS, "Explained": _SHARE}
    frame = frame.sort_values(["Degree", "Strength"], ascending=False)
    table(frame, "series_table", file="series", column_config=style, placeholder="…")
    sampled = ", estimated from a sample" if len(links.names) > structure.EXACT_BETWEENNESS_UP_TO else ""
    st.caption(
        f"Degree counts a series' edges, and strength adds up their {links.measure}. Betweenness is the share of "
        f"shortest paths between other series that run through it{sampled}. {explained} Click a heading to sort."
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
    st.caption(f"The method is that of {PAPER}.")
