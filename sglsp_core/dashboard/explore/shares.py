"""Each series' held-out share. It takes a second fit, so it is measured only after the page has been drawn."""

from contextlib import suppress
from functools import partial
from typing import cast

import streamlit as st

from ...analysis.predictability.score import held_out_scores
from ...common.errors import DataError
from ...common.progress import Progress, silent
from ...estimate.arrays import Reals
from ...graph.fit import Fitter
from ..shell.choices.view import SHARES
from ..shell.sources import Loaded
from ..shell.work import CACHE, later

_MOST_UNASKED = 40
_LAST = "last shares"


def on_nodes(loaded: Loaded) -> bool:
    """Unless the user has said: only where that is cheap, and where no true graph says more."""
    dataset = loaded.dataset
    return dataset.truth is None and dataset.frame.shape[1] <= _MOST_UNASKED if SHARES.value is None else SHARES.value


def measured(fitter: Fitter) -> Reals | None:
    """None until they are ready. Raises DataError if the data is too short."""
    key = _key(fitter)
    return measure(fitter) if key in CACHE else later("shares", key, partial(measure, fitter))


def measure(fitter: Fitter, progress: Progress = silent) -> Reals:
    return CACHE.get(_key(fitter), lambda: held_out_scores(fitter, progress).shares)


def when_ready(fitter: Fitter) -> Reals | None:
    """For the nodes. The last shares of the same series stand in for a moment, or each slider move would flicker."""
    series = fitter.table.key, tuple(fitter.table.names)
    with suppress(DataError):  # The Series tab says why.
        if (found := measured(fitter)) is not None:
            st.session_state[_LAST] = series, found
        held_for, last = st.session_state.get(_LAST, (None, None))
        return cast(Reals, last) if held_for == series else None
    return None


def _key(fitter: Fitter) -> tuple[object, ...]:
    return "shares", fitter.key, fitter.settings
