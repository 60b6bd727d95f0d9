"""The evidence score of a graph: the loss of its unpenalised refit, plus what chance could give its edges."""

import numpy as np
from scipy.special import chdtri

from ..arrays import Precision, Reals, diagonals
from ..solvers.problem import Solution
from ..spectrum import Spectrum

FALSE_DISCOVERY_LEVEL = 0.05
# With few bands, the χ² prices stand while small-sample bias uses up less than this share of their margin over chance.
_TOLERATED_BIAS = 0.3
# The bias grows with M and the margin only with its root, so beyond this even a tolerated share lets edges through.
_FEW_BANDS = 8


def evidence(spectrum: Spectrum, refit: Solution) -> float:
    """Score a refit; lower is better. The prices are χ² quantiles, raised where few ordinates make those too low."""
    edges, pairs = refit.precision.edges, spectrum.size * (spectrum.size - 1) / 2
    prices = chdtri(spectrum.edge_freedom, FALSE_DISCOVERY_LEVEL * np.arange(1, edges + 1) / pairs)
    plain = spectrum.observations * refit.loss + float(prices.sum())
    if not edges or not _averages_ordinates(spectrum):
        return plain
    bias = float(prices.sum() * (_inflation(refit.precision, spectrum.ordinates).mean() - 1))
    if len(spectrum.matrices) > _FEW_BANDS:
        return plain + bias
    margin = prices.sum() - edges * spectrum.edge_freedom
    empty = spectrum.observations * float((1 + np.log(diagonals(spectrum.matrices))).sum())
    return plain + bias if bias > _TOLERATED_BIAS * margin or plain < empty <= plain + bias else plain


def _inflation(graph: Precision, ordinates: int) -> Reals:
    """Return Bartlett's factor on each edge's chance gain: K / (K − 1 − s), if the edge closes s triangles.

    Given s other series, 1 − |partial coherency|² is Beta(K − 1 − s, 1). So this is exact for forests and cliques.
    """
    by_degree = np.argsort(-graph.adjacency().sum(axis=0), kind="stable")
    ordered = graph.restricted(by_degree)
    earlier = np.triu(ordered.adjacency()).astype(np.float32)
    triangles = (earlier.T @ earlier)[ordered.rows, ordered.columns].astype(float)
    return np.asarray(ordinates / np.maximum(ordinates - 1 - triangles, 0.5))


def _averages_ordinates(spectrum: Spectrum) -> bool:
    """Tell whether the bias applies. A covariance or a lag-window estimate draws on all rows, and has none."""
    return not spectrum.is_real and bool((spectrum.limits[:, 1] > spectrum.limits[:, 0]).all())
