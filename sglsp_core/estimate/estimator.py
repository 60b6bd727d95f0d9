"""One fit: the lasso, then passes that reweight it by the penalty's slope."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from ..common.cache import Cache
from ..common.errors import DataError
from ..common.parallel import single_threaded_blas
from ..common.progress import Checkpoint, carry_on
from .arrays import Precision, band_norm, hermitian_part, magnitude
from .penalties import Penalty
from .settings import Settings
from .solvers.dispatch import SOLVERS
from .solvers.problem import Accuracy, Problem, Solution, assess, loss_of
from .solvers.screening import lambda_max_factor
from .spectrum import Spectrum

_SINGULAR = 1e-10
# Beyond this nothing changes, and λ / ε would overflow.
_LARGEST_LAMBDA = 1e250
_REFIT_PATIENCE = 0.15


@dataclass(frozen=True, eq=False)
class Estimator:
    """Fits one spectrum at any λ and α.

    Pass 1 always starts cold, so a result never depends on what was fitted before it, or on the cache.
    """

    spectrum: Spectrum
    settings: Settings
    cache: Cache = field(default_factory=lambda: Cache(0))
    key: Hashable = None
    """Names the spectrum in the cache."""
    sketching: bool = False
    SKETCH_TOL: ClassVar[float] = 0.01

    @property
    def penalty(self) -> Penalty | None:
        make = self.settings.recipe.penalty
        return make(self.settings.eps, self.spectrum) if make and self.settings.passes > 1 else None

    def at_tol(self, tol: float) -> "Estimator":
        return replace(self, settings=replace(self.settings, tol=tol))

    def sketch(self, lam: float, alpha: float, checkpoint: Checkpoint = carry_on) -> Solution | None:
        """Run a few sweeps of each pass, enough to score a λ. Return None if that is not yet positive definite."""
        precision = replace(self.at_tol(self.SKETCH_TOL), sketching=True).fit(lam, alpha, checkpoint).precision
        with single_threaded_blas():
            loss = loss_of(self.spectrum.matrices, precision)
        return Solution(precision, math.inf, loss) if math.isfinite(loss) else None

    def empty(self) -> Solution:
        """Return the best fit with no edges."""
        diagonal = Problem.uniform(self.spectrum.matrices, 0, 0).without_edges()
        return Solution(diagonal, 0.0, float((1 - np.log(diagonal.diagonal)).sum()))

    def probe(self, lam: float, alpha: float, checkpoint: Checkpoint = carry_on) -> tuple[bool, float]:
        """Tell whether a reweighted fit is empty, and the factor on its last weights that would just empty it."""
        penalty = self.penalty
        assert penalty is not None
        earlier = replace(self, settings=replace(self.settings, passes=self.settings.passes - 1))
        last = self.reweighted(penalty, earlier.fit(lam, alpha, checkpoint).precision, lam, alpha)
        factor = lambda_max_factor(last)
        return factor <= 1 or self._solve(last, None, checkpoint).precision.edges == 0, factor

    def fit(self, lam: float, alpha: float, checkpoint: Checkpoint = carry_on) -> Solution:
        """Run all passes, and return the last. Its residual is the worst of any pass."""
        settings, penalty = self.settings, self.penalty
        if lam == 0 and self.spectrum.barred is None:
            return self._unpenalised()
        lam = min(lam, _LARGEST_LAMBDA)
        key = (self.key, settings.solver, settings.tol, self.sketching, lam, alpha)

        def lasso() -> Solution:
            problem = Problem.uniform(self.spectrum.matrices, alpha * lam, (1 - alpha) * lam)
            return self.cache.get(key, lambda: self._solve(problem, None, checkpoint))

        def reweight(penalty: Penalty) -> Solution:
            found = lasso()
            for number in range(2, settings.passes + 1):
                problem = self.reweighted(penalty, found.precision, lam, alpha)
                # Pass 2 lies so far from the lasso that both solvers get there sooner from cold.
                following = self._solve(problem, found.precision if number > 2 else None, checkpoint)
                found = replace(following, residual=max(following.residual, found.residual))
            return found

        if penalty is None:
            return lasso()
        return self.cache.get((*key, penalty, settings.passes), lambda: reweight(penalty))

    def reweighted(self, penalty: Penalty, previous: Precision, lam: float, alpha: float) -> Problem:
        """Build the convex problem that touches the penalised one at the previous estimate."""
        entry, group, zero = alpha * lam, (1 - alpha) * lam, np.zeros(1)
        return Problem(
            self.spectrum.matrices,
            previous.on_edges(penalty.slope(magnitude(previous.values), entry), penalty.slope(zero, entry)[0]),
            previous.on_edges(penalty.slope(band_norm(previous.values), group), penalty.slope(zero, group)[0]),
        )

    def refit(self, support: Precision, checkpoint: Checkpoint = carry_on) -> Solution | None:
        """Fit these edges with no penalty. Return None if that has no solution, as with too few ordinates."""
        matrices, settings = self.spectrum.matrices, self.settings

        def solve() -> Solution | None:
            free = support.on_edges(np.zeros(support.edges), math.inf)
            problem = Problem(matrices, np.broadcast_to(0.0, matrices.shape), free)
            found = self._solve(problem, None, checkpoint, _REFIT_PATIENCE)
            return found if found.residual <= settings.tol else None

        edges = (support.rows.tobytes(), support.columns.tobytes())
        return self.cache.get((self.key, settings.solver, settings.tol, edges), solve)

    def _solve(
        self, problem: Problem, start: Precision | None, checkpoint: Checkpoint, patience: float = 1
    ) -> Solution:
        if self.spectrum.barred is not None:
            problem = replace(problem, group_weights=np.where(self.spectrum.barred, math.inf, problem.group_weights))
        accuracy = Accuracy(self.settings.tol, problem.scale, patience, self.sketching)
        return SOLVERS[self.settings.solver](problem, start, accuracy, checkpoint)

    def _unpenalised(self) -> Solution:
        spectrum = self.spectrum
        values = np.linalg.eigvalsh(spectrum.matrices)
        if (values[:, 0] <= _SINGULAR * values[:, -1]).any():
            cause = "some series are combinations of others"
            if spectrum.ordinates <= spectrum.size:
                cause = f"each matrix averages only K = {spectrum.ordinates} terms for {spectrum.size} series"
            raise DataError(f"With lam = 0 there is no solution, because {cause}. Give lam a value above 0.")
        problem = Problem.uniform(spectrum.matrices, 0.0, 0.0)
        inverse = Precision.from_dense(hermitian_part(np.linalg.inv(spectrum.matrices)))
        return assess(problem, inverse, problem.scale)
