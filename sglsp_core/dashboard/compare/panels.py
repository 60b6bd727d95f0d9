"""What the Compare page shows of its two sides."""

import math

import numpy as np
import pandas as pd
import streamlit as st

from ...analysis.comparison import compare
from ...analysis.matching import accuracy_along_lambda
from ...analysis.structure import edges_by_group, share_within_groups
from ...figures.curves import Axis, Curve, curves
from ...figures.difference import difference
from ...figures.heatmap import heatmap
from ...figures.network import network
from ..controls import arrangement, inspection, widgets
from ..shell import messages
from ..shell.choices.view import NODE
from ..shell.work import cached
from .pairing import Pairing
from .sides import Side

_HEIGHT = 430


def headline(pairing: Pairing) -> None:
    """Above each side: its name, its edges, and how they sit with the groups or the truth."""
    word, truth = pairing.loaded.group_word, pairing.loaded.dataset.truth
    for column, side in zip(st.columns(2), pairing.sides, strict=True):
        with column:
            st.markdown(f"**{side.label}** :gray[{messages.literal(side.description())}]")
            with st.container(horizontal=True, gap="medium"):
                st.metric("Edges", f"{len(side.links):,}", width="content")
                st.metric("Shared", f"{_shared(pairing):,}", width="content", help="Edges that both sides have.")
                if side.links.groups is not None:
                    within, chance = share_within_groups(side.links)
                    st.metric(f"Within a {word}", "–" if math.isnan(within) else f"{within:.0%}", width="content")
                    st.metric("By chance", f"{chance:.0%}", width="content")
                if truth is not None and side.graph is not None:
                    st.metric(
                        "F1",
                        f"{compare(side.graph, truth).f1:.2f}",
                        width="content",
                        help="Against the true graph.",
                    )
            messages.warn(side.graph.warnings if side.graph else ())


def heatmaps(pairing: Pairing) -> None:
    for column, side, name in zip(st.columns(2), pairing.sides, ("left", "right"), strict=True):
        with column:
            figure = heatmap(pairing.drawn(side), top=pairing.top)
            widgets.clickable_chart(
                figure,
                f"{name}_heatmap",
                f"Heatmap of the {name} side",
                inspection.on_click(pairing.left.links.names),
                tall=True,
            )
    st.caption("One order and one scale: coherence, which is 0 to 1 for every method. Click an edge to inspect it.")


def differences(pairing: Pairing) -> None:
    left, right = st.columns([1, 1.1])
    with left:
        figure = difference(pairing.drawn(pairing.left), pairing.drawn(pairing.right), pairing.titles, pixels=290)
        widgets.clickable_chart(
            figure,
            "difference",
            "Edges in both graphs, and in only one",
            inspection.on_click(pairing.left.links.names),
            tall=True,
        )
    with right:
        _by_group(pairing)


def networks(pairing: Pairing) -> None:
    union = pairing.union
    positions = arrangement.positions(
        union, "force", "compare", (pairing.loaded.table().key, pairing.left.links.groups)
    )
    node = union.names.index(NODE.value) if NODE.value in union.names else None
    for column, side, name in zip(st.columns(2), pairing.sides, ("left", "right"), strict=True):
        with column:
            figure = network(pairing.drawn(side), positions, node=node, top=pairing.top)
            widgets.clickable_chart(
                figure,
                f"{name}_network",
                f"Network of the {name} side",
                inspection.on_click(pairing.left.links.names),
                tall=True,
            )
    st.caption("Both have the same layout. Click a node to light up its neighbours in both, and again to undo that.")


def against_truth(pairing: Pairing) -> None:
    truth = pairing.loaded.dataset.truth
    assert truth is not None
    lines = []
    for style, (side, title) in enumerate(zip(pairing.sides, pairing.titles, strict=True)):
        if side.graph is not None:
            path, now = _accuracy(side, side.graph.alpha, truth), compare(side.graph, truth)
            lines.append(Curve(f"{title}, along λ", path["recall"], path["precision"], style, dots=False))
            lines.append(Curve(f"{title}, as shown", [now.recall], [now.precision], style))
    if lines:
        figure = curves(lines, Axis("Recall", span=(0, 1.02)), Axis("Precision", span=(0, 1.04)), _HEIGHT)
        widgets.chart(figure, "precision_recall", "Precision against recall along λ")
    st.caption("A lower λ moves to the right: more true edges, and more false ones. Up and right is better.")


def _accuracy(side: Side, alpha: float, truth: pd.DataFrame) -> pd.DataFrame:
    fitter = side.fitter.with_settings(lam="auto", alpha=alpha)
    key = ("accuracy", fitter.key, fitter.settings)
    return cached(key, "Following λ", lambda progress: accuracy_along_lambda(fitter, alpha, truth.to_numpy(), progress))


def _by_group(pairing: Pairing) -> None:
    left, right = (edges_by_group(pairing.drawn(side)) for side in pairing.sides)
    word = pairing.loaded.group_word if pairing.left.links.groups else "community"
    table = pd.DataFrame({word.capitalize(): [f"{group} ({size})" for group, size in left["series"].items()]})
    for kind, label in (("within", "in"), ("outward", "out")):
        for counts, title in zip((left, right), pairing.titles, strict=True):
            table[f"{title} {label}"] = counts[kind].to_numpy()
    st.dataframe(table, hide_index=True, row_height=30)
    st.caption(f"“In” counts the edges within a {word}, and “out” those that leave it. Its series are in brackets.")


def _shared(pairing: Pairing) -> int:
    return int(np.count_nonzero(pairing.left.links.matrix() * pairing.right.links.matrix())) // 2
