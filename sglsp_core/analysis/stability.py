"""``stability``: how often each edge comes back when the fit is repeated on half the data."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd

from ..common.cache import Cache
from ..common.errors import DataError, require_whole
from ..common.parallel import at_most_threads, in_parallel
from ..common.progress import Checkpoint, Progress
from ..estimate.arrays import Matrices, Precision, Reals, diagonals
from ..estimate.path import path_for
from ..estimate.sample import Sample
from ..estimate.spectrum import ordinates_per_band
from ..graph.fit import Fitter, checked_progress
from ..graph.result import Graph
from ..graph.table import Data, as_table
from .compare import require_graph

Resampler = Callable[[Sample, int, np.random.Generator], Sample]

_MOST_RESAMPLES = 100_000
_LEAST_POWER = 1e-13


def stability(
    data: Data, graph: Graph, *, resamples: int = 50, seed: int = 0, progress: Progress | None = None
) -> pd.DataFrame:
    """Refit at the graph's settings on random halves of the data, and count how often each pair is linked.

    A resample keeps half of the Fourier ordinates in each band, which leaves lags and cycles intact.

    Parameters
    ----------
    data : Dataset, DataFrame or array
        What the graph was fitted to.
    graph : Graph
    resamples : int
        How often to refit.
    seed : int
        The same seed gives the same halves.
    progress : callable, optional
        As for ``fit``.

    Returns
    -------
    DataFrame, shape (p, p)
        The share of resamples in which each pair has an edge. It is no probability that the edge is true.

    References
    ----------
    Meinshausen and Bühlmann (2010). Stability selection. Journal of the Royal Statistical Society B 72, 417-473.

    Examples
    --------
    >>> data = sg.simulate_var(256, clusters=1)
    >>> sg.stability(data, sg.fit(data, lam=0.2), resamples=5).shape
    (8, 8)
    """
    require_graph(graph)
    table = as_table(data)
    if table.key != graph.estimate.data_key:
        raise DataError("This is not the data that the graph was fitted to. Pass the same data as to fit().")
    resamples, seed = (
        require_whole("resamples", resamples, 1, _MOST_RESAMPLES),
        require_whole("seed", seed, 0),
    )
    fitter = Fitter(table, graph.estimate.settings, Cache(0))
    shares = frequencies(fitter, graph, resamples, seed, checked_progress(progress))
    return pd.DataFrame(shares, index=graph.names, columns=graph.names)


def half_the_ordinates(sample: Sample, bands: int, rng: np.random.Generator) -> Sample:
    """Return the series with a random half of each band's Fourier ordinates removed, and the rest raised to match."""
    each = max(ordinates_per_band(sample.usable_rows, bands), 1)

    def halved(ordinates: Matrices) -> Matrices:
        for first in range(0, len(ordinates), each):
            band = ordinates[first : first + each]
            # Filled values are no evidence, so with holes fewer are kept: as many as half the measured ones are worth.
            dropped = min(int(len(band) / (1 + sample.seen_share)), len(band) - 1)
            band[rng.permutation(len(band))[:dropped]] = 0
            band *= np.sqrt(len(band) / (len(band) - dropped))
        return ordinates

    if not sample.unbroken:
        return sample.with_ordinates(halved(sample.ordinates))
    # The real ordinate at one half takes part too, since a covariance holds it.
    transform = np.fft.rfft(sample.series, axis=0)
    halved(transform[1:])
    return replace(sample, series=np.fft.irfft(transform, len(sample.series), axis=0))


def frequencies(
    fitter: Fitter,
    graph: Graph,
    resamples: int,
    seed: int,
    progress: Progress,
    resampler: Resampler = half_the_ordinates,
) -> Reals:
    """Return the share of resamples in which each pair is linked, shape (p, p)."""
    prepared, settings = fitter.prepared, fitter.settings
    fitter.estimator(progress)

    def refit(number: int, checkpoint: Checkpoint) -> Precision:
        sample = resampler(prepared.sample, graph.bands, np.random.default_rng([seed, number]))
        spectrum = sample.spectrum(settings.recipe.spectrum, graph.bands)
        if (diagonals(spectrum.matrices) <= _LEAST_POWER * prepared.series.var(axis=0)).any():
            raise DataError("A series is an exact cycle, so half of its ordinates hold nothing. Drop that column.")
        half = replace(prepared, sample=sample, spectrum=spectrum)
        return path_for(half, settings).fit(graph.lam, graph.alpha, checkpoint).precision

    counts = np.zeros((len(graph.names),) * 2)
    done = 0

    def report() -> None:
        progress(done / resamples, f"Resample {done + 1} of {resamples}")

    with (
        at_most_threads(prepared.fits_at_once),
        closing(in_parallel(refit, range(resamples), report)) as refits,
    ):
        for found in refits:
            counts[found.rows, found.columns] += 1
            done += 1
    progress(1.0, "Done")
    return (counts + counts.T) / resamples
