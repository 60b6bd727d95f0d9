"""The best (λ, α) on a grid, judged by the true graph."""

import math
from dataclasses import dataclass, field

from ..analysis.compare import accuracy
from ..common.progress import Checkpoint
from ..estimate.arrays import Mask
from ..estimate.path import RegularisationPath
from ..estimate.selection.rules import ALPHAS

# λ is 10^(step / 20) for every method, so that those with the same pass 1 share it.
_STEPS_A_DECADE = 20
_MOST_STEPS = 100


def best_setting(estimator: RegularisationPath, truth: Mask, checkpoint: Checkpoint) -> tuple[float, float, bool]:
    """Return λ, α, and whether that λ lies at an end of the range.

    The whole range is scanned at the usual α, ten points a decade. Each α then climbs from the best point, on a
    grid twice as fine, until both neighbours are no better.
    """
    grid = _Grid(estimator, truth, checkpoint)
    first = estimator.settings.first_alpha
    start = grid.scan(first)
    alphas = [first, *ALPHAS] if estimator.settings.recipe.has_alpha else [first]
    step, alpha = max(((grid.climb(start, alpha), alpha) for alpha in alphas), key=lambda at: grid.f1(*at))
    tried = [step for step, _ in grid.scores]
    return _lam(step), alpha, step in (min(tried), max(tried))


def _lam(step: int) -> float:
    return float(10 ** (step / _STEPS_A_DECADE))


@dataclass
class _Grid:
    estimator: RegularisationPath
    truth: Mask
    checkpoint: Checkpoint
    scores: dict[tuple[int, float], tuple[float, int]] = field(default_factory=dict)

    def f1(self, step: int, alpha: float) -> float:
        return self._score(step, alpha)[0]

    def scan(self, alpha: float) -> int:
        """Go from the empty graph down to graphs too dense to win, and return the best step."""
        top = 2 * math.ceil(_STEPS_A_DECADE / 2 * math.log10(self.estimator.lambda_scale(alpha)))
        while self._score(top, alpha)[1]:
            top += 2
        true_edges, best = int(self.truth.sum()) // 2, top
        for step in range(top, top - _MOST_STEPS, -2):
            f1, edges = self._score(step, alpha)
            best = step if f1 > self.f1(best, alpha) else best
            # Even with every true edge among them, this many edges give at most this F1.
            if edges > true_edges and 2 * true_edges / (edges + true_edges) <= self.f1(best, alpha):
                break
        return best

    def climb(self, step: int, alpha: float) -> int:
        while (higher := max((step, step - 1, step + 1), key=lambda near: self.f1(near, alpha))) != step:
            step = higher
        return step

    def _score(self, step: int, alpha: float) -> tuple[float, int]:
        if (step, alpha) not in self.scores:
            found = self.estimator.fit(_lam(step), alpha, self.checkpoint).precision
            self.scores[step, alpha] = accuracy(found.adjacency(), self.truth)[2], found.edges
        return self.scores[step, alpha]
