"""Two recordings cut into stretches that are exchangeable if nothing has changed.

Transforming a band's ordinates back gives as many terms, each of which belongs to a moment. Shuffling whole
stretches of them, and not single ordinates, keeps what a loud day does to all frequencies together. A recording in
many parts is shuffled part by part, as people and trials differ among themselves.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...common.errors import DataError
from ...estimate.arrays import Indices, Mask, Matrices, Reals
from ...estimate.preprocess.periodogram import TINY
from ...estimate.preprocess.pipeline import Prepared
from ...estimate.sample import Sample
from ..predictability.held_out import response

# Six against six can be shuffled in 924 ways.
FEWEST_STRETCHES = 6
_STRETCHES = 20
_FEWEST_TERMS = 2
_FILTER_GRID = 4096
_CURVATURE = 2


@dataclass(frozen=True, eq=False)
class Pool:
    """The terms of both sides, band by band."""

    terms: tuple[Matrices, ...]
    """Each of shape (terms, p)."""
    stretches: tuple[Indices, ...]
    """The stretch that each term lies in."""
    is_first: Mask
    """For each stretch, whether it comes from the first side."""
    is_real: bool
    """Whether only what happens in the same row counts, as for IID."""
    by_part: bool
    is_residual: bool
    """Whether hidden drivers were taken out. How close the rest moves then depends on the length of a side."""

    @classmethod
    def of(cls, first: Prepared, second: Prepared) -> "Pool":
        sides = first, second
        shared = shared_frequencies(first, second)
        fewest = min(map(len, shared))
        is_real = first.spectrum.is_real
        bands = min(len(first.spectrum.matrices), len(second.spectrum.matrices), fewest // (2 * FEWEST_STRETCHES))
        if bands < 1:
            raise DataError(
                f"One side has only {fewest} ordinates at the frequencies that both have, and a test of change needs "
                f"{2 * FEWEST_STRETCHES}. Use longer periods, or a wider range of frequencies."
            )
        borders = np.quantile(np.concatenate(shared), np.linspace(0, 1, bands + 1)[1:-1])
        by_part = all(len(side.sample.lengths) >= FEWEST_STRETCHES for side in sides)
        size = np.inf if by_part else max(fewest / _STRETCHES, _FEWEST_TERMS * bands)
        flattening = _flattening(sides, shared, borders)
        (terms, stretches), (others, theirs) = (
            _cut(side, other, frequencies, borders, size, flattening)
            for side, other, frequencies in zip(sides, sides[::-1], shared, strict=True)
        )
        count, more = (1 + max(int(band.max(initial=0)) for band in side) for side in (stretches, theirs))
        return cls(
            tuple(np.concatenate(pair).astype(np.complex64) for pair in zip(terms, others, strict=True)),
            tuple(np.append(own, count + other) for own, other in zip(stretches, theirs, strict=True)),
            np.arange(count + more) < count,
            is_real,
            by_part,
            any(side.steps.drivers for side in sides),
        )

    def differences(self, is_first: Mask, ridge: float) -> tuple[Reals, Reals]:
        """Measure each pair's squared gap in partial coherency, and how much closer all series move on side two.

        Both are summed over the bands. ``is_first`` may hold several shuffles, one a row, which each get a result.
        """
        pairs = np.zeros((*is_first.shape[:-1], self.series, self.series), np.float32)
        rise = np.zeros(is_first.shape[:-1])
        for terms, stretches in zip(self.terms, self.stretches, strict=True):
            mine = is_first[..., stretches]
            (first, before), (second, after) = (self._measured(terms, side, ridge) for side in (mine, ~mine))
            gap = first - second
            pairs += gap.real**2 + gap.imag**2
            rise += 0 if self.is_residual else after - before
        return np.asarray(pairs), np.asarray(rise)

    @property
    def series(self) -> int:
        return int(self.terms[0].shape[1])

    @property
    def entries(self) -> int:
        """The size of the largest array that one shuffle needs."""
        return self.series * max(self.series, *map(len, self.terms))

    def _measured(self, terms: Matrices, which: Mask, ridge: float) -> tuple[Matrices, Reals]:
        """Return the partial coherencies of some terms, and their mean squared coherence beyond chance.

        The former come from (Ŝ + ridge · I)⁻¹ at unit power, which needs no search; with few terms, by Woodbury.
        """
        terms, chance = _chosen(terms, which), 1 / np.maximum(which.sum(axis=-1), 1)
        if self.is_real:
            terms, chance = np.concatenate([terms.real, terms.imag], axis=-2), chance / 2
        terms = terms * (1 / np.sqrt((terms.real**2 + terms.imag**2).sum(axis=-2, keepdims=True) + 1e-20))
        count, series = terms.shape[-2:]
        adjoint = terms.conj().swapaxes(-1, -2)
        gram = terms @ adjoint if count < series else adjoint @ terms
        inverse = np.linalg.inv(gram + ridge * np.eye(min(count, series), dtype=np.float32))
        if count < series:
            inverse = np.eye(series, dtype=np.float32) - adjoint @ (inverse @ terms)
        scale = 1 / np.sqrt(inverse.diagonal(0, -2, -1).real)
        closeness = ((gram.real**2 + gram.imag**2).sum(axis=(-2, -1), dtype=float) - series) / (series * (series - 1))
        return inverse * (scale[..., None] * scale[..., None, :]), (closeness - chance) / (1 - chance + TINY)


def _chosen(terms: Matrices, which: Mask) -> Matrices:
    """Gather the terms that each shuffle chooses, padded with zeros, which add nothing to a spectrum."""
    order = np.argsort(~which, axis=-1, kind="stable")[..., : which.sum(axis=-1).max()]
    chosen = terms[order]
    chosen[~np.take_along_axis(which, order, -1)] = 0
    return np.asarray(chosen)


def shared_frequencies(first: Prepared, second: Prepared) -> tuple[Reals, Reals]:
    """Return each side's frequencies, without those that a filter has emptied on the other."""

    def passed(side: Prepared, other: Prepared) -> Reals:
        frequencies = side.sample.frequencies
        for low, high in other.steps.stop_bands:
            frequencies = frequencies[(frequencies < low) | (high < frequencies)]
        return frequencies

    return passed(first, second), passed(second, first)


def halfway(side: Prepared, other: Prepared, frequencies: Reals) -> Matrices:
    """Return the factor that takes a side's ordinates from its own prewhitening filter to the geometric mean of both.

    Each side chose its own filters, and the delay that a filter adds would pass for a change.
    """
    if not (side.filtered.any() or other.filtered.any()):
        return np.ones((len(frequencies), 1))
    ratio = response(other.filters, frequencies) / response(side.filters, frequencies)
    # Both sides must take the same root, so the phase is followed up from frequency 0.
    fine = np.fft.rfft(other.filters, _FILTER_GRID, axis=0) / np.fft.rfft(side.filters, _FILTER_GRID, axis=0)
    near = np.unwrap(np.angle(fine), axis=0)[np.round(frequencies * _FILTER_GRID).astype(int)]
    return np.asarray(np.sqrt(ratio * np.exp(-1j * near)) * np.exp(0.5j * near))


def _flattening(
    sides: tuple[Prepared, Prepared], shared: tuple[Reals, Reals], borders: Reals
) -> Callable[[Reals], Reals]:
    """Fit one gain for both sides that levels each series' power in each band, by a parabola in its logarithm.

    In a band that slopes, neighbouring terms are alike, so a side would hang together more than any shuffle does.
    """
    ends = [min(own[0] for own in shared), *borders, max(own[-1] for own in shared)]

    def basis(frequencies: Reals) -> Reals:
        place = np.interp(frequencies, ends, np.arange(len(ends)))
        bands = np.searchsorted(borders, frequencies)
        powers = np.vander(place - bands, _CURVATURE + 1)
        return (np.eye(len(ends) - 1)[bands, :, None] * powers[:, None]).reshape(len(place), -1)

    logs = []
    for side, other, own in zip(sides, sides[::-1], shared, strict=True):
        power = np.abs(side.sample.ordinates[np.isin(side.sample.frequencies, own)] * halfway(side, other, own)) ** 2
        logged = np.log(power + 1e-3 * np.median(power, axis=0) + TINY)
        logs.append(logged - logged.mean(axis=0))
    shape = np.linalg.lstsq(basis(np.concatenate(shared)), np.concatenate(logs), rcond=1e-6)[0]
    return lambda frequencies: np.exp(-basis(frequencies) @ shape / 2)


def _cut(
    side: Prepared,
    other: Prepared,
    frequencies: Reals,
    borders: Reals,
    size: float,
    flattening: Callable[[Reals], Reals],
) -> tuple[list[Matrices], list[Indices]]:
    """Cut one side into terms and their stretches, by band. A stretch holds about ``size`` terms in all."""
    sample, done = _uncoupled(side.sample) if side.steps.evoked else side.sample, 0
    terms: list[list[Matrices]] = [[] for _ in range(len(borders) + 1)]
    stretches: list[list[Indices]] = [[] for _ in terms]
    for block in sample.blocks():
        parts, rows = block.shape
        own = np.arange(rows // 2 + 1) / rows
        kept = np.isin(own, frequencies) & (own < 0.5)
        if not kept.any():
            continue
        gain = halfway(side, other, own[kept]) * flattening(own[kept])
        ordinates = np.fft.rfft(sample.series[block], axis=1, norm="ortho")[:, kept] * gain
        each, bands = max(round(kept.sum() / size), 1), np.searchsorted(borders, own[kept])
        for band in np.unique(bands):
            moments = np.fft.ifft(ordinates[:, bands == band], axis=1, norm="ortho")
            count = moments.shape[1]
            terms[band].append(moments.reshape(parts * count, -1))
            stretches[band].append((done + each * np.arange(parts)[:, None] + np.arange(count) * each // count).ravel())
        done += parts * each
    if not all(terms):
        raise DataError("The two sides share too few frequencies for so many bands. Use fewer bands, or more rows.")
    numbers = [np.concatenate(band) for band in stretches]
    levelled = [
        _at_usual_power(np.concatenate(band), at, each_alone=np.isinf(size))
        for band, at in zip(terms, numbers, strict=True)
    ]
    return levelled, numbers


def _uncoupled(sample: Sample) -> Sample:
    """Spend one part to make the others independent again.

    Taking out the mean over N parts ties them together, which would pass for something peculiar to their side.
    Subtracting 1 / (√N + 1) of one part from each of the others undoes that, and uses that part up.
    """
    spent, positions = int(np.argsort(sample.lengths, kind="stable")[-2]), sample.positions
    kept = np.repeat(np.arange(len(sample.lengths)), sample.lengths) != spent
    share = np.zeros((max(sample.lengths), sample.series.shape[1]))
    share[: sample.lengths[spent]] = sample.series[~kept]
    share /= np.sqrt(np.bincount(positions))[:, None] + 1
    return Sample.of((sample.series - share[positions])[kept], np.delete(sample.lengths, spent).tolist())


def _at_usual_power(terms: Matrices, stretches: Indices, each_alone: bool) -> Matrices:
    """Scale the terms by their geometric mean power, since a side that is merely more volatile has not changed.

    Whole parts are scaled each alone. A scale for each side would hide some of how much its people differ.
    """
    starts = np.flatnonzero(np.diff(stretches, prepend=-1))
    counts = np.diff(starts, append=len(terms))
    power = np.add.reduceat(np.abs(terms) ** 2, starts) / counts[:, None]
    logs = np.log(power + 1e-3 * power.mean(axis=0) + TINY)
    return np.asarray(terms * np.exp(-(np.repeat(logs, counts, axis=0) if each_alone else logs.mean(axis=0)) / 2))
