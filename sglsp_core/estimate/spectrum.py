"""The matrices Ŝₖ that each method fits, from series whose means have been removed."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..common.errors import DataError
from .arrays import Indices, Mask, Matrices, Precision, Reals, hermitian_part

USUAL_BANDS = 4
FEWEST_ORDINATES = 3
RELIABLE_ORDINATES = 7
# The lag window exp(−m²) is below rounding beyond this lag.
_LAST_LAG = 6


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Estimated spectral matrices, with what is needed to score a fit to them."""

    matrices: Matrices
    """Shape (M, p, p). Entry (i, j) has positive phase where series i leads series j."""
    ordinates: int
    """K, the terms that each matrix averages: Fourier ordinates, or rows for the covariance."""
    limits: Reals
    """Shape (M, 2): the frequencies that each matrix stands for, in cycles a row."""
    barred: Mask | None = None
    """Shape (p, p): the pairs that may have no edge, as they were never measured together."""

    def restricted(self, members: Indices) -> "Spectrum":
        barred = None if self.barred is None else self.barred[np.ix_(members, members)]
        return replace(self, matrices=self.matrices.take(members, axis=1).take(members, axis=2), barred=barred)

    @property
    def is_real(self) -> bool:
        return not np.iscomplexobj(self.matrices)

    @property
    def size(self) -> int:
        return int(self.matrices.shape[1])

    @property
    def observations(self) -> int:
        """The real numbers behind each matrix, for one series."""
        return self.ordinates if self.is_real else 2 * self.ordinates

    @property
    def edge_freedom(self) -> int:
        """The real parameters that one edge adds."""
        return len(self.matrices) * (1 if self.is_real else 2)

    @property
    def edge_price(self) -> float:
        """The most that one edge adds to BIC."""
        return math.log(self.observations * len(self.matrices)) * self.edge_freedom

    def deviance(self, loss: float) -> float:
        """Return how far a loss lies above the least possible, on BIC's scale. Infinite if Ŝ is singular."""
        return self.observations * (loss - self._least_loss)

    @cached_property
    def _least_loss(self) -> float:
        if self.ordinates <= self.size:
            return -math.inf
        return float((np.linalg.slogdet(self.matrices)[1] + self.size).sum())

    def bic(self, loss: float, precision: Precision) -> float:
        """Compute the paper's BIC, which counts the non-zero entries of every Φₖ; for a covariance, the edges."""
        entries = precision.diagonal.size + 2 * np.count_nonzero(precision.values)
        price = math.log(self.observations * len(self.matrices))
        return float(self.observations * loss + price * (precision.edges if self.is_real else entries))


def ordinates_per_band(rows: int, bands: int) -> int:
    """Return K, the largest odd number with M·K ≤ ⌊(n − 1) / 2⌋, or 0 if there is none."""
    most = (rows - 1) // 2 // bands
    return max(most - 1 + most % 2, 0)


def most_bands(rows: int, ordinates: int = FEWEST_ORDINATES) -> int:
    """Return the largest M that leaves each band this many ordinates."""
    return (rows - 1) // 2 // ordinates


def default_bands(rows: int) -> int:
    return max(1, min(USUAL_BANDS, most_bands(rows, RELIABLE_ORDINATES)))


def fewest_rows(bands: int) -> int:
    return 2 * bands * FEWEST_ORDINATES + 1


def require_rows(rows: int, bands: int) -> None:
    """Refuse data that is too short for this many bands."""
    if bands > most_bands(rows):
        fewer = f"Set bands (M) to {most_bands(rows)} or fewer, or use" if most_bands(rows) > 0 else "Use"
        raise DataError(
            f"There are too few rows for M = {bands}: it needs {fewest_rows(bands)}, and "
            f"there are {rows}. {fewer} a longer stretch of data."
        )


def band_limits(rows: int, bands: int) -> Reals:
    """Return the lowest and highest frequency of each band, in cycles a row. Shape (M, 2)."""
    ordinates = ordinates_per_band(rows, bands)
    borders = (np.arange(bands + 1) * ordinates + 0.5) / rows
    return np.column_stack([borders[:-1], borders[1:]])


def band_spectrum(series: Reals, bands: int) -> Spectrum:
    """Average the periodogram over M bands of K neighbouring Fourier ordinates."""
    rows = len(series)
    ordinates = ordinates_per_band(rows, bands)
    transform = np.fft.rfft(series, axis=0, norm="ortho")[1 : bands * ordinates + 1].reshape(bands, ordinates, -1)
    matrices = hermitian_part(transform.swapaxes(1, 2) @ transform.conj() / ordinates)
    return Spectrum(matrices, ordinates, band_limits(rows, bands))


def covariance(series: Reals, bands: int) -> Spectrum:
    """Estimate the lag-0 covariance, as one real band over all frequencies."""
    return Spectrum(hermitian_part((series.T @ series / len(series))[None]), len(series), np.array([[0, 0.5]]))


def blackman_tukey(series: Reals, bands: int) -> Spectrum:
    """Estimate as Jung et al. (2015): lag window exp(−m²), at frequencies 0, 1/M, … (M − 1)/M."""
    rows = len(series)
    frequencies = np.arange(bands) / bands
    half = np.zeros((bands, series.shape[1], series.shape[1]), complex)
    for lag in range(min(_LAST_LAG + 1, rows)):
        weights = (2 if lag else 1) * np.exp(-(lag**2) - 2j * np.pi * frequencies * lag)
        half += weights[:, None, None] * (series[lag:].T @ series[: rows - lag] / rows)
    return Spectrum(hermitian_part(half), ordinates_per_band(rows, bands), np.column_stack([frequencies] * 2))
