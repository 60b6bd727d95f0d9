"""Two graphs side by side: holding them to one size, where they differ, and accuracy along λ."""

import math
from contextlib import closing

import numpy as np
import pandas as pd

from ..common.parallel import at_most_threads, in_parallel
from ..common.progress import Checkpoint, Progress
from ..estimate.arrays import Mask, Reals
from ..estimate.preparation import Prepared
from ..graph.fitting import Fitter
from ..graph.links import Links
from ..graph.pairs import Pair
from .comparison import accuracy

_MOST_FITS = 24
_SMALLEST_SHARE = 1e-4
_CURVE_STEPS_A_DECADE = 12
_CURVE_STEPS = 40


def lambda_for_edges(fitter: Fitter, lam: float, alpha: float, edges: int, progress: Progress) -> float:
    """The λ, searched from ``lam``, whose graph comes closest to this many edges."""
    estimator, floor = fitter.estimator(progress), lam * _SMALLEST_SHARE
    low, high = 0.0, math.inf
    misses: dict[float, int] = {}
    for _ in range(_MOST_FITS):
        found = estimator.fit(lam, alpha, lambda: progress(len(misses) / _MOST_FITS, "Matching the number of edges"))
        misses[lam] = abs(found.precision.edges - edges)
        low, high = (lam, high) if found.precision.edges > edges else (low, lam)
        lam = 2 * low if math.isinf(high) else math.sqrt(low * high) or high / 2
        if min(misses.values()) == 0 or lam < floor:
            break
    return min(misses, key=lambda tried: misses[tried])


def accuracy_along_lambda(fitter: Fitter, alpha: float, truth: Mask, progress: Progress) -> pd.DataFrame:
    """Edges, precision, recall and F1 from the empty graph down, to five times the true number of edges."""
    estimator = fitter.estimator(progress)
    points: list[tuple[float, ...]] = []

    def report() -> None:
        progress(len(points) / _CURVE_STEPS, "Following precision and recall along λ")

    def visit(lam: float, checkpoint: Checkpoint) -> tuple[float, ...]:
        found = estimator.fit(lam, alpha, checkpoint).precision
        return (lam, found.edges, *accuracy(found.adjacency(), truth))

    top = estimator.empty_lambda(alpha, report)
    grid = [top * 10 ** (-step / _CURVE_STEPS_A_DECADE) for step in range(1, _CURVE_STEPS + 1)]
    most = min(max(5 * truth.sum() // 2, 10), len(truth) * (len(truth) - 1) // 2 - 1)
    with at_most_threads(fitter.prepared.fits_at_once), closing(in_parallel(visit, grid, report)) as visits:
        for point in visits:
            points.append(point)
            if point[1] > most:
                break
    return pd.DataFrame(points, columns=["lam", "edges", "precision", "recall", "f1"])


def disagreements(left: Links, right: Links) -> pd.DataFrame:
    """The edges that only one side has, strongest first: row, column, side and that side's strength."""
    tables = []
    for side, own, other in (("left", left, right), ("right", right, left)):
        alone = own.only(other.matrix()[own.rows, own.columns] == 0)
        tables.append(
            pd.DataFrame({"row": alone.rows, "column": alone.columns, "side": side, "strength": alone.strength})
        )
    return pd.concat(tables).sort_values("strength", ascending=False, kind="stable", ignore_index=True)


def measure_pairs(pairs: pd.DataFrame, prepared: Prepared, strengths: Reals) -> Reals:
    """Shape (pairs, M): the partial coherence in each band; for a covariance, the signed partial correlation."""
    values = np.array(
        [
            Pair.among(prepared, strengths, row, column).partial_coherency()
            for row, column in zip(pairs["row"], pairs["column"], strict=True)
        ]
    ).reshape(len(pairs), len(prepared.spectrum.matrices))
    return np.asarray(values if prepared.spectrum.is_real else np.abs(values))
