"""The grid of λ that the rules walk down, and the fits and sketches that score its points."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

from ...common.parallel import in_parallel
from ...common.progress import Checkpoint, Progress
from ..estimator import Estimator
from .evidence import evidence

# Step s of the grid is λ_max / 2 · 10^(−s / 10). The paper searches steps 0 to 10, and λ_max is step −3.
_STEPS_A_DECADE = 10
EMPTY_STEP = -3
PAPER_STEPS = 10
# A sketch's BIC is trusted to within the price of a few edges, and this share of its fall along the path.
_DOUBTED_FALL = 0.003
# A sketch with this share of the most edges allowed may lie on either side of that limit.
_NEAR_THE_LIMIT = 0.9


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
    """λ_max, the smallest λ that leaves no edge."""
    over_alpha: tuple[Point, ...] = ()
    end: str | None = None
    """"high" or "low" if the best λ lies at that end of the range, and the score may fall further."""


def scores(
    estimator: Estimator, rule: str, settings: list[tuple[float, float]], checkpoint: Checkpoint
) -> tuple[Point, ...]:
    """Score each (λ, α)."""
    return tuple(in_parallel(lambda setting, stop: score(estimator, rule, *setting, stop), settings, checkpoint))


def score(estimator: Estimator, rule: str, lam: float, alpha: float, checkpoint: Checkpoint) -> Point:
    """Fit at one setting, and score the result by BIC and, if asked, by the evidence rule."""
    spectrum = estimator.spectrum
    found = estimator.fit(lam, alpha, checkpoint)
    edges = found.precision.edges
    point = Point(
        lam, alpha, edges, spectrum.bic(found.loss, found.precision), found.residual <= estimator.settings.tol
    )
    if rule == "bic":
        return point
    refit = estimator.refit(found.precision, checkpoint) if edges <= most_edges(estimator) else None
    return replace(point, evidence=math.inf if refit is None else evidence(spectrum, refit))


def most_edges(estimator: Estimator) -> float:
    """With fewer ordinates than series, scores fall again on dense graphs that only fit noise."""
    spectrum = estimator.spectrum
    return spectrum.size * spectrum.ordinates / 4 if spectrum.ordinates < spectrum.size else math.inf


@dataclass(frozen=True)
class Grid:
    estimator: Estimator
    alpha: float
    top: float
    progress: Progress

    def walk(self, rule: str, steps: Sequence[int]) -> Iterator[Point]:
        """Go down these steps of the grid, or until the graphs grow too dense to judge."""
        done = 0

        def report() -> None:
            reached = steps[min(done, len(steps) - 1)]
            share = min((reached - EMPTY_STEP) / (PAPER_STEPS + 1 - EMPTY_STEP), 1)
            name = "BIC" if rule == "bic" else "the evidence"
            self.progress(0.1 + 0.8 * share, f"Weighing {name} at λ = {self.lam(reached):.3g}")

        def visit(step: int, checkpoint: Checkpoint) -> Point:
            return self._first_look(rule, self.lam(step), self.alpha, checkpoint)

        # Each sketch takes longer than the last, so they finish in order and need no queue.
        queued = rule != "bic" or not self.estimator.may_sketch
        with closing(in_parallel(visit, steps, report, queued)) as points:
            for point in points:
                if point.edges > most_edges(self.estimator):
                    return
                done += 1
                yield point

    def across(self, found: Search, alphas: tuple[float, ...]) -> tuple[Point, ...]:
        """A point for each α, at the chosen λ."""
        chosen = found.chosen

        def visit(alpha: float, checkpoint: Checkpoint) -> Point:
            return chosen if alpha == chosen.alpha else self._first_look(found.rule, chosen.lam, alpha, checkpoint)

        points = in_parallel(visit, alphas, partial(self.progress, 0.9, "Trying each α"))
        settled = self.settled([found.over_lambda[0], *points], (), 0.9)[1:]
        return tuple(replace(point) for point in settled)  # Copies, as the chosen point is known by its identity.

    def contenders(self, points: list[Point]) -> list[Point]:
        """The sketches that could turn out to have the lowest BIC."""
        most, price = most_edges(self.estimator), self.estimator.spectrum.edge_price
        lowest = min((point.bic for point in points if point.edges <= most), default=points[0].bic)
        bar = lowest + _DOUBTED_FALL * (points[0].bic - lowest)
        return [point for point in points if point.sketched and point.bic <= bar + price * (2 + point.edges**0.5 / 5)]

    def filled(self, points: list[Point], skipped: Sequence[int]) -> list[Point]:
        """With those of the skipped steps that lie beside the best point or a contender."""
        near = {point.lam for point in (min(points, key=lambda point: point.bic), *self.contenders(points))}
        known = {point.lam for point in points}
        steps = [
            step for step in skipped if self.lam(step) not in known and near & {self.lam(step - 1), self.lam(step + 1)}
        ]
        return sorted([*points, *self.walk("bic", steps)], key=lambda point: -point.lam) if steps else points

    def settled(self, points: list[Point], next_alphas: tuple[float, ...], share: float) -> list[Point]:
        """The same points, with every contender fitted in full. So no sketch is ever chosen."""

        def visit(job: Point | float, checkpoint: Checkpoint) -> Point:
            point = job if isinstance(job, Point) else self._first_look("bic", contenders[0].lam, job, checkpoint)
            if point not in self.contenders([*points, point]):
                return point
            return score(self.estimator, "bic", point.lam, point.alpha, checkpoint)

        while contenders := self.contenders(points):
            jobs: list[Point | float] = [*contenders]
            if len(contenders) == 1 and self.estimator.cache.budget:  # Idle cores can start on what comes next.
                jobs += [other for other in next_alphas if other != self.alpha]
            done = list(
                in_parallel(visit, jobs, partial(self.progress, share, f"Fitting at λ = {contenders[0].lam:.3g}"))
            )
            full = {(point.lam, point.alpha): point for point in done[: len(contenders)]}
            points = [full.get((point.lam, point.alpha), point) for point in points]
        return points

    def _first_look(self, rule: str, lam: float, alpha: float, checkpoint: Checkpoint) -> Point:
        """A sketch where that will do, or else the full fit."""
        estimator = self.estimator
        if rule != "bic" or not estimator.may_sketch:
            return score(estimator, rule, lam, alpha, checkpoint)
        found = estimator.sketch(lam, alpha, checkpoint)
        edges = found.precision.edges
        if _NEAR_THE_LIMIT < edges / most_edges(estimator) < 1 / _NEAR_THE_LIMIT:
            return score(estimator, "bic", lam, alpha, checkpoint)
        return Point(lam, alpha, edges, estimator.spectrum.bic(found.loss, found.precision), False, sketched=True)

    def lam(self, step: int) -> float:
        return self.top if step == EMPTY_STEP else self.top / 2 * 10 ** (-step / _STEPS_A_DECADE)
