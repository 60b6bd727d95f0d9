"""The rules that choose λ and α: the paper's BIC search, the evidence rule, and auto."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from ..common.parallel import in_parallel
from ..common.progress import Checkpoint, Progress, carry_on
from .emptying import empty_lambda
from .estimator import Estimator
from .evidence import evidence
from .spectrum import RELIABLE_ORDINATES

ALPHAS = (0.0, 0.1, 0.2, 0.3)

# Step s of the grid is λ_sm / 2 · 10^(−s / 10). The paper searches steps 0 to 10, and λ_sm is step −3.
_STEPS_A_DECADE = 10
_EMPTY_STEP = -3
_PAPER_STEPS = 10
_LAST_STEP = 30
_WORSE_GRAPHS = 3
# A minimum of BIC above this share of λ_sm may be noise.
_NOISY_SHARE = 0.25
_CLEARLY_DENSER = 1.5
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
    empty_lambda: float
    """λ_sm, the smallest λ that leaves no edge."""
    over_alpha: tuple[Point, ...] = ()
    end: str | None = None
    """"high" or "low" if the best λ lies at that end of the range, and the score may fall further."""


def search(estimator: Estimator, rule: str, progress: Progress) -> Search:
    """Choose λ by ``rule``, and then α if the settings leave that open."""
    settings = estimator.settings
    alpha = settings.first_alpha
    top = empty_lambda(estimator, alpha, lambda: progress(0.05, "Finding the λ that leaves no edge"))
    alphas = ALPHAS if settings.alpha is None and settings.recipe.has_alpha else ()
    path = _Path(estimator, alpha, top, progress)
    found = None if rule == "evidence" else _by_bic(path, rule == "bic", alphas)
    if found is None or (rule == "auto" and _may_be_noise(estimator, found)):
        found = _by_evidence(path)
    elif rule == "auto":
        return found
    if not alphas:
        return found
    points = path.across(found, alphas)
    allowed = [point for point in points if point.edges <= _most_edges(estimator)]
    chosen = min([found.chosen, *allowed], key=lambda point: point.score(found.rule))
    return replace(found, chosen=chosen, over_alpha=points)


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
    refit = estimator.refit(found.precision, checkpoint) if edges <= _most_edges(estimator) else None
    return replace(point, evidence=math.inf if refit is None else evidence(spectrum, refit))


def _may_be_noise(estimator: Estimator, found: Search) -> bool:
    """The paper's search never tries the empty graph, so on noise it returns its least bad guess.

    Among many series that guess lies at a high λ. Among few it can lie anywhere, but the empty graph beats it:
    by BIC or, where so few ordinates make BIC's price too low, by the evidence.
    """
    top, chosen = found.empty_lambda, found.chosen

    def beaten_by_empty(rule: str) -> bool:
        empty, best = (score(estimator, rule, lam, chosen.alpha, carry_on) for lam in (top, chosen.lam))
        return empty.score(rule) <= best.score(rule)

    few = estimator.spectrum.ordinates < RELIABLE_ORDINATES
    return chosen.lam >= _NOISY_SHARE * top or beaten_by_empty("bic") or (few and beaten_by_empty("evidence"))


def _most_edges(estimator: Estimator) -> float:
    """With fewer ordinates than series, scores fall again on dense graphs that only fit noise."""
    spectrum = estimator.spectrum
    return spectrum.size * spectrum.ordinates / 4 if spectrum.ordinates < spectrum.size else math.inf


@dataclass(frozen=True)
class _Path:
    estimator: Estimator
    alpha: float
    top: float
    progress: Progress

    def walk(self, rule: str, first: int, last: int) -> Iterator[Point]:
        """Go down the grid from step ``first`` to ``last``, or until the graphs grow too dense to judge."""
        steps = range(first, last + 1)
        reached = first

        def report() -> None:
            share = min((reached - _EMPTY_STEP) / (_PAPER_STEPS + 1 - _EMPTY_STEP), 1)
            name = "BIC" if rule == "bic" else "the evidence"
            self.progress(0.1 + 0.8 * share, f"Weighing {name} at λ = {self._lam(reached):.3g}")

        def visit(step: int, checkpoint: Checkpoint) -> Point:
            return self._first_look(rule, self._lam(step), self.alpha, checkpoint)

        with closing(in_parallel(visit, steps, report)) as points:
            for point in points:
                if point.edges > _most_edges(self.estimator):
                    return
                reached += 1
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
        most, price = _most_edges(self.estimator), self.estimator.spectrum.edge_price
        lowest = min((point.bic for point in points if point.edges <= most), default=points[0].bic)
        bar = lowest + _DOUBTED_FALL * (points[0].bic - lowest)
        return [point for point in points if point.sketched and point.bic <= bar + price * (2 + point.edges**0.5 / 5)]

    def is_past_the_minimum(self, points: list[Point]) -> bool:
        """Whether sketches have clearly risen twice, from a minimum that auto would accept. The rest cost the most."""
        best, contenders = min(points, key=lambda point: point.bic), self.contenders(points)
        if len(points) < 3 or best.lam >= _NOISY_SHARE * self.top:
            return False
        before, last = points[-2:]
        clear = all(point.sketched and point not in contenders for point in (before, last))
        return clear and best.bic < before.bic < last.bic and last.edges > _CLEARLY_DENSER * best.edges

    def settled(self, points: list[Point], next_alphas: tuple[float, ...], share: float) -> list[Point]:
        """The same points, with every contender fitted in full. So no sketch is ever chosen."""

        def visit(job: Point | float, checkpoint: Checkpoint) -> Point:
            if isinstance(job, Point):
                return score(self.estimator, "bic", job.lam, job.alpha, checkpoint)
            return self._first_look("bic", contenders[0].lam, job, checkpoint)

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
        if _NEAR_THE_LIMIT < edges / _most_edges(estimator) < 1 / _NEAR_THE_LIMIT:
            return score(estimator, "bic", lam, alpha, checkpoint)
        return Point(lam, alpha, edges, estimator.spectrum.bic(found.loss, found.precision), False, sketched=True)

    def _lam(self, step: int) -> float:
        return self.top if step == _EMPTY_STEP else self.top / 2 * 10 ** (-step / _STEPS_A_DECADE)


def _by_bic(path: _Path, as_in_paper: bool, alphas: tuple[float, ...]) -> Search:
    """The paper scans its whole range, and then ``alphas``. Auto does neither."""

    def best() -> Point:
        return min(points, key=lambda point: point.bic)

    def still_falling() -> bool:
        return best() is points[-1] or points[-1] in path.contenders(points)

    next_alphas = alphas if as_in_paper else ()
    points: list[Point] = []
    for point in path.walk("bic", 0, _PAPER_STEPS):
        points.append(point)
        if not as_in_paper and path.is_past_the_minimum(points):
            break
        if len(points) == _PAPER_STEPS and _levels_off(points):  # The last sketch leaves a core idle.
            points = path.settled(points, next_alphas, 0.8)
    if not points:  # The paper's whole range is too dense, so take what lies above it.
        points = list(path.walk("bic", _EMPTY_STEP, -1))
    elif len(points) > _PAPER_STEPS and still_falling():
        for point in path.walk("bic", _PAPER_STEPS + 1, _LAST_STEP):
            points.append(point)
            if not still_falling():
                break
    points = path.settled(points, next_alphas, 0.9)
    end = "high" if best() is points[0] else "low" if best() is points[-1] else None
    return Search("bic", best(), tuple(points), path.top, end=end)


def _levels_off(points: list[Point]) -> bool:
    """Whether a parabola through the last three points promises no new minimum at the next."""
    first, second, third = (point.bic for point in points[-3:])
    return first - 3 * second + 3 * third > min(point.bic for point in points)


def _by_evidence(path: _Path) -> Search:
    points: list[Point] = []
    for point in path.walk("evidence", _EMPTY_STEP, _LAST_STEP):
        points.append(point)
        lowest = min(range(len(points)), key=lambda index: points[index].evidence)
        since = points[lowest + 1 :]
        # One graph always has one score, so a repeat of the last score is no new graph.
        scores = [point.evidence for point in points[lowest:]]
        worse = sum(after != before or math.isinf(after) for before, after in pairwise(scores))
        if worse >= _WORSE_GRAPHS or (len(since) >= _WORSE_GRAPHS and len(points) > _PAPER_STEPS - _EMPTY_STEP):
            break
    # Where a stretch of λ gives the best graph, its middle is the safest place to stand.
    best = [point for point in points if point.evidence == points[lowest].evidence]
    chosen = best[len(best) // 2]
    end = "low" if chosen is points[-1] and chosen.edges else None
    return Search("evidence", chosen, tuple(points), path.top, end=end)
