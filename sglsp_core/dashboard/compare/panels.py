"""What the Compare page shows of its two sides."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import streamlit as st

from ...analysis.compare import accuracy_along_lambda, compare
from ...analysis.structure import edges_by_group, share_within_groups
from ...common.text import counted
from ...estimate.arrays import Mask
from ...figures import marks
from ...figures.curves import Axis, Curve, curves
from ...figures.difference import difference
from ...figures.heatmap import heatmap
from ...figures.marks import Mark
from ...graph.clock import Clock
from ..controls import arrangement, inspection, widgets
from ..controls.network import network
from ..controls.table import table
from ..shell import messages
from ..shell.choices.view import NODE
from ..shell.work import cached
from .pair import Pairing
from .sides import Side

_HEIGHT = 430


def title(pairing: Pairing) -> None:
    frame = pairing.loaded.dataset.frame
    size = f"{counted(frame.shape[1], 'series', 'series')}, {counted(len(frame), 'row')}"
    clock = Clock(frame.index)
    dates = [clock.period(slice(0, len(frame)))] if clock.format else []
    st.caption(messages.literal(" · ".join([pairing.loaded.name, *dates, size])))


def headline(pairing: Pairing) -> None:
    """Write above each side its name, its edges, and how they sit with the groups or the truth."""
    word, truth = pairing.loaded.group_word, pairing.loaded.dataset.truth
    left, right = (side.graph.warnings if side.graph else () for side in pairing.sides)
    common = [warning for warning in left if warning in right]
    for column, side, warnings in zip(st.columns(2), pairing.sides, (left, right), strict=True):
        with column:
            st.markdown(f"**{side.label}** :gray[{messages.literal(side.description())}]")
            with st.container(horizontal=True, gap="small"):
                st.metric("Edges", f"{len(side.links):,}", width="content")
                st.metric("Shared", f"{pairing.shared:,}", width="content", help="Edges that both sides have.")
                if side.links.groups is not None:
                    within, chance = share_within_groups(side.links)
                    st.metric(f"Within a {word}", "–" if math.isnan(within) else f"{within:.0%}", width="content")
                    about = f"The share of edges within a {word} if they fell at random."
                    st.metric("At random", f"{chance:.0%}", width="content", help=about)
                if truth is not None and side.graph is not None:
                    f1 = compare(side.graph, _truth_for(side, truth)).f1
                    about = (
                        "How well the edges match the true graph, from 0 (none right) to 1 (all right, none missed)."
                    )
                    st.metric("F1", f"{f1:.2f}", width="content", help=about)
            messages.warn(warning for warning in warnings if warning not in common)
    messages.warn(common)


def heatmaps(pairing: Pairing) -> None:
    for side, name in _side_by_side(pairing, "heatmaps"):
        figure = heatmap(pairing.drawn(side), top=pairing.top, marks=_marks(pairing, side))
        clicked = inspection.on_click(pairing.left.links.names)
        widgets.clickable_chart(figure, f"{name}_heatmap", f"Heatmap of the {name} side", clicked, tall=True)
    st.caption(
        "Each square is an edge, and both sides share one order and one scale. Coherence is the strength of a direct "
        "link, from 0 to 1. Click an edge to see it up close."
    )


def differences(pairing: Pairing) -> None:
    left, right = st.container(key="figures_difference").columns([1, 1.1])
    with left:
        first, second = map(pairing.drawn, pairing.sides)
        figure = difference(first, second, pairing.titles, pairing.changed, pixels=290)
        clicked = inspection.on_click(pairing.left.links.names)
        widgets.clickable_chart(figure, "difference", "Edges in both graphs, and in only one", clicked, tall=True)
    with right:
        _by_group(pairing)


def networks(pairing: Pairing) -> None:
    union = pairing.union
    positions = arrangement.positions(
        union, "force", "compare", (pairing.loaded.table().key, pairing.left.links.groups)
    )
    node = union.names.index(NODE.value) if NODE.value in union.names else None
    for side, name in _side_by_side(pairing, "networks"):
        network(
            pairing.drawn(side),
            positions,
            f"{name}_network",
            f"Network of the {name} side",
            page="compare",
            node=node,
            top=pairing.top,
            marks=_marks(pairing, side),
            arrows=_arrows(side),
        )
    said = ["Drag a series to move it in both. Click one to light up its neighbours in both, and again to undo that."]
    if any(_arrows(side) is not None for side in pairing.sides):
        said.append("An arrow says that one series' past predicts the other. That is prediction, not cause.")
    st.caption(" ".join(said))


def changed_pairs(pairing: Pairing) -> None:
    pairs = pairing.changed_pairs
    if pairing.change is None:
        st.info("The pairs that changed are listed here once the test of change has finished.")
        return
    if not pairs:
        st.info("No pair has been shown to differ by more than chance, so any one difference may be noise.")
        return
    drawn = pairing.left.links.names
    edges = pairing.change.edges.astype({"source": str, "target": str})
    edges = edges[edges["source"].isin(drawn) & edges["target"].isin(drawn)]
    columns = ["Series", "Linked with", *(f"Coherence, {title}" for title in pairing.titles), "p-value"]
    formats = zip(columns[2:], ("%.2f", "%.2f", "%.3f"), strict=True)
    style = {column: st.column_config.NumberColumn(format=pattern) for column, pattern in formats}
    inspection.edge_table(edges.set_axis(columns, axis=1), pairs, "changed", file="changed_pairs", column_config=style)
    st.caption(
        f"{pairing.change.notes[0]} The chance that any pair is listed wrongly is about 5%. A pair can change while "
        "both sides have its edge: in strength, sign or delay. “Open” shows a pair up close."
    )


def edge_window(pairing: Pairing, edge: tuple[int, int]) -> None:
    side = pairing.side_with(edge)
    first, second = side.places[list(edge)].tolist()
    fitted = side.fitter.table
    frame = pd.DataFrame(fitted.values, fitted.index, fitted.names)
    inspection.window(frame, side.fitter, side.as_fitted(pairing.union), side.graph, (first, second))


def against_truth(pairing: Pairing) -> None:
    truth = pairing.loaded.dataset.truth
    assert truth is not None
    lines = []
    for style, (side, title) in enumerate(zip(pairing.sides, pairing.titles, strict=True)):
        if side.graph is not None:
            known = _truth_for(side, truth)
            path, now = _accuracy(side, side.graph.alpha, known), compare(side.graph, known)
            lines.append(Curve(f"{title}, along λ", path["recall"], path["precision"], style, dots=False))
            lines.append(Curve(f"{title}, as shown", [now.recall], [now.precision], style))
    if lines:
        recall = Axis("Recall: the share of true edges found", span=(0, 1.02))
        precision = Axis("Precision: the share of edges that are true", span=(0, 1.04))
        figure = curves(lines, recall, precision, _HEIGHT)
        widgets.chart(figure, "precision_recall", "Precision against recall along λ")
    st.caption("A lower λ moves to the right: more true edges, and more false ones. Up and right is better.")


def _side_by_side(pairing: Pairing, figures: str) -> Iterator[tuple[Side, str]]:
    """Yield each side within its column. The columns stack on a narrow screen, so each says whose it is."""
    columns = st.container(key=f"figures_{figures}").columns(2)
    for column, side, title, name in zip(columns, pairing.sides, pairing.titles, ("left", "right"), strict=True):
        with column, st.container(gap=None):
            st.markdown(f"**{title[0].upper()}{title[1:]}**")
            yield side, name


def _truth_for(side: Side, truth: pd.DataFrame) -> pd.DataFrame:
    """Cut the true graph to a side's series. Allowing for a known driver leaves the rest of it as it is."""
    return truth.loc[side.fitter.table.names, side.fitter.table.names]


def _marks(pairing: Pairing, side: Side) -> Sequence[Mark]:
    truth, names = pairing.loaded.dataset.truth, list(side.links.names)
    if pairing.are_periods or truth is None or side.graph is None:
        return pairing.marks(side)
    return marks.against_truth(side.links, truth.loc[names, names].to_numpy(bool))


def _arrows(side: Side) -> Mask | None:
    if side.graph is None or side.graph.arrows.empty:
        return None
    names, arrows = pd.Index(side.links.names), side.graph.arrows
    sources, targets = (names.get_indexer(pd.Index(arrows[end].astype(str))) for end in ("source", "target"))
    heads, drawn = np.zeros((len(names),) * 2, bool), (sources >= 0) & (targets >= 0)
    heads[sources[drawn], targets[drawn]] = True
    return heads


def _accuracy(side: Side, alpha: float, truth: pd.DataFrame) -> pd.DataFrame:
    fitter = side.fitter.with_settings(lam="auto", alpha=alpha)
    key = ("accuracy", fitter.key, fitter.settings)
    return cached(key, "Following λ", lambda progress: accuracy_along_lambda(fitter, alpha, truth.to_numpy(), progress))


def _by_group(pairing: Pairing) -> None:
    left, right = (edges_by_group(pairing.drawn(side)) for side in pairing.sides)
    word = pairing.loaded.group_word if pairing.left.links.groups else "community"
    summary = pd.DataFrame({word.capitalize(): [f"{group} ({size})" for group, size in left["series"].items()]})
    for kind, label in (("within", "Within"), ("outward", "Leaving")):
        for counts, title in zip((left, right), pairing.titles, strict=True):
            summary[f"{label}, {title}"] = counts[kind].to_numpy()
    table(summary, "by_group", file="edges_by_group", row_height=30)
    st.caption(f"The edges within each {word}, and those that leave it. Its number of series is in brackets.")
