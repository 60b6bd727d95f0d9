"""The rules that choose λ and α: the paper's BIC search, the evidence rule, and auto. See docs/method.md."""

from dataclasses import replace

from ...common.parallel import in_parallel
from ...common.progress import Checkpoint, Progress, carry_on
from ..estimator import Estimator
from ..spectrum import RELIABLE_ORDINATES
from .evidence import evidence
from .grid import EMPTY_STEP, PAPER_STEPS, Point, Search, grid, is_past_minimum, most_edges, point_of, score
from .lambda_max import lambda_max
from .scan import scan

ALPHAS = (0.0, 0.1, 0.2, 0.3)

# A minimum of BIC above this share of λ_max may be noise.
_NOISY_SHARE = 0.25
# The χ² prices of the evidence rule hold while a series' neighbours use up less than this share of its ordinates.
_MOST_DEGREE = 0.25
# About the finest that single precision reaches. Double precision would have to compile a kernel of its own.
_CLOSE_CALL_TOL = 5e-5


def search(estimator: Estimator, rule: str, progress: Progress) -> Search:
    """Choose λ by ``rule``, and then α if the settings leave that open."""
    settings = estimator.settings
    top = lambda_max(estimator, settings.first_alpha, lambda: progress(0.05, "Finding the λ that leaves no edge"))
    found = {"bic": by_bic, "evidence": by_evidence, "auto": by_auto}[rule](estimator, top, progress)
    # Auto leaves α alone where BIC decides, since a larger α would only save BIC entries.
    if settings.alpha is not None or not settings.recipe.has_alpha or (rule, found.rule) == ("auto", "bic"):
        return found
    chosen = found.chosen
    others = [(chosen.lam, alpha) for alpha in ALPHAS if alpha != chosen.alpha]
    known = [found.over_lambda[0], chosen]
    tried = scan(estimator, found.rule, others, lambda _, text: progress(0.9, text), known=known)[len(known) :]
    too_dense = [point for point in tried if point.edges > most_edges(estimator.spectrum)]
    best, points = _lowest(estimator, found.rule, [chosen, *(at for at in tried if at not in too_dense)], progress)
    # With a copy, as the chosen point is known by its identity.
    over_alpha = sorted([replace(points[0]), *points[1:], *too_dense], key=lambda point: point.alpha)
    return replace(found, chosen=best, over_alpha=tuple(over_alpha))


def by_bic(estimator: Estimator, top: float, progress: Progress) -> Search:
    """Search as the paper does, from λ_max/2 to λ_max/20, and lower while the minimum lies at that end."""
    alpha, series = estimator.settings.first_alpha, estimator.spectrum.size

    def covers_the_range(points: list[Point]) -> bool:
        is_falling = points[-1].bic < min(point.bic for point in points[:-1] or points) - 0.01
        return len(points) > PAPER_STEPS and not is_falling

    points = scan(estimator, "bic", grid(top, alpha, 0), progress, covers_the_range)
    found, further = _bic_search(estimator, top, points, progress), points
    if len(points) > PAPER_STEPS and not is_past_minimum(points, "bic", series):
        rest = grid(top, alpha, len(points))
        further = scan(estimator, "bic", rest, progress, lambda seen: is_past_minimum(seen, "bic", series), points)
    outside = min([_empty(estimator, top), *further[len(points) :]], key=lambda point: point.bic)
    is_better = outside.bic < found.chosen.bic and outside.edges != found.chosen.edges
    return replace(found, beyond=outside if is_better else None)


def by_evidence(estimator: Estimator, top: float, progress: Progress) -> Search:
    """Walk down from the empty graph, and take the graph with the lowest evidence score."""
    spectrum, steps = estimator.spectrum, grid(top, estimator.settings.first_alpha, EMPTY_STEP)
    points = scan(estimator, "evidence", steps, progress, lambda seen: is_past_minimum(seen, "evidence", spectrum.size))
    # Where a stretch of λ gives the best graph, its middle is the safest place to stand.
    best = [point for point in points if point.evidence == min(point.evidence for point in points)]
    chosen = best[len(best) // 2]
    never_rises = chosen is points[-1] and chosen.misfit > 1
    runs_away = never_rises or 2 * chosen.edges / spectrum.size > _MOST_DEGREE * spectrum.ordinates
    return Search("evidence", chosen, tuple(points), top, end="low" if runs_away and chosen.edges else None)


def by_auto(estimator: Estimator, top: float, progress: Progress) -> Search:
    """Take BIC's minimum, wherever it lies. If that may be noise, the evidence rule decides, unless it runs away."""
    spectrum, steps = estimator.spectrum, grid(top, estimator.settings.first_alpha, 0)
    points = scan(estimator, "bic", steps, progress, lambda at: is_past_minimum(at, "bic", spectrum.size), sparing=True)
    found, empty = _bic_search(estimator, top, points, progress), _empty(estimator, top)
    chosen = found.chosen
    beats_empty = chosen.bic < empty.bic
    if beats_empty and spectrum.ordinates < RELIABLE_ORDINATES:  # So few make BIC's price too low.
        beats_empty = score(estimator, "evidence", chosen.lam, chosen.alpha, carry_on).evidence < empty.evidence
    if beats_empty and chosen.lam < _NOISY_SHARE * top:
        return found
    second = by_evidence(estimator, top, progress)
    return found if beats_empty and second.end else second


def _bic_search(estimator: Estimator, top: float, points: list[Point], progress: Progress) -> Search:
    """Choose among these points or, if even the first step was too dense, among those above it."""
    above = grid(top, estimator.settings.first_alpha, EMPTY_STEP, -1)
    points = points or scan(estimator, "bic", above, progress, lambda _: False)
    best, points = _lowest(estimator, "bic", points, progress)
    end = "high" if best is points[0] else "low" if best is points[-1] and best.misfit > 1 else None
    return Search("bic", best, tuple(points), top, end=end)


def _lowest(estimator: Estimator, rule: str, points: list[Point], progress: Progress) -> tuple[Point, list[Point]]:
    """Return the best point, and all points.

    BIC counts entries, and ``tol`` can decide one near zero. So a close call is fitted finer, and its losers keep
    those scores.
    """
    best, spectrum, tol = min(points, key=lambda point: point.score(rule)), estimator.spectrum, estimator.settings.tol
    bar = best.bic + spectrum.edge_price * (1 + (2 * best.edges * tol) ** 0.5)
    close = [point for point in points if point.bic <= bar]
    if rule != "bic" or tol <= _CLOSE_CALL_TOL or len({point.edges for point in close}) < 2:
        return best, points

    def finer(point: Point, stop: Checkpoint) -> Point:
        found = score(estimator.at_tol(_CLOSE_CALL_TOL), "bic", point.lam, point.alpha, stop)
        return replace(found, converged=point.converged)

    exact = dict(zip(close, in_parallel(finer, close, lambda: progress(0.9, "Deciding a close call")), strict=True))
    best = min(close, key=lambda point: exact[point].bic)
    return best, [point if point is best else exact.get(point, point) for point in points]


def _empty(estimator: Estimator, top: float) -> Point:
    """Score the empty graph, which needs no fit."""
    spectrum, found = estimator.spectrum, estimator.empty()
    point = point_of(spectrum, found, top, estimator.settings.first_alpha, True)
    return replace(point, evidence=evidence(spectrum, found))
