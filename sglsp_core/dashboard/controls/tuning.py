"""The controls of one fit: the method, the four sliders and the switches."""

from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...common.errors import DataError
from ...estimate.methods import METHODS
from ...estimate.settings import Settings
from ...graph.fit import Fitter
from ...graph.result import Graph
from ...graph.table import Table
from ..shell.choices.compare import TRUTH
from ..shell.choices.fit import Tuning
from ..shell.state import Setting
from ..shell.work import CACHE
from . import drivers, frequencies, widgets
from .fit import Fit, fitted
from .lambdas import automatic_lambda
from .sliders import Sliders

PAPER = (
    "[Tugnait, “Sparse-Group Log-Sum Penalized Graphical Model Learning for Time Series” (2022)]"
    "(https://arxiv.org/abs/2204.13824)"
)
_RULES = {"auto": "Automatic", "bic": "BIC, as in the paper", "evidence": "Evidence"}


def settings_of(tuning: Tuning) -> Settings:
    method, paper = METHODS[tuning.method.value], tuning.paper.value
    return Settings(
        method=tuning.method.value,
        lam=rule_of(tuning) if tuning.lam.value is None else tuning.lam.value,
        alpha=tuning.alpha.value if method.has_alpha else None,
        bands=tuning.bands.value if method.has_bands else None,
        eps=tuning.eps.value if method.has_eps else tuning.eps.default,
        passes=tuning.passes.value,
        standardize=tuning.standardize.value,
        prewhiten=tuning.prewhiten.value and not paper,
        solver=tuning.solver.value,
        tol=tuning.tol.value,
        robust=None if paper else tuning.robust.value,
        factors=tuning.factors.value,
        given=tuning.given.value,
        frequencies=tuning.frequencies.value,
        rate=tuning.rate.value,
    )


def rule_of(tuning: Tuning) -> str:
    return "bic" if tuning.paper.value else tuning.rule.value


def method_picker(tuning: Tuning, label: str = "Method", with_truth: bool = False) -> None:
    """Draw the choice of method. Each has its own scale of λ, so a new one starts at its automatic choice."""

    def keep(method: str) -> None:
        tuning.method.set(method)
        automatic_lambda(tuning)

    labels = {name: method.label for name, method in METHODS.items()} | ({TRUTH: "True graph"} if with_truth else {})
    about = "\n\n".join(f"**{method.label}**: {method.summary}" for method in METHODS.values())
    shown = widgets.bound(tuning.method.name, tuning.method.value, keep)
    widgets.select(label, labels, shown, help=about)


def paper_switch(tuning: Tuning) -> None:
    about = (
        f"Fit exactly as in {PAPER}: BIC chooses λ, and the data is neither filtered nor guarded against "
        "disturbances. On real data, that often invents edges."
    )
    st.toggle("As in the paper", help=about, **_rescaling(tuning, tuning.paper))


def further_settings(tuning: Tuning, table: Table | None = None) -> None:
    """Draw the controls for what the graph is of, and beside them those for how it is fitted."""
    left, right = st.columns(2, gap="medium")
    if table is not None:
        with left:
            drivers.controls(tuning, table)
            frequencies.controls(tuning, table)
    with right:
        _preparation(tuning)


def fit_with_sliders(tuning: Tuning, table: Table, place: DeltaGenerator | None) -> tuple[Fitter, Graph]:
    found = fit(tuning, table, place)
    return found.fitter, found.graph


def fit(
    tuning: Tuning,
    table: Table,
    place: DeltaGenerator | None,
    hurry: bool = False,
    below_lambda: Callable[[], object] | None = None,
) -> Fit:
    """Fit, and draw the sliders in ``place`` at what the fit used. With ``hurry``, a slow fit starts out rough."""
    fitter, found = Fitter(table, Settings(tuning.method.value), CACHE), None
    try:
        fitter = Fitter(table, settings_of(tuning), CACHE)
        found = fitted(fitter, hurry)
    except DataError as error:
        problem = error
    if place is not None:
        with place:
            sliders = Sliders(tuning, found.fitter, found.graph, found.is_rough) if found else Sliders(tuning, fitter)
            sliders.draw(below_lambda)
    if found is None:
        raise problem
    return found


def robust_switch(tuning: Tuning, key: str) -> None:
    """Draw the switch for robust preparation, which follows prewhitening until the user sets it."""
    paper = tuning.paper.value
    prewhiten = tuning.prewhiten.value and not paper
    robust = prewhiten if paper or tuning.robust.value is None else tuning.robust.value
    st.toggle(
        "Robust preparation",
        disabled=paper,
        help="Crises, spikes, trends, exact cycles and filters make unrelated series look linked. This allows for "
        "each one that it finds, and the Notes tab shows what it did.",
        **widgets.bound(key, robust, lambda on: tuning.robust.set(None if on and prewhiten else on)),
    )


def _preparation(tuning: Tuning) -> None:
    paper = tuning.paper.value
    prewhiten = tuning.prewhiten.value and not paper
    robust_switch(tuning, tuning.robust.name)
    st.toggle(
        "Prewhiten",
        disabled=paper,
        help="Filter each slowly moving series by its own past, so that its slow swings do not drown the rest. That "
        "leaves the true graph as it is.",
        **widgets.bound(tuning.prewhiten.name, prewhiten, tuning.prewhiten.set),
    )
    about = "Put all series on one scale, so that their units do not matter."
    st.toggle("Standardise", help=about, **_rescaling(tuning, tuning.standardize))
    about = (
        "Both rules weigh a graph's fit against its number of edges. BIC suits strong links. Evidence is stricter, "
        "and can find that there are none. Automatic picks between them."
    )
    rule = widgets.bound(tuning.rule.name, rule_of(tuning), tuning.rule.set)
    widgets.select("Rule for λ", _RULES, rule, disabled=paper, help=about)


def _rescaling(tuning: Tuning, switch: Setting[bool]) -> widgets.Binding:
    """Bind a switch that changes the scale of λ, which therefore goes back to its rule."""

    def keep(on: bool) -> None:
        switch.set(on)
        automatic_lambda(tuning)

    return widgets.bound(switch.name, switch.value, keep)
