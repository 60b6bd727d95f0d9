"""A Problem in the layout that the kernel works on, and its estimate back again."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..arrays import Matrices, Precision, diagonals, hermitian_part, pairs_in
from .problem import Problem
from .simd import LANES

Array = NDArray[Any]
Count = int | np.integer[Any]
"""Counts start as numpy integers, as numba would compile a helper once more for a literal."""

FUSED = 4
"""The moves that wait to be taken off the gap together."""

# Stands for infinity, and its square is finite in single precision.
_HUGE_WEIGHT = 1e15
_CACHE_LINE = 64
# A series' variance, over the part that the other series leave unexplained.
_WELL_CONDITIONED = 5


class Packed(NamedTuple):
    """A problem and the state of its descent. Each array but ``variance`` has the series first."""

    spectrum: Array
    a: Array
    b: Array
    """Huge on the diagonal and in the padding, which keeps those entries at zero."""
    variance: Array
    cov: Array
    coef: Array
    theta: Array
    used: Array


class Column(NamedTuple):
    """One series' share of Packed."""

    target: Array
    a: Array
    b: Array
    coef: Array
    theta: Array
    used: Array


class Scratch(NamedTuple):
    """Working space, made by the caller so that the kernel never allocates."""

    gap: Array
    weights: Array
    chunks: Array
    """The first entries of the chunks to visit."""
    fresh: Array
    """For each row of C, the first column that may be out of date."""
    rows: Array
    steps: Array
    """With ``rows``, the moves that wait."""
    local: Array
    """The gap at one chunk, waiting moves included. The rest belong to that chunk too."""
    proposed: Array
    kept: Array
    powers: Array
    others: Array
    """Row n is 0 in lane n, and 1 in the others."""


class Pace(NamedTuple):
    """How one sweep moves. A stride of 1 takes a column to its minimum, and a longer one beyond it."""

    slack: float
    """A column is solved once no entry moves further than this."""
    stride: float


def pack(problem: Problem, start: Precision | None, scale: float, dtype: DTypeLike) -> Packed:
    bands, size, _ = problem.spectrum.shape
    spectrum = _pack_matrices(problem.spectrum, scale, dtype)
    width = spectrum.shape[-1]
    a, b = _aligned((size, bands, width), dtype), _aligned((size, width), dtype)
    a[..., :size] = (np.minimum(problem.entry_weights, _HUGE_WEIGHT * scale) / scale).swapaxes(0, 1)
    b[:, :size] = np.minimum(problem.group_weights, _HUGE_WEIGHT * scale) / scale
    b[:, size:] = _HUGE_WEIGHT
    np.fill_diagonal(b, _HUGE_WEIGHT)
    variance = np.ones((bands, width), dtype)
    variance[:, :size] = diagonals(problem.spectrum) / scale
    cov = _first_covariance(problem, start, spectrum, scale)
    coef, theta, used = _aligned(spectrum.shape, dtype), (1 / variance.T[:size]).copy(), _aligned(b.shape, dtype)
    if start is not None:
        theta[:] = start.diagonal.T * scale
        coef = _pack_matrices((start.dense() / -start.diagonal[..., None]) * (b[:, :size] < _HUGE_WEIGHT / 2), 1, dtype)
        used[:] = coef[:size].any(axis=(1, 2))
    return Packed(spectrum, a, b, variance, cov, coef, theta, used)


def in_double_precision(packed: Packed, problem: Problem, scale: float) -> Packed:
    double = pack(problem, None, scale, np.float64)
    index = np.arange(problem.size)
    double.cov[:], double.coef[:], double.theta[:], double.used[:] = packed.cov, packed.coef, packed.theta, packed.used
    double.cov[index, :, 0, index] = double.spectrum[index, :, 0, index]
    return double


def unpack(packed: Packed, scale: float) -> Precision:
    """Read the estimate back. Each entry is the mean of its estimates from its row and from its column.

    The diagonal then makes that of ΦC equal to 1. This cancels the errors that a common driver magnifies most, but
    near a singular C it would magnify those of C.
    """
    size, (_, bands, parts, width) = len(packed.theta), packed.coef.shape
    used = packed.used[:, :size] > 0
    rows, columns = pairs_in(used | used.T)
    # Flat positions, shape (M, parts, edges), are gathered several times faster than an index for each axis.
    planes, row = width * np.arange(bands * parts).reshape(bands, parts, 1), bands * parts * width
    upper, lower = planes + (rows * row + columns), planes + (columns * row + rows)
    diagonal, variance = packed.theta.T.astype(float, order="C") / scale, packed.variance[:, :size]
    halves = -0.5 * diagonal[:, None]
    values = packed.coef.take(lower) * halves.take(columns, axis=2)
    values[:, 1:] *= -1
    values += packed.coef.take(upper) * halves.take(rows, axis=2)
    if np.mean(diagonal * variance < _WELL_CONDITIONED / scale) > 0.5:
        products = (values * packed.cov.take(upper)).sum(axis=1)
        sums = np.array([np.bincount(rows, band, size) + np.bincount(columns, band, size) for band in products])
        diagonal = (1 / scale - sums) / variance
    return Precision(diagonal, rows, columns, values[:, 0] + 1j * values[:, 1] if parts == 2 else values[:, 0])


def scratch_for(packed: Packed) -> Scratch:
    _, bands, parts, width = packed.cov.shape
    dtype = packed.cov.dtype
    return Scratch(
        gap=_aligned((bands, parts, width), dtype),
        weights=np.zeros(width, dtype),
        chunks=np.zeros(width // LANES, np.intp),
        fresh=np.zeros(width, np.intp),
        rows=np.zeros(FUSED, np.intp),
        steps=np.zeros((bands, FUSED, 2), dtype),
        local=_aligned((bands, 2, LANES), dtype),
        proposed=_aligned((bands, 2, LANES), dtype),
        kept=np.zeros((bands, LANES), dtype),
        powers=np.zeros((bands, 2, LANES), dtype),
        others=1 - np.eye(LANES, dtype=dtype),
    )


def _first_covariance(problem: Problem, start: Precision | None, spectrum: Array, scale: float) -> Array:
    """Go from S towards the start's covariance, or S's diagonal, as far as the penalty allows.

    One step for all entries keeps C positive definite, where shrinking each by its own weight would not.
    """
    size, index = problem.size, np.arange(problem.size)
    cov = _aligned(spectrum.shape, spectrum.dtype)
    if start is not None:
        goal = hermitian_part(np.linalg.inv(start.dense()))
        ratio = np.sqrt(diagonals(problem.spectrum) / diagonals(goal))
        cov = _pack_matrices(goal * ratio[:, :, None] * ratio[:, None, :], scale, spectrum.dtype)
    cov -= spectrum
    cov[index, :, :, index] = 0
    length = np.sqrt(np.einsum("ikpj,ikpj->ij", cov, cov)[:size, :size], dtype=float) * scale
    allowed = problem.group_weights + problem.entry_weights.min(axis=0)
    too_far = length > allowed
    cov *= float((allowed[too_far] / length[too_far]).min(initial=1))
    cov += spectrum
    return cov


def _pack_matrices(matrices: Matrices, scale: float, dtype: DTypeLike) -> Array:
    bands, size, _ = matrices.shape
    parts = (matrices.real, matrices.imag) if np.iscomplexobj(matrices) else (matrices,)
    width = -(-size // LANES) * LANES
    packed = _aligned((width, bands, len(parts), width), dtype)
    for index, part in enumerate(parts):
        np.multiply(part.swapaxes(0, 1), 1 / scale, out=packed[:size, :, index, :size], casting="same_kind")
    return packed


def _aligned(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """Return zeros that start on a cache line, so that no vector load straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    offset = -raw.__array_interface__["data"][0] % _CACHE_LINE
    return raw[offset : offset + size].view(dtype).reshape(shape)
