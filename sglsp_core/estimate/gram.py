"""Products of series with their own past, from rows or from Fourier ordinates."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .arrays import Indices, Matrices, Reals
from .stepwise import Gram

_CHUNK_ENTRIES = 4_000_000


class Lagged(Protocol):
    @property
    def values(self) -> Matrices: ...

    @property
    def count(self) -> int:
        """The real numbers behind each series."""

    def gram(self, layout: "Layout") -> Gram: ...

    def combined(self, layout: "Layout", weights: Matrices) -> "Lagged":
        """Make new series: the layout's columns times ``weights``, a sparse matrix of shape (columns, p)."""

    def products(self, lag: int) -> tuple[Reals, int]:
        """Return the mean of xᵢ(t) xⱼ(t − lag), and the number of terms in it."""


@dataclass(frozen=True, eq=False)
class Layout:
    """The columns of a regression: all p series at each lag, and perhaps each one's prediction from its far past."""

    size: int
    lags: tuple[int, ...]
    """Starts with 0, for the targets."""
    memory: Reals | None = None
    """Shape (order, p): the weights of a series' own lags 1, 2, … in that prediction."""

    @property
    def width(self) -> int:
        return self.size * (len(self.lags) + (self.memory is not None))

    @property
    def depth(self) -> int:
        """The furthest that any column looks back."""
        return max(*self.lags, 0 if self.memory is None else len(self.memory))

    def turns(self, frequencies: Reals) -> Matrices:
        """Return what each column does to its series' ordinates, shape (frequencies, width)."""
        turns = np.repeat(delays(frequencies, list(self.lags)), self.size, axis=1)
        if self.memory is None:
            return turns
        return np.hstack([turns, delays(frequencies, np.arange(1, len(self.memory) + 1)) @ self.memory])


@dataclass(frozen=True, eq=False)
class Rows:
    """Parts laid end to end. No lag reaches across a join."""

    values: Reals
    lengths: Indices

    @property
    def count(self) -> int:
        return len(self.values)

    def gram(self, layout: Layout, factors: Reals | None = None) -> Gram:
        total, sums, count = np.zeros((layout.width,) * 2), np.zeros(layout.width), 0
        for times in self._chunks(layout):
            columns = self._columns(layout, times)
            if factors is not None:
                columns *= factors[times, None]
            total += columns.T @ columns
            sums += columns.sum(axis=0)
            count += len(times)
        return Gram.of(total / count - np.outer(sums / count, sums / count), count)

    def combined(self, layout: Layout, weights: Matrices) -> "Rows":
        values = np.concatenate([self._columns(layout, times) @ weights for times in self._chunks(layout)])
        return Rows(values - values.mean(axis=0), np.maximum(self.lengths - layout.depth, 0))

    def products(self, lag: int) -> tuple[Reals, int]:
        times = self._times(abs(lag))
        products = self.values[times].T @ self.values[times - abs(lag)] / max(len(times), 1)
        return products if lag >= 0 else products.T, len(times)

    def _times(self, depth: int) -> Indices:
        """Return the rows that have this many before them in their own part."""
        starts = np.repeat(np.cumsum(self.lengths) - self.lengths, self.lengths)
        return np.flatnonzero(np.arange(self.count) - starts >= depth)

    def _chunks(self, layout: Layout) -> list[Indices]:
        return np.array_split(self._times(layout.depth), 1 + self.count * layout.width // _CHUNK_ENTRIES)

    def _columns(self, layout: Layout, times: Indices) -> Reals:
        blocks = [self.values[times - lag] for lag in layout.lags]
        if layout.memory is not None:
            terms = (weights * self.values[times - lag] for lag, weights in enumerate(layout.memory, 1))
            blocks.append(sum(terms, np.zeros_like(blocks[0])))
        return np.hstack(blocks)


@dataclass(frozen=True, eq=False)
class Ordinates:
    """Series as Fourier ordinates, whose phase a delay turns. Real and imaginary parts count as two rows."""

    values: Matrices
    frequencies: Reals

    @property
    def count(self) -> int:
        return 2 * len(self.values)

    def gram(self, layout: Layout) -> Gram:
        total = np.zeros((layout.width,) * 2)
        for chunk in self._chunks(layout):
            columns = _as_rows(self._columns(layout, chunk))
            total += columns.T @ columns
        return Gram.of(total / len(self.values), self.count)

    def combined(self, layout: Layout, weights: Matrices) -> "Ordinates":
        values = np.concatenate([self._columns(layout, chunk) @ weights for chunk in self._chunks(layout)])
        return Ordinates(values, self.frequencies)

    def products(self, lag: int) -> tuple[Reals, int]:
        earlier = self.values * delays(self.frequencies, [lag])
        return _as_rows(self.values).T @ _as_rows(earlier) / len(self.values), self.count

    def _chunks(self, layout: Layout) -> list[Indices]:
        return np.array_split(np.arange(len(self.values)), 1 + self.count * layout.width // _CHUNK_ENTRIES)

    def _columns(self, layout: Layout, chunk: Indices) -> Matrices:
        return np.asarray(
            np.tile(self.values[chunk], layout.width // layout.size) * layout.turns(self.frequencies[chunk])
        )


def delays(frequencies: Reals, lags: Indices | list[int]) -> Matrices:
    """Return exp(−2πi f l), shape (frequencies, lags)."""
    return np.asarray(np.exp(-2j * np.pi * np.outer(frequencies, lags)))


def _as_rows(ordinates: Matrices) -> Reals:
    return np.concatenate([ordinates.real, ordinates.imag])
