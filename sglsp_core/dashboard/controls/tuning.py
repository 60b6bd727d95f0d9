"""The controls of one fit: the method, the four sliders and the switches."""

import math
from dataclasses import dataclass

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...common.errors import DataError
from ...estimate.methods import METHODS
from ...estimate.settings import USUAL_ALPHA, Settings
from ...estimate.solving.screening import no_edge_lambda
from ...estimate.spectrum import default_bands, most_bands, ordinates_per_band
from ...graph.fitting import Fitter
from ...graph.notes import RULE_NAMES
from ...graph.result import Graph
from ...graph.table import Table
from ..shell.choices.comparing import TRUTH
from ..shell.choices.fitting import MOST_BANDS, Tuning
from ..shell.work import CACHE, working
from . import widgets

EPSILONS = [float(f"{lead}e{power}") for power in range(-8, 2) for lead in (1, 3)][:-1]
_LAMBDAS_A_DECADE = 30
_RULES = {"auto": "Automatic", "bic": "BIC, the paper's search", "evidence": "Evidence"}
_HELP = {
    "lam": "λ is the price of an edge: raise it for fewer edges.",
    "alpha": "α moves the penalty from whole edges (0) to single bands (1), so that an edge can live in a few bands.",
    "bands": "M is the number of frequency bands: more tell time scales apart, but leave fewer ordinates K to average.",
    "eps": "ε sets how hard weak edges are pruned: the smaller it is, the harder.",
}


def settings_of(tuning: Tuning) -> Settings:
    method, paper = METHODS[tuning.method.value], tuning.paper.value
    return Settings(
        method=tuning.method.value,
        lam=tuning.lam.value or rule_of(tuning),
        alpha=tuning.alpha.value if method.has_alpha else None,
        bands=tuning.bands.value if method.has_bands else None,
        eps=tuning.eps.value if method.has_eps else tuning.eps.default,
        standardize=tuning.standardize.value,
        prewhiten=tuning.prewhiten.value and not paper,
    )


def rule_of(tuning: Tuning) -> str:
    return "bic" if tuning.paper.value else tuning.rule.value


def chosen_alpha(tuning: Tuning, settings: Settings) -> float | None:
    """The α that the user chose, as against one that is only held while λ is set by hand."""
    return None if st.session_state.get(_held(tuning)) == settings.alpha else settings.alpha


def method_picker(tuning: Tuning, label: str = "Method", with_truth: bool = False) -> None:
    """Each method has its own scale of λ, so a new method starts at its automatic choice."""

    def keep(method: str) -> None:
        tuning.method.set(method)
        automatic_lambda(tuning)

    labels = {name: method.label for name, method in METHODS.items()} | ({TRUTH: "True graph"} if with_truth else {})
    about = "\n\n".join(f"**{method.label}**: {method.summary}" for method in METHODS.values())
    shown = widgets.bound(tuning.method.name, tuning.method.value, keep)
    widgets.select(label, labels, shown, help=about)


def paper_switch(tuning: Tuning) -> None:
    def keep(on: bool) -> None:
        tuning.paper.set(on)
        automatic_lambda(tuning)

    about = "The paper's BIC search and no prewhitening. On weakly linked or slowly moving series, this invents edges."
    st.toggle("As in the paper", help=about, **widgets.bound(tuning.paper.name, tuning.paper.value, keep))


def further_settings(tuning: Tuning) -> None:
    paper = tuning.paper.value
    about = "Automatic uses BIC where links are strong, and otherwise the evidence rule, which can find no edges."
    rule = widgets.bound(tuning.rule.name, rule_of(tuning), tuning.rule.set)
    widgets.select("Rule for λ", _RULES, rule, disabled=paper, help=about)

    def keep_standardize(on: bool) -> None:
        tuning.standardize.set(on)
        automatic_lambda(tuning)

    about = "Scale each series to unit variance, so that units do not matter."
    st.toggle(
        "Standardise",
        help=about,
        **widgets.bound(tuning.standardize.name, tuning.standardize.value, keep_standardize),
    )
    about = "Filter the series whose spectrum is steep within a band. That leaves the true graph as it is."
    prewhiten = widgets.bound(tuning.prewhiten.name, tuning.prewhiten.value and not paper, tuning.prewhiten.set)
    st.toggle("Prewhiten", disabled=paper, help=about, **prewhiten)


def set_lambda(tuning: Tuning, lam: float, alpha: float) -> None:
    """Take λ over by hand. The α on screen stays, where the rule had moved it from the usual one."""
    tuning.lam.set(lam)
    if tuning.alpha.value is None and alpha != USUAL_ALPHA and METHODS[tuning.method.value].has_alpha:
        tuning.alpha.set(alpha)
        st.session_state[_held(tuning)] = alpha


def automatic_lambda(tuning: Tuning) -> None:
    tuning.lam.reset()
    if st.session_state.pop(_held(tuning), None) == tuning.alpha.value:
        tuning.alpha.reset()


def fit_with_sliders(tuning: Tuning, table: Table, place: DeltaGenerator | None) -> tuple[Fitter, Graph]:
    """Fit, and draw the sliders in ``place`` at what the fit used. If it fails, they are there to mend it with."""
    fitter, graph = Fitter(table, settings_of(tuning), CACHE), None
    try:
        with working() as progress:
            graph = fitter.graph(progress)
    except DataError as error:
        problem = error
    if place is not None:
        with place:
            _Sliders(tuning, fitter, graph).draw()
    if graph is None:
        raise problem
    return fitter, graph


def _held(tuning: Tuning) -> str:
    return f"{tuning.alpha.name} held"


@dataclass(frozen=True)
class _Sliders:
    tuning: Tuning
    fitter: Fitter
    graph: Graph | None

    @property
    def alpha(self) -> float:
        return self.graph.alpha if self.graph else self.fitter.settings.first_alpha

    def draw(self) -> None:
        self._lambda()
        self._alpha()
        self._bands()
        self._eps()
        tuning = self.tuning
        by_hand = tuning.lam.value is not None
        only_alpha = not by_hand and tuning.alpha.value is not None
        st.button(
            "Back to automatic α" if only_alpha else "Back to automatic λ",
            key=f"{tuning.lam.name}_automatic",
            icon=":material/restart_alt:",
            on_click=tuning.alpha.reset if only_alpha else lambda: automatic_lambda(tuning),
            disabled=not (by_hand or only_alpha),
            width="stretch",
        )

    def _lambda(self) -> None:
        tuning, graph = self.tuning, self.graph
        lam = graph.lam if graph else tuning.lam.value or 0.1
        options = self._lambda_grid() if graph else [lam / 2, lam * 2]
        # A chosen λ lies between the stops. It stays one of them, so that they hold still while the slider moves.
        extra = f"{tuning.lam.name} stop"
        if lam not in options:
            st.session_state[extra] = lam
        stops = {f"{value:.3g}": value for value in sorted({*options, st.session_state.get(extra, lam)})}
        stops[f"{lam:.3g}"] = lam
        how = f"chosen by {RULE_NAMES[graph.rule]}" if graph and graph.rule else "set by hand" if graph else "penalty"
        shown = widgets.bound_to_result(
            tuning.lam.name,
            f"{lam:.3g}",
            lambda stop: set_lambda(tuning, stops.get(stop, float(stop)), self.alpha),
        )
        st.select_slider(f"**λ**, {how}", list(stops), help=_HELP["lam"], **shown)

    def _lambda_grid(self) -> list[float]:
        """Whole decades round the λ that leaves no edge, which is known without a fit."""
        fitter = self.fitter
        top = CACHE.get((fitter.key, "top"), lambda: no_edge_lambda(fitter.prepared.spectrum.matrices, 0))
        highest = math.ceil(math.log10(max(top, 1e-110) * max(fitter.settings.eps, 1)))
        steps = range((highest - 4) * _LAMBDAS_A_DECADE, highest * _LAMBDAS_A_DECADE + 1)
        return [float(f"{10 ** (step / _LAMBDAS_A_DECADE):.3g}") for step in steps]

    def _alpha(self) -> None:
        method, alpha = self.fitter.settings.recipe, self.tuning.alpha
        label = "**α**, share on single bands" if method.has_alpha else f"**α**, not used by {method.label}"
        shown = widgets.bound_to_result(alpha.name, self.alpha, lambda value: alpha.set(round(value, 6)))
        st.slider(label, 0.0, 1.0, step=0.05, disabled=not method.has_alpha, help=_HELP["alpha"], **shown)

    def _bands(self) -> None:
        method, rows = self.fitter.settings.recipe, len(self.fitter.table.values)
        bands = self.graph.bands if self.graph else self.fitter.settings.bands or default_bands(rows)
        ordinates = self.graph.internals.ordinates if self.graph else ordinates_per_band(rows, bands)
        label = (
            f"**M**, bands of K = {ordinates:,} ordinates" if method.has_bands else f"**M**, not used by {method.label}"
        )
        highest = max(min(most_bands(rows), MOST_BANDS), bands, 2)
        shown = widgets.bound(self.tuning.bands.name, bands, self.tuning.bands.set)
        st.slider(label, 1, highest, disabled=not method.has_bands, help=_HELP["bands"], **shown)

    def _eps(self) -> None:
        method, eps = self.fitter.settings.recipe, self.tuning.eps
        st.select_slider(
            "**ε**, softness of pruning" if method.has_eps else f"**ε**, not used by {method.label}",
            sorted({*EPSILONS, eps.value}),
            format_func=lambda value: f"{value:g}",
            disabled=not method.has_eps,
            help=_HELP["eps"],
            **widgets.showing(eps),
        )
