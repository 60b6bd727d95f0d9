"""How λ and α were chosen."""

from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...estimate.selection.grid import Search
from ...estimate.selection.rules import ALPHAS
from ...figures.score_curve import score_spec
from ...graph.fit import Fitter
from ...graph.notes import RULE_NAMES
from ..controls import lambdas, tuning, widgets
from ..controls.plot import plot
from ..shell.choices.fit import TUNING
from ..shell.work import CACHE, let_browser_draw, working
from .view import View

_SMALL_HEIGHT = 88
_QUICK_UP_TO = 40
_ABOUT = {
    "bic": "It weighs how well a graph fits the data against how many numbers that takes.",
    "evidence": "It counts an edge only as far as it improves the fit by more than chance would.",
}


def is_ready(view: View) -> bool:
    """Tell whether the small curve can be drawn with no new search."""
    return _key(view) in CACHE or (view.graph.rule is not None and not view.is_rough)


def small(view: View, place: DeltaGenerator) -> None:
    """Draw the score below the slider of λ. With λ set by hand, this is where the search runs."""
    if not is_ready(view) and len(view.graph.names) > _QUICK_UP_TO:
        let_browser_draw()
    search = _search(view)
    figure = score_spec(search.over_lambda, search.rule, "lam", view.graph.lam, _SMALL_HEIGHT)
    with place:
        plot(figure, "small_curve", "The score along λ", partial(_set_lambda, search), bare=True)


def show(view: View) -> None:
    """Draw the score and the number of edges along λ and along α."""
    graph, search, has_alpha = view.graph, _search(view), view.fitter.settings.recipe.has_alpha
    with working() as progress:
        tried = [(graph.lam, alpha) for alpha in sorted({*ALPHAS, graph.alpha})]
        over_alpha = view.fitter.scores(search.rule, tried, progress) if has_alpha else ()

    def set_alpha(target: list[Any]) -> None:
        TUNING.lam.set(graph.lam)
        TUNING.alpha.set(float(target[0]))

    columns = st.container(key="figures_of_choice").columns([3, 2] if has_alpha else 1)
    with columns[0]:
        figure = score_spec(search.over_lambda, search.rule, "lam", graph.lam)
        about = "The score and the number of edges along λ"
        widgets.clickable_chart(figure, "lambda_curve", about, partial(_set_lambda, search), title=view.title)
    if has_alpha:
        with columns[1]:
            figure = score_spec(over_alpha, search.rule, "alpha", graph.alpha)
            about = "The score and the number of edges along α"
            widgets.clickable_chart(figure, "alpha_curve", about, set_alpha, title=view.title)
    st.caption(
        f"Each point is a graph, and {RULE_NAMES[search.rule]} scores it: lower is better. {_ABOUT[search.rule]} The "
        f"best is at λ = {search.chosen.lam:.3g}. Click a point to set λ{' or α' if has_alpha else ''}."
    )


def _searcher(view: View) -> Fitter:
    settings = view.fitter.settings
    return view.fitter.with_settings(lam=tuning.rule_of(TUNING), alpha=lambdas.chosen_alpha(TUNING, settings))


def _key(view: View) -> tuple[object, ...]:
    return "curve", view.fitter.key, _searcher(view).settings


def _search(view: View) -> Search:
    with working() as progress:
        search = CACHE.get(_key(view), lambda: _searcher(view).search(progress))
    assert search is not None
    return search


def _set_lambda(search: Search, target: list[Any]) -> None:
    lambdas.set_lambda(TUNING, float(target[0]), search.over_lambda[0].alpha)
