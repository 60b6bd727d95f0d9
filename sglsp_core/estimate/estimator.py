"""One fit: the lasso, then passes that reweight it by the penalty's slope."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from ..common.cache import Cache
from ..common.errors import DataError
from ..common.parallel import single_threaded_blas
from ..common.progress import Checkpoint, carry_on
from .arrays import Precision, band_norm, hermitian_part, magnitude
from .penalties import Penalty
from .settings import Settings
from .solvers.dispatch import SOLVERS
from .solvers.problem import Accuracy, Paused, Problem, Solution, assess, loss_of
from .solvers.screening import lambda_max_factor
from .spectrum import Spectrum

_SINGULAR = 1e-10
# Beyond this nothing changes, and λ / ε would overflow.
_LARGEST_LAMBDA = 1e250
_REFIT_PATIENCE = 0.15
_SKETCH_TOL = 0.01
# With fewer series, setting a fit up costs more than a sketch saves.
_WORTH_A_SKETCH = 60
_MOST_PAUSED = 2
# A paused descent holds 28 bytes for each entry of the spectrum. Beyond this many, memory counts for more than time.
_MOST_PAUSED_ENTRIES = 2_000_000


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
    # Pass 1 of the best sketches so far, with their BIC, by setting. A full fit begins with the same sweeps.
    _paused: dict[tuple[float, float], tuple[float, Paused]] = field(default_factory=dict)

    @property
    def penalty(self) -> Penalty | None:
        make = self.settings.recipe.penalty
        return make(self.settings.eps, self.spectrum) if make and self.settings.passes > 1 else None

    @property
    def may_sketch(self) -> bool:
        """The paper's procedure, without prewhitening or by ADMM, fits every point in full.

        So do series of unequal variance, as a sketch would neglect the small ones.
        """
        settings = self.settings
        usual = settings.solver == "descent" and settings.prewhiten and settings.standardize
        return usual and settings.tol <= _SKETCH_TOL and self.spectrum.size >= _WORTH_A_SKETCH

    def sketch(self, lam: float, alpha: float, checkpoint: Checkpoint = carry_on) -> Solution:
        """Enough of a fit to score a λ: a few sweeps of each pass. The residual is unknown, and given as infinite."""
        paused: Paused = {}
        held = {(lam, alpha): (math.nan, paused)} if self.spectrum.matrices.size <= _MOST_PAUSED_ENTRIES else {}
        sketcher = replace(self, sketching=True, _paused=held)
        precision = sketcher.fit(lam, alpha, checkpoint).precision
        with single_threaded_blas():
            loss = loss_of(self.spectrum.matrices, precision)
        if not math.isfinite(loss):
            return self.fit(lam, alpha, checkpoint)
        if paused:
            self._paused[lam, alpha] = self.spectrum.bic(loss, precision), paused
        for setting, _ in sorted(self._paused.copy().items(), key=lambda item: item[1][0])[_MOST_PAUSED:]:
            self._paused.pop(setting, None)
        return Solution(precision, math.inf, loss)

    def probe(self, lam: float, alpha: float, checkpoint: Checkpoint = carry_on) -> tuple[bool, float]:
        """Whether a reweighted fit is empty, and the factor on its last pass's weights that would just empty it."""
        penalty = self.penalty
        assert penalty is not None
        earlier = replace(self, settings=replace(self.settings, passes=self.settings.passes - 1))
        last = self.reweighted(penalty, earlier.fit(lam, alpha, checkpoint).precision, lam, alpha)
        factor = lambda_max_factor(last)
        return factor <= 1 or self._solve(last, None, checkpoint).precision.edges == 0, factor

    def fit(self, lam: float, alpha: float, checkpoint: Checkpoint = carry_on) -> Solution:
        """The final pass. Its residual is the worst of any pass."""
        settings, penalty = self.settings, self.penalty
        if lam == 0:
            return self._unpenalised()
        lam = min(lam, _LARGEST_LAMBDA)
        key = (self.key, settings.solver, settings.tol, self.sketching, lam, alpha)

        def lasso() -> Solution:
            problem = Problem.uniform(self.spectrum.matrices, alpha * lam, (1 - alpha) * lam)
            paused = self._paused.pop((lam, alpha), (math.nan, None))[1]
            return self.cache.get(key, lambda: self._solve(problem, None, checkpoint, paused=paused))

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
        """The convex problem that touches the penalised one at the previous estimate."""
        entry, group, zero = alpha * lam, (1 - alpha) * lam, np.zeros(1)
        return Problem(
            self.spectrum.matrices,
            previous.on_edges(penalty.slope(magnitude(previous.values), entry), penalty.slope(zero, entry)[0]),
            previous.on_edges(penalty.slope(band_norm(previous.values), group), penalty.slope(zero, group)[0]),
        )

    def refit(self, support: Precision, checkpoint: Checkpoint = carry_on) -> Solution | None:
        """The best fit with these edges and no penalty; None if there is none, as with too few ordinates."""
        matrices, settings = self.spectrum.matrices, self.settings

        def solve() -> Solution | None:
            free = support.on_edges(np.zeros(support.edges), math.inf)
            problem = Problem(matrices, np.broadcast_to(0.0, matrices.shape), free)
            found = self._solve(problem, None, checkpoint, _REFIT_PATIENCE)
            return found if found.residual <= settings.tol else None

        edges = (support.rows.tobytes(), support.columns.tobytes())
        return self.cache.get((self.key, settings.solver, settings.tol, edges), solve)

    def _solve(
        self,
        problem: Problem,
        start: Precision | None,
        checkpoint: Checkpoint,
        patience: float = 1,
        paused: Paused | None = None,
    ) -> Solution:
        tol = _SKETCH_TOL if self.sketching else self.settings.tol
        accuracy = Accuracy(tol, problem.scale, patience, self.sketching, paused)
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
