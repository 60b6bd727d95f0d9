"""The sparse VAR behind the interface that every method shares."""

import math
from collections.abc import Hashable
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

from ...common.cache import Cache
from ...common.parallel import in_parallel, single_threaded_blas
from ...common.progress import Checkpoint, Progress, carry_on
from ...common.text import counted, listed
from ..arrays import Precision, Reals
from ..preprocess.pipeline import Prepared
from ..selection.grid import Point, Search
from ..selection.lambda_max import threshold
from ..settings import Settings
from ..solvers.problem import Solution
from . import model
from .arrows import Arrows
from .design import Design, Terms, plan
from .model import InverseSpectrum
from .regressors import Regressors

_STEPS_A_DECADE = 12
_STEPS_BELOW_PILOT = 12
_WORSE_GRAPHS = 2
_USUAL_TOP = 0.6


@dataclass(frozen=True, eq=False)
class VarSolution(Solution):
    """One fit of the VAR. Least squares is exact, so the residual is 0. The loss is that of one row."""

    spectrum: InverseSpectrum
    arrows: Arrows
    bic: float
    saturated: int
    """How many series have as many terms as the rows allow."""


@dataclass(frozen=True, eq=False)
class _Scored:
    terms: Terms
    spectrum: InverseSpectrum
    loss: float
    point: Point


@dataclass(eq=False)
class VarPath:
    """The VAR at any λ, which is the partial correlation that a term between two distant series must pass."""

    prepared: Prepared
    settings: Settings
    cache: Cache
    key: Hashable
    _planned: Design | None = field(default=None, init=False)  # Holds a design too large for the cache.

    def load(self, progress: Progress) -> None:
        self._design(lambda: progress(0.05, "Choosing the lags"))

    def fit(self, lam: float, alpha: float, checkpoint: Checkpoint = carry_on) -> VarSolution:
        def solve() -> VarSolution:
            design, scored = self._design(checkpoint), self._scored(lam, checkpoint)
            centres = self.prepared.spectrum.limits.mean(axis=1)
            with single_threaded_blas():
                spectrum = scored.spectrum.positive_at(centres)
                precision = spectrum.at(centres, design.regressors.gain(centres))
            arrows = model.arrows(design, scored.terms, precision, self.settings.standardize)
            saturated = int((np.bincount(scored.terms.past.targets) >= design.gram.most_terms).sum())
            return VarSolution(precision, 0.0, scored.loss, spectrum, arrows, scored.point.bic, saturated)

        return self.cache.get((self.key, "var", "fit", lam), solve)

    def search(self, rule: str, progress: Progress) -> Search:
        """Go down from the empty graph, on a grid through the pilot's λ, until the score has risen twice."""
        rule = "bic" if rule == "bic" else "evidence"
        top = self.lambda_max(0, lambda: progress(0.1, "Finding the λ that leaves no edge"))
        pilot = self._design(carry_on).lam
        highest = math.ceil(_STEPS_A_DECADE * math.log10(top / pilot) - 0.25) - 1
        lowest = min(highest, 0) - _STEPS_BELOW_PILOT
        grid = [top, *(pilot * 10 ** (step / _STEPS_A_DECADE) for step in range(highest, lowest, -1))]
        points: list[Point] = []

        def report() -> None:
            lam = grid[len(points)]
            progress(0.1 + 0.8 * min(len(points) / (max(highest, 0) + 4), 1), f"Weighing the terms at λ = {lam:.3g}")

        with closing(in_parallel(lambda lam, stop: self._scored(lam, stop).point, grid, report)) as visits:
            for point in visits:
                points.append(point)
                scores = [point.score(rule) for point in points]
                worse = {score for score in scores[int(np.argmin(scores)) :] if score > min(scores)}
                if len(worse) >= _WORSE_GRAPHS and point.lam < pilot:
                    break
        # Where a stretch of λ gives the best graph, its middle is the safest place to stand.
        best = [point for point in points if point.score(rule) == min(scores)]
        chosen = best[len(best) // 2]
        return Search(rule, chosen, tuple(points), top, end="low" if chosen is points[-1] else None)

    def scores(self, rule: str, settings: list[tuple[float, float]], checkpoint: Checkpoint) -> tuple[Point, ...]:
        self._design(checkpoint)
        return tuple(in_parallel(lambda setting, stop: self._scored(setting[0], stop).point, settings, checkpoint))

    def lambda_max(self, alpha: float, checkpoint: Checkpoint) -> float:
        return threshold(lambda lam: (not self._scored(lam, checkpoint).point.edges, math.nan), _USUAL_TOP)

    def lambda_scale(self, alpha: float) -> float:
        return 1.0

    def bic(self, found: Solution) -> float:
        return _own(found).bic

    def precision_at(self, found: Solution, frequencies: Reals) -> Precision:
        return _own(found).spectrum.at(frequencies, self._design(carry_on).regressors.gain(frequencies))

    def arrows(self, found: Solution) -> Arrows:
        return _own(found).arrows

    def notes(self, found: Solution) -> list[str]:
        design, solution = self._design(carry_on), _own(found)
        arrows, reach = solution.arrows, design.regressors.reach
        if len(arrows):
            lags = np.unique(arrows.lags)
            notes = [
                f"Of lags up to {counted(reach, 'row')}, the data chose {listed(lags, len(lags))}, so the order is "
                f"{lags[-1]}. An arrow says that one series' past helps to predict another. That is prediction, not "
                "cause: something unmeasured may move both."
            ]
        else:
            notes = [
                f"No series' past clearly helps to predict another, at lags up to {counted(reach, 'row')}, so there "
                "are no arrows. An arrow would show prediction, not cause."
            ]
        if design.regressors.two_sided:
            notes.append(
                "With some frequencies left out, the past cannot be told from the future, so each series was regressed "
                "on the others at both leads and lags. In a narrow range an arrow's lag is less sure, and an edge "
                "whose direction is unclear gets none."
            )
        if solution.saturated:
            notes.append(
                f"{counted(solution.saturated, 'series', 'series')} reached the limit of {design.gram.most_terms} "
                "lagged terms each, so weaker arrows may be missing."
            )
        return notes

    def _design(self, checkpoint: Checkpoint) -> Design:
        def compute() -> Design:
            with single_threaded_blas():
                return plan(Regressors.of(self.prepared, self.settings), checkpoint)

        self._planned = self._planned or self.cache.get((self.key, "var"), compute)
        return self._planned

    def _scored(self, lam: float, checkpoint: Checkpoint) -> _Scored:
        def compute() -> _Scored:
            design = self._design(checkpoint)
            with single_threaded_blas():
                terms = design.terms(lam, checkpoint)
                spectrum = model.inverse_spectrum(design, terms, lam)
                if not spectrum.coefficients.edges:
                    # Terms too faint for an edge must not count against the empty graph, or noise would beat it.
                    terms = design.terms(math.inf, checkpoint)
                    spectrum = model.inverse_spectrum(design, terms, math.inf)
            loss, bic, evidence = _scores(design, terms)
            return _Scored(terms, spectrum, loss, Point(lam, 0.0, spectrum.coefficients.edges, bic, True, evidence))

        return self.cache.get((self.key, "var", lam), compute)


def _scores(design: Design, terms: Terms) -> tuple[float, float, float]:
    """Return the loss, BIC and the evidence score. A link within a row counts half for each of its two series."""
    rows, size = design.gram.rows, design.layout.size
    past, links = design.past.chosen(terms.past), design.links.chosen(terms.links)
    loss = float(size + (np.log(terms.past.variances).sum() + np.log(terms.links.variances).sum()) / 2)
    between = int((past & design.past.candidates.allowed).sum())
    fitted = rows * loss + (int(past.sum()) - between) * math.log(rows)
    # BIC's usual penalty would admit a share of the p² candidates by chance, so this is Chen and Chen's extended one.
    bic = fitted + (between + int(links.sum()) / 2) * math.log(rows * size**2)
    return loss, bic, fitted + design.past.candidates.penalty(past) + design.links.candidates.penalty(links)


def _own(found: Solution) -> VarSolution:
    assert isinstance(found, VarSolution)
    return found
