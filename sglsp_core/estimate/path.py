"""What the rest of the package asks of a method, whichever estimator stands behind it."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Protocol

import numpy as np

from ..common.cache import Cache
from ..common.parallel import in_parallel
from ..common.progress import Checkpoint, Progress, carry_on
from .arrays import Precision, Reals
from .estimator import Estimator
from .preprocess.pipeline import Prepared
from .selection import rules
from .selection.grid import Point, Search, score
from .selection.lambda_max import lambda_max
from .settings import Settings
from .solvers.dispatch import load_solver
from .solvers.problem import Solution
from .solvers.screening import lasso_lambda_max
from .twins import Twins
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
        """Find the smallest λ that leaves no edge, to 2%."""

    def lambda_scale(self, alpha: float) -> float:
        """Return a λ near the one that leaves no edge, known without a fit."""

    def bic(self, found: Solution) -> float: ...

    def precision_at(self, found: Solution, frequencies: Reals) -> Precision:
        """Return the fitted inverse spectrum of the prepared series, with one matrix for each frequency."""

    def arrows(self, found: Solution) -> Arrows: ...

    def notes(self, found: Solution) -> list[str]:
        """Say what a reader of this fit must know about the method."""


class PenalisedPath:
    """A penalty on the inverse of the prepared spectrum, with the rules that choose its strength."""

    def __init__(self, prepared: Prepared, settings: Settings, cache: Cache, key: Hashable) -> None:
        self.spectrum, self.settings = prepared.spectrum, settings
        self.whole = self.estimator = Estimator(self.spectrum, settings, cache, key)
        # The paper's own procedure fits twins as it does any pair.
        twins = cache.get((key, "twins"), lambda: Twins.of(self.spectrum)) if settings.prewhiten else None
        self.twins = twins if twins and len(twins.copies) else None
        if self.twins:
            self.estimator = Estimator(self.spectrum.restricted(self.twins.others), settings, cache, (key, "no copies"))

    def load(self, progress: Progress) -> None:
        load_solver(self.settings.solver, progress)

    def fit(self, lam: float, alpha: float, checkpoint: Checkpoint = carry_on) -> Solution:
        if lam == 0 or not self.twins:
            return self.whole.fit(lam, alpha, checkpoint)
        return self.twins.joined(self.estimator.fit(lam, alpha, checkpoint), self.spectrum.matrices)

    def search(self, rule: str, progress: Progress) -> Search:
        found = rules.search(self.estimator, rule, progress)
        if not self.twins:
            return found
        points = (*found.over_lambda, *found.over_alpha, found.beyond or found.chosen)
        whole = dict(zip(map(id, points), self._with_twins(points), strict=True))
        by_lambda, by_alpha = (tuple(whole[id(at)] for at in some) for some in (found.over_lambda, found.over_alpha))
        chosen, beyond = whole[id(found.chosen)], whole.get(id(found.beyond))
        return replace(found, chosen=chosen, over_lambda=by_lambda, over_alpha=by_alpha, beyond=beyond)

    def scores(self, rule: str, settings: list[tuple[float, float]], checkpoint: Checkpoint) -> tuple[Point, ...]:
        scored = in_parallel(lambda setting, stop: score(self.estimator, rule, *setting, stop), settings, checkpoint)
        return self._with_twins(tuple(scored))

    def _with_twins(self, points: tuple[Point, ...]) -> tuple[Point, ...]:
        """Add the copies' edges, and their part of BIC, which is the same at any λ."""
        if not self.twins:
            return points
        empty = self.estimator.empty()
        more = self.bic(self.twins.joined(empty, self.spectrum.matrices))
        more -= self.estimator.spectrum.bic(empty.loss, empty.precision)
        return tuple(replace(at, edges=at.edges + len(self.twins.copies), bic=at.bic + more) for at in points)

    def lambda_max(self, alpha: float, checkpoint: Checkpoint) -> float:
        return lambda_max(self.estimator, alpha, checkpoint)

    def lambda_scale(self, alpha: float) -> float:
        return lasso_lambda_max(self.estimator.spectrum.matrices, alpha)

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


def path_for(
    prepared: Prepared, settings: Settings, cache: Cache | None = None, key: Hashable = None
) -> RegularisationPath:
    """Set up the fits of the settings' method. ``key`` names the prepared data in the cache."""
    if settings.recipe.estimator == "penalised":
        return PenalisedPath(prepared, settings, cache or Cache(0), key)
    # Its sparse matrices take a moment to import, which the other methods need not wait for.
    from .var.path import VarPath

    return VarPath(prepared, settings, cache or Cache(0), key)
