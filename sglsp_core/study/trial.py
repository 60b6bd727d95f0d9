"""One seeded, independent task: every approach on one draw."""

import time
from dataclasses import replace

import numpy as np

from ..analysis.comparison import accuracy
from ..common.cache import Cache
from ..common.parallel import at_most_threads, single_threaded_blas
from ..common.progress import Progress, silent
from ..estimate.arrays import Mask
from ..estimate.methods import METHODS
from ..estimate.settings import Settings
from ..graph.fitting import Fitter
from ..graph.result import Graph
from ..graph.table import as_table
from ..series.simulation import VarModel, draw_model
from .design import APPROACHES, Design, Outcome, Trial
from .oracle import best_setting

_CACHE_BYTES = 128 * 2**20


def run_trial(design: Design, n: int, run: int, progress: Progress = silent) -> Trial:
    """The result depends on the design, n and the run's number alone. A run has one model at every n."""
    rng = np.random.default_rng([design.seed, run])
    model = draw_model(design.clusters, design.cluster_size, design.order, design.density, rng)
    table, truth = as_table(model.sample(n, rng)), model.truth()
    as_in_paper = Settings(lam="bic", bands=design.bands, standardize=design.standardize, prewhiten=False)
    paper = Fitter(table, as_in_paper, Cache(_CACHE_BYTES))
    outcomes = []
    # One core a task: tasks run side by side, and the numbers must not depend on where.
    with at_most_threads(1), single_threaded_blas():
        for approach in APPROACHES:
            at_end = None
            if approach in METHODS:
                fitter = paper.with_settings(method=approach)
                lam, alpha, at_end = best_setting(fitter.estimator(progress), truth, lambda: progress(0, ""))
                settings = replace(fitter.settings, lam=lam, alpha=alpha)
            else:
                settings = as_in_paper if approach == "sglsp-bic" else Settings()
            timed = Fitter(table, settings, Cache(_CACHE_BYTES))
            outcomes.append(_outcome(approach, timed, model, truth, at_end, progress))
    return Trial(n, run, int(truth.sum()) // 2, tuple(outcomes))


def _outcome(
    approach: str, fitter: Fitter, model: VarModel, truth: Mask, at_end: bool | None, progress: Progress
) -> Outcome:
    started = time.thread_time()
    graph = fitter.graph(progress)
    seconds = time.thread_time() - started
    search, sparse = fitter.search(progress), graph.internals.sparse
    precision, recall, f1 = (round(value, 4) for value in accuracy(sparse.adjacency(), truth))
    return Outcome(
        approach=approach,
        lam=float(f"{graph.lam:.4g}"),
        alpha=graph.alpha,
        edges=sparse.edges,
        precision=precision,
        recall=recall,
        f1=f1,
        error=None if approach in ("iid", "default") else round(_error(graph, fitter, model), 3),
        seconds=round(seconds, 4),
        converged=graph.converged,
        at_end=bool(search.end if search else at_end),
    )


def _error(graph: Graph, fitter: Fitter, model: VarModel) -> float:
    """‖Ω̂ − Ω₀‖_F, with the true inverse spectrum at the centre of each band, in the units of the fit."""
    true = model.inverse_spectrum(graph.internals.limits.mean(axis=1))
    if fitter.settings.standardize:
        deviation = fitter.table.values.std(axis=0)
        true = true * np.outer(deviation, deviation)
    return float(np.linalg.norm(graph.precision - true))
