"""The estimators that a ``Method`` can name."""

from collections.abc import Callable, Hashable

import numpy as np

from ..common.cache import Cache
from ..common.progress import Checkpoint, Progress
from . import emptying, grid, selection
from .arrays import Precision, Reals
from .estimator import Estimator
from .fits import Fits
from .grid import Point, Search
from .preparation import Prepared
from .settings import Settings
from .solving.problem import Solution
from .solving.screening import no_edge_lambda
from .solving.solvers import load_solver
from .var.arrows import Arrows


class PenalisedFits(Estimator):
    """A penalty on the inverse of the prepared spectrum, with the rules that choose its strength."""

    def load(self, progress: Progress) -> None:
        load_solver(self.settings.solver, progress)

    def search(self, rule: str, progress: Progress) -> Search:
        return selection.search(self, rule, progress)

    def scores(self, rule: str, settings: list[tuple[float, float]], checkpoint: Checkpoint) -> tuple[Point, ...]:
        return grid.scores(self, rule, settings, checkpoint)

    def empty_lambda(self, alpha: float, checkpoint: Checkpoint) -> float:
        return emptying.empty_lambda(self, alpha, checkpoint)

    def lambda_scale(self, alpha: float) -> float:
        return no_edge_lambda(self.spectrum.matrices, alpha)

    def bic(self, found: Solution) -> float:
        return self.spectrum.bic(found.loss, found.precision)

    def precision_at(self, found: Solution, frequencies: Reals) -> Precision:
        # Each frequency takes its band's matrix, or the nearest band's if it lies in none.
        low, high = self.spectrum.limits.T[:, :, None]
        band, sparse = np.maximum(low - frequencies, frequencies - high).argmin(axis=0), found.precision
        return Precision(sparse.diagonal[band], sparse.rows, sparse.columns, sparse.values[band])

    def arrows(self, found: Solution) -> Arrows:
        return Arrows.none()

    def notes(self, found: Solution) -> list[str]:
        return []


def _var_fits(prepared: Prepared, settings: Settings, cache: Cache, key: Hashable) -> Fits:
    # Its sparse matrices take a moment to import, which the other methods need not wait for.
    from .var.fitting import VarFits

    return VarFits(prepared, settings, cache, key)


ESTIMATORS: dict[str, Callable[[Prepared, Settings, Cache, Hashable], Fits]] = {
    "penalised": lambda prepared, settings, cache, key: PenalisedFits(prepared.spectrum, settings, cache, key),
    "var": _var_fits,
}


def estimator_for(prepared: Prepared, settings: Settings, cache: Cache | None = None, key: Hashable = None) -> Fits:
    """The estimator that the settings' method names. ``key`` names the prepared data in the cache."""
    return ESTIMATORS[settings.recipe.estimator](prepared, settings, cache or Cache(0), key)
