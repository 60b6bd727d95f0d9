"""A quick guess at a graph, to look at while the real fit runs. No fit ever reads it."""

import math

import numpy as np
from scipy.special import chdtri

from ..common.parallel import single_threaded_blas
from ..estimate.arrays import Precision, Reals, band_norm, diagonals
from ..estimate.selection.evidence import FALSE_DISCOVERY_LEVEL
from ..estimate.solvers.screening import lasso_lambda_max
from ..estimate.spectrum import Spectrum
from .estimate import Estimate
from .fit import Fitter
from .result import Graph

_LEAST_RIDGE = 0.05
_MOST_EDGES_A_SERIES = 4
# Among fewer pairs, too many may be edges for the usual pair to show what chance gives.
_ENOUGH_PAIRS = 40
# About where the rules end up, as a share of the λ that leaves the lasso no edge.
_USUAL_LAMBDA = 0.05


def preview_graph(fitter: Fitter) -> Graph:
    """Draw the pairs that stand out in a ridge inverse of the spectrum, with no solver and neither λ nor α.

    Hidden drivers stay in, as finding them takes a search. Where a rule is to choose λ, ``lam`` is only a guess.
    """
    settings, table = fitter.settings, fitter.table
    spectrum = (fitter.with_settings(factors=0) if settings.factors else fitter).prepared.spectrum
    lam, alpha = settings.lam, settings.first_alpha
    return Graph(
        names=table.names,
        groups=table.groups,
        method=settings.method,
        lam=_USUAL_LAMBDA * lasso_lambda_max(spectrum.matrices, alpha) if isinstance(lam, str) else lam,
        alpha=alpha,
        bands=len(spectrum.matrices),
        rule=None,
        bic=math.nan,
        converged=False,
        path=None,
        estimate=Estimate(
            fitter, _outstanding(spectrum), spectrum.ordinates, spectrum.limits, timescale=fitter.timescale
        ),
    )


def _outstanding(spectrum: Spectrum) -> Precision:
    size = spectrum.size
    ridge = max(math.sqrt(size / spectrum.observations), _LEAST_RIDGE) * diagonals(spectrum.matrices)
    with single_threaded_blas():
        inverse = np.linalg.inv(spectrum.matrices + ridge[:, :, None] * np.eye(size))
    rows, columns = np.triu_indices(size, 1)
    every = Precision(diagonals(inverse).copy(), rows, columns, inverse[:, rows, columns])
    strength = band_norm(every.partial_coherency()) ** 2
    if spectrum.barred is not None:
        strength[spectrum.barred[rows, columns]] = 0
    by_chance, freedom = _chance(strength, spectrum)
    # The step-up rule of Benjamini and Hochberg.
    best = np.argsort(-strength, kind="stable")[: _MOST_EDGES_A_SERIES * size]
    ranks = np.arange(1, len(best) + 1)
    passing = strength[best] > by_chance * chdtri(freedom, FALSE_DISCOVERY_LEVEL * ranks / len(strength))
    kept = np.sort(best[: ranks[passing].max(initial=0)])
    return Precision(every.diagonal, rows[kept], columns[kept], every.values[:, kept])


def _chance(strength: Reals, spectrum: Spectrum) -> tuple[float, int]:
    """Estimate the scale and freedom of unlinked pairs' χ². The ridge lowers one, and smoothing the other."""
    if len(strength) < _ENOUGH_PAIRS:
        return 1 / spectrum.observations, spectrum.edge_freedom
    lower, upper = np.quantile(strength, [0.25, 0.75])
    freedoms = np.arange(1, spectrum.edge_freedom + 1)
    freedom = 1 + int(np.abs(upper * chdtri(freedoms, 0.75) / chdtri(freedoms, 0.25) - lower).argmin())
    return float(upper / chdtri(freedom, 0.25)), freedom
