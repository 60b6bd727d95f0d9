"""Getting a page its graph: from an open zip, from a fit, or roughly while a slow fit runs."""

from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from ...common.cache import digest
from ...common.progress import Progress, silent
from ...graph.fit import Fitter
from ...graph.preview import preview_graph
from ...graph.result import Graph
from ...graph.timescale import seconds_between
from ..shell import sources
from ..shell.work import CACHE, later, weigh, working

PATIENCE_SECONDS = 1.0
_LAST = "last graph"
_MOST_SHARED_VALUES = 100_000


@dataclass(frozen=True, eq=False)
class Fit:
    fitter: Fitter
    graph: Graph
    subject: object = None
    """What the graph depends on beside its settings, where that has been worked out."""
    is_rough: bool = False
    """The graph is a stand-in, and the page will run again when the real one is ready."""


def fitted(fitter: Fitter, hurry: bool) -> Fit:
    """Get the graph. With ``hurry`` a slow fit starts out rough, and the page must end with ``work.finish``."""
    weigh(len(fitter.table.values), len(fitter.table.names), fitter.settings.bands or 4)
    if stored := sources.stored_graph(fitter):
        return Fit(fitter, stored, _subject(fitter))
    if not hurry:
        with working() as progress:
            return Fit(fitter, fitter.graph(progress))
    subject = _subject(fitter)
    key = "graph", subject, fitter.settings

    def shared(progress: Progress) -> Graph:
        # A graph holds on to its data, so a large one would crowd everything else out of the cache.
        is_small = fitter.table.values.size <= _MOST_SHARED_VALUES
        return CACHE.get(key, partial(fitter.graph, progress)) if is_small else fitter.graph(progress)

    graph = shared(silent) if key in CACHE else later("graph", key, shared, PATIENCE_SECONDS)
    if graph is None:
        return _stand_in(fitter, subject)
    st.session_state[_LAST] = subject, graph
    return Fit(fitter, graph, subject)


def _stand_in(fitter: Fitter, subject: object) -> Fit:
    """Return a rough graph. After a move of λ, α or ε it is the one on screen, which is nearer than any guess."""
    settings = fitter.settings
    held_for, last = st.session_state.get(_LAST, (None, None))
    if held_for != subject:
        fitter = fitter.with_settings(factors=0) if settings.factors else fitter
        with working("Sketching a rough graph"):
            return Fit(fitter, preview_graph(fitter), subject, is_rough=True)
    lam = last.lam if isinstance(settings.lam, str) else settings.lam
    return Fit(fitter, replace(last, lam=lam, alpha=settings.first_alpha), subject, is_rough=True)


def _subject(fitter: Fitter) -> tuple[object, ...]:
    """List what a graph depends on beside its settings. The fitter's key covers only the numbers."""
    table = fitter.table
    labels = (
        tuple((table.whole or table).names.tolist()),
        None if table.groups is None else tuple(table.groups.tolist()),
    )
    places = None if table.places is None else table.places.to_numpy(float).tobytes()
    parts = None if table.parts is None else tuple(table.parts.unique())
    rows = digest(seconds_between(table.index)), table.index[0], table.index[-1], parts
    return fitter.key, fitter.settings.method, labels, rows, places, table.notes, table.warnings
