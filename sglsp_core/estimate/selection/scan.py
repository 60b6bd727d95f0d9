"""Score a list of settings quickly. Sketches and threads lie here, and change no rule's choice."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from ...common.parallel import in_parallel
from ...common.progress import Checkpoint, Progress
from ..estimator import Estimator
from .grid import PAPER_STEPS, Point, most_edges, point_of, score

# With fewer series, setting a fit up costs more than a sketch saves.
_FEWEST_SERIES = 60
# A sketch's BIC is trusted to within the price of a few edges, and this share of its fall along the path.
_DOUBTED_FALL = 0.003
# A sketch with this share of the most edges allowed may lie on either side of that limit.
_NEAR_THE_LIMIT = 0.9
# Here BIC is usually still falling steeply.
_FAR_STEPS = (1, 3, 5)


def scan(
    estimator: Estimator,
    rule: str,
    settings: Sequence[tuple[float, float]],
    progress: Progress,
    until: Callable[[list[Point]], bool] | None = None,
    known: Sequence[Point] = (),
    sparing: bool = False,
) -> list[Point]:
    """Score each (λ, α) in turn, and add it to the ``known`` points.

    With ``until``, stop once that holds for the points, or before a graph too dense to judge. A point may be only
    sketched or, if ``sparing``, left out, but never one that could be the best.
    """
    points, sketching = list(known), rule == "bic" and _may_sketch(estimator)

    skipped = [settings[step] for step in _FAR_STEPS] if sparing and sketching else []
    ahead = [setting for setting in settings if setting not in skipped]

    def report() -> None:
        lam = next((at for at in ahead if not until or not points or at[0] < points[-1].lam), ahead[-1])[0]
        name, share = "BIC" if rule == "bic" else "the evidence", min(len(points) / (PAPER_STEPS + 1), 1)
        progress(0.1 + 0.8 * share, f"Weighing {name} at λ = {lam:.3g}")

    def visit(setting: tuple[float, float], stop: Checkpoint) -> Point:
        return _sketch(estimator, *setting, stop) if sketching else score(estimator, rule, *setting, stop)

    def fill_in() -> None:
        """Go back for the skipped steps that lie beside the best point or a contender."""
        near = [(at.lam, at.alpha) for at in (min(points, key=lambda at: at.bic), *_contenders(estimator, points))]
        wanted = [at for at in skipped if any(abs(settings.index(at) - settings.index(other)) == 1 for other in near)]
        points.extend(in_parallel(visit, wanted, report))
        points.sort(key=lambda point: -point.lam)
        skipped[:] = [setting for setting in skipped if setting not in wanted]

    with closing(in_parallel(visit, ahead, report, not sketching)) as scored:
        for point in scored:
            if until and point.edges > most_edges(estimator.spectrum):
                break
            points.append(point)
            if skipped and point.bic > min(other.bic for other in points):
                fill_in()
            if until and until(points):
                break
            if until and len(contenders := _contenders(estimator, points)) == 1 and point not in contenders:
                points = _finished(estimator, points, report)  # Beside the next sketch, which another core has.
    if skipped and points:
        fill_in()
    return [
        point
        for point in _finished(estimator, points, report)
        if not until or point.edges <= most_edges(estimator.spectrum)
    ]


def _may_sketch(estimator: Estimator) -> bool:
    """Refuse the paper's own procedure, and series of unequal variance, where a sketch would neglect the small."""
    settings = estimator.settings
    usual = settings.solver == "descent" and settings.prewhiten and settings.standardize
    return usual and settings.tol <= estimator.SKETCH_TOL and estimator.spectrum.size >= _FEWEST_SERIES


def _sketch(estimator: Estimator, lam: float, alpha: float, checkpoint: Checkpoint) -> Point:
    found = estimator.sketch(lam, alpha, checkpoint)
    if found is None or _NEAR_THE_LIMIT < found.precision.edges / most_edges(estimator.spectrum) < 1 / _NEAR_THE_LIMIT:
        return score(estimator, "bic", lam, alpha, checkpoint)
    return replace(point_of(estimator.spectrum, found, lam, alpha, False), sketched=True)


def _contenders(estimator: Estimator, points: list[Point]) -> list[Point]:
    """Return the sketches that could turn out to have the lowest BIC."""
    spectrum, sketches = estimator.spectrum, [point for point in points if point.sketched]
    lowest = min((point.bic for point in points if point.edges <= most_edges(spectrum)), default=0.0)
    bar = lowest + _DOUBTED_FALL * (points[0].bic - lowest) if sketches else lowest
    return [point for point in sketches if point.bic <= bar + spectrum.edge_price * (2 + point.edges**0.5 / 5)]


def _finished(estimator: Estimator, points: list[Point], report: Checkpoint) -> list[Point]:
    """Fit every contender in full."""
    fit = partial(score, estimator, "bic")
    while contenders := _contenders(estimator, points):
        fitted = in_parallel(lambda point, stop: fit(point.lam, point.alpha, stop), contenders, report)
        full = dict(zip(contenders, fitted, strict=True))
        points = [full.get(point, point) for point in points]
    return points
