"""From raw series to the spectrum that a method fits."""

from dataclasses import dataclass

import numpy as np

from .arrays import Mask, Reals
from .memory import fits_at_once
from .preparing.prewhitening import prewhiten
from .settings import Settings
from .spectrum import Spectrum, default_bands, require_rows


@dataclass(frozen=True, eq=False)
class Prepared:
    """The series as fitted, and their spectrum."""

    series: Reals
    filters: Reals
    """The prewhitening filter of each series, shape (lags, p)."""
    spectrum: Spectrum
    fits_at_once: int

    @property
    def filtered(self) -> Mask:
        return np.asarray(self.filters[1:].any(axis=0))


def prepare(values: Reals, settings: Settings) -> Prepared:
    """Centre, prewhiten where needed, standardise, and estimate the spectrum. No series may be constant."""
    method = settings.recipe
    series = centred(values, settings.standardize)
    filters = np.ones((1, values.shape[1]))
    bands = 1
    if method.has_bands:
        bands = settings.bands or default_bands(len(series))
        require_rows(len(series), bands)
        if settings.prewhiten:
            series, filters = prewhiten(series, bands)
        if len(filters) > 1:
            series = centred(series, settings.standardize)
            bands = settings.bands or default_bands(len(series))
    at_once = fits_at_once(values.shape[1], bands)
    return Prepared(series, filters, method.spectrum(series, bands), at_once)


def preparation_key(settings: Settings) -> tuple[object, ...]:
    """The settings that ``prepare`` heeds. Methods with equal keys share a spectrum, and so their pass 1."""
    method = settings.recipe
    banding = (settings.bands, settings.prewhiten) if method.has_bands else None
    return (method.spectrum.__name__, settings.standardize, banding)


def centred(values: Reals, standardize: bool) -> Reals:
    """Remove each mean and, if asked, divide by each standard deviation."""
    if not standardize:
        return np.asarray(values - values.mean(axis=0))
    # Dividing by a power of two is exact, and keeps the squares of any finite numbers in range.
    series = np.ldexp(values, -np.frexp(np.abs(values).max(axis=0))[1])
    series -= series.mean(axis=0)
    deviation = series.std(axis=0)
    return np.asarray(series / np.where(deviation > 0, deviation, 1))
