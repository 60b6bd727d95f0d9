"""The movements that a graph is asked to predict, in the training rows and in the held-out ones.

They are the same for every method: each series without its trend, cycles and known drivers, and whitened by its own
past. What to remove and how to whiten is decided on the training rows alone.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from ...common.errors import DataError
from ...common.progress import Progress
from ...estimate.arrays import Indices, Mask, Matrices, Reals
from ...estimate.preprocess.factors import remove_drivers
from ...estimate.preprocess.pipeline import Steps, filled
from ...estimate.preprocess.prewhitening import burg, filtered
from ...estimate.preprocess.repairs import repaired
from ...estimate.sample import Sample
from ...estimate.settings import Settings
from ...estimate.spectrum import FEWEST_ORDINATES
from ...graph.fit import Fitter
from ...graph.table import Table

_HIGHEST_ORDER = 30
_ROWS_A_LAG = 10


@dataclass(frozen=True, eq=False)
class Movements:
    """Whitened series, on the frequencies that count."""

    training: Sample
    """With its loud rows weighted down."""
    held_out: Sample
    filters: Reals
    """The whitening filter of each series, shape (lags, p)."""
    steps: Steps
    """What the usual preparation found in the training rows."""


def movements(table: Table, training: Fitter, progress: Progress) -> Movements:
    """Whiten both sides of a table, of which ``training`` has the first rows and the rest are held out."""
    settings, cut = training.settings, len(training.table.values)
    steps = replace(training, settings=Settings(given=settings.given)).prepared.steps
    values, observed, _ = repaired(table.values, table.given, table.mask, table.lengths, settings.is_robust)
    values = values / np.abs(values).max(axis=0, initial=np.finfo(float).tiny)
    first, later = (
        _without_given(table, values, observed, rows, steps, progress) for rows in (slice(cut), slice(cut, None))
    )
    if steps.evoked:
        first, later = (_without_evoked(side, first) for side in (first, later))
    first, later = (_without_rhythms(_as_scores(side, first, steps.skewed), steps) for side in (first, later))
    if later.observed is not None:  # A neighbour that was filled in from the series itself would give it away.
        later = replace(
            later, series=filled(later.series, later.observed, later.lengths, False, progress, linked=False)
        )

    shortest = min(*first.lengths, *later.lengths)
    filters = burg(first, min(_HIGHEST_ORDER, len(first.series) // _ROWS_A_LAG, shortest // 4))
    filters = filters[: np.flatnonzero(filters.any(axis=1))[-1] + 1]
    first, later = filtered(first, filters), filtered(later, filters)
    if steps.weights is not None:
        first = first.with_series(first.series * np.sqrt(np.nan_to_num(steps.weights[first.rows], nan=1))[:, None])
    first, later = (side.keeping(counting(side.frequencies, settings, steps)) for side in (first, later))
    if len(later.frequencies) < FEWEST_ORDINATES:
        raise DataError("The held-out rows are too few for these frequencies. Hold out more rows, or widen the range.")
    if (hidden := training.prepared.steps.drivers) is not None:
        first, drivers = remove_drivers(first, hidden.count, len(hidden.shares), progress)
        later = later.with_ordinates(drivers.removed_from(later.ordinates, later.frequencies))
    return Movements(first, later, filters, steps)


def counting(frequencies: Reals, settings: Settings, steps: Steps) -> Mask:
    """Return the frequencies within the chosen range that no filter has emptied."""
    low, high = settings.span or (0, 0.5)
    kept = (low <= frequencies) & (frequencies <= high)
    for low, high in steps.stop_bands:
        kept &= (frequencies < low) | (high < frequencies)
    return kept


def response(filters: Reals, frequencies: Reals) -> Matrices:
    """Return what each series' filter multiplies its ordinates by, shape (frequencies, p)."""
    return np.asarray(np.exp(-2j * np.pi * np.outer(frequencies, np.arange(len(filters)))) @ filters)


def _without_given(
    table: Table, values: Reals, observed: Mask, rows: slice, steps: Steps, progress: Progress
) -> Sample:
    """Fill the holes in these rows, and regress out the given columns, which come last in ``values``."""
    part = np.repeat(np.arange(len(table.lengths)), table.lengths)[rows]
    lengths, seen = np.unique(part, return_counts=True)[1].tolist(), observed[rows, : len(table.names)]
    series, drivers = np.hsplit(filled(values[rows], observed[rows], lengths, True, progress), [len(table.names)])
    sample = replace(Sample.of(series, lengths), observed=None if seen.all() else seen)
    if steps.given_lags is None:
        return sample.with_series(sample.series)
    first, last = steps.given_lags
    if 2 * (last - first) >= min(sample.lengths):
        raise DataError("The held-out rows are too few to allow for the given columns. Hold out more rows.")
    inner = sample.trimmed(last, -first)
    design = inner.with_series(np.hstack([drivers[inner.rows - lag] for lag in range(first, last + 1)])).series
    return inner.with_series(_residuals(inner.with_series(inner.series).series, design))


def _without_evoked(sample: Sample, training: Sample) -> Sample:
    """Subtract the mean of the training parts at each position."""
    counts = np.bincount(training.positions, minlength=max(sample.lengths))
    sums = np.zeros((len(counts), training.series.shape[1]))
    np.add.at(sums, training.positions, training.series)
    evoked = sums * ((counts > 1) / np.maximum(counts, 1))[:, None]
    return sample.with_series(sample.series - evoked[sample.positions])


def _as_scores(sample: Sample, training: Sample, skewed: Indices) -> Sample:
    """Replace skewed series by the normal scores that their values have among the training rows."""
    series = sample.series.copy()
    for column in skewed:
        values, ties = np.unique(training.series[:, column], return_counts=True)
        # Each was centred on its own mean, which a skewed series does not hold steady. Its median it does.
        shift = np.median(training.series[:, column]) - np.median(series[:, column])
        series[:, column] = np.interp(series[:, column] + shift, values, ndtri((ties.cumsum() - ties / 2) / ties.sum()))
    return sample.with_series(series)


def _without_rhythms(sample: Sample, steps: Steps) -> Sample:
    """Remove trends and cycles. Slopes and phases drift, so each part of each side loses its own."""
    series = sample.series.copy()
    for block in sample.blocks():
        time = np.arange(block.shape[1])
        angles = 2 * np.pi * np.outer(time, steps.cycles[: len(time) // _ROWS_A_LAG])
        design = np.column_stack([np.ones(len(time)), np.cos(angles), np.sin(angles)])
        parts = _residuals(series[block], design)
        parts[..., steps.trending] = _residuals(parts[..., steps.trending], np.column_stack([design, time / len(time)]))
        series[block] = parts
    return sample.with_series(series)


def _residuals(series: Reals, design: Reals) -> Reals:
    return np.asarray(series - design @ (np.linalg.pinv(design, rcond=1e-10) @ series))
