"""Column descent on the covariance: the graphical lasso's scheme, carried to complex, grouped bands."""

import math

import numpy as np

from ...common.progress import Checkpoint, carry_on
from ..arrays import Precision
from . import kernel
from .problem import Accuracy, Problem, Solution, assess
from .workspace import Pace, Packed, Scratch, in_double_precision, pack, scratch_for, unpack

_MOST_SWEEPS = 400
# Descent has stalled when its change has not halved in this many sweeps.
_STALL_SWEEPS = 40
# Changes below these are rounding. Single precision halves the memory traffic, and usually gets far enough.
_ROUNDING = {np.float32: 2e-6, np.float64: 1e-14}
# A multiple of the lanes, so that each call leaves C whole.
_COLUMNS_A_CHECKPOINT = 128
# Beyond this many series, the residual is usually more than twice the change.
_SMALL = 100
_FIRST_CHANGE = 0.3
# A column is solved until its entries move by less than this share of the last sweep's change.
_INNER_SHARE = 0.1
_LEAST_INNER_SHARE = 0.02
_TIGHTENING = 0.7
_LONGEST_STRIDE = 1.6
# Overstepping pays once a sweep leaves more than this share of the last one's change.
_SLOW = 0.55
_WINDOW = 2
# A change this many times the lowest so far means that the stride is too long.
_SETBACK = 2.0


def solve(problem: Problem, start: Precision | None, accuracy: Accuracy, checkpoint: Checkpoint) -> Solution:
    """Sweep over the columns until the residual is within tolerance, or progress stops.

    The caller must look at the residual: an estimate that did not converge may not be positive definite.
    """
    scale, relaxation = accuracy.scale, Relaxation()
    packed = pack(problem, start, scale, np.float32)
    scratch, record, record_sweep = scratch_for(packed), math.inf, 0
    worth_checking = accuracy.tol / 2 * min(math.sqrt(_SMALL / problem.size), 1)
    for sweep in range(_MOST_SWEEPS):
        pace = relaxation.pace
        # A sweep leaves out moves far below its slack, so a smaller change than that proves nothing.
        if not math.isfinite(change := max(_sweep(packed, scratch, pace, sweep, checkpoint), pace.slack / 2)):
            break
        relaxation.observe(change)
        if change < record / 2:
            record, record_sweep = change, sweep
        if accuracy.sketch and change <= accuracy.tol:
            return Solution(unpack(packed, scale), change, math.nan)
        exhausted = change <= _ROUNDING[packed.cov.dtype.type]
        if change <= worth_checking or exhausted:
            found = assess(problem, unpack(packed, scale), scale)
            if found.residual <= accuracy.tol:
                return found
            # The residual falls in step with the change, so this predicts when it will pass, with a little room.
            worth_checking = change * max(0.8 * accuracy.tol / found.residual, 0.03)
        if exhausted or sweep - record_sweep >= _STALL_SWEEPS:
            if packed.cov.dtype == np.float64:
                break
            packed = in_double_precision(packed, problem, scale)
            scratch, record, record_sweep = scratch_for(packed), math.inf, sweep
    if not all(np.isfinite(part).all() for part in (packed.cov, packed.coef, packed.theta)):
        return Solution(problem.without_edges(), math.inf, math.inf)
    return assess(problem, unpack(packed, scale), scale)


def load_kernel() -> None:
    """Load the kernel. The first time ever, that compiles it."""
    packed = pack(Problem.uniform(np.ones((1, 1, 1)), 1, 1), None, 1, np.float32)
    _sweep(packed, scratch_for(packed), Relaxation().pace, 0, carry_on)


def _sweep(packed: Packed, scratch: Scratch, pace: Pace, seed: int, checkpoint: Checkpoint) -> float:
    size, change = len(packed.theta), 0.0
    for first in range(0, size, _COLUMNS_A_CHECKPOINT):
        checkpoint()
        end = min(first + _COLUMNS_A_CHECKPOINT, size)
        change = max(change, kernel.update_columns(first, end, packed, scratch, pace, seed + first))
    return change


class Relaxation:
    """Successive over-relaxation, with the stride estimated from the rate as by Hageman and Young."""

    def __init__(self) -> None:
        self._share, self._stride, self._longest = _INNER_SHARE, 1.0, _LONGEST_STRIDE
        self._last = self._lowest = math.inf
        self._at_this_stride: list[float] = []

    @property
    def pace(self) -> Pace:
        return Pace(self._share * min(self._last, _FIRST_CHANGE), self._stride)

    def observe(self, change: float) -> None:
        if change > self._last:  # The errors of roughly solved columns can feed each other.
            self._share = max(self._share * _TIGHTENING, _LEAST_INNER_SHARE)
        if change > _SETBACK * self._lowest:
            self._stride = self._longest = (1 + self._stride) / 2
        self._last, self._lowest = change, min(change, self._lowest)
        changes, stride = self._at_this_stride, self._stride
        changes.append(change)
        if len(changes) > _WINDOW and changes[-1 - _WINDOW] > 0:
            rate = min((change / changes[-1 - _WINDOW]) ** (1 / _WINDOW), 0.99)
            if rate > max(_SLOW, (stride - 1) ** 0.75):
                plain_rate = (rate + stride - 1) ** 2 / (rate * stride**2)
                best = min(2 / (1 + math.sqrt(max(1 - plain_rate, 0))), self._longest)
                if best > stride + 0.02:
                    self._stride = best
                    changes.clear()
