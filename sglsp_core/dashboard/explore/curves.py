"""How λ and α were chosen."""

from typing import Any

import streamlit as st

from ...estimate.selection import ALPHAS, Search
from ...figures.score_curve import score_curve
from ...graph.notes import RULE_NAMES
from ..controls import tuning, widgets
from ..shell.choices.fitting import TUNING
from ..shell.work import working
from .view import View

_ABOUT = {
    "bic": "BIC weighs fit against the number of non-zero entries.",
    "evidence": "The evidence score refits each graph with no penalty, and charges each edge what chance could give.",
}


def show(view: View) -> None:
    """With λ set by hand the search runs here, after the heatmap has gone to the browser."""
    graph, settings = view.graph, view.fitter.settings
    searcher = view.fitter.with_settings(lam=tuning.rule_of(TUNING), alpha=tuning.chosen_alpha(TUNING, settings))
    with working() as progress:
        search = searcher.search(progress)
    assert search is not None
    has_alpha = settings.recipe.has_alpha
    columns = st.columns([3, 2] if has_alpha else 1)

    def set_lambda(target: list[Any]) -> None:
        tuning.set_lambda(TUNING, float(target[0]), search.over_lambda[0].alpha)

    with columns[0]:
        figure = score_curve(search.over_lambda, search.rule, "lam", graph.lam)
        widgets.clickable_chart(figure, "lambda_curve", "The score and the number of edges along λ", set_lambda)
    if has_alpha:
        with columns[1]:
            _alpha_curve(view, search)
    st.caption(
        f"Here {RULE_NAMES[search.rule]} decides, and gives λ = {search.chosen.lam:.3g}. {_ABOUT[search.rule]} "
        f"Lower is better. Click a point to set λ{' or α' if has_alpha else ''}."
    )


def _alpha_curve(view: View, search: Search) -> None:
    graph = view.graph
    alphas = sorted({*ALPHAS, graph.alpha})
    with working() as progress:
        points = view.fitter.scores(search.rule, [(graph.lam, alpha) for alpha in alphas], progress)

    def set_alpha(target: list[Any]) -> None:
        TUNING.lam.set(graph.lam)
        TUNING.alpha.set(float(target[0]))

    figure = score_curve(points, search.rule, "alpha", graph.alpha)
    widgets.clickable_chart(figure, "alpha_curve", "The score and the number of edges along α", set_alpha)
