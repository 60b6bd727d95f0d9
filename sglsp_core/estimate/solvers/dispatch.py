"""The two ways to solve a Problem."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from ...common.parallel import in_parallel, single_threaded_blas
from ...common.progress import Checkpoint, Progress
from ..arrays import Indices, Precision
from . import admm
from .problem import Accuracy, Problem, Solution
from .screening import independent_blocks

Solver = Callable[[Problem, Precision | None, Accuracy, Checkpoint], Solution]

_FALLBACK_PATIENCE = 0.15
# Smaller blocks spend most of their time holding the interpreter lock.
_WORTH_A_THREAD = 60


def screened_descent(problem: Problem, start: Precision | None, accuracy: Accuracy, checkpoint: Checkpoint) -> Solution:
    """Solve each independent block by column descent. ADMM finishes a block on which descent fails."""
    if not _has_kernel():
        return admm.solve(problem, start, accuracy, checkpoint)
    from . import descent

    def solve_block(members: Indices, checkpoint: Checkpoint) -> Solution:
        block = problem.restricted(members)
        found = descent.solve(block, start and start.restricted(members), accuracy, checkpoint)
        if found.residual <= accuracy.tol:
            return found
        briefly = replace(accuracy, patience=accuracy.patience * _FALLBACK_PATIENCE)
        finished = admm.solve(block, found.precision if math.isfinite(found.residual) else None, briefly, checkpoint)
        return min(finished, found, key=lambda solution: solution.residual)

    blocks = independent_blocks(problem)
    with single_threaded_blas():
        if len(blocks) > 1 and len(blocks[1]) >= _WORTH_A_THREAD:
            solutions = list(in_parallel(solve_block, blocks, checkpoint))
        else:
            solutions = [solve_block(members, checkpoint) for members in blocks]
    return _joined(problem, blocks, solutions)


SOLVERS: dict[str, Solver] = {"descent": screened_descent, "admm": admm.solve}


def load_solver(name: str, progress: Progress) -> None:
    """Get a solver ready, and say so if that may take a while."""
    if name == "descent" and not _has_kernel.cache_info().currsize:
        progress(0.0, "Loading the fast solver. The very first time, compiling it takes a few seconds")
        _has_kernel()


@cache
def _has_kernel() -> bool:
    """Load the compiled kernel. It reaches into numba and llvmlite, so a change in them leaves the work to ADMM."""
    try:
        from . import descent

        descent.load_kernel()
    except Exception as error:
        cause = f"The fast solver did not compile ({type(error).__name__}), so ADMM is used, which is slower."
        warnings.warn(f"{cause} Upgrade SGLSP, or install an older numba.", stacklevel=2)
        return False
    return True


def _joined(problem: Problem, blocks: list[Indices], solutions: list[Solution]) -> Solution:
    """Join the blocks. Screening proves that entries between them are optimal at zero, so they add no residual."""
    alone = np.ones(problem.size, bool)
    for members in blocks:
        alone[members] = False
    diagonal = problem.without_edges()
    return Solution(
        diagonal.overlaid([(members, found.precision) for members, found in zip(blocks, solutions, strict=True)]),
        max((found.residual for found in solutions), default=0.0),
        float((1 - np.log(diagonal.diagonal[:, alone])).sum()) + sum(found.loss for found in solutions),
    )
