"""Hidden drivers. In each band Ŝ ≈ LLᴴ + Φ⁻¹, where L has a column for each driver and Φ is sparse.

Given Φ = RRᴴ, the drivers are the top eigenvectors of RᴴŜR. Shrinking the ordinates along them until their
eigenvalues are 1 leaves exactly Ŝ − LLᴴ, in a form that every method can fit.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...common.errors import DataError
from ...common.progress import Progress
from ..arrays import Matrices, Reals
from ..estimator import Estimator
from ..sample import Sample
from ..selection.rules import search
from ..settings import Settings
from ..spectrum import band_spectrum, default_bands, ordinates_per_band

_MOST_FOUND = 8
_FEWEST_SERIES = 5
# What only two series share is a link between them, and no driver.
_SERIES_A_DRIVER = 3
_GAP = 2.5
_TYPICAL_SHARE = 0.06
_SPREAD = 0.3
_LEAST_OWN_SHARE = 0.005
_DIAGONAL_ROUNDS = 30
_SETTLED = 0.01
_GRAPH_ROUNDS = 3
_ORDINATES_A_DRIVER = 3
_FEWEST_IN_A_SLICE = 10
_MOST_SLICES = 16
_ROUGH = Settings(tol=1e-2, alpha=0.1)


@dataclass(frozen=True, eq=False)
class Removal:
    """Takes the drivers out of the ordinates of one slice of a band."""

    into: Matrices
    """Shape (p, drivers)."""
    out: Matrices
    """Shape (drivers, p)."""

    def applied(self, ordinates: Matrices) -> Matrices:
        return np.asarray(ordinates - ordinates @ self.into @ self.out)

    def rescaled(self, scale: Reals) -> "Removal":
        """Adapt the removal to ordinates that are ``scale`` times as large."""
        return Removal(self.into / scale[:, None], self.out * scale)


@dataclass(frozen=True, eq=False)
class Drivers:
    """The hidden drivers that were taken out."""

    count: int
    shares: Reals
    """Shape (M, p): the share of each series' power in each band that they explain."""
    limits: Reals
    removals: tuple[Removal, ...] = ()
    tops: tuple[float, ...] = ()
    """The highest frequency of each removal's slice."""

    def removed_from(self, ordinates: Matrices, frequencies: Reals) -> Matrices:
        """Take the same drivers out of other ordinates of the same series."""
        rest, place = ordinates.copy(), np.searchsorted(self.tops[:-1], frequencies)
        for number, removal in enumerate(self.removals):
            rest[place == number] = removal.applied(ordinates[place == number])
        return rest


def most_drivers(series: int) -> int:
    """Return Ledermann's bound. With more drivers, they alone could explain any spectrum."""
    return int((2 * series + 1 - np.sqrt(8 * series + 1)) / 2 + 1e-9)


def count_drivers(sample: Sample) -> int:
    """Count the eigenvalues of the bands that stand clear of the rest, and reach most of the series."""
    ordinates = sample.banded(default_bands(sample.usable_rows))[0]
    terms, series = ordinates.shape[1:]
    most = min(_MOST_FOUND, most_drivers(series), terms // _ORDINATES_A_DRIVER)
    if series < _FEWEST_SERIES or most < 1:
        return 0
    found = [_top(_unit_power(band), most + 1) for band in ordinates]
    sizes = np.mean([values for values, _ in found], axis=0)
    # Each series' share in each component, by band.
    shares = np.mean([np.abs(vectors) ** 2 * values for values, vectors in found], axis=0)
    gaps = sizes[:-1] / (sizes[1:] + 1e-12)
    count = int(gaps.argmax()) + 1
    if series < _SERIES_A_DRIVER * count:
        return 0
    explained = shares[:, :count].sum(axis=1)
    lower, typical = np.quantile(explained, [0.3, 0.5])
    return count if gaps.max() > _GAP and typical > _TYPICAL_SHARE and lower > _SPREAD * explained.mean() else 0


def remove_drivers(sample: Sample, count: int, bands: int, progress: Progress) -> tuple[Sample, Drivers]:
    """Take drivers out: start from factor analysis, then fit the graph and the drivers in turn."""
    ordinates = sample.ordinates
    terms = ordinates_per_band(sample.usable_rows, bands)
    _require_room(count, ordinates.shape[1], terms)
    borders = terms * np.arange(1, bands)
    scales = [np.sqrt(_power(band)) for band in np.split(ordinates, borders)]
    scaled = [band / scale for band, scale in zip(np.split(ordinates, borders), scales, strict=True)]
    progress(0.01, "Finding the hidden drivers")
    removals = _factor_analysis(scaled, count)
    slices = len(removals[0])
    effective_share = sample.effective_share * (1 - count * slices / terms)
    rest = list(map(_applied, removals, scaled))
    lam = None
    for _ in range(_GRAPH_ROUNDS):
        spreads = [np.sqrt(_power(band)) for band in rest]
        unit = np.concatenate([band / spread for band, spread in zip(rest, spreads, strict=True)])
        estimator = Estimator(
            replace(sample.with_ordinates(unit), effective_share=effective_share).spectrum(band_spectrum, bands), _ROUGH
        )
        if lam is None:
            lam = search(estimator, "auto", lambda *_: progress(0.02, "Telling the drivers from the graph")).chosen.lam
        precision = estimator.fit(lam, _ROUGH.first_alpha, lambda: progress(0.04, "Refining the drivers")).precision
        if not precision.edges:
            break
        roots = np.linalg.cholesky(precision.dense()).conj() / np.array(spreads)[..., None]
        removals = [_given_graph(band, root, count, slices) for band, root in zip(scaled, roots, strict=True)]
        rest = list(map(_applied, removals, scaled))
    drivers = Drivers(
        count,
        np.clip([1 - _power(band) for band in rest], 0, 1),
        replace(sample, series=sample.series[:, :1]).spectrum(band_spectrum, bands).limits,
        tuple(removal.rescaled(scale) for band, scale in zip(removals, scales, strict=True) for removal in band),
        tuple(piece[-1] for band in np.split(sample.frequencies, borders) for piece in np.array_split(band, slices)),
    )
    left = sample.with_ordinates(np.concatenate([band * scale for band, scale in zip(rest, scales, strict=True)]))
    return replace(left, effective_share=effective_share), drivers


def _require_room(count: int, series: int, terms: int) -> None:
    if count > most_drivers(series):
        raise DataError(
            f"factors is {count}, but {series} series can support at most {most_drivers(series)} hidden drivers. "
            "Take out fewer, or add series."
        )
    if count * _ORDINATES_A_DRIVER > terms:
        raise DataError(
            f"factors is {count}, but each band has only {terms} ordinates, which can support at most "
            f"{terms // _ORDINATES_A_DRIVER} hidden drivers. Take out fewer, or use fewer bands or more rows."
        )


def _factor_analysis(bands: list[Matrices], count: int) -> list[list[Removal]]:
    """Fit drivers with a diagonal Φ. One with delays turns within a band, so AIC may cut the bands into slices."""
    terms, series = bands[0].shape
    best: list[list[Removal]] = []
    lowest, slices = np.inf, 1
    while slices == 1 or (slices <= _MOST_SLICES and terms // slices >= max(_FEWEST_IN_A_SLICE, 4 * count)):
        fits = [_diagonal_fit(band, count, slices) for band in bands]
        score = sum(loss for loss, _ in fits) + 2 * len(bands) * slices * count * (series - count / 2)
        if score >= lowest:
            break
        best, lowest, slices = [removals for _, removals in fits], score, 2 * slices
    return best


def _diagonal_fit(band: Matrices, count: int, slices: int) -> tuple[float, list[Removal]]:
    """Return the negative log-likelihood, and the drivers. ``band`` has unit power."""
    own = np.full(band.shape[1], 0.5)
    for _ in range(_DIAGONAL_ROUNDS):
        found, gain = _beyond_white(band / np.sqrt(own), count, slices)
        removals = [removal.rescaled(np.sqrt(own)) for removal in found]
        loss = len(band) * float(np.log(own).sum() + (1 / own).sum()) - gain
        own, before = np.maximum(_power(_applied(removals, band)), _LEAST_OWN_SHARE), own
        if np.abs(own / before - 1).max() < _SETTLED:
            break
    return loss, removals


def _given_graph(band: Matrices, root: Matrices, count: int, slices: int) -> list[Removal]:
    inverse = np.linalg.inv(root)
    return [Removal(root @ found.into, found.out @ inverse) for found in _beyond_white(band @ root, count, slices)[0]]


def _beyond_white(white: Matrices, count: int, slices: int) -> tuple[list[Removal], float]:
    """Return the drivers in ordinates that would otherwise have a unit spectrum, and the gain in log-likelihood."""
    removals, gain = [], 0.0
    for piece in np.array_split(white, slices):
        values, vectors = _top(piece, count)
        values = np.maximum(values, 1)
        removals.append(Removal(vectors * (1 - 1 / np.sqrt(values)), vectors.conj().T))
        gain += len(piece) * float((values - 1 - np.log(values)).sum())
    return removals, gain


def _applied(removals: list[Removal], band: Matrices) -> Matrices:
    return np.concatenate(list(map(Removal.applied, removals, np.array_split(band, len(removals)))))


def _top(ordinates: Matrices, count: int) -> tuple[Reals, Matrices]:
    """Return the largest eigenpairs of the mean of d̄dᵀ, falling, through the smaller of the two Gram matrices."""
    terms, series = ordinates.shape
    adjoint = ordinates.conj().T
    values, vectors = np.linalg.eigh((adjoint @ ordinates if series <= terms else ordinates @ adjoint) / terms)
    values, vectors = np.maximum(values[::-1][:count], 1e-12), vectors[:, ::-1][:, :count]
    return values, vectors if series <= terms else adjoint @ vectors / np.sqrt(terms * values)


def _power(ordinates: Matrices) -> Reals:
    return np.asarray((ordinates.real**2 + ordinates.imag**2).mean(axis=0) + 1e-300)


def _unit_power(ordinates: Matrices) -> Matrices:
    return np.asarray(ordinates / np.sqrt(_power(ordinates)))
