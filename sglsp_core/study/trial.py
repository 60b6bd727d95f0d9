"""One seeded, independent task: every approach on one draw."""

import time
from dataclasses import replace

import numpy as np

from ..analysis.compare import accuracy
from ..common.cache import Cache
from ..common.parallel import at_most_threads, single_threaded_blas
from ..common.progress import Progress, silent
from ..estimate.arrays import Mask
from ..graph.fit import Fitter
from ..graph.result import Graph
from ..graph.table import as_table
from ..series.simulation import Model
from .design import APPROACHES, Approaches, Design, Outcome, Trial
from .oracle import best_setting

_CACHE_BYTES = 128 * 2**20


def run_trial(
    design: Design, n: int, run: int, progress: Progress = silent, approaches: Approaches = APPROACHES
) -> Trial:
    """Run one trial, which depends on the design, n and the run's number alone. A run has one model at every n."""
    rng = np.random.default_rng([design.seed, run])
    outcomes, tuning = [], Cache(_CACHE_BYTES)
    # One core a task: tasks run side by side, and the numbers must not depend on where.
    with at_most_threads(1), single_threaded_blas():
        model = design.draw(rng)
        table, truth = as_table(model.sample(n, rng)), model.truth()
        for name, approach in approaches.items():
            settings, at_end = approach.settings, None
            if approach.as_in_paper:
                settings = replace(settings, bands=design.bands, standardize=design.standardize, prewhiten=False)
            if approach.tuned:
                estimator = Fitter(table, settings, tuning).estimator(progress)
                lam, alpha, at_end = best_setting(estimator, truth, lambda: progress(0, ""))
                settings = replace(settings, lam=lam, alpha=alpha)
            timed = Fitter(table, settings, Cache(_CACHE_BYTES))
            outcomes.append(_outcome(name, timed, model, truth, at_end, progress))
    return Trial(n, run, int(truth.sum()) // 2, tuple(outcomes))


def _outcome(
    approach: str, fitter: Fitter, model: Model, truth: Mask, at_end: bool | None, progress: Progress
) -> Outcome:
    started = time.thread_time()
    graph = fitter.graph(progress)
    seconds = time.thread_time() - started
    search, sparse = fitter.search(progress), graph.estimate.sparse
    precision, recall, f1 = (round(value, 4) for value in accuracy(sparse.adjacency(), truth))
    # Prepared series have another inverse spectrum, and a method with no bands estimates none.
    comparable = APPROACHES[approach].as_in_paper and fitter.settings.recipe.has_bands
    return Outcome(
        approach=approach,
        lam=float(f"{graph.lam:.4g}"),
        alpha=graph.alpha,
        edges=sparse.edges,
        precision=precision,
        recall=recall,
        f1=f1,
        error=round(_error(graph, fitter, model), 3) if comparable else None,
        seconds=round(seconds, 4),
        converged=graph.converged,
        at_end=bool(search.end if search else at_end),
    )


def _error(graph: Graph, fitter: Fitter, model: Model) -> float:
    """Return ‖Ω̂ − Ω₀‖_F, with the true inverse spectrum at the centre of each band, in the units of the fit."""
    true = model.inverse_spectrum(graph.estimate.limits.mean(axis=1))
    if fitter.settings.standardize:
        deviation = fitter.table.values.std(axis=0)
        true = true * np.outer(deviation, deviation)
    return float(np.linalg.norm(graph.precision - true))
