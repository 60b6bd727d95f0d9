"""How λ and α were chosen."""

from typing import Any

import streamlit as st

from ...estimate.selection.rules import ALPHAS
from ...figures.score_curve import score_curve
from ...graph.notes import RULE_NAMES
from ..controls import lambdas, tuning, widgets
from ..shell.choices.fit import TUNING
from ..shell.work import let_browser_draw, working
from .view import View

_SHOWN = "curves shown for"
_QUICK_UP_TO = 40
_ABOUT = {
    "bic": "It weighs how well a graph fits the data against how many numbers that takes.",
    "evidence": "It counts an edge only as far as it improves the fit by more than chance would.",
}


def show(view: View) -> None:
    """With λ set by hand the search runs here, after the figures have gone to the browser."""
    graph, settings = view.graph, view.fitter.settings
    searcher = view.fitter.with_settings(lam=tuning.rule_of(TUNING), alpha=lambdas.chosen_alpha(TUNING, settings))
    has_alpha = settings.recipe.has_alpha
    if len(graph.names) > _QUICK_UP_TO and st.session_state.get(_SHOWN) != (view.fitter.key, settings):
        let_browser_draw()
        st.session_state[_SHOWN] = view.fitter.key, settings
    with working() as progress:
        search = searcher.search(progress)
        assert search is not None
        tried = [(graph.lam, alpha) for alpha in sorted({*ALPHAS, graph.alpha})]
        over_alpha = view.fitter.scores(search.rule, tried, progress) if has_alpha else ()

    def set_lambda(target: list[Any]) -> None:
        lambdas.set_lambda(TUNING, float(target[0]), search.over_lambda[0].alpha)

    def set_alpha(target: list[Any]) -> None:
        TUNING.lam.set(graph.lam)
        TUNING.alpha.set(float(target[0]))

    columns = st.container(key="figures_of_choice").columns([3, 2] if has_alpha else 1)
    with columns[0]:
        figure = score_curve(search.over_lambda, search.rule, "lam", graph.lam)
        widgets.clickable_chart(figure, "lambda_curve", "The score and the number of edges along λ", set_lambda)
    if has_alpha:
        with columns[1]:
            figure = score_curve(over_alpha, search.rule, "alpha", graph.alpha)
            widgets.clickable_chart(figure, "alpha_curve", "The score and the number of edges along α", set_alpha)
    st.caption(
        f"Each point is a graph, and {RULE_NAMES[search.rule]} scores it: lower is better. {_ABOUT[search.rule]} The "
        f"best is at λ = {search.chosen.lam:.3g}. Click a point to set λ{' or α' if has_alpha else ''}."
    )
