"""Which of the links that the model only implies do the data bear out?

A VAR links two parents of one child, by the product of their coefficients. If the series do follow a VAR, that link is
real however faint it is. If they do not, it is often an artefact. So each entry is weighed against zero, and the
entries together say how far the model may be trusted where one of them is too faint to tell.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit

from ..arrays import Mask, Precision, Reals
from ..gram import delays
from .design import Design, Terms, weights_of

_SHARES = np.linspace(0.01, 0.99, 50)
_CHUNK_ENTRIES = 1_000_000


def borne_out(design: Design, terms: Terms, omega: csr_array, model: Precision, squares: Reals) -> Mask:
    """Find the entries that are more likely real than not.

    ``model`` holds their coefficients by lag, and ``squares`` their mean squared coherence. With u the error of each
    series given the others, 2Φᵢⱼ − Φᵢᵢ uᵢ ūⱼ Φⱼⱼ estimates Φᵢⱼ free of the model's zeros, and so a likelihood ratio.
    """
    return _chances(design.gram.rows * (1.5 * squares - _agreement(design, terms, omega, model))) > 0.5


def _chances(log_ratios: Reals) -> Reals:
    """Turn each entry's likelihood ratio into its chance of being real, averaged over the share of real ones."""
    zero, real = np.log1p(-_SHARES)[:, None], np.log(_SHARES)[:, None] + log_ratios
    support = np.logaddexp(zero, real).sum(axis=1)
    weights = np.exp(support - support.max())
    return np.asarray(weights @ expit(real - zero) / weights.sum())


def _agreement(design: Design, terms: Terms, omega: csr_array, model: Precision) -> Reals:
    """Return the mean over the ordinates of Re(Φ̄ᵢⱼ uᵢ ūⱼ), for each entry."""
    layout, ordinates = design.layout, design.regressors.ordinates
    weights, lags = weights_of(terms.past, layout), np.arange(-layout.depth, layout.depth + 1)
    total = np.zeros(model.edges)
    pieces = 1 + len(ordinates.values) * max(model.edges, layout.width) // _CHUNK_ENTRIES
    for chunk in np.array_split(np.arange(len(ordinates.values)), min(pieces, len(ordinates.values))):
        frequencies = ordinates.frequencies[chunk]
        turns, of_columns = delays(frequencies, lags), layout.turns(frequencies)
        innovations = (np.tile(ordinates.values[chunk], layout.width // layout.size) * of_columns) @ weights
        spread = (innovations @ omega) @ weights.T * of_columns.conj()
        errors = spread.reshape(len(chunk), -1, layout.size).sum(axis=1) / (turns @ model.diagonal).real
        errors = np.ascontiguousarray(errors.T)
        total += (((errors[model.rows] * errors.conj()[model.columns]) @ turns.conj()).real * model.values.T).sum(
            axis=1
        )
    return total / len(ordinates.values)
