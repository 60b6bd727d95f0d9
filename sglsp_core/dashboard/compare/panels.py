"""What the Compare page shows of its two sides."""

from collections.abc import Iterator, Sequence
from pathlib import Path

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
from ...figures.heatmap import heatmap_spec
from ...figures.marks import Mark
from ...figures.remarks import arrow_matrix
from ...graph.clock import Clock
from ..controls import arrangement, inspection, widgets
from ..controls.network import network
from ..controls.table import table
from ..shell import messages
from ..shell.choices.view import NODE
from ..shell.work import cached
from .pair import Pairing
from .sides import Side
from .verdict import changes

_HEIGHT = 430


def title(pairing: Pairing) -> None:
    st.html(Path(__file__).with_name("style.css"))
    st.caption(messages.literal(_about_data(pairing)))


def _about_data(pairing: Pairing) -> str:
    frame = pairing.loaded.dataset.frame
    size = f"{counted(frame.shape[1], 'series', 'series')}, {counted(len(frame), 'row')}"
    clock = Clock(frame.index)
    dates = [clock.period(slice(0, len(frame)))] if clock.format else []
    return " · ".join([pairing.loaded.name, *dates, size])


def _caption(pairing: Pairing, *sides: Side) -> list[str]:
    """Return the title of a saved picture."""
    return [
        _about_data(pairing),
        " against ".join(f"{side.label} ({side.description() or 'as given'})" for side in sides),
    ]


def warnings(pairing: Pairing) -> None:
    """Show each warning once, with the side's name if only one side has it."""
    left, right = (
        () if not side.graph else side.graph.warnings if pairing.is_tested else side.graph.estimate.warnings
        for side in pairing.sides
    )
    messages.warn(warning for warning in left if warning in right)
    for own, other, name in ((left, right, "Left"), (right, left, "Right")):
        messages.warn(f"{name} side: {warning}" for warning in own if warning not in other)


def _heading(pairing: Pairing, side: Side, name: str) -> None:
    """Name a side, count its edges, and say how they sit with the truth or else with the groups."""
    truth, links = pairing.loaded.dataset.truth, side.links
    st.markdown(" · ".join(filter(None, (f"**{side.label}**", messages.literal(side.description())))))
    with st.container(horizontal=True, gap="small", key=f"side_{name}"):
        st.metric("Edges", f"{len(links):,}", width="content")
        if links.sure is not None:
            about = "Edges that pass a test at q ≤ 0.05. The others are drawn faint."
            st.metric("Sure", f"{links.sure.sum():,}", width="content", help=about)
        if truth is not None and side.graph is not None:
            about = "How well the edges match the known ones, from 0 (none right) to 1 (all right, none missed)."
            st.metric("F1", f"{compare(side.graph, _truth_for(side, truth)).f1:.2f}", width="content", help=about)
        elif links.groups is not None and len(links):
            within, chance = share_within_groups(links)
            about = f"Edges that fell at random would give {chance:.0%}."
            share = f"{min(within, 0.99) if within < 1 else 1:.0%}"
            st.metric(f"Within a {pairing.loaded.group_word}", share, width="content", help=about)


def heatmaps(pairing: Pairing) -> None:
    for side, name in _side_by_side(pairing, "heatmaps"):
        figure = heatmap_spec(pairing.drawn(side), top=pairing.top, marks=_marks(pairing, side))
        clicked = inspection.on_click(pairing.left.links.names)
        widgets.clickable_chart(
            figure, f"{name}_heatmap", f"Heatmap of the {name} side", clicked, True, _caption(pairing, side)
        )
    st.caption("Each square is an edge, and both sides share one order and one scale. Click one to see it up close.")


def differences(pairing: Pairing) -> None:
    left, right = st.container(key="figures_difference").columns([1, 1.1])
    with left:
        first, second = map(pairing.drawn, pairing.sides)
        figure = difference(first, second, pairing.titles, pairing.changed, pixels=290)
        clicked = inspection.on_click(pairing.left.links.names)
        widgets.clickable_chart(
            figure,
            "difference",
            "Edges in both graphs, and in only one",
            clicked,
            True,
            _caption(pairing, *pairing.sides),
        )
    with right:
        _by_group(pairing)


def networks(pairing: Pairing) -> None:
    union = pairing.union
    data, sites = (pairing.loaded.table().key, pairing.left.links.groups), pairing.loaded.dataset.places
    positions = arrangement.positions(union, "auto", "compare", data, sites=sites)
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
            title=_caption(pairing, side),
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
    edges = changes(pairing)
    columns = ["Series", "Linked with", "The link", *(f"Strength, {title}" for title in pairing.titles), "p-value"]
    formats = zip(columns[3:], ("%.2f", "%.2f", "%.3f"), strict=True)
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
    """Yield each side within its column. The columns stack on a narrow screen, so each has its heading."""
    columns = st.container(key=f"figures_{figures}").columns(2)
    for column, side, name in zip(columns, pairing.sides, ("left", "right"), strict=True):
        with column, st.container(gap=None):
            _heading(pairing, side, name)
            yield side, name


def _truth_for(side: Side, truth: pd.DataFrame) -> pd.DataFrame:
    """Cut the true graph to a side's series. Allowing for a known driver leaves the rest of it as it is."""
    return truth.loc[side.fitter.table.names, side.fitter.table.names]


def _marks(pairing: Pairing, side: Side) -> Sequence[Mark]:
    truth, names = pairing.loaded.dataset.truth, list(side.links.names)
    if pairing.are_periods or truth is None or side.graph is None:
        return pairing.marks(side)
    return marks.against_truth(side.links, truth.loc[names, names].to_numpy(bool), known=pairing.loaded.truth_is_own)


def _arrows(side: Side) -> Mask | None:
    arrows = None if side.graph is None else arrow_matrix(side.graph)
    return None if arrows is None else arrows[np.ix_(side.places, side.places)]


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
