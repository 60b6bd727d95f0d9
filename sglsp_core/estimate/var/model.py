"""From the regressions to the graph: Φ(f) = A(f)ᴴ Ω A(f), without the entries that chance could explain."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, triu

from ..arrays import Indices, Mask, Matrices, Precision, Reals
from ..gram import delays
from ..stepwise import Regression
from .arrows import Arrows
from .design import Design, Terms
from .implied_links import borne_out

_FEWEST_FREQUENCIES = 8
# The least eigenvalue of a matrix that had to be mended, at a unit diagonal.
_LEAST_EIGENVALUE = 1e-3
# The least squared coherence of an edge at the pilot's λ, in units of ln n / n. Both were set by simulation.
_DIRECT_FLOOR, _IMPLIED_FLOOR = 1.3, 0.3
_HUB = 5
# In twice the log-likelihood.
_CLEARLY_BETTER = 4


@dataclass(frozen=True, eq=False)
class InverseSpectrum:
    """Φ(f) = Σₕ Cₕ exp(−2πi f h), for h from −H to H. ``coefficients`` holds C as if each h were a band."""

    coefficients: Precision

    def at(self, frequencies: Reals, gain: Matrices) -> Precision:
        """Evaluate Φ for the series after each is multiplied by its ``gain``, shape (frequencies, p)."""
        terms = self.coefficients
        turns = delays(frequencies, np.arange(len(terms.diagonal)) - len(terms.diagonal) // 2)
        # Near a unit root, rounding can take the sum to zero.
        diagonal = np.maximum((turns @ terms.diagonal).real, 1e-14 * terms.diagonal.max(axis=0))
        values = turns @ terms.values / (gain[:, terms.rows].conj() * gain[:, terms.columns])
        return Precision(diagonal / np.abs(gain) ** 2, terms.rows, terms.columns, values)

    def positive_at(self, frequencies: Reals) -> "InverseSpectrum":
        """Raise the diagonal, if that is what it takes to be positive definite at these frequencies."""
        terms = self.coefficients
        sparse = self.at(frequencies, np.ones((len(frequencies), terms.size)))
        raised = 0.0
        for coherency in sparse.partial_coherency() if sparse.edges else ():
            matrix = Precision(np.ones((1, terms.size)), terms.rows, terms.columns, -coherency[None]).dense()[0]
            if not _is_positive(matrix + (raised - 1e-9) * np.eye(terms.size)):
                raised = _LEAST_EIGENVALUE - float(np.linalg.eigvalsh(matrix)[0])
        return InverseSpectrum(replace(terms, diagonal=terms.diagonal * (1 + raised)))


def inverse_spectrum(design: Design, terms: Terms, lam: float) -> InverseSpectrum:
    """Return the model's Φ, on the pairs whose coherence is beyond chance and, if no term joins them, is borne out."""
    layout, size, rows = design.layout, design.layout.size, design.gram.rows
    # A polynomial of degree H is settled by its values at H + 1 frequencies.
    count = max(layout.depth + 1, _FEWEST_FREQUENCIES)
    frequencies = (np.arange(count) + 0.5) / (2 * count)
    whole, alone = _entries(terms, layout.turns(frequencies))
    direct = terms.joined()[whole.rows, whole.columns]
    squares = _squared_coherence(whole)
    # Many children make every coherence of their parent small, however sure its terms are.
    capped = _squared_coherence(replace(whole, diagonal=np.minimum(whole.diagonal, _HUB * alone)))
    unit = design.scale(lam) * math.log(rows) / rows
    kept = np.where(direct, capped > _DIRECT_FLOOR * unit, squares > _IMPLIED_FLOOR * unit)
    if design.regressors.barred is not None:
        kept &= ~design.regressors.barred[whole.rows, whole.columns]

    back = delays(frequencies, np.arange(-layout.depth, layout.depth + 1)).conj().T / count

    def by_lag(which: Mask) -> Precision:
        values = (back @ whole.values[:, which]).real
        return Precision((back @ whole.diagonal).real, whole.rows[which], whole.columns[which], values)

    if (implied := kept & ~direct).any():
        kept[implied] = borne_out(design, terms, _omega(terms, np.ones((1, size))), by_lag(implied), squares[implied])
    return InverseSpectrum(by_lag(kept))


def arrows(design: Design, terms: Terms, graph: Precision, standardize: bool) -> Arrows:
    """Return the terms from one series' past to another, among the pairs that are edges."""
    layout = design.layout
    found = terms.links if design.regressors.two_sided else terms.past
    blocks, sources = np.divmod(found.columns, layout.size)
    lags: Indices = np.append(layout.lags, 0)[blocks]
    deviations = np.sqrt(design.gram.matrix.diagonal()) if standardize else np.ones(layout.size)
    every = Arrows(sources, found.targets, lags, found.slopes * deviations[sources] / deviations[found.targets])
    kept = (lags > 0) & graph.adjacency()[sources, found.targets]
    return every.only(kept & _surely_past(design, found) if design.regressors.two_sided else kept)


def _surely_past(design: Design, found: Regression) -> Mask:
    """Find the terms that clearly beat their source's present and future. In a narrow range one lag mimics another."""
    layout, gram, chosen = design.layout, design.gram, design.links.chosen(found)
    sure = np.ones(len(found.targets), bool)
    for block in np.flatnonzero(np.array(layout.lags) <= 0):
        rivals, both = (found.targets, block * layout.size + found.columns % layout.size), chosen.copy()
        both[rivals] = True
        fit, gains = gram.regress(both), np.zeros(chosen.shape)
        gains[fit.targets, fit.columns] = -gram.rows * np.log1p(-fit.shares)
        sure &= chosen[rivals] | (gains[found.targets, found.columns] - gains[rivals] > _CLEARLY_BETTER)
    return sure


def _entries(terms: Terms, turns: Matrices) -> tuple[Precision, Reals]:
    """Return Φ at the frequencies of ``turns``, and what its diagonal would be if no series were linked."""
    size, polynomial = len(terms.past.variances), _identity_less(terms.past, turns)
    product = polynomial.conj().T @ _omega(terms, turns) @ polynomial
    upper = triu(product, 1)
    pairs, places = np.unique((upper.row % size).astype(np.intp) * size + upper.col % size, return_inverse=True)
    values = np.zeros((len(turns), len(pairs)), complex)
    values[upper.row // size, places] = upper.data
    alone = np.abs(polynomial.diagonal().reshape(-1, size)) ** 2 / terms.past.variances
    return Precision(product.diagonal().real.reshape(-1, size), pairs // size, pairs % size, values), alone


def _squared_coherence(entries: Precision) -> Reals:
    return np.asarray((np.abs(entries.partial_coherency()) ** 2).mean(axis=0))


def _omega(terms: Terms, turns: Matrices) -> csr_array:
    """Assemble Ω. Each series' regression estimates one row, so each entry is the mean of two estimates."""
    omega = _identity_less(terms.links, turns)
    omega.data /= np.repeat(np.tile(terms.links.variances, len(turns)), np.diff(omega.indptr))
    return csr_array((omega + omega.conj().T) / 2)


def _identity_less(found: Regression, turns: Matrices) -> csr_array:
    """Return the matrix that turns the series' ordinates into the residuals', with a block for each frequency."""
    size = len(found.variances)
    own, starts = np.arange(len(turns) * size), size * np.arange(len(turns))[:, None]
    values = np.append(np.ones(len(own)), -found.slopes * turns[:, found.columns])
    places = (np.append(own, starts + found.targets), np.append(own, starts + found.columns % size))
    return csr_array((values, places), (len(own), len(own)))


def _is_positive(matrix: Matrices) -> bool:
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True
