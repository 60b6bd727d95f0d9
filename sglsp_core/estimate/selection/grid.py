"""The grid of λ, the score of a point on it, and the test that ends a walk down it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...common.progress import Checkpoint
from ..estimator import Estimator
from ..solvers.problem import Solution
from ..spectrum import Spectrum
from .evidence import evidence

# Step s of the grid is λ_max / 2 · 10^(−s / 10). The paper searches steps 0 to 10, and λ_max is step −3.
EMPTY_STEP, PAPER_STEPS, LAST_STEP = -3, 10, 60
_FLOOD_SHARE, _FLOOD_DEGREE = 0.5, 4


@dataclass(frozen=True)
class Point:
    """One fit of a search, without its matrices."""

    lam: float
    alpha: float
    edges: int
    bic: float
    converged: bool
    evidence: float = math.nan
    sketched: bool = False
    misfit: float = math.inf
    """The most by which any denser graph could lower the score: the deviance from the unpenalised full graph."""

    def score(self, rule: str) -> float:
        return self.bic if rule == "bic" else self.evidence


@dataclass(frozen=True)
class Search:
    """What a rule tried, and what it chose."""

    rule: str
    """The rule that decided: "bic" or "evidence"."""
    chosen: Point
    over_lambda: tuple[Point, ...]
    lambda_max: float
    over_alpha: tuple[Point, ...] = ()
    end: str | None = None
    """The end of the range, "high" or "low", beyond which the score may fall further."""
    beyond: Point | None = None
    """A point outside the paper's range with a lower BIC than any within it."""


def grid(lambda_max: float, alpha: float, first: int, last: int = LAST_STEP) -> list[tuple[float, float]]:
    """Return (λ, α) at these steps."""
    steps = range(first, last + 1)
    return [(lambda_max if step == EMPTY_STEP else lambda_max / 2 * 10 ** (-step / 10), alpha) for step in steps]


def score(estimator: Estimator, rule: str, lam: float, alpha: float, checkpoint: Checkpoint) -> Point:
    """Fit at one setting, and score the result by BIC and, if asked, by the evidence rule."""
    spectrum, found = estimator.spectrum, estimator.fit(lam, alpha, checkpoint)
    point = point_of(spectrum, found, lam, alpha, found.residual <= estimator.settings.tol)
    if rule == "bic":
        return point
    refit = estimator.refit(found.precision, checkpoint) if point.edges <= most_edges(spectrum) else None
    if refit is None:
        return replace(point, evidence=math.inf)
    return replace(point, evidence=evidence(spectrum, refit), misfit=spectrum.deviance(refit.loss))


def point_of(spectrum: Spectrum, found: Solution, lam: float, alpha: float, converged: bool) -> Point:
    bic = spectrum.bic(found.loss, found.precision)
    return Point(lam, alpha, found.precision.edges, bic, converged, misfit=spectrum.deviance(found.loss))


def most_edges(spectrum: Spectrum) -> float:
    """Return the densest graph to judge. With fewer ordinates than series, scores fall again by fitting noise."""
    return spectrum.size * spectrum.ordinates / 4 if spectrum.ordinates < spectrum.size else math.inf


def is_past_minimum(points: Sequence[Point], rule: str, series: int) -> bool:
    """Tell whether a walk down the grid may stop.

    A level stretch or a small rise proves nothing, as weaker links may come next. It takes one of three things.
    """
    best, before, last = min(points, key=lambda point: point.score(rule)), points[-2:][0], points[-1]
    nothing_left_to_gain = last.score(rule) - last.misfit > best.score(rule) - 1
    too_dense_to_refit = math.isinf(before.score(rule)) and math.isinf(last.score(rule))
    flooded = last.edges - best.edges > max(_FLOOD_SHARE * best.edges, _FLOOD_DEGREE * series / 2)
    rising = best.score(rule) < before.score(rule) < last.score(rule)
    return (nothing_left_to_gain and math.isfinite(last.score(rule))) or too_dense_to_refit or (flooded and rising)
