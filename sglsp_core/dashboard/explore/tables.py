"""The graph as tables: its links and its series."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from ...analysis import structure
from ...common.errors import DataError
from ...figures.intervals import intervals
from ...figures.remarks import UNTESTED, Facts, lead_phrase
from ...graph.timescale import Timescale
from ..controls import arrangement, inspection, widgets
from ..controls.plot import as_json
from ..controls.table import table
from ..shell import messages
from ..shell.choices.view import BAND
from ..shell.work import cached
from . import shares
from .view import RESAMPLES, View

_DECIMALS = st.column_config.NumberColumn(format="%.3f")
_DIGITS = st.column_config.NumberColumn(format="%.3g")
_SHARE = st.column_config.ProgressColumn(format="percent", min_value=0, max_value=1, step=0.01)
_MOVEMENTS = {1: "Together", -1: "Opposite", 0: "Unclear"}
_TEST_COLUMNS = {"Strength": "strength", "95% from": "low", "95% to": "high", "q-value": "q_value", "Test": "verdict"}
_STYLES = {"Weight": _DIGITS, "q-value": st.column_config.NumberColumn(format="%.2g"), "Stability": _SHARE}
_WORDS = ("Series", "Linked with", "Test", "Movement", "Lead", "Time scale", "Known", "True")
_MOST_INTERVALS = 15
_TIGHT_ROW_PIXELS = 24


def edges(view: View) -> None:
    """List the links that the figures show, and plot the intervals of the strongest."""
    link_table(view, "edges")
    about = "To see how often each edge comes back, turn on Measure stability under View."
    if view.stability is not None:
        about = f"Stability is the share of {RESAMPLES} refits, each on half the data, that have the edge."
    st.caption(
        "Strength runs from 0 to 1, like a correlation. A link is sure at a q-value of 0.05 or less: of all such "
        "links, about one in twenty is false. Movement says whether the two rise and fall together, once "
        f"any delay is allowed for, and time scale where the link is strongest. {about}"
    )
    if figure := view.once("intervals", partial(_intervals, view)):
        about, clicked = "The strongest links, with their intervals", inspection.on_click(view.links.names)
        widgets.clickable_chart(figure, "intervals", about, clicked, title=view.title)
    if len(view.graph.estimate.arrows):
        _arrows(view)


def link_table(view: View, name: str, node: int | None = None) -> None:
    """Draw the table of the links on screen, or of those of one series."""
    frame, pairs = view.once(name, partial(_link_frame, view, node))
    style = {heading: _STYLES.get(heading, _DECIMALS) for heading in frame.columns.tolist() if heading not in _WORDS}
    file, row_height = ("edge_table", None) if node is None else ("links", _TIGHT_ROW_PIXELS)
    inspection.edge_table(frame, pairs, name, file=file, column_config=style, row_height=row_height)


def _intervals(view: View) -> str | None:
    tested = sorted((link for link in view.facts if link.verdict != UNTESTED), key=lambda link: -link.strength)
    return as_json(intervals(tested[:_MOST_INTERVALS])) if tested else None


def _link_frame(view: View, node: int | None) -> tuple[pd.DataFrame, list[tuple[int, int]]]:
    facts = [link for link in view.facts if node is None or node in link.pair]
    pairs, links, timescale = [link.pair for link in facts], view.links, view.graph.estimate.timescale
    at = tuple(np.array(pairs, np.intp).reshape(-1, 2).T)
    columns: dict[str, Any] = {"Series": [link.names[0] for link in facts]} if node is None else {}
    columns["Linked with"] = [link.names[link.pair[1] != node] for link in facts]
    if links.measure != "strength":
        columns[links.label.capitalize() + (f" in band {BAND.value}" if BAND.value else "")] = links.matrix()[at]
    if links.sure is not None:
        for heading, field in _TEST_COLUMNS.items():
            columns[heading] = [getattr(link, field) for link in facts]
    columns["Movement"] = [_MOVEMENTS[link.sign] for link in facts]
    columns["Lead"] = [_lead(link, timescale) for link in facts]
    columns["Time scale"] = [link.timescale[:1].upper() + link.timescale[1:] for link in facts]
    if view.truth is not None:
        columns["Known" if view.loaded.truth_is_own else "True"] = view.truth[at]
    if view.stability is not None:
        columns["Stability"] = view.stability[at]
    return pd.DataFrame(columns), pairs


def _lead(link: Facts, timescale: Timescale) -> str:
    if math.isnan(link.lead) or not link.lead:
        return "Unclear" if link.lead else "Neither"
    return lead_phrase(*link.names, link.lead, timescale)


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
    links, groups = view.links, view.edges.groups
    communities = arrangement.by_community(view.edges).groups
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
        f"Degree counts a series' edges, and strength adds up their {links.label}. Betweenness is the share of "
        f"shortest paths between other series that run through it{sampled}. {explained} Click a heading to sort."
    )
    agreement(view)


def agreement(view: View) -> None:
    """Say how well the communities match the data's own groups."""
    groups, communities = view.edges.groups, arrangement.by_community(view.edges).groups
    if groups is not None and communities is not None and len(view.edges):
        st.caption(
            f"The communities agree with the {view.loaded.group_word}s at "
            f"{structure.agreement(groups, communities):.2f} "
            "(adjusted Rand index: 1 is the same grouping, 0 is chance)."
        )
