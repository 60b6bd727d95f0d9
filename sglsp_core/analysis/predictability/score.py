"""``predictability``: how much of each series the others explain through the graph, in rows that it never saw.

At one frequency, the best guess of series i from the others is −Σⱼ Φᵢⱼ dⱼ / Φᵢᵢ. Its share is 1 minus the power of the
error over the power of the series.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.special import stdtrit

from ...common.cache import Cache
from ...common.errors import DataError, require_number
from ...common.progress import Progress, stage
from ...estimate.arrays import Indices, Matrices, Precision, Reals
from ...estimate.preprocess.periodogram import TINY, taper
from ...estimate.sample import Sample
from ...graph.fit import Fitter, checked_progress
from ...graph.result import Graph
from ...graph.table import Data, Table, as_table
from ..compare import require_graph
from .held_out import Movements, counting, movements, response

USUAL_HOLDOUT = 0.25
_FEWEST_ROWS = 20
_STRETCHES = 12
_ENTRIES_AT_ONCE = 2**20
_PEAK = 8
_CACHE_BYTES = 48 * 2**20


@dataclass(frozen=True, eq=False)
class Scores:
    """Sums of squares in each stretch of the held-out rows, shape (stretches, p)."""

    errors: Reals
    totals: Reals
    rows: int
    """How many rows were held out."""

    @property
    def shares(self) -> Reals:
        return _shares(self.errors.sum(axis=0), self.totals.sum(axis=0))

    @property
    def mean(self) -> float:
        return float(self.shares.mean())

    def margin(self, other: Scores | None = None) -> float:
        """Return half the 95% jackknife interval of the mean share, or of its lead over another."""
        means = self._means_without_one() - (0 if other is None else other._means_without_one())
        return float(stdtrit(len(means) - 1, 0.975) * np.sqrt((len(means) - 1) * means.var()))

    def _means_without_one(self) -> Reals:
        return np.asarray(_shares(*(sums.sum(axis=0) - sums for sums in (self.errors, self.totals))).mean(axis=1))


def predictability(
    data: Data, graph: Graph, holdout: float = USUAL_HOLDOUT, *, progress: Progress | None = None
) -> pd.Series[float]:
    """Fit again on the first rows, and measure on the rest how much of each series the others explain.

    What a series' own past, a trend, a cycle or a driver that was taken out explains counts for nothing. Only
    measured values are predicted, and a neighbour's hole gives no help.

    Parameters
    ----------
    data : Dataset, DataFrame or array
        What the graph was fitted to.
    graph : Graph
        Its settings are used. If a rule chose its λ, that rule chooses again, on the first rows alone.
    holdout : float
        The share of the rows, at the end, to measure on. A recording in parts is cut between two parts if it can be.
    progress : callable, optional
        As for ``fit``.

    Returns
    -------
    Series
        The share of each series, up to 1. It is 0 with no neighbours, and negative where they mislead.

    Examples
    --------
    >>> data = sg.simulate_var(400, clusters=1)
    >>> bool(sg.predictability(data, sg.fit(data, lam=0.1)).mean() > 0)
    True
    """
    require_graph(graph)
    fitter = Fitter(as_table(data), graph.estimate.settings, Cache(_CACHE_BYTES))
    if fitter.table.key != graph.estimate.data_key:
        raise DataError("This is not the data that the graph was fitted to. Pass the same data as to fit().")
    found = held_out_scores(fitter, checked_progress(progress), require_number("holdout", holdout, 0, 1))
    return pd.Series(found.shares, index=graph.names, name="predictability")


def held_out_scores(fitter: Fitter, progress: Progress, holdout: float = USUAL_HOLDOUT) -> Scores:
    """Return the scores of a fitter's settings on its data. They are kept in its cache."""
    return fitter.cache.get(
        ("held out", fitter.key, fitter.settings, holdout), lambda: _score(fitter, holdout, progress)
    )


def _score(fitter: Fitter, holdout: float, progress: Progress) -> Scores:
    whole = fitter.table
    cut = _cut(whole, holdout)
    try:
        training = Fitter(whole.rows(slice(cut)), fitter.settings, fitter.cache)
        graph = training.graph(stage(progress, 0, 0.85, "Fitting to the first rows alone"))
    except DataError as problem:
        raise DataError(f"The first {cut:,} rows cannot be fitted on their own. {problem}") from None
    report = stage(progress, 0.85, 1, "Predicting the held-out rows")
    moves, estimator = movements(whole, training, report), training.estimator(report)
    found = estimator.fit(graph.lam, graph.alpha, lambda: report(0.5, ""))
    into_fit = _conversion(training, moves)

    def predicted(sample: Sample) -> Matrices:
        ordinates, frequencies = sample.ordinates, sample.frequencies
        guesses = np.empty_like(ordinates)
        size = max(_ENTRIES_AT_ONCE // max(found.precision.edges, ordinates.shape[1]), 1)
        for first in range(0, len(ordinates), size):
            report(0.5, "")
            some = slice(first, first + size)
            gain, precision = into_fit(frequencies[some]), estimator.precision_at(found, frequencies[some])
            guesses[some] = _from_neighbours(precision, ordinates[some] * gain) / gain
        return guesses

    # Edges that rest on persistence or a shared cycle only add noise here, and the training rows show that already.
    guesses = predicted(moves.training)
    trust = (moves.training.ordinates * guesses.conj()).real.sum(axis=0) / ((np.abs(guesses) ** 2).sum(axis=0) + TINY)
    unseen = moves.held_out
    errors = unseen.ordinates - np.clip(trust, 0, 1) * predicted(unseen)
    progress(1.0, "Done")
    return Scores(_by_stretch(unseen, errors), _by_stretch(unseen, unseen.ordinates), len(whole.values) - cut)


def _cut(table: Table, holdout: float) -> int:
    """Return the number of training rows: at the join between two parts, if one is near."""
    rows = len(table.values)
    cut = round(rows * (1 - holdout))
    joins = np.cumsum(table.lengths)[:-1]
    if len(joins) and np.abs(joins - cut).min() <= max(min(cut, rows - cut) / 2, _FEWEST_ROWS):
        cut = int(joins[np.abs(joins - cut).argmin()])
    if min(cut, rows - cut) < _FEWEST_ROWS:
        raise DataError(
            f"Holding out {holdout:.0%} of {rows:,} rows leaves {cut:,} to fit and {rows - cut:,} to measure on, and "
            f"each needs {_FEWEST_ROWS}. Use more rows, or hold out another share."
        )
    return cut


def _conversion(training: Fitter, moves: Movements) -> Callable[[Reals], Matrices]:
    """Return the factor at each frequency that turns whitened movements into the series as they were fitted."""
    prepared = training.prepared

    def shape(frequencies: Reals) -> Matrices:
        whitening = response(moves.filters, frequencies)
        # Where frequencies were left out, the rest were levelled with no filter, and so with no delay.
        return (np.abs(whitening) if prepared.steps.stop_bands else response(prepared.filters, frequencies)) / whitening

    def power(sample: Sample, gain: Matrices | float) -> Reals:
        """Measure the mean power, tapered and with peaks capped, as a cycle may remain in only one of the two."""
        powers = np.abs(replace(sample, series=sample.series * taper(sample)[:, None]).ordinates / gain) ** 2
        powers = powers[counting(sample.frequencies, training.settings, moves.steps)]
        return np.asarray(np.minimum(powers, _PEAK * np.median(powers, axis=0)).mean(axis=0) + TINY)

    scale = np.sqrt(power(prepared.sample, shape(prepared.sample.frequencies)) / power(moves.training, 1))
    return lambda frequencies: scale * shape(frequencies)


def _from_neighbours(precision: Precision, ordinates: Matrices) -> Matrices:
    """Predict each series from its neighbours. ``precision`` has a matrix for each ordinate."""

    def summed_at(ends: Indices, terms: Matrices) -> Matrices:
        incidence = csr_array((np.ones(len(ends)), (ends, np.arange(len(ends)))), shape=(precision.size, len(ends)))
        return np.asarray(incidence @ terms.T).T

    rows, columns, values = precision.rows, precision.columns, precision.values
    pull = summed_at(rows, values * ordinates[:, columns]) + summed_at(columns, values.conj() * ordinates[:, rows])
    return np.asarray(-pull / precision.diagonal)


def _by_stretch(sample: Sample, ordinates: Matrices) -> Reals:
    squares = sample.with_ordinates(ordinates).series ** 2 * (True if sample.observed is None else sample.observed)
    return np.array([stretch.sum(axis=0) for stretch in np.array_split(squares, _STRETCHES)])


def _shares(errors: Reals, totals: Reals) -> Reals:
    """Return the share explained, which is 0 for a series that stands still in the held-out rows."""
    moving = totals > 1e-20
    return np.where(moving, 1 - errors / np.where(moving, totals, 1), 0.0)
