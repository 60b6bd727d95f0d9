"""Column descent beside GGLasso and scikit-learn, on the real-valued problems that they solve too.

Each peer runs at the loosest of its own tolerances that meets our optimality residual.
"""

import contextlib
import io
import math
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from gglasso.solver.admm_solver import ADMM_MGL
from gglasso.solver.ppdna_solver import warmPPDNA
from sklearn.covariance import graphical_lasso

from sglsp_core.common.parallel import single_threaded_blas
from sglsp_core.common.progress import carry_on
from sglsp_core.estimate.arrays import Precision, Reals, hermitian_part
from sglsp_core.estimate.solvers.dispatch import screened_descent
from sglsp_core.estimate.solvers.problem import Accuracy, Problem, assess

from .markets import stocks
from .measuring import heading, row, timed

_TOL = 1e-3
_LAM, _ALPHA = 0.08, 0.1
_THEIR_TOLERANCES = [10 ** (-step / 2) for step in range(2, 19)]

Peer = Callable[[float], Reals]


def fastest(problem: Problem, peer: Peer) -> float:
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        for tolerance in _THEIR_TOLERANCES:
            with contextlib.suppress(FloatingPointError):
                estimate = Precision.from_dense(hermitian_part(peer(tolerance)))
                if assess(problem, estimate, problem.scale).residual <= _TOL:
                    return timed(partial(peer, tolerance), 3)[0]
    return math.inf


def race(name: str, problem: Problem, peers: dict[str, Peer]) -> None:
    ours, found = timed(lambda: screened_descent(problem, None, Accuracy(_TOL, problem.scale), carry_on), 9)
    if found.residual > _TOL:
        raise RuntimeError(f"{name}: descent did not converge.")
    for label, peer in peers.items():
        with single_threaded_blas():
            theirs = fastest(problem, peer)
        row(name, label, f"{ours:.3g}", f"{theirs:.3g}", f"**{theirs / ours:.1f}×**")


def main() -> None:
    name, data = stocks(97)
    values = data.frame.to_numpy()
    periods = np.array([np.corrcoef(part.T) for part in np.array_split(values, 4)])
    whole = np.corrcoef(values.T)
    entry, group = _ALPHA * _LAM, (1 - _ALPHA) * _LAM
    start = np.array([np.eye(len(whole))] * len(periods))
    heading("Work", "Beside", "Ours, s", "Theirs, s", "Ratio")
    race(
        f"Group graphical lasso, four periods of {name}",
        Problem.uniform(periods, entry, group),
        {
            "GGLasso, ADMM": lambda tol: ADMM_MGL(periods, entry, group, "GGL", start, tol=tol / 1e3, rtol=tol)[0][
                "Theta"
            ],
            "GGLasso, PPDNA": lambda tol: warmPPDNA(periods, entry, group, "GGL", start, eps=tol / 100)[0]["Theta"],
        },
    )
    race(
        f"Graphical lasso, {name}",
        Problem.uniform(whole[None], 0, _LAM),
        {"scikit-learn": lambda tol: graphical_lasso(whole, _LAM, tol=10 * tol, enet_tol=tol / 10)[1][None]},
    )


if __name__ == "__main__":
    main()
