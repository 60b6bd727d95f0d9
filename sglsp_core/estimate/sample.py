"""Series on their way to a spectrum: rows in one or more parts, and the Fourier ordinates that count."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .arrays import Indices, Mask, Matrices, Reals
from .spectrum import Spectrum, ordinates_per_band


@dataclass(frozen=True, eq=False)
class Sample:
    """Series in one or more parts. No transform, lag or filter crosses the join between two."""

    series: Reals
    """Shape (n, p), with the parts one after another."""
    lengths: tuple[int, ...]
    rows: Indices
    """The row of the data that each row stands for."""
    kept: Mask | None = None
    """Which of the ordinates count, by rising frequency. None is all of them."""
    effective_share: float = 1.0
    """The share of the ordinates that count as independent evidence."""
    lead_in: Reals | float = 0.0
    """The rows that prewhitening dropped from each part, shape (parts, order, p). With them it can be undone."""
    observed: Mask | None = None
    """The cells that were measured, shape (n, p); None if all were. The others hold one draw from a model."""
    seen_share: float = 1.0
    """The share of the rows in which a typical pair was measured together. It is a factor of ``effective_share``."""
    barred: Mask | None = None
    """The pairs that were hardly ever measured together, shape (p, p); None if there are none. They get no edge."""

    @classmethod
    def of(cls, series: Reals, lengths: Sequence[int] = ()) -> "Sample":
        return cls(series, tuple(lengths) or (len(series),), np.arange(len(series)))

    @property
    def intact(self) -> bool:
        """Whether the rows hold just what the ordinates do."""
        return self.kept is None

    @property
    def frequencies(self) -> Reals:
        """Of the ordinates that count, rising, in cycles a row."""
        return _grid(self.lengths).frequencies[self._order()]

    @property
    def ordinates(self) -> Matrices:
        """Shape (N, p). Each use transforms the rows again."""
        pieces = [
            np.fft.rfft(self.series[block], axis=1, norm="ortho")[:, 1 : _count(block) + 1] for block in self.blocks()
        ]
        return np.concatenate([piece.reshape(-1, self.series.shape[1]) for piece in pieces])[self._order()]

    @property
    def usable_rows(self) -> int:
        """The rows of one unbroken recording with as many ordinates."""
        return len(self.series) if self.unbroken else 2 * len(self._order()) + 1

    @property
    def positions(self) -> Indices:
        """Of each row within its part, from 0."""
        return np.arange(len(self.series)) - np.repeat(_starts(self.lengths), self.lengths)

    def blocks(self) -> tuple[Indices, ...]:
        """Return the row numbers of all parts of one length, shape (parts, length), for each length."""
        return _grid(self.lengths).blocks

    def inside(self, start: int, end: int = 0) -> Mask:
        """Return the rows that are not among the first ``start`` or the last ``end`` of their part."""
        positions = self.positions
        return np.asarray((positions >= start) & (positions < np.repeat(self.lengths, self.lengths) - end))

    def trimmed(self, start: int, end: int = 0) -> "Sample":
        """Drop those rows. Only for an intact sample, since the ordinates change."""
        inside, lengths = self.inside(start, end), tuple(length - start - end for length in self.lengths)
        observed = None if self.observed is None else self.observed[inside]
        return replace(self, series=self.series[inside], rows=self.rows[inside], lengths=lengths, observed=observed)

    def with_series(self, series: Reals, spent: float = 0) -> "Sample":
        """Replace the values, and centre each part. ``spent`` counts the numbers fitted to each series."""
        means = np.add.reduceat(series, _starts(self.lengths)) / np.array(self.lengths)[:, None]
        series = series - np.repeat(means, self.lengths, axis=0)
        return replace(self, series=series, effective_share=self.effective_share * (1 - spent / len(series)))

    def with_ordinates(self, ordinates: Matrices) -> "Sample":
        """Replace the ordinates that count. The rows then hold nothing else."""
        count = ordinates.shape[1]
        every = np.zeros((len(_grid(self.lengths).frequencies), count), complex)
        every[self._order()] = ordinates
        series, done = np.empty((len(self.series), count)), 0
        for block in self.blocks():
            parts, each = len(block), _count(block)
            transform = np.pad(every[done : done + parts * each].reshape(parts, each, count), ((0, 0), (1, 0), (0, 0)))
            series[block] = np.fft.irfft(transform, block.shape[1], axis=1, norm="ortho")
            done += parts * each
        return replace(self, series=series)

    def keeping(self, which: Mask) -> "Sample":
        """Keep only these among the ordinates that count now."""
        kept = np.ones(len(which), bool) if self.kept is None else self.kept.copy()
        kept[kept] = which
        return replace(self, kept=kept)

    def banded(self, bands: int) -> tuple[Matrices, Reals]:
        """Return the ordinates that the bands hold, shape (M, K, p), and their frequencies, shape (M, K)."""
        each = ordinates_per_band(self.usable_rows, bands)
        used = slice(bands * each)
        return self.ordinates[used].reshape(bands, each, -1), self.frequencies[used].reshape(bands, each)

    def spectrum(self, estimate: Callable[[Reals, int], Spectrum], bands: int) -> Spectrum:
        """Estimate any method's spectrum. Ordinates side by side are the transform of one unbroken recording."""
        if self.unbroken:
            found = estimate(self.series, bands)
        else:
            rows = self.usable_rows
            found = estimate(np.fft.irfft(np.pad(self.ordinates, ((1, 0), (0, 0))), rows, axis=0, norm="ortho"), bands)
            found = replace(found, limits=self._true_frequencies(found.limits, rows))
        return replace(found, ordinates=max(round(found.ordinates * self.effective_share), 1), barred=self.barred)

    @property
    def unbroken(self) -> bool:
        return self.intact and len(self.lengths) == 1

    def _order(self) -> Indices:
        order = _grid(self.lengths).order
        return order if self.kept is None else order[self.kept]

    def _true_frequencies(self, packed: Reals, rows: int) -> Reals:
        frequencies, half_step = self.frequencies, 0.5 / max(self.lengths)
        places = [0.5, *range(1, len(frequencies) + 1), len(frequencies) + 0.5]
        values = [frequencies[0] - half_step, *frequencies, frequencies[-1] + half_step]
        folded = np.interp(np.minimum(packed, 1 - packed) * rows, places, values)
        return np.asarray(np.where(packed > 0.5, 1 - folded, folded))


def _starts(lengths: tuple[int, ...]) -> Indices:
    return np.asarray(np.cumsum([0, *lengths[:-1]]))


class _Grid(NamedTuple):
    blocks: tuple[Indices, ...]
    frequencies: Reals
    order: Indices


@lru_cache(maxsize=4)
def _grid(lengths: tuple[int, ...]) -> _Grid:
    """Group the parts by length. Return too their ordinates' frequencies in that order, and what sorts those."""
    starts = _starts(lengths)
    blocks = tuple(starts[np.equal(lengths, length), None] + np.arange(length) for length in sorted(set(lengths)))
    frequencies = np.concatenate([np.tile(np.arange(1, _count(one) + 1) / one.shape[1], len(one)) for one in blocks])
    return _Grid(blocks, frequencies, np.argsort(frequencies, kind="stable"))


def _count(block: Indices) -> int:
    """Count the ordinates of a part, without the two that are real."""
    return int((block.shape[1] - 1) // 2)
