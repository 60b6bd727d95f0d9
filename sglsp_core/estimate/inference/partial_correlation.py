"""The partial cross-correlation of every pair at every lag, given all other series, with its standard error.

It is the correlation of the two series' residuals, plus what either regression took of the other series. That sum
(Liu 2013) is not shrunk, and errors in the regressions enter it only through their product.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Indices, Matrices, Reals
from ..preprocess.periodogram import interpolated
from ..sample import Sample
from .cross_covariance import lagged_products
from .neighbourhoods import Terms

FEWEST_ROWS = 30

_ORDINATES_A_LEVEL, _MOST_LEVELS = 40, 12
_CELLS = 160


@dataclass(frozen=True, eq=False)
class Correlations:
    """Some pairs in the order of ``np.triu_indices``. Shape (lags, pairs); at a positive lag the first series leads."""

    values: Matrices
    rows: Matrices
    """The independent rows that each value is worth: one over its variance, if the pair has no link."""


def partial_correlations(sample: Sample, terms: Terms, reach: int) -> Iterator[Correlations]:
    """Yield the correlations at lags from −reach to reach, a few thousand pairs at a time."""
    count, lengths, observed = sample.series.shape[1], sample.lengths, sample.observed
    ordinates = replace(sample, series=terms.residuals(sample.series, lengths)).ordinates
    gain = _whitening(ordinates)
    residuals = sample.with_ordinates(ordinates * gain).series
    seen = np.ones(residuals.shape, bool) if observed is None else observed
    power = ((residuals * seen) ** 2).sum(axis=0)
    scale = np.sqrt(np.maximum(seen.sum(axis=0), 1) / np.where(power > 0, power, 1))
    residuals = (residuals * seen * scale).astype(np.float32)
    linked, taken = _taken(sample, terms, gain * scale, reach)
    crowding = _shared_frequencies(ordinates * gain)
    share = sample.effective_share / sample.seen_share * min(sample.usable_rows / len(residuals), 1)
    spent = np.bincount(terms.targets, minlength=count) / (share * len(residuals))

    together = repeat(None) if observed is None else lagged_products(seen.astype(np.float32), lengths, reach)
    batches = lagged_products(residuals, lengths, reach), lagged_products(residuals**2, lengths, reach), together
    for (some, sums), (_, squares), joint in zip(*batches, strict=False):
        above = np.triu(np.ones(sums.shape[1:], bool), 1)
        first, second = np.add(np.nonzero(above), some.start)
        if not len(first):
            return
        rows = np.float32(len(residuals)) if joint is None else np.maximum(joint[1][:, above].round(), 1)
        values = sums[:, above] / rows
        # Studentised (Shah and Peters 2020): series that are loud in the same rows or frequencies agree more by chance.
        variance = np.maximum(squares[:, above] / rows - 2 * values**2, 1) * crowding[first, second]
        keys = first * count + second
        inside = slice(*np.searchsorted(linked, [keys[0], keys[-1] + 1]))
        values[:, np.searchsorted(keys, linked[inside])] += taken[:, inside]
        free = (share * np.maximum(1 - spent[first] - spent[second], 0.1)).astype(np.float32)
        # Holes that come by the clock leave some lags hardly any rows, and those lags say nothing.
        enough = rows >= FEWEST_ROWS
        yield Correlations(values * enough, np.where(enough, rows * free / variance, 1))


def _whitening(ordinates: Matrices) -> Reals:
    """Return the gain at each ordinate that makes each series' spectrum level."""
    places = np.arange(len(ordinates))
    stretches = np.array_split(places, np.clip(len(places) // _ORDINATES_A_LEVEL, 1, _MOST_LEVELS))
    levels = np.log([(np.abs(ordinates[stretch]) ** 2).mean(axis=0, dtype=float) + 1e-12 for stretch in stretches])
    return np.asarray(np.exp(-interpolated(places, np.array([stretch.mean() for stretch in stretches]), levels) / 2))


def _shared_frequencies(ordinates: Matrices) -> Matrices:
    """Return the factor by which peaks at the same frequencies raise each pair's variance, beyond its own noise."""
    power = (np.abs(ordinates) ** 2).astype(np.float32)
    power /= power.mean(axis=0) + 1e-30
    return np.asarray(np.maximum(power.T @ power / len(power) - np.float32(len(power) ** -0.5), 1))


def _taken(sample: Sample, terms: Terms, gain: Reals, reach: int) -> tuple[Indices, Matrices]:
    """Return the pairs with a term between them, as i p + j, and what those terms took from their correlations."""
    count, frequencies = gain.shape[1], sample.frequencies
    # The sum over frequencies is taken in cells, as everything in it is smooth.
    starts = np.unique(np.linspace(0, len(frequencies), _CELLS, endpoint=False).astype(int))
    sizes = np.diff(starts, append=len(frequencies))
    centres, gain = np.add.reduceat(frequencies, starts) / sizes, gain[starts + sizes // 2].T
    waves = np.exp(2j * np.pi * np.outer(np.arange(-reach, reach + 1), centres)).astype(np.complex64)
    keys, which = np.unique(
        np.append(terms.sources * count + terms.targets, np.arange(count) * (count + 1)), return_inverse=True
    )
    entries = terms.coefficients.astype(np.float32), (which[:-count], reach - terms.lags)
    response = csr_array(entries, shape=(len(keys), len(waves))) @ waves
    is_own = keys % (count + 1) == 0
    # A white residual's cross-spectrum with its own series is the inverse of the filter on that series.
    own = sizes / len(frequencies) / (gain * (1 - response[is_own]))
    directed, response = keys[~is_own], response[~is_own]
    sources, targets = np.divmod(directed, count)
    response *= own[sources] * gain[targets]
    by_lag = waves.real.copy() @ response.real.T - waves.imag.copy() @ response.imag.T
    linked, pair = np.unique(np.minimum(directed, targets * count + sources), return_inverse=True)
    taken, forward = np.zeros((len(waves), len(linked)), np.float32), sources < targets
    taken[:, pair[forward]] = by_lag[:, forward]
    taken[:, pair[~forward]] += by_lag[::-1, ~forward]
    return linked, taken
