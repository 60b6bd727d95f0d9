"""Two models with a known graph and spectrum: the paper's clustered VAR, and a two-sided model that is no VAR."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.polynomial.chebyshev import chebinterpolate
from numpy.typing import NDArray

from ..common.errors import DataError, require_number, require_whole
from .dataset import MAX_SERIES, Dataset

MAX_ORDER = 20
MAX_CLUSTER_SIZE = 100
MAX_VALUES = 25_000_000

_LARGEST_COEFFICIENT = 0.8
_LARGEST_ROOT = 0.95
_BURN_IN = 100
_DRAWS = 2000
# A draw costs an eigendecomposition, so large clusters get fewer tries before we give up.
_DRAW_BUDGET = 3e8

_NEIGHBOURS = 3
_LONGEST_DELAY = 2
_LARGEST_EIGENVALUE = 0.9
_FREQUENCIES = np.linspace(0, 0.5, 33)
_DENSE_UP_TO = 100
# Enough for Φ^(−1/2) to eight digits.
_CHEBYSHEV_TERMS = 60


@dataclass(frozen=True, eq=False)
class VarModel:
    """Independent clusters, each x(t) = Σᵢ Aᵢ x(t − i) + w(t) with unit white noise w."""

    coefficients: NDArray[np.float64]
    """Shape (clusters, order, size, size)."""

    def sample(self, n: int, rng: np.random.Generator) -> NDArray[np.float64]:
        """Draw n rows, after the start-up transient has died away."""
        clusters, order, size, _ = self.coefficients.shape
        rows = rng.standard_normal((order + _BURN_IN + n, clusters, size))
        rows[:order] = 0
        oldest_first = self.coefficients[:, ::-1]
        for t in range(order, len(rows)):
            rows[t] += np.einsum("clij,lcj->ci", oldest_first, rows[t - order : t])
        return rows[-n:].reshape(n, clusters * size)

    def truth(self) -> NDArray[np.bool_]:
        """Find the support of A(f)ᴴA(f): parent with child, and two parents of one child."""
        involved = (self.coefficients != 0).any(axis=1) | np.eye(self.coefficients.shape[-1], dtype=bool)
        linked = _block_diagonal(involved.swapaxes(1, 2) @ involved) != 0
        np.fill_diagonal(linked, False)
        return np.asarray(linked)

    def inverse_spectrum(self, frequencies: NDArray[np.float64]) -> NDArray[np.complex128]:
        """Compute A(f)ᴴA(f) at each frequency, in cycles a row. Shape (frequencies, p, p)."""
        _, order, size, _ = self.coefficients.shape
        delays = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(1, order + 1)))
        filters = np.eye(size) - np.einsum("fl,clij->fcij", delays, self.coefficients)
        return np.stack([_block_diagonal(a.conj().swapaxes(1, 2) @ a) for a in filters])


@dataclass(frozen=True, eq=False)
class TwoSidedModel:
    """Φ(f) = I − B(f), where B is Hermitian and edge e has the entry ``weights[e]`` · exp(−2πi f ``delays[e]``).

    Each series leans on the past and the future of its neighbours alike, so no short autoregression describes it.
    """

    size: int
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    weights: NDArray[np.float64]
    delays: NDArray[np.intp]

    def sample(self, n: int, rng: np.random.Generator) -> NDArray[np.float64]:
        """Filter white noise by (I − B)^(−1/2), which as a polynomial in B needs only B's few entries."""
        margin = _LONGEST_DELAY * _CHEBYSHEV_TERMS
        ends = np.append(self.rows, self.columns)
        # No eigenvalue lies below minus the largest row sum.
        lowest = -np.bincount(ends, np.abs(np.tile(self.weights, 2)), self.size).max()
        middle, half = (_LARGEST_EIGENVALUE + lowest) / 2, (_LARGEST_EIGENVALUE - lowest) / 2
        factors = chebinterpolate(lambda x: (1 - middle - half * x) ** -0.5, _CHEBYSHEV_TERMS)
        before = rng.standard_normal((self.size, n + 2 * margin))
        term = (self._times(before) - middle * before) / half
        series = factors[0] * before + factors[1] * term
        for factor in factors[2:]:
            before, term = term, 2 * (self._times(term) - middle * term) / half - before
            series += factor * term
        return np.ascontiguousarray(series[:, margin:-margin].T)

    def truth(self) -> NDArray[np.bool_]:
        linked = np.zeros((self.size, self.size), bool)
        linked[self.rows, self.columns] = linked[self.columns, self.rows] = True
        return linked

    def inverse_spectrum(self, frequencies: NDArray[np.float64]) -> NDArray[np.complex128]:
        """Compute Φ(f) at each frequency, in cycles a row. Shape (frequencies, p, p)."""
        upper = np.zeros((len(frequencies), self.size, self.size), complex)
        upper[:, self.rows, self.columns] = self._entries(frequencies)
        return np.asarray(np.eye(self.size) - upper - upper.conj().swapaxes(1, 2))

    def largest_eigenvalue(self) -> float:
        """Find the largest eigenvalue of B over the frequencies."""
        if self.size <= _DENSE_UP_TO:
            return 1 - float(np.linalg.eigvalsh(self.inverse_spectrum(_FREQUENCIES)).min())
        from scipy.sparse import csr_array
        from scipy.sparse.linalg import eigsh

        places, shape, start = (self.rows, self.columns), (self.size, self.size), np.ones(self.size)
        uppers = (csr_array((entries, places), shape) for entries in self._entries(_FREQUENCIES))
        return max(float(eigsh(upper + upper.conj().T, 1, which="LA", v0=start)[0][0]) for upper in uppers)

    def _entries(self, frequencies: NDArray[np.float64]) -> NDArray[np.complex128]:
        return np.asarray(self.weights * np.exp(-2j * np.pi * np.outer(frequencies, self.delays)))

    def _times(self, series: NDArray[np.float64]) -> NDArray[np.float64]:
        """Apply B as a filter to series of shape (p, rows). What wraps round stays within the margins."""
        from scipy.sparse import csr_array

        filtered = np.zeros_like(series)
        for delay in np.unique(self.delays):
            at = self.delays == delay
            upper = csr_array((self.weights[at], (self.rows[at], self.columns[at])), (self.size, self.size))
            filtered += np.roll(upper @ series, delay, axis=1) + np.roll(upper.T @ series, -delay, axis=1)
        return filtered


Model = VarModel | TwoSidedModel


def draw_two_sided(size: int, rng: np.random.Generator) -> TwoSidedModel:
    """Link each pair with chance 3 / p, and scale B so that its largest eigenvalue is 0.9."""
    rows, columns = np.nonzero(np.triu(rng.random((size, size)) < _NEIGHBOURS / size, 1))
    weights = rng.uniform(0.5, 1, len(rows)) * rng.choice([-1, 1], len(rows))
    delays = rng.integers(-_LONGEST_DELAY, _LONGEST_DELAY + 1, len(rows)).astype(np.intp)
    model = TwoSidedModel(size, rows, columns, weights, delays)
    return replace(model, weights=weights * _LARGEST_EIGENVALUE / model.largest_eigenvalue()) if len(rows) else model


def draw_model(clusters: int, size: int, order: int, density: float, rng: np.random.Generator) -> VarModel:
    """Draw each cluster's sparse coefficients, again and again until the cluster is stable."""
    return VarModel(np.stack([_stable_cluster(size, order, density, rng) for _ in range(clusters)]))


def simulate_var(
    n: int = 1024,
    *,
    clusters: int = 16,
    cluster_size: int = 8,
    order: int = 3,
    density: float = 0.1,
    seed: int = 0,
) -> Dataset:
    """Simulate the paper's clustered VAR.

    Parameters
    ----------
    n : int
        Rows.
    clusters, cluster_size : int
        Independent clusters, and the series in each.
    order : int
        Lags in the autoregression.
    density : float
        The chance that a coefficient is not zero.
    seed : int
        The same seed gives the same model, whatever ``n`` is.

    Returns
    -------
    Dataset
        With the clusters as ``groups`` and the true graph as ``truth``.

    References
    ----------
    J. K. Tugnait, "Sparse-Group Log-Sum Penalized Graphical Model Learning for Time Series", ICASSP 2022.

    Examples
    --------
    >>> data = sg.simulate_var(256, clusters=2, cluster_size=4)
    >>> data.frame.shape, data.truth.shape
    ((256, 8), (8, 8))
    """
    n = require_whole("n", n, 2)
    clusters = require_whole("clusters", clusters, 1, MAX_SERIES)
    cluster_size = require_whole("cluster_size", cluster_size, 1, MAX_CLUSTER_SIZE)
    order = require_whole("order", order, 1, MAX_ORDER)
    density = require_number("density", density, 0, 1)
    rng = np.random.default_rng(require_whole("seed", seed, 0))
    series = clusters * cluster_size
    _require_room(n, series, "n, clusters or cluster_size")
    data = _sampled(draw_model(clusters, cluster_size, order, density, rng), n, rng)
    groups = [f"Cluster {i // cluster_size + 1}" for i in range(series)]
    return replace(data, groups=pd.Series(groups, index=data.frame.columns))


def simulate_two_sided(n: int = 1024, *, series: int = 64, seed: int = 0) -> Dataset:
    """Simulate series with a sparse graph that, unlike the paper's, do not follow a sparse VAR.

    Each series has three neighbours on average, and each link a delay of up to two rows either way.

    Parameters
    ----------
    n : int
        Rows.
    series : int
        How many series to draw.
    seed : int
        The same seed gives the same model, whatever ``n`` is.

    Returns
    -------
    Dataset
        With the true graph as ``truth``.

    References
    ----------
    J. K. Tugnait, "Sparse-Group Log-Sum Penalized Graphical Model Learning for Time Series", ICASSP 2022, defines the
    graph by the zeros of the inverse spectrum, which this model sets directly.

    Examples
    --------
    >>> sg.simulate_two_sided(256, series=10).frame.shape
    (256, 10)
    """
    n, series = require_whole("n", n, 2), require_whole("series", series, 2, MAX_SERIES)
    rng = np.random.default_rng(require_whole("seed", seed, 0))
    _require_room(n, series, "n or series")
    return _sampled(draw_two_sided(series, rng), n, rng)


def _require_room(n: int, series: int, arguments: str) -> None:
    if series > MAX_SERIES or n * series > MAX_VALUES:
        raise DataError(
            f"{n:,} rows of {series:,} series is past the limit of {MAX_SERIES:,} series and "
            f"{MAX_VALUES:,} values. Lower {arguments}."
        )


def _sampled(model: Model, n: int, rng: np.random.Generator) -> Dataset:
    values = model.sample(n, rng)
    names = pd.Index([f"x{i + 1}" for i in range(values.shape[1])])
    return Dataset(pd.DataFrame(values, columns=names), truth=pd.DataFrame(model.truth(), index=names, columns=names))


def _stable_cluster(size: int, order: int, density: float, rng: np.random.Generator) -> NDArray[np.float64]:
    shape = (order, size, size)
    companion = np.eye(order * size, k=-size)
    for _ in range(int(np.clip(_DRAW_BUDGET / (order * size) ** 3, 1, _DRAWS))):
        values = rng.uniform(-_LARGEST_COEFFICIENT, _LARGEST_COEFFICIENT, shape)
        coefficients = np.where(rng.random(shape) < density, values, 0.0)
        companion[:size] = np.hstack(list(coefficients))
        if np.abs(np.linalg.eigvals(companion)).max() <= _LARGEST_ROOT:
            return coefficients
    raise DataError(
        f"No stable model turned up with clusters of {size}, order {order} and density {density:g}. "
        "Lower the density, the cluster size or the order."
    )


def _block_diagonal(blocks: NDArray[np.generic]) -> NDArray[np.generic]:
    count, size, _ = blocks.shape
    whole = np.zeros((count, size, count, size), blocks.dtype)
    whole[np.arange(count), :, np.arange(count), :] = blocks
    return whole.reshape(count * size, count * size)
