"""The paper's ADMM, with the variable ρ of Boyd et al. (2011, section 3.4.1)."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...common.progress import Checkpoint
from ..arrays import Matrices, Precision, hermitian_part, magnitude
from .problem import Accuracy, Problem, Solution, assess, prox

MAX_ITERATIONS = 3000
_IMBALANCE = 10.0
_RHO_STEP = 2.0
_CHECK_EVERY = 4
# An iteration costs M p³. This bounds a hopeless fit of a large problem to minutes.
_MOST_WORK = 5e11
_FEWEST_ITERATIONS = 200


def solve(problem: Problem, start: Precision | None, accuracy: Accuracy, checkpoint: Checkpoint) -> Solution:
    """Iterate until the sparse iterate W meets the tolerance. The result is always positive definite."""
    best = assess(problem, problem.without_edges(), accuracy.scale)
    affordable = _MOST_WORK / (problem.spectrum.size * problem.size)
    limit = int(accuracy.patience * np.clip(affordable, _FEWEST_ITERATIONS, MAX_ITERATIONS))
    for count, (sparse, movement) in enumerate(islice(iterate(problem, start, accuracy.scale), limit), 1):
        checkpoint()
        # The test costs a tenth of an iteration, and cannot pass while the iterates still move much.
        if (movement <= 10 * accuracy.tol and count % _CHECK_EVERY == 0) or count == limit:
            found = assess(problem, Precision.from_dense(sparse).scaled(1 / accuracy.scale), accuracy.scale)
            if found.residual <= accuracy.tol:
                return found
            if math.isfinite(found.residual):
                best = found
    return best


def iterate(problem: Problem, start: Precision | None, scale: float) -> Iterator[tuple[Matrices, float]]:
    """Yield, without end, the sparse iterate of the problem divided by ``scale``, and max |Φ − W|."""
    spectrum = problem.spectrum / scale
    off_diagonal = ~np.eye(problem.size, dtype=bool)
    entry = np.where(off_diagonal, problem.entry_weights / scale, 0)
    group = np.where(off_diagonal, problem.group_weights / scale, 0)
    rho = 1.0
    sparse = (start or problem.without_edges()).scaled(scale).dense()
    # At a solution ρU = Φ⁻¹ − S, within the bounds that the penalty sets.
    dual = hermitian_part(np.linalg.inv(sparse)) - spectrum
    dual -= prox(dual, entry, group)
    while True:
        smooth = _likelihood_step(spectrum - rho * (sparse - dual), rho)
        previous, sparse = sparse, prox(smooth + dual, entry / rho, group / rho)
        disagreement = smooth - sparse
        dual += disagreement
        primal_residual = np.linalg.norm(disagreement.ravel())
        dual_residual = rho * np.linalg.norm((sparse - previous).ravel())
        if primal_residual > _IMBALANCE * dual_residual:
            rho, dual = rho * _RHO_STEP, dual / _RHO_STEP
        elif dual_residual > _IMBALANCE * primal_residual:
            rho, dual = rho / _RHO_STEP, dual * _RHO_STEP
        yield sparse, float(magnitude(disagreement).max())


def _likelihood_step(target: Matrices, rho: float) -> Matrices:
    """Solve ρΦ − Φ⁻¹ = −target, in the eigenvectors of the target."""
    values, vectors = np.linalg.eigh(target)
    # Two forms of one root, so that neither subtracts nearly equal numbers.
    spread = np.abs(values) + np.sqrt(values**2 + 4 * rho)
    roots = np.where(values > 0, 2 / spread, spread / (2 * rho))
    return hermitian_part((vectors * roots[:, None, :]) @ vectors.conj().swapaxes(1, 2))
