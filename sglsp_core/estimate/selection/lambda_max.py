"""λ_max, the smallest λ that leaves no edge. A search for λ hangs its grid from there."""

import math
from collections.abc import Callable

from ...common.progress import Checkpoint
from ..estimator import Estimator
from ..settings import Settings
from ..solvers.screening import lasso_lambda_max

# Only whole notches from the first guess are tried, so the result does not depend on the way there.
_LEAP = 32
_NOTCH = 1.5 ** (1 / _LEAP)
_MOST_TRIALS = 200
_MOST_GUIDED_TRIALS = 8


def lambda_max(estimator: Estimator, alpha: float, checkpoint: Checkpoint) -> float:
    """Find the smallest λ at which the method's final result has no edge, to 2%."""
    matrices, penalty = estimator.spectrum.matrices, estimator.penalty
    # The floor is for series that are exactly uncorrelated, where any λ above 0 leaves no edge.
    guess = max(lasso_lambda_max(matrices, alpha), 1e-9 * float(matrices[0, 0, 0].real))
    if penalty is None or penalty.empty_with_lasso:
        return guess
    # At one tolerance, or the whole grid would move with it.
    return threshold(lambda lam: estimator.at_tol(Settings.tol).probe(lam, alpha, checkpoint), guess)


def threshold(probe: Callable[[float], tuple[bool, float]], guess: float) -> float:
    """Find the smallest λ from which a graph is empty: bracket it from the guess, then close in.

    ``probe`` says whether it is empty, and gives a hint that crosses 1 at the threshold, or NaN for plain bisection.
    """
    linked, empty, notch = -math.inf, math.inf, 0.0
    hints: list[tuple[float, float]] = []
    for trial in range(_MOST_TRIALS):
        is_empty, hint = probe(guess * _NOTCH**notch)
        linked, empty = (linked, notch) if is_empty else (notch, empty)
        if empty - linked == 1:
            return float(guess * _NOTCH**empty)
        hints.append((notch, hint))
        aim = _crossing(*hints[-2:]) if 0 < trial < _MOST_GUIDED_TRIALS else math.nan
        aim = aim if linked - 1 <= aim <= empty + 1 else (linked + empty) / 2
        notch = round(min(max(aim, linked + 1, notch - _LEAP), empty - 1, notch + _LEAP))
    return guess


def _crossing(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Return where the line through two hints reaches 1."""
    (start, before), (end, after) = first, second
    return end + (1 - after) * (end - start) / (after - before) if after != before else math.nan
