"""Getting a page its graph: from an open zip, from a fit, or roughly while a slow fit runs."""

import math
import time
from dataclasses import dataclass, replace

import streamlit as st

from ...common.progress import Progress
from ...graph.fit import Fitter
from ...graph.preview import preview_graph
from ...graph.result import Graph
from .. import warm_up
from ..shell import sources
from ..shell.work import later, weigh, working

PATIENCE_SECONDS = 1.0
_LAST = "last graph"


@dataclass(frozen=True, eq=False)
class Fit:
    fitter: Fitter
    graph: Graph
    is_rough: bool = False
    """The graph is a stand-in, and the page will run again when the real one is ready."""


def fitted(fitter: Fitter, hurry: bool) -> Fit:
    """Get the graph. With ``hurry`` a slow fit starts out rough, and the page must end with ``work.finish``."""
    weigh(len(fitter.table.values), len(fitter.table.names), fitter.settings.bands or 4)
    if stored := sources.stored_graph(fitter):
        return Fit(fitter, stored)
    started = time.monotonic()
    warm_up.wait()
    if not hurry:
        with working() as progress:
            return Fit(fitter, fitter.graph(progress))

    def prepare(progress: Progress) -> None:
        progress(0.02, "Preparing the data")
        fitter.prepare(progress)

    subject = _subject(fitter)
    if not fitter.settings.factors:  # The rough graph needs this too, and two threads would each do it.
        later("preparation", subject, prepare, math.inf)
    patience = max(PATIENCE_SECONDS - (time.monotonic() - started), PATIENCE_SECONDS / 4)
    graph = later("graph", (subject, fitter.settings), fitter.graph, patience)
    if graph is None:
        return _stand_in(fitter, subject)
    st.session_state[_LAST] = subject, graph
    return Fit(fitter, graph)


def _stand_in(fitter: Fitter, subject: object) -> Fit:
    """Return a rough graph. After a move of λ, α or ε it is the one on screen, which is nearer than any guess."""
    settings = fitter.settings
    held_for, last = st.session_state.get(_LAST, (None, None))
    if held_for != subject:
        fitter = fitter.with_settings(factors=0) if settings.factors else fitter
        with working("Sketching a rough graph"):
            return Fit(fitter, preview_graph(fitter), is_rough=True)
    lam = last.lam if isinstance(settings.lam, str) else settings.lam
    return Fit(fitter, replace(last, lam=lam, alpha=settings.first_alpha), is_rough=True)


def _subject(fitter: Fitter) -> tuple[object, ...]:
    """List what a graph depends on beside its settings. The fitter's key covers only the numbers."""
    table = fitter.table
    labels = tuple(table.names), None if table.groups is None else tuple(table.groups)
    return fitter.key, fitter.settings.method, labels, table.index[0], table.index[-1], table.notes, table.warnings
