"""Array types, and the sparse form in which every estimate is kept."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Matrices = NDArray[Any]
"""Real or complex, with the band first: (M, p, p), or (M, pairs) for chosen entries."""


def magnitude(values: Matrices) -> Reals:
    """Return absolute values. Unlike ``np.abs`` this skips a slow guard against overflow."""
    return np.sqrt(_squared(values))


def band_norm(values: Matrices) -> Reals:
    """Return the Euclidean norm over the bands."""
    parts = (values.real, values.imag) if np.iscomplexobj(values) else (values,)
    return np.asarray(np.sqrt(sum(np.einsum("k...,k...->...", part, part) for part in parts)))


def diagonals(matrices: Matrices) -> Reals:
    """Return the real diagonal of each band, shape (M, p)."""
    return np.asarray(np.diagonal(matrices, axis1=1, axis2=2).real)


def hermitian_part(matrices: Matrices) -> Matrices:
    """Return (A + Aᴴ) / 2, which is Hermitian to the last bit."""
    return np.asarray((matrices + matrices.conj().swapaxes(1, 2)) * 0.5)


def median(values: Reals, axis: int = 0) -> Reals:
    """Return the median of values without NaN. One partition is vectorised, so this beats ``np.median`` threefold."""
    count = values.shape[axis]
    parted = np.moveaxis(values, axis, -1).copy()
    parted.partition(count // 2)
    upper = parted[..., count // 2]
    return upper.copy() if count % 2 else np.asarray((parted[..., : count // 2].max(axis=-1) + upper) / 2)


def mean_square(series: Reals) -> Reals:
    """Return the mean square of each column, without a squared copy."""
    return np.asarray(np.einsum("tj,tj->j", series, series) / len(series))


def pairs_in(mask: Mask) -> tuple[Indices, Indices]:
    """Locate the true entries above the diagonal. ``np.triu`` and ``np.nonzero`` are far slower."""
    index = np.arange(len(mask), dtype=np.int32)
    flat = np.flatnonzero(mask & (index[:, None] < index))
    rows = flat // len(mask)
    return rows, flat - rows * len(mask)


def _squared(values: Matrices) -> Reals:
    return np.asarray(values.real**2 + values.imag**2 if np.iscomplexobj(values) else values**2)


@dataclass(frozen=True, eq=False)
class Precision:
    """M Hermitian matrices with a common support: the diagonal, and the edges above it."""

    diagonal: Reals
    """Shape (M, p)."""
    rows: Indices
    columns: Indices
    values: Matrices
    """Shape (M, edges): the entries at (rows, columns), where rows < columns."""

    @classmethod
    def from_dense(cls, matrices: Matrices) -> "Precision":
        rows, columns = pairs_in((matrices != 0).any(axis=0))
        return cls(diagonals(matrices).copy(), rows, columns, matrices[:, rows, columns])

    @property
    def size(self) -> int:
        return int(self.diagonal.shape[1])

    @property
    def edges(self) -> int:
        return len(self.rows)

    def dense(self) -> Matrices:
        matrices = np.zeros((len(self.diagonal), self.size, self.size), self.values.dtype)
        matrices[:, self.rows, self.columns] = self.values
        matrices[:, self.columns, self.rows] = self.values.conj()
        matrices[:, np.arange(self.size), np.arange(self.size)] = self.diagonal
        return matrices

    def on_edges(self, values: NDArray[Any] | bool, elsewhere: float | bool) -> NDArray[Any]:
        """Spread one value an edge, shape (..., edges), over symmetric matrices, shape (..., p, p)."""
        matrices = np.full((*np.shape(values)[:-1], self.size, self.size), elsewhere)
        matrices[..., self.rows, self.columns] = values
        matrices[..., self.columns, self.rows] = values
        return matrices

    def adjacency(self) -> Mask:
        return self.on_edges(True, False)

    def partial_coherency(self) -> Matrices:
        """Return −Φᵢⱼ / √(Φᵢᵢ Φⱼⱼ) on the edges. For real matrices, the partial correlation."""
        root = np.sqrt(self.diagonal)
        return np.asarray(-self.values / (root[:, self.rows] * root[:, self.columns]))

    def scaled(self, factor: float) -> "Precision":
        return Precision(self.diagonal * factor, self.rows, self.columns, self.values * factor)

    def restricted(self, members: Indices) -> "Precision":
        """Keep the rows and columns ``members``, in that order."""
        position = np.full(self.size, -1)
        position[members] = np.arange(len(members))
        rows, columns = position[self.rows], position[self.columns]
        inside = (rows >= 0) & (columns >= 0)
        return _tidy(self.diagonal[:, members], rows[inside], columns[inside], self.values[:, inside])

    def overlaid(self, blocks: list[tuple[Indices, "Precision"]]) -> "Precision":
        """Put each block at the rows and columns of its members, which have no edges yet."""
        diagonal = self.diagonal.copy()
        for members, block in blocks:
            diagonal[:, members] = block.diagonal
        return _tidy(
            diagonal,
            np.concatenate([self.rows, *(members[block.rows] for members, block in blocks)]),
            np.concatenate([self.columns, *(members[block.columns] for members, block in blocks)]),
            np.concatenate([self.values, *(block.values for _, block in blocks)], axis=1),
        )


def _tidy(diagonal: Reals, rows: Indices, columns: Indices, values: Matrices) -> Precision:
    """Mirror entries into the upper triangle, and sort them by row."""
    upper, lower = np.minimum(rows, columns), np.maximum(rows, columns)
    order = np.argsort(upper * diagonal.shape[1] + lower)
    values = np.where(rows < columns, values, values.conj())
    return Precision(diagonal, upper[order], lower[order], values.take(order, axis=1))
