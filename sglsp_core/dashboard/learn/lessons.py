"""The five live experiments of the Learn page."""

from collections.abc import Callable
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from ...analysis.comparison import compare
from ...estimate.penalties import LogSum, Scad
from ...estimate.settings import Settings
from ...figures.band_grid import band_grid
from ...figures.curves import Axis, Curve, curves
from ...figures.diagram import diagram
from ...figures.heatmap import heatmap
from ...graph.fitting import Fitter
from ...graph.links import Links
from ...graph.pairs import Pair
from ...graph.result import Graph
from ...graph.table import as_table
from ...graph.timescale import Timescale
from ...series.dataset import Dataset
from ...series.simulation import simulate_var
from ...study import experiments
from ..controls import inspection, widgets
from ..shell import messages
from ..shell.work import CACHE, cached, working

_ROWS = 1000
_HEIGHT = 340
_MOST_PASSES = 5


def chain() -> None:
    st.markdown(
        "A drives B, and B drives C. Nothing else connects A with C, yet they are correlated, because B passes "
        "A's movements on. Once B is known, A tells nothing more about C: they are **conditionally independent**, "
        "and the graph leaves that edge out."
    )
    left, right = st.columns(2)
    strength = left.slider("Strength of each link", 0.0, 0.95, 0.7, 0.05, key="chain_strength")
    rows = right.select_slider("Rows", (50, 100, 200, 500, 1000, 5000), _ROWS, key="chain_rows")
    data = experiments.chain(rows, strength)
    links = Links.of(_fit(data, lam="evidence")[1], "coherence")
    correlation = links.with_matrix(data.frame.corr().abs().to_numpy(), "correlation")
    _side_by_side(("Correlation", diagram(correlation)), ("SGLSP: direct links, with their coherence", diagram(links)))
    st.caption(
        "Try weak links and few rows: the graph then drops real edges too, since the data cannot tell them from chance."
    )


def lag() -> None:
    st.markdown(
        "D follows C at once, and B follows A after a delay. **IID** compares series only within one row, so a delay "
        "hides the link from it. **SGLSP** works on the spectrum, where a delay turns the phase but keeps the strength."
    )
    left, right = st.columns(2)
    delay = left.slider("Delay, in rows", 0, 8, 2, key="lag_delay")
    strength = right.slider("Strength of both links", 0.0, 0.95, 0.7, 0.05, key="lag_strength")
    data = experiments.delayed(_ROWS, delay, strength)
    fitter, graph = _fit(data, lam="evidence")
    links = Links.of(graph, "coherence")
    _side_by_side(
        ("IID", diagram(Links.of(_fit(data, method="iid", lam="evidence")[1], "coherence"))),
        ("SGLSP", diagram(links)),
    )
    lead = Pair.among(fitter.prepared, links.matrix(), 0, 1).lead()
    st.caption(
        f"From the phase: {messages.literal(inspection.lead_in_words('A', 'B', lead, Timescale()))} "
        "As the delay nears 2M = 8 rows, the phase turns a full circle within each band and the link fades. "
        "More bands would bring it back."
    )


def penalties() -> None:
    st.markdown(
        "A penalty sets small entries to exactly zero, and that is what removes edges. The **lasso** also shrinks "
        "large entries by the same amount. **SCAD** and **log-sum** level off, so strong links keep their size. "
        "A small ε makes log-sum count edges whatever their size, and a large ε turns it into the lasso."
    )
    left, right = st.columns(2)
    eps = left.select_slider("ε", (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0), 0.1, key="penalty_eps")
    lam = right.slider("λ", 0.1, 1.5, 0.7, 0.1, key="penalty_lam")
    sizes, observed = np.linspace(0, 4, 801), np.linspace(0, 4, 321)
    costs = {
        "Lasso": lam * sizes,
        "SCAD": Scad().value(sizes, lam),
        "Log-sum": LogSum(eps).value(sizes, lam / np.log1p(1 / eps)),
    }
    drawn = [Curve(name, sizes, cost, style, dots=False) for style, (name, cost) in enumerate(costs.items())]
    shrunk = [
        Curve(name, observed, experiments.shrinkage(cost, sizes, observed), style, dots=False)
        for style, (name, cost) in enumerate(costs.items())
    ]
    shrunk.append(Curve("No penalty", observed, observed, dots=False, dashed=True))
    _side_by_side(
        ("What an entry costs", curves(drawn, Axis("Size of the entry"), Axis("Penalty"), _HEIGHT)),
        (
            "What the penalty leaves of it",
            curves(shrunk, Axis("Size in the data"), Axis("Size in the estimate"), _HEIGHT),
        ),
    )
    st.caption("Log-sum is scaled here to cost the same as the lasso at size 1, so that only the shapes differ.")


def alpha_and_bands() -> None:
    st.markdown(
        "A and B share only their slow movements, C and D only their fast ones, and E and F all of them. **M** splits "
        "the frequencies into bands: more bands place a link more finely, from fewer ordinates each. **α** lets an "
        "edge be zero in some bands: at 0 it is in all bands or none, and at 1 each band stands alone."
    )
    left, right = st.columns(2)
    alpha = left.slider("α", 0.0, 1.0, 0.0, 0.05, key="bands_alpha")
    bands = right.slider("M", 1, 12, 4, key="bands_count")
    graph = _fit(experiments.banded(2 * _ROWS), lam=0.06, alpha=alpha, bands=bands)[1]
    st.markdown(f"**Partial coherence of each edge, by band**, from K = {graph.internals.ordinates} ordinates each")
    widgets.chart(band_grid(graph, Timescale(), _HEIGHT), "lesson_grid", "Partial coherence of each edge by band")
    st.caption("A blank cell is exactly zero. Raise α a little, and the bands that hold only noise go blank.")


def passes() -> None:
    st.markdown(
        "Each **pass** solves a convex problem. The paper does that by **ADMM**, until the residual is small. "
        "Pass 1 is the lasso, which keeps many weak edges. Each later pass charges an edge by how weak it was in the "
        "pass before, so weak edges vanish and strong ones grow. The data is three clusters of eight series."
    )
    left, right = st.columns(2)
    lam = left.select_slider("λ", (0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5), 0.1, key="passes_lam")
    count = right.slider("Passes", 1, _MOST_PASSES, 1, key="passes_count")
    data = simulate_var(512, clusters=3)
    assert data.truth is not None
    fitter, graph = _fit(data, lam=lam, passes=count)
    steps = cached(("admm", fitter.key, lam), "Running ADMM", lambda _: experiments.admm_residuals(fitter, lam, 100))
    tolerance = Curve("Tolerance", [1, len(steps)], [fitter.settings.tol] * 2, dots=False, dashed=True)
    residual = Curve("Residual", steps["iteration"], steps["residual"], 0, dots=False)
    marks = compare(graph, data.truth)
    _side_by_side(
        (
            "ADMM converging, in pass 1",
            curves([residual, tolerance], Axis("Iteration"), Axis("Residual", log=True), _HEIGHT),
        ),
        (
            f"After pass {count}: {len(graph.edges)} edges, {len(marks.only_graph)} of them false",
            heatmap(Links.of(graph, "coherence"), top=0.7, height=_HEIGHT + 30, pixels=240),
        ),
    )
    counts = [len(_fit(data, lam=lam, passes=number)[1].edges) for number in range(1, _MOST_PASSES + 1)]
    st.caption(
        f"Edges pass by pass: {', '.join(map(str, counts))}. The true graph has {data.truth.sum().sum() // 2}. "
        "The default is two passes."
    )


LESSONS: dict[int, tuple[str, Callable[[], None]]] = {
    1: ("A chain", chain),
    2: ("A lagged link", lag),
    3: ("Three penalties", penalties),
    4: ("α and M", alpha_and_bands),
    5: ("ADMM and the passes", passes),
}


def _fit(data: Dataset, **settings: Any) -> tuple[Fitter, Graph]:
    fitter = Fitter(as_table(data), Settings(**settings), CACHE)
    with working() as progress:
        return fitter, fitter.graph(progress)


def _side_by_side(*figures: tuple[str, go.Figure]) -> None:
    for index, (column, (title, figure)) in enumerate(zip(st.columns(len(figures)), figures, strict=True)):
        with column:
            st.markdown(f"**{title}**")
            widgets.chart(figure, f"lesson_{index}", title)
