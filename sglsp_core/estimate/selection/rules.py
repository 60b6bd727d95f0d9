"""The rules that choose λ and α: the paper's BIC search, the evidence rule, and auto."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...common.progress import Progress, carry_on
from ..estimator import Estimator
from ..solvers.problem import Problem, Solution
from ..spectrum import RELIABLE_ORDINATES
from .evidence import evidence
from .grid import EMPTY_STEP, PAPER_STEPS, Grid, Point, Search, most_edges, score
from .lambda_max import lambda_max

ALPHAS = (0.0, 0.1, 0.2, 0.3)

_LAST_STEP = 30
_WORSE_GRAPHS = 3
# A minimum of BIC above this share of λ_max may be noise.
_NOISY_SHARE = 0.25
_CLEARLY_DENSER = 1.5
# Where BIC is usually still falling steeply. Auto comes back to these only if its minimum lies beside one.
_SKIPPED_STEPS = (1, 3, 5)


def search(estimator: Estimator, rule: str, progress: Progress) -> Search:
    """Choose λ by ``rule``, and then α if the settings leave that open."""
    settings = estimator.settings
    alpha = settings.first_alpha
    top = lambda_max(estimator, alpha, lambda: progress(0.05, "Finding the λ that leaves no edge"))
    alphas = ALPHAS if settings.alpha is None and settings.recipe.has_alpha else ()
    grid = Grid(estimator, alpha, top, progress)
    found = None if rule == "evidence" else _by_bic(grid, rule == "bic", alphas)
    if found is None or (rule == "auto" and _may_be_noise(estimator, found)):
        found = _by_evidence(grid)
    elif rule == "auto":
        return found
    if not alphas:
        return found
    points = grid.across(found, alphas)
    allowed = [point for point in points if point.edges <= most_edges(estimator)]
    chosen = min([found.chosen, *allowed], key=lambda point: point.score(found.rule))
    return replace(found, chosen=chosen, over_alpha=points)


def _may_be_noise(estimator: Estimator, found: Search) -> bool:
    """The paper's search never tries the empty graph, so on noise it returns its least bad guess.

    Among many series that guess lies at a high λ. Among few it can lie anywhere, but the empty graph beats it:
    by BIC or, where so few ordinates make BIC's price too low, by the evidence.
    """
    top, chosen, spectrum = found.lambda_max, found.chosen, estimator.spectrum
    diagonal = Problem.uniform(spectrum.matrices, 0, 0).without_edges()
    empty = Solution(diagonal, 0.0, float((1 - np.log(diagonal.diagonal)).sum()))
    if chosen.lam >= _NOISY_SHARE * top or spectrum.bic(empty.loss, diagonal) <= chosen.bic:
        return True
    few = spectrum.ordinates < RELIABLE_ORDINATES
    return (
        few and evidence(spectrum, empty) <= score(estimator, "evidence", chosen.lam, chosen.alpha, carry_on).evidence
    )


def _by_bic(grid: Grid, as_in_paper: bool, alphas: tuple[float, ...]) -> Search:
    """The paper scans its whole range, and then ``alphas``. Auto does neither."""

    def best() -> Point:
        return min(points, key=lambda point: point.bic)

    def still_falling() -> bool:
        return best() is points[-1] or points[-1] in grid.contenders(points)

    next_alphas = alphas if as_in_paper else ()
    skipped = _SKIPPED_STEPS if grid.estimator.may_sketch and not as_in_paper else ()
    points: list[Point] = []
    for point in grid.walk("bic", [step for step in range(PAPER_STEPS + 1) if step not in skipped]):
        points.append(point)
        if not still_falling() or _levels_off(points):
            points = grid.filled(points, skipped)
        if not as_in_paper and _is_past_the_minimum(grid, points):
            break
        # While the last sketch runs, another core can finish the likely winner.
        has_turned = bool(skipped) and not still_falling() and best().lam < _NOISY_SHARE * grid.top
        if has_turned or (point.lam == grid.lam(PAPER_STEPS - 1) and _levels_off(points)):
            points = grid.settled(points, next_alphas, 0.8)
    # If the paper's whole range is too dense, take what lies above it.
    points = grid.filled(points, skipped) if points else list(grid.walk("bic", range(EMPTY_STEP, 0)))
    if points[-1].lam == grid.lam(PAPER_STEPS) and still_falling():
        for point in grid.walk("bic", range(PAPER_STEPS + 1, _LAST_STEP + 1)):
            points.append(point)
            if not still_falling():
                break
    points = grid.settled(points, next_alphas, 0.9)
    end = "high" if best() is points[0] else "low" if best() is points[-1] else None
    return Search("bic", best(), tuple(points), grid.top, end=end)


def _is_past_the_minimum(grid: Grid, points: list[Point]) -> bool:
    """Whether sketches have clearly risen twice, from a minimum that auto would accept. The rest cost the most."""
    best, contenders = min(points, key=lambda point: point.bic), grid.contenders(points)
    if len(points) < 3 or best.lam >= _NOISY_SHARE * grid.top:
        return False
    before, last = points[-2:]
    clear = all(point.sketched and point not in contenders for point in (before, last))
    return clear and best.bic < before.bic < last.bic and last.edges > _CLEARLY_DENSER * best.edges


def _levels_off(points: list[Point]) -> bool:
    """Whether a parabola through the last three points promises no new minimum at the next."""
    if len(points) < 3:
        return False
    first, second, third = (point.bic for point in points[-3:])
    return first - 3 * second + 3 * third > min(point.bic for point in points)


def _by_evidence(grid: Grid) -> Search:
    points: list[Point] = []
    for point in grid.walk("evidence", range(EMPTY_STEP, _LAST_STEP + 1)):
        points.append(point)
        lowest = min(range(len(points)), key=lambda index: points[index].evidence)
        since = points[lowest + 1 :]
        # One graph always has one score, so a repeat of the last score is no new graph.
        scores = [point.evidence for point in points[lowest:]]
        worse = sum(after != before or math.isinf(after) for before, after in pairwise(scores))
        if worse >= _WORSE_GRAPHS or (len(since) >= _WORSE_GRAPHS and len(points) > PAPER_STEPS - EMPTY_STEP):
            break
    # Where a stretch of λ gives the best graph, its middle is the safest place to stand.
    best = [point for point in points if point.evidence == points[lowest].evidence]
    chosen = best[len(best) // 2]
    end = "low" if chosen is points[-1] and chosen.edges else None
    return Search("evidence", chosen, tuple(points), grid.top, end=end)
