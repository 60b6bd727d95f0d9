"""The compiled inner loops of column descent.

Matrices are packed as (p, M, parts, width): row, band, real or imaginary part, padded column. One row of
every band then lies together in memory, and the long loops vectorise. Real problems have one part.

For series j the unknowns are the regression coefficients γₖ = −Φₖ[j] / θₖ and θₖ = Φₖ[j, j]. With C the
current covariance, and r = Cγ kept up to date, they minimise

    Σₖ [−log θₖ + θₖ (Sₖ[j, j] − 2 Re sₖᴴγₖ + γₖᴴCₖγₖ)] + 2 penalty(θγ)

``shape`` gives M and parts as the lengths of its two members. The length of a tuple is part of its type, so
passing tuples compiles a version with the short loops unrolled, and passing arrays one for any shape.
"""

import math
from collections.abc import Callable, Sized
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Shape = tuple[Sized, Sized]
Function = TypeVar("Function", bound=Callable[..., Any])

# Infinite weights are meaningful, so the flags that assume finite numbers stay off.
_OPTIONS = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    "no_cfunc_wrapper": True,
}
_MOST_ROUNDS = 30
_MOST_NEWTON_STEPS = 20


class Packed(NamedTuple):
    """A problem and the state of its descent. Each array has the series first."""

    spectrum: Array
    a: Array
    b: Array
    """Infinite on the diagonal and in the padding, which keeps those entries at zero."""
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

    fitted: Array
    pull: Array
    order: Array
    work: Array
    step: Array


def _helper(function: Function) -> Function:
    # Helpers allocate nothing, and counting references to their arrays would cost more than their work.
    return cast(Function, numba.njit(function, _nrt=False, no_cpython_wrapper=True, forceinline=True, **_OPTIONS))


def _entry_point(function: Function) -> Function:
    try:
        return cast(Function, numba.njit(function, nogil=True, cache=True, _nrt=False, **_OPTIONS))
    except RuntimeError:  # No folder is writable, so every start compiles.
        return cast(Function, numba.njit(function, nogil=True, _nrt=False, **_OPTIONS))


@_helper
def _add_row(shape: Shape, fitted: Array, cov: Array, i: int, step: Array) -> None:
    """r += C[i] · step, in each band."""
    bands, parts, width = len(shape[0]), len(shape[1]), fitted.shape[2]
    for k in range(bands):
        real = step[k, 0]
        if parts == 1:
            for c in range(width):
                fitted[k, 0, c] += cov[i, k, 0, c] * real
        else:
            imag = step[k, 1]
            for c in range(width):
                x, y = cov[i, k, 0, c], cov[i, k, 1, c]
                fitted[k, 0, c] += x * real - y * imag
                fitted[k, 1, c] += x * imag + y * real


@_helper
def _candidates(shape: Shape, column: Column, fitted: Array, pull: Array, order: Array) -> int:
    """List the entries that are in use, or whose gradient would move them off zero."""
    bands, parts, width = len(shape[0]), len(shape[1]), fitted.shape[2]
    target, a, b, _, _, used = column
    zero = np.float32(0)
    for i in range(width):
        pull[i] = zero
    for k in range(bands):
        for i in range(width):
            x = target[k, 0, i] - fitted[k, 0, i]
            y = target[k, 1, i] - fitted[k, 1, i] if parts == 2 else zero
            excess = max(np.sqrt(x * x + y * y) - a[k, i], zero)
            pull[i] += excess * excess
    count = 0
    for i in range(width):
        order[count] = i
        count += used[i] | (pull[i] > b[i] * b[i])
    return count


@_helper
def _shuffle(order: Array, count: int, state: int) -> int:
    """In a fixed order, coordinate descent crawls when one factor drives all series."""
    for n in range(count - 1, 0, -1):
        state = (state * 1103515245 + 12345) & 0x7FFFFFFF
        other = (state * (n + 1)) >> 31
        order[n], order[other] = order[other], order[n]
    return state


@_helper
def _group_length(shape: Shape, power: Array, curvature: Array, b: float, total: float, slack: float) -> float:
    """Solve Σ power / (curvature · t + b)² = 1. Its inverse root is nearly linear in t, so Newton is quick."""
    bands, mean = len(shape[0]), 0.0
    for k in range(bands):
        mean += power[k] * curvature[k]
    # By Jensen's inequality this lies below the root, from where the steps rise to it.
    length = (math.sqrt(total) - b) * total / mean
    for _ in range(_MOST_NEWTON_STEPS if bands > 1 else 0):
        value = slope = 0.0
        for k in range(bands):
            inverse = 1.0 / (curvature[k] * length + b)
            term = power[k] * inverse * inverse
            value += term
            slope += term * curvature[k] * inverse
        step = (math.sqrt(value) - 1.0) * value / slope
        length += step
        if step * step <= slack * length * length:
            break
    return length


@_helper
def _update_entry(shape: Shape, i: int, column: Column, variance: Array, scratch: Scratch, slack: float) -> float:
    """Minimise over entry i of all bands. Leave the move in ``scratch.step``, and return its size."""
    target, a, _, coef, theta, _ = column
    fitted, _, _, work, step = scratch
    b = column.b[i]
    bands, parts = len(shape[0]), len(shape[1])
    power, curvature = work[2], work[3]
    total = 0.0
    for k in range(bands):
        square = 0.0
        for part in range(parts):
            work[part, k] = target[k, part, i] - fitted[k, part, i] + variance[i, k] * coef[k, part, i]
            square += work[part, k] ** 2
        size = math.sqrt(square)
        excess = max(size - a[k, i], 0.0)
        work[4, k] = excess / size if excess > 0 else 0.0
        power[k], curvature[k] = excess * excess, variance[i, k] / theta[k]
        total += power[k]
    used = total > b * b
    column.used[i] = used
    length = _group_length(shape, power, curvature, b, total, slack) if used else 0.0
    moved = 0.0
    for k in range(bands):
        gain = work[4, k] * length / (variance[i, k] * length + b * theta[k]) if used else 0.0
        for part in range(parts):
            new = gain * work[part, k]
            step[k, part] = new - coef[k, part, i]
            coef[k, part, i] = new
            moved = max(moved, abs(step[k, part]) * variance[i, k])
    return moved


@_helper
def _update_diagonal(shape: Shape, j: int, column: Column, scratch: Scratch, count: int) -> None:
    """Lower the objective in θ with γ held, bounding each group norm by the parabola that touches it."""
    target, a, b, coef, theta, _ = column
    fitted, _, order, work, _ = scratch
    bands, parts = len(shape[0]), len(shape[1])
    linear, quadratic, squares = work[0], work[1], work[2]
    for k in range(bands):
        linear[k], quadratic[k] = target[k, 0, j], 0.0
    for n in range(count):
        i = order[n]
        total = 0.0
        for k in range(bands):
            square = 0.0
            for part in range(parts):
                square += coef[k, part, i] ** 2
                linear[k] += coef[k, part, i] * (fitted[k, part, i] - 2.0 * target[k, part, i])
            linear[k] += 2.0 * a[k, i] * math.sqrt(square)
            squares[k] = square
            total += square * theta[k] ** 2
        if total > 0:
            weight = b[i] / math.sqrt(total)
            for k in range(bands):
                quadratic[k] += weight * squares[k]
    for k in range(bands):
        spread = linear[k] + math.sqrt(linear[k] ** 2 + 8.0 * quadratic[k])
        if spread > 0:
            theta[k] = 2.0 / spread


@_helper
def _store_column(shape: Shape, j: int, cov: Array, fitted: Array, coef: Array, theta: Array) -> float:
    """Put r into row and column j of C, and return the largest change.

    θ first takes its exact minimum with θγ held. The Schur complement of C is then 1/θ, so C stays positive
    definite however roughly γ was solved for.
    """
    bands, parts, width = len(shape[0]), len(shape[1]), fitted.shape[2]
    change = 0.0
    for k in range(bands):
        variance, explained = cov[j, k, 0, j], 0.0
        for part in range(parts):
            for i in range(width):
                explained += coef[k, part, i] * fitted[k, part, i]
        exact = (1.0 + math.sqrt(1.0 + 4.0 * variance * max(explained, 0.0) * theta[k] ** 2)) / (2.0 * variance)
        ratio, theta[k] = theta[k] / exact, exact
        for part in range(parts):
            for i in range(width):
                coef[k, part, i] *= ratio
                fitted[k, part, i] *= ratio
            fitted[k, part, j] = variance if part == 0 else 0.0
            for i in range(len(cov)):
                value = fitted[k, part, i]
                change = max(change, abs(value - cov[j, k, part, i]))
                cov[j, k, part, i] = value
                cov[i, k, part, j] = value if part == 0 else -value
    return change


@_helper
def _fit_from_scratch(shape: Shape, fitted: Array, cov: Array, coef: Array, used: Array, step: Array) -> None:
    """r = Cγ. Other columns have changed C since this one was last solved."""
    bands, parts, width = len(shape[0]), len(shape[1]), fitted.shape[2]
    for k in range(bands):
        for part in range(parts):
            for i in range(width):
                fitted[k, part, i] = 0
    for i in range(width):
        if used[i]:
            for k in range(bands):
                for part in range(parts):
                    step[k, part] = coef[k, part, i]
            _add_row(shape, fitted, cov, i, step)


@_entry_point
def update_columns(shape: Shape, columns: Array, packed: Packed, scratch: Scratch, slack: float, seed: int) -> float:
    """Solve each of ``columns`` in turn until no entry moves by ``slack``. Return the largest change in C."""
    fitted, pull, order, _, step = scratch
    change = 0.0
    for j in columns:
        column = Column(packed.spectrum[j], packed.a[j], packed.b[j], packed.coef[j], packed.theta[j], packed.used[j])
        _fit_from_scratch(shape, fitted, packed.cov, column.coef, column.used, step)
        for _round in range(_MOST_ROUNDS):
            count = _candidates(shape, column, fitted, pull, order)
            seed = _shuffle(order, count, seed)
            largest = 0.0
            for n in range(count):
                moved = _update_entry(shape, order[n], column, packed.variance, scratch, slack)
                if moved > 0:
                    _add_row(shape, fitted, packed.cov, order[n], step)
                    largest = max(largest, moved)
            _update_diagonal(shape, j, column, scratch, count)
            if largest <= slack:
                break
        change = max(change, _store_column(shape, j, packed.cov, fitted, column.coef, column.theta))
    return change
