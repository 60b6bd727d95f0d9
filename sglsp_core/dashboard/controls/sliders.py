"""The four sliders, at what a fit used."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from ...common.errors import DataError
from ...estimate.path import path_for
from ...estimate.spectrum import default_bands, most_bands, ordinates_per_band
from ...graph.fit import Fitter
from ...graph.result import Graph
from ..shell.choices.fit import MOST_BANDS, Tuning
from ..shell.work import CACHE
from . import widgets
from .lambdas import automatic_lambda, set_lambda

EPSILONS = [float(f"{lead}e{power}") for power in range(-8, 2) for lead in (1, 3)][:-1]
_LAMBDAS_A_DECADE = 30
_HELP = {
    "lam": "An edge is drawn only if it is worth this price: raise λ for fewer edges. It starts where the data "
    "suggests, and the Choice of λ tab shows why.",
    "alpha": "At 0, an edge holds at all time scales or at none. Towards 1, it can hold at only some, such as the "
    "slow ones.",
    "bands": "The movements are split, from slow to fast, into M bands. More bands tell time scales apart, but each "
    "then rests on less data: now K = {:,} frequencies.",
    "eps": "A second pass prunes the weak edges. The smaller ε is, the harder it prunes.",
}


@dataclass(frozen=True)
class Sliders:
    """The four sliders. ``graph`` is None where the fit failed, and they are then there to mend it with."""

    tuning: Tuning
    fitter: Fitter
    graph: Graph | None = None
    is_rough: bool = False

    @property
    def alpha(self) -> float:
        return self.graph.alpha if self.graph else self.fitter.settings.first_alpha

    def draw(self, below_lambda: Callable[[], object] | None = None) -> None:
        self._lambda()
        if below_lambda:
            below_lambda()
        with st.container(horizontal=True, wrap=False, gap="xsmall"):
            self._typed_lambda()
            self._back_to_automatic()
        if refused := st.session_state.pop(f"{self.tuning.lam.name} refused", None):
            st.error(refused)
        self._alpha()
        self._bands()
        self._eps()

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
        by_rule = "being chosen" if self.is_rough else "chosen by the data"
        how = by_rule if tuning.lam.value is None else "set by hand"
        shown = widgets.bound_to_result(
            tuning.lam.name,
            f"{lam:.3g}",
            lambda stop: set_lambda(tuning, stops.get(stop, float(stop)), self.alpha),
        )
        st.select_slider(f"**λ**, edge price, {how}", list(stops), help=_HELP["lam"], **shown)

    def _lambda_grid(self) -> list[float]:
        """List the stops: whole decades round the λ that leaves no edge, which is known without a fit."""
        fitter, settings = self.fitter, self.fitter.settings
        key = (fitter.key, settings.recipe.estimator, "top")
        top = CACHE.get(key, lambda: path_for(fitter.prepared, settings).lambda_scale(0))
        highest = math.ceil(math.log10(max(top, 1e-110) * max(settings.eps, 1)))
        steps = range((highest - 4) * _LAMBDAS_A_DECADE, highest * _LAMBDAS_A_DECADE + 1)
        return [float(f"{10 ** (step / _LAMBDAS_A_DECADE):.3g}") for step in steps]

    def _typed_lambda(self) -> None:
        lam = self.tuning.lam
        key = f"typed_{lam.name}"

        def keep() -> None:
            text, st.session_state[key] = st.session_state[key].strip().replace(",", "."), ""
            try:
                if text and (value := lam.parse(text)) is not None:
                    set_lambda(self.tuning, value, self.alpha)
            except DataError:
                st.session_state[f"{lam.name} refused"] = "λ must be a number of at least 0, such as 0.1."

        st.text_input("Type λ", key=key, on_change=keep, placeholder="Type λ", label_visibility="collapsed", width=76)

    def _back_to_automatic(self) -> None:
        tuning = self.tuning
        by_hand = tuning.lam.value is not None
        only_alpha = not by_hand and tuning.alpha.value is not None
        if not (by_hand or only_alpha):
            return
        st.button(
            "Back to automatic α" if only_alpha else "Back to automatic λ",
            key=f"{tuning.lam.name}_automatic",
            on_click=tuning.alpha.reset if only_alpha else lambda: automatic_lambda(tuning),
            width="stretch",
        )

    def _alpha(self) -> None:
        method, alpha = self.fitter.settings.recipe, self.tuning.alpha
        label = "**α**, allows slow- or fast-only links" if method.has_alpha else f"**α**, not used by {method.label}"
        shown = widgets.bound_to_result(alpha.name, self.alpha, lambda value: alpha.set(round(value, 6)))
        st.slider(label, 0.0, 1.0, step=0.05, disabled=not method.has_alpha, help=_HELP["alpha"], **shown)

    def _bands(self) -> None:
        fitter, graph, method = self.fitter, self.graph, self.fitter.settings.recipe
        rows = fitter.prepared.sample.usable_rows if graph else len(fitter.table.values)
        bands = graph.bands if graph else fitter.settings.bands or default_bands(rows)
        about = _HELP["bands"].format(ordinates_per_band(rows, bands))
        label = "**M**, time scales, from slow to fast"
        if not method.has_bands:
            label = f"**M**, not used by {method.label}"
        elif not method.fits_by_band:
            label = f"**M**, only describes {method.label}'s edges"
        highest = max(min(most_bands(rows), MOST_BANDS), bands, 2)
        shown = widgets.bound(self.tuning.bands.name, bands, self.tuning.bands.set)
        st.slider(label, 1, highest, disabled=not method.has_bands, help=about, **shown)

    def _eps(self) -> None:
        method, eps = self.fitter.settings.recipe, self.tuning.eps
        st.select_slider(
            "**ε**, leniency to weak edges" if method.has_eps else f"**ε**, not used by {method.label}",
            sorted({*EPSILONS, eps.value}),
            format_func=lambda value: f"{value:g}",
            disabled=not method.has_eps,
            help=_HELP["eps"],
            **widgets.showing(eps),
        )
