"""What the rest of the package asks of a method, whichever estimator stands behind it."""

from collections.abc import Callable, Hashable
from typing import Protocol

import numpy as np

from ..common.cache import Cache
from ..common.progress import Checkpoint, Progress, carry_on
from .arrays import Precision, Reals
from .estimator import Estimator
from .preprocess.pipeline import Prepared
from .selection import grid, rules
from .selection.grid import Point, Search
from .selection.lambda_max import lambda_max
from .settings import Settings
from .solvers.dispatch import load_solver
from .solvers.problem import Solution
from .solvers.screening import lasso_lambda_max
from .var.arrows import Arrows


class RegularisationPath(Protocol):
    """One method's fits of one set of prepared data, at any λ and α. They may run side by side in threads."""

    @property
    def settings(self) -> Settings: ...

    def load(self, progress: Progress) -> None:
        """Do whatever slow work all fits share."""

    def fit(self, lam: float, alpha: float, checkpoint: Checkpoint = carry_on) -> Solution: ...

    def search(self, rule: str, progress: Progress) -> Search:
        """Choose λ and α by a rule."""

    def scores(self, rule: str, settings: list[tuple[float, float]], checkpoint: Checkpoint) -> tuple[Point, ...]:
        """Score each (λ, α) by a rule."""

    def lambda_max(self, alpha: float, checkpoint: Checkpoint) -> float:
        """The smallest λ that leaves no edge, to 2%."""

    def lambda_scale(self, alpha: float) -> float:
        """A λ near the one that leaves no edge, known without a fit."""

    def bic(self, found: Solution) -> float: ...

    def precision_at(self, found: Solution, frequencies: Reals) -> Precision:
        """The fitted inverse spectrum of the prepared series, with one matrix for each frequency."""

    def arrows(self, found: Solution) -> Arrows: ...

    def notes(self, found: Solution) -> list[str]:
        """What a reader of this fit must know about the method."""


class PenalisedPath(Estimator):
    """A penalty on the inverse of the prepared spectrum, with the rules that choose its strength."""

    def load(self, progress: Progress) -> None:
        load_solver(self.settings.solver, progress)

    def search(self, rule: str, progress: Progress) -> Search:
        return rules.search(self, rule, progress)

    def scores(self, rule: str, settings: list[tuple[float, float]], checkpoint: Checkpoint) -> tuple[Point, ...]:
        return grid.scores(self, rule, settings, checkpoint)

    def lambda_max(self, alpha: float, checkpoint: Checkpoint) -> float:
        return lambda_max(self, alpha, checkpoint)

    def lambda_scale(self, alpha: float) -> float:
        return lasso_lambda_max(self.spectrum.matrices, alpha)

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


def _var_path(prepared: Prepared, settings: Settings, cache: Cache, key: Hashable) -> RegularisationPath:
    # Its sparse matrices take a moment to import, which the other methods need not wait for.
    from .var.path import VarPath

    return VarPath(prepared, settings, cache, key)


PATHS: dict[str, Callable[[Prepared, Settings, Cache, Hashable], RegularisationPath]] = {
    "penalised": lambda prepared, settings, cache, key: PenalisedPath(prepared.spectrum, settings, cache, key),
    "var": _var_path,
}


def path_for(
    prepared: Prepared, settings: Settings, cache: Cache | None = None, key: Hashable = None
) -> RegularisationPath:
    """The estimator that the settings' method names. ``key`` names the prepared data in the cache."""
    return PATHS[settings.recipe.estimator](prepared, settings, cache or Cache(0), key)
