"""Let loud rows count less, so that a crisis or one bad day cannot decide the graph.

A row is multiplied by √((2 + p) / (2 + p q)), where q is its squared Mahalanobis length over the median one.
"""

import numpy as np

from ..arrays import Mask, Reals, mean_square, median
from ..sample import Sample
from .periodogram import FALSE_ALARMS, TINY, spread_columns, taper, unit_variance

_LEAST_SHRINKAGE = 0.05
_STANDARD_ERRORS = 5.0
_LEAST_CORRELATION = 0.01
_FEWEST_ROWS = 20


def weigh_rows(sample: Sample, ordinary: Mask) -> tuple[Sample, Reals | None]:
    """Weigh the rows, if one is beyond chance or the series are large together. Return each row's factor too."""
    series = sample.series[:, ordinary]
    rows, count = series.shape
    if count < 2 or rows < _FEWEST_ROWS:
        return sample, None
    # Once frequencies are left out the rows are tapered, and their quiet ends are no sign of anything.
    envelope = np.ones(rows) if sample.intact else np.maximum(taper(sample), 0.5)
    plain = envelope > 0.9
    decorrelated = _decorrelated(series / envelope[:, None])
    judged = decorrelated[plain]
    if not (_one_stands_out(judged) or _large_together(judged, plain.mean() * sample.usable_rows)):
        return sample, None
    factors = _factors((decorrelated**2).sum(axis=1), count)
    weighted = sample.series.copy()
    # About the weighted mean, or the pull of the loud rows on the mean would come back as a shared signal.
    about = series - np.average(series, axis=0, weights=factors**2)
    weighted[:, ordinary] = unit_variance(about * factors[:, None]) * series.std(axis=0)
    return sample.with_series(weighted), factors


def without_echo(sample: Sample, removed: Reals, factors: Reals) -> Sample:
    """Remove what is left of a cycle or trend that swells with the loud rows, which the weights reveal."""
    regressors = np.stack([removed, removed * factors[:, None]]).T
    slopes = np.linalg.pinv(regressors, rcond=1e-8) @ sample.series.T[..., None]
    return sample.with_series(sample.series - (regressors @ slopes)[..., 0].T)


def _factors(lengths: Reals, count: int) -> Reals:
    return np.asarray(np.sqrt((2 + count) / (2 + count * lengths / (np.median(lengths) + TINY))))


def _decorrelated(series: Reals) -> Reals:
    """Decorrelate by a shrunk covariance, from rows roughly weighted so that no outlier hides itself in it."""
    rows, count = series.shape
    scaled = series - median(series)
    scaled /= np.abs(scaled).mean(axis=0) + TINY
    tamed = scaled * np.minimum(_factors((scaled**2).sum(axis=1), count), 1)[:, None]
    spread = np.sqrt(mean_square(tamed) + TINY)
    tamed /= spread
    shrinkage = max(count / (rows + count), _LEAST_SHRINKAGE)
    sizes, directions = np.linalg.eigh(tamed.T @ tamed / rows)
    root = (directions / np.sqrt((1 - shrinkage) * sizes + shrinkage)) @ directions.T
    return np.asarray(scaled @ (root / spread[:, None]))


def _one_stands_out(decorrelated: Reals) -> bool:
    """Test the longest row, by the bound of Laurent and Massart (2000) on a weighted sum of squared normals."""
    lengths = (decorrelated**2).sum(axis=1)
    mean, surprise = lengths.mean(), np.log(len(lengths) / FALSE_ALARMS)
    largest = max(mean / decorrelated.shape[1], 1.2)
    return bool(lengths.max() > mean + 2 * np.sqrt(mean * largest * surprise) + 2 * largest * surprise)


def _large_together(decorrelated: Reals, independent_rows: float) -> bool:
    """Test whether the logs of the squares correlate, beyond what the series' own correlation explains."""
    some = unit_variance(spread_columns(decorrelated))
    rows, count = some.shape
    logs = np.log(some**2 + 0.1)
    logs = unit_variance(logs - logs.mean(axis=0))
    pairs = count * (count - 1)
    together = ((logs.sum(axis=1) ** 2).mean() - count) / pairs
    explained = (((some.T @ some / rows) ** 2).sum() - count) / pairs
    return bool(
        together - explained > max(_STANDARD_ERRORS * np.sqrt(2 / pairs / independent_rows), _LEAST_CORRELATION)
    )
