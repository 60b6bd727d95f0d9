"""Each series' held-out share. It takes a second fit, which the page waits for only where that is quick."""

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

_QUICK, _PATIENCE_SECONDS = 40, 0.2
_LAST = "last shares"


def on_nodes(loaded: Loaded) -> bool:
    """Tell whether nodes are filled. Links of version 1 fill them where that is cheap and no true graph says more."""
    dataset = loaded.dataset
    return SHARES.value == "1" or (
        SHARES.value == "auto" and dataset.truth is None and dataset.frame.shape[1] <= _QUICK
    )


def measured(fitter: Fitter) -> Reals | None:
    """Return the shares, or None until they are ready. Raise DataError if the data is too short."""
    key, patience = _key(fitter), _PATIENCE_SECONDS if len(fitter.table.names) <= _QUICK else None
    return measure(fitter) if key in CACHE else later("shares", key, partial(measure, fitter), patience)


def measure(fitter: Fitter, progress: Progress = silent) -> Reals:
    return CACHE.get(_key(fitter), lambda: held_out_scores(fitter, progress).shares)


def when_ready(fitter: Fitter) -> Reals | None:
    """Return the shares for the nodes. The last ones stand in for a moment, or each slider move would flicker."""
    series = fitter.table.key, tuple(fitter.table.names)
    with suppress(DataError):  # The Series tab says why.
        if (found := measured(fitter)) is not None:
            st.session_state[_LAST] = series, found
        held_for, last = st.session_state.get(_LAST, (None, None))
        return cast(Reals, last) if held_for == series else None
    return None


def _key(fitter: Fitter) -> tuple[object, ...]:
    return "shares", fitter.key, fitter.settings
