"""Column descent on the covariance: the graphical lasso's scheme, carried to complex, grouped bands."""

import math

import numpy as np

from ...common.progress import Checkpoint, carry_on
from ..arrays import Precision
from . import kernel
from .pacing import Pacer
from .packing import Pace, Packed, Scratch, in_double_precision, pack, scratch_for, unpack
from .problem import Accuracy, Problem, Solution, assess

_MOST_SWEEPS = 400
# Descent has stalled when its change has not halved in this many sweeps.
_STALL_SWEEPS = 40
# Changes below these are rounding. Single precision halves the memory traffic, and usually gets far enough.
_ROUNDING = {np.float32: 2e-6, np.float64: 1e-14}
# A multiple of the lanes, so that each call leaves C whole.
_COLUMNS_A_CHECKPOINT = 128
# Beyond this many series, the residual is usually more than twice the change.
_SMALL = 100


def solve(problem: Problem, start: Precision | None, accuracy: Accuracy, checkpoint: Checkpoint) -> Solution:
    """Sweep over the columns until the residual is within tolerance, or progress stops.

    The caller must look at the residual: an estimate that did not converge may not be positive definite.
    """
    packed = pack(problem, start, accuracy.scale, np.float32)
    scratch, pacer = scratch_for(packed), Pacer()
    worth_checking = accuracy.tol / 2 * min(math.sqrt(_SMALL / problem.size), 1)
    record, record_sweep = math.inf, 0
    for sweep in range(_MOST_SWEEPS):
        pace = pacer.pace
        # A sweep leaves out moves far below its slack, so a smaller change than that proves nothing.
        change = max(_sweep(packed, scratch, pace, sweep, checkpoint), pace.slack / 2)
        if not math.isfinite(change):
            break
        if accuracy.sketch and change <= accuracy.tol:
            return Solution(unpack(packed, accuracy.scale), change, math.nan)
        pacer.observe(change)
        if change < record / 2:
            record, record_sweep = change, sweep
        stalled = sweep - record_sweep >= _STALL_SWEEPS
        exhausted = change <= _ROUNDING[packed.cov.dtype.type]
        if change <= worth_checking or exhausted:
            found = assess(problem, unpack(packed, accuracy.scale), accuracy.scale)
            if found.residual <= accuracy.tol:
                return found
            # The residual falls in step with the change, so this predicts when it will pass, with a little room.
            worth_checking = change * max(0.8 * accuracy.tol / found.residual, 0.03)
        if exhausted or stalled:
            if packed.cov.dtype == np.float64:
                break
            packed = in_double_precision(packed, problem, accuracy.scale)
            scratch = scratch_for(packed)
            record, record_sweep = math.inf, sweep
    if not all(np.isfinite(part).all() for part in (packed.cov, packed.coef, packed.theta)):
        return Solution(problem.without_edges(), math.inf, math.inf)
    return assess(problem, unpack(packed, accuracy.scale), accuracy.scale)


def load_kernel() -> None:
    """Load the kernel. The first time ever, that compiles it."""
    packed = pack(Problem.uniform(np.ones((1, 1, 1)), 1, 1), None, 1, np.float32)
    _sweep(packed, scratch_for(packed), Pacer().pace, 0, carry_on)


def _sweep(packed: Packed, scratch: Scratch, pace: Pace, seed: int, checkpoint: Checkpoint) -> float:
    size, change = len(packed.theta), 0.0
    for first in range(0, size, _COLUMNS_A_CHECKPOINT):
        checkpoint()
        end = min(first + _COLUMNS_A_CHECKPOINT, size)
        change = max(change, kernel.update_columns(first, end, packed, scratch, pace, seed + first))
    return change
