"""Allow for known drivers: regress each series on them, at every lead and lag that matters."""

import numpy as np
from scipy.special import chdtri

from ...common.errors import DataError
from ..arrays import Reals
from ..sample import Sample
from .periodogram import TINY, unit_variance

_LONGEST_REACH = 48
_MOST_REGRESSORS = 600
_ROWS_A_REGRESSOR = 4
_LEVEL = 0.01
_RANK = 1e-10


def remove_given(sample: Sample, drivers: Reals) -> tuple[Sample, tuple[int, int]]:
    """Regress out the drivers. Also return the range of lags used, negative where the series move first.

    Rows whose drivers would lie beyond the ends of their part are dropped.
    """
    rows, count = drivers.shape
    if count * _ROWS_A_REGRESSOR > rows:
        raise DataError(f"{count} given columns are too many for {rows} rows. Give fewer, or use more rows.")
    drivers = unit_variance(sample.with_series(drivers).series)
    first, last = _lags_that_matter(sample, drivers)
    inner, design = _regression(sample, drivers, list(range(first, last + 1)))
    basis, sizes, _ = np.linalg.svd(design, full_matrices=False)
    basis = basis[:, sizes > _RANK * sizes[0]]
    return inner.with_series(inner.series - basis @ (basis.T @ inner.series), spent=basis.shape[1]), (first, last)


def _lags_that_matter(sample: Sample, drivers: Reals) -> tuple[int, int]:
    """Add lags from the nearest outwards, and keep as far as the last that helps any series."""
    rows, count = drivers.shape
    affordable = min(rows // (2 * _ROWS_A_REGRESSOR), _MOST_REGRESSORS) // count
    reach = max(min(_LONGEST_REACH, min(sample.lengths) // 5, (affordable - 1) // 2), 0)
    lags = sorted(range(-reach, reach + 1), key=lambda lag: (abs(lag), -lag))
    inner, design = _regression(sample, drivers, lags)
    basis = np.linalg.qr(design)[0]
    shares = basis.T @ inner.series
    noise = ((inner.series - basis @ shares) ** 2).sum(axis=0) / (len(basis) - len(inner.lengths) - len(shares) + 1)
    gains = (shares**2).reshape(len(lags), count, -1).sum(axis=1) / (np.abs(noise) + TINY)
    helpful = np.array(lags)[(gains > chdtri(count, _LEVEL / gains.size)).any(axis=1)]
    return int(helpful.min(initial=0)), int(helpful.max(initial=0))


def _regression(sample: Sample, drivers: Reals, lags: list[int]) -> tuple[Sample, Reals]:
    rows = np.flatnonzero(sample.inside(max(lags), -min(lags)))
    inner = sample.trimmed(max(lags), -min(lags))
    design = np.hstack([drivers[rows - lag] for lag in lags])
    return inner.with_series(inner.series), inner.with_series(design).series
