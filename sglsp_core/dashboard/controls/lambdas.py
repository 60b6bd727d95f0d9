"""Taking λ over from its rule, and handing it back."""

import streamlit as st

from ...estimate.methods import METHODS
from ...estimate.settings import USUAL_ALPHA, Settings
from ..shell.choices.fit import Tuning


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


def chosen_alpha(tuning: Tuning, settings: Settings) -> float | None:
    """Return the α that the user chose, as against one that is only held while λ is set by hand."""
    return None if st.session_state.get(_held(tuning)) == settings.alpha else settings.alpha


def _held(tuning: Tuning) -> str:
    return f"{tuning.alpha.name} held"
