"""Column descent on the covariance: the graphical lasso's scheme, carried to complex, grouped bands."""

import math

import numpy as np
from numpy.typing import DTypeLike

from ...common.progress import Checkpoint, carry_on
from ..arrays import Matrices, Precision, band_norm, diagonals, hermitian_part
from . import kernel
from .problem import Accuracy, Problem, Solution, assess

_MOST_SWEEPS = 400
# A column is solved until its entries move by less than this share of the last sweep's change.
_INNER_SHARE = 0.15
_FIRST_CHANGE = 0.3
# Descent has stalled when its change has not halved in this many sweeps.
_STALL_SWEEPS = 40
# Changes below these are rounding. Single precision halves the memory traffic, and usually gets far enough.
_ROUNDING = {np.float32: 2e-6, np.float64: 1e-14}
_COLUMNS_A_CHECKPOINT = 128
_HUGE_WEIGHT = 1e15
_CACHE_LINE = 64
_LANES = 16
# The default fit and the IID fit each get a version of the kernel compiled for their shape.
_UNROLLED = {(4, 2), (1, 1)}


def solve(problem: Problem, start: Precision | None, accuracy: Accuracy, checkpoint: Checkpoint) -> Solution:
    """Sweep over the columns until the residual is within tolerance, or progress stops.

    The caller must look at the residual: an estimate that did not converge may not be positive definite.
    """
    packed = _pack(problem, start, accuracy.scale, np.float32)
    scratch = _scratch(packed)
    change, worth_checking = _FIRST_CHANGE, accuracy.tol / 2
    record, record_sweep = math.inf, 0
    for sweep in range(_MOST_SWEEPS):
        change = _sweep(packed, scratch, _INNER_SHARE * min(change, _FIRST_CHANGE), sweep, checkpoint)
        if change < record / 2:
            record, record_sweep = change, sweep
        stalled = sweep - record_sweep >= _STALL_SWEEPS
        exhausted = change <= _ROUNDING[packed.cov.dtype.type]
        if change <= worth_checking or exhausted:
            found = assess(problem, _unpack(packed, accuracy.scale), accuracy.scale)
            if found.residual <= accuracy.tol:
                return found
            # The residual falls in step with the change, so this predicts when it will pass.
            worth_checking = change * max(accuracy.tol / found.residual, 0.03)
        if exhausted or stalled or not math.isfinite(change):
            if packed.cov.dtype == np.float64 or not math.isfinite(change):
                break
            packed = _in_double_precision(packed, problem, accuracy.scale)
            scratch = _scratch(packed)
            record, record_sweep = math.inf, sweep
    if not (np.isfinite(packed.coef).all() and np.isfinite(packed.theta).all()):
        return Solution(problem.without_edges(), math.inf, math.inf)
    return assess(problem, _unpack(packed, accuracy.scale), accuracy.scale)


def load_kernel(spectrum: Matrices) -> None:
    """Load the kernel that problems of this shape need. The first time ever, that compiles it."""
    packed = _pack(Problem.uniform(np.ones_like(spectrum[:, :1, :1]), 1, 1), None, 1, np.float32)
    _sweep(packed, _scratch(packed), 1.0, 0, carry_on)


def _sweep(packed: kernel.Packed, scratch: kernel.Scratch, slack: float, seed: int, checkpoint: Checkpoint) -> float:
    size, bands, parts, _ = packed.cov.shape
    unrolled = (bands, parts) in _UNROLLED and packed.cov.dtype == np.float32
    shape = ((0,) * bands, (0,) * parts) if unrolled else (np.empty(bands), np.empty(parts))
    change = 0.0
    for first in range(0, size, _COLUMNS_A_CHECKPOINT):
        checkpoint()
        columns = np.arange(first, min(first + _COLUMNS_A_CHECKPOINT, size))
        change = max(change, kernel.update_columns(shape, columns, packed, scratch, slack, seed + first))
    return change


def _pack(problem: Problem, start: Precision | None, scale: float, dtype: DTypeLike) -> kernel.Packed:
    bands, size, _ = problem.spectrum.shape
    spectrum = _pack_matrices(problem.spectrum, scale, dtype)
    width = spectrum.shape[-1]
    a, b = _aligned((size, bands, width), dtype), _aligned((size, width), dtype)
    a[..., :size] = (np.minimum(problem.entry_weights, _HUGE_WEIGHT * scale) / scale).swapaxes(0, 1)
    b[:, :size] = np.minimum(problem.group_weights, _HUGE_WEIGHT * scale) / scale
    b[:, size:] = np.inf
    np.fill_diagonal(b, np.inf)
    variance = np.ascontiguousarray(diagonals(problem.spectrum).T / scale)
    cov = _pack_matrices(_first_covariance(problem, start), scale, dtype)
    coef, theta = _aligned(spectrum.shape, dtype), 1 / variance
    if start is not None:
        theta = np.ascontiguousarray(start.diagonal.T * scale)
        coef = _pack_matrices((start.dense() / -start.diagonal[..., None]) * (b[:, :size] < _HUGE_WEIGHT), 1, dtype)
    return kernel.Packed(spectrum, a, b, variance, cov, coef, theta, np.asarray(coef.any(axis=(1, 2))))


def _first_covariance(problem: Problem, start: Precision | None) -> Matrices:
    """Go from S towards the start's covariance, or S's diagonal, as far as the penalty allows.

    One step for all entries keeps C positive definite, where shrinking each by its own weight would not.
    """
    spectrum, index = problem.spectrum, np.arange(problem.size)
    if start is None:
        direction = -spectrum
    else:
        goal = hermitian_part(np.linalg.inv(start.dense()))
        ratio = np.sqrt(diagonals(spectrum) / diagonals(goal))
        direction = goal * ratio[:, :, None] * ratio[:, None, :] - spectrum
    direction[:, index, index] = 0
    length = band_norm(direction)
    allowed = problem.group_weights + problem.entry_weights.min(axis=0)
    too_far = length > allowed
    direction *= (allowed[too_far] / length[too_far]).min(initial=1)
    direction += spectrum
    return np.asarray(direction)


def _pack_matrices(matrices: Matrices, scale: float, dtype: DTypeLike) -> kernel.Array:
    bands, size, _ = matrices.shape
    parts = (matrices.real, matrices.imag) if np.iscomplexobj(matrices) else (matrices,)
    packed = _aligned((size, bands, len(parts), -(-size // _LANES) * _LANES), dtype)
    for index, part in enumerate(parts):
        np.multiply(part.swapaxes(0, 1), 1 / scale, out=packed[:, :, index, :size], casting="same_kind")
    return packed


def _in_double_precision(packed: kernel.Packed, problem: Problem, scale: float) -> kernel.Packed:
    double = _pack(problem, None, scale, np.float64)
    index = np.arange(problem.size)
    double.cov[:], double.coef[:] = packed.cov, packed.coef
    double.cov[index, :, 0, index] = double.variance
    return double._replace(theta=packed.theta, used=packed.used)


def _unpack(packed: kernel.Packed, scale: float) -> Precision:
    """Each entry is estimated twice, from its row and from its column. Take the mean."""
    used = packed.used[:, : len(packed.used)]
    rows, columns = np.nonzero(np.triu(used | used.T, 1))
    theta = packed.theta / scale
    forward = packed.coef[rows, :, :, columns] * theta[rows, :, None]
    backward = packed.coef[columns, :, :, rows] * theta[columns, :, None]
    values = forward[..., 0] + backward[..., 0]
    if forward.shape[-1] == 2:
        values = values + 1j * (forward[..., 1] - backward[..., 1])
    return Precision(theta.T, rows, columns, values.T * -0.5)


def _scratch(packed: kernel.Packed) -> kernel.Scratch:
    _, bands, parts, width = packed.cov.shape
    dtype = packed.cov.dtype
    return kernel.Scratch(
        fitted=_aligned((bands, parts, width), dtype),
        pull=_aligned((width,), dtype),
        order=np.zeros(width, np.intp),
        work=np.zeros((5, bands)),
        step=np.zeros((bands, parts), dtype),
    )


def _aligned(shape: tuple[int, ...], dtype: DTypeLike) -> kernel.Array:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    offset = -raw.ctypes.data % _CACHE_LINE
    return raw[offset : offset + size].view(dtype).reshape(shape)
