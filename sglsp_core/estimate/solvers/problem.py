"""The one convex problem behind every method, and the test of a solution.

minimise  Σₖ [−log det Φₖ + tr(Sₖ Φₖ)]  +  Σₖ Σ_{i≠j} a_kij |Φₖ,ij|  +  Σ_{i≠j} b_ij ‖Φ^(ij)‖₂
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import get_lapack_funcs

from ..arrays import Indices, Matrices, Precision, Reals, band_norm, diagonals, magnitude, pairs_in


@dataclass(frozen=True, eq=False)
class Problem:
    """The matrices S and the weights a and b, all symmetric. Weights on the diagonal are ignored."""

    spectrum: Matrices
    entry_weights: Reals
    """a, shape (M, p, p)."""
    group_weights: Reals
    """b, shape (p, p). Infinity forbids an edge."""

    @classmethod
    def uniform(cls, spectrum: Matrices, entry: float, group: float) -> "Problem":
        shape = spectrum.shape
        return cls(spectrum, np.broadcast_to(entry, shape), np.broadcast_to(group, shape[1:]))

    @property
    def size(self) -> int:
        return int(self.spectrum.shape[1])

    @property
    def scale(self) -> float:
        """The mean variance. Residuals are measured as if it were 1."""
        return float(diagonals(self.spectrum).mean())

    def restricted(self, members: Indices) -> "Problem":
        parts = (self.spectrum, self.entry_weights, self.group_weights)
        return Problem(*(_block(matrices, members) for matrices in parts))

    def without_edges(self) -> Precision:
        """Return the best diagonal estimate."""
        none = np.empty(0, np.intp)
        return Precision(1 / diagonals(self.spectrum), none, none, self.spectrum[:, none, none])


@dataclass(frozen=True, eq=False)
class Solution:
    """An estimate, with how close it is to optimal."""

    precision: Precision
    residual: float
    """The optimality residual; infinite if the estimate is not positive definite."""
    loss: float
    """Σₖ (−log det Φₖ + tr SₖΦₖ)."""


@dataclass(frozen=True)
class Accuracy:
    """When to stop. A block keeps the scale of the whole problem that it was cut from."""

    tol: float
    scale: float
    patience: float = 1.0
    """The share of its usual number of iterations that ADMM may spend."""
    sketch: bool = False
    """Let descent stop once a sweep changes less than ``tol``, unchecked: that stands as the residual, with no loss."""


def prox(values: Matrices, entry_weights: Reals, group_weights: Reals) -> Matrices:
    """Apply the sparse-group proximal map: shrink each entry by a, then each group of M entries by b."""
    tiny = np.finfo(float).tiny
    size = magnitude(values)
    kept = np.maximum(size - entry_weights, 0)
    norm = band_norm(kept)
    kept *= np.maximum(norm - group_weights, 0) / (norm + tiny)
    return np.asarray(values * (kept / (size + tiny)))


def assess(problem: Problem, precision: Precision, scale: float) -> Solution:
    """Measure max |Φ − prox(Φ − (S − Φ⁻¹))|, with S and the weights divided by ``scale``."""
    gap = precision.dense()
    log_det = _factorise(gap, invert=True)
    if not math.isfinite(log_det):
        return Solution(precision, math.inf, math.inf)
    gap -= problem.spectrum

    # The prox leaves a zero group at zero unless its gradient is longer than b, so few need the full map.
    doubtful = band_norm(gap) > problem.group_weights
    doubtful[precision.rows, precision.columns] = False
    others = pairs_in(doubtful)
    pairs = (..., np.append(precision.rows, others[0]), np.append(precision.columns, others[1]))
    current = np.zeros(gap[pairs].shape, gap.dtype)
    current[:, : precision.edges] = precision.values * scale
    moved = prox(
        current + gap[pairs] / scale,
        problem.entry_weights[pairs] / scale,
        problem.group_weights[pairs] / scale,
    )
    residual = max(magnitude(current - moved).max(initial=0), np.abs(diagonals(gap)).max() / scale)

    return Solution(precision, float(residual), _trace(problem.spectrum, precision) - log_det)


def loss_of(spectrum: Matrices, precision: Precision) -> float:
    """Return Σₖ (−log det Φₖ + tr SₖΦₖ), or NaN if the estimate is not positive definite."""
    return _trace(spectrum, precision) - _factorise(precision.dense(), invert=False)


def _trace(spectrum: Matrices, precision: Precision) -> float:
    on_edges = spectrum[:, precision.rows, precision.columns]
    return float((np.vdot(diagonals(spectrum), precision.diagonal) + 2 * np.vdot(on_edges, precision.values)).real)


def _block(matrices: Matrices, members: Indices) -> Matrices:
    if not any(matrices.strides):  # One weight, broadcast: any block of it will do, and costs no memory.
        return matrices[..., : len(members), : len(members)]
    return matrices.take(members, axis=-2).take(members, axis=-1)


def _factorise(matrices: Matrices, invert: bool) -> float:
    """Return Σ log det, or NaN if not positive definite. Each upper triangle becomes the factor or the inverse."""
    cholesky, inverse = get_lapack_funcs(("potrf", "potri"), (matrices,))
    log_det = 0.0
    for matrix in matrices:
        # The transpose is in LAPACK's memory order, so neither call copies.
        factor, failed = cholesky(matrix.T, lower=True, clean=False, overwrite_a=True)
        if failed:
            return math.nan
        log_det += 2 * float(np.log(factor.diagonal().real).sum())
        if invert:
            inverse(factor, lower=True, overwrite_c=True)
    return log_det
