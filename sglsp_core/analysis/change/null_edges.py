"""How many edges differ between two graphs when nothing has changed."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from ...common.parallel import at_most_threads, in_parallel
from ...common.progress import Checkpoint, Progress
from ...estimate.arrays import Mask, Matrices
from ...estimate.path import path_for
from ...estimate.preprocess.periodogram import TINY
from ...estimate.preprocess.pipeline import Prepared
from ...graph.fit import Fitter
from ...graph.result import Graph
from .pool import halfway, shared_frequencies

_SHUFFLES = 10
_NEIGHBOURS = 2
_LEVELS = 4


def edges_differing_by_chance(
    fitters: Sequence[Fitter], graphs: Sequence[Graph], seed: int, progress: Progress
) -> float:
    """Count the edges that differ once neighbouring ordinates are swapped, with each side at its own λ."""
    sides = [fitter.prepared for fitter in fitters]
    shared = shared_frequencies(*sides)
    used = [np.isin(side.sample.frequencies, own) for side, own in zip(sides, shared, strict=True)]
    ordinates = [side.sample.ordinates for side in sides]
    gains = [
        _levelling(own[kept], halfway(side, other, frequencies))
        for side, other, own, kept, frequencies in zip(sides, sides[::-1], ordinates, used, shared, strict=True)
    ]
    pooled = np.concatenate([own[kept] * gain for own, kept, gain in zip(ordinates, used, gains, strict=True)])
    order = np.argsort(np.concatenate(shared), kind="stable")
    # Wide enough to hold ordinates of both sides, also where many parts share each frequency.
    distinct = min(len(np.unique(frequencies)) for frequencies in shared)
    neighbourhood = np.arange(len(order)) // round(_NEIGHBOURS * len(order) / distinct)

    def differing(number: int, checkpoint: Checkpoint) -> int:
        shuffled = np.empty_like(pooled)
        shuffled[order] = pooled[
            order[np.argsort(neighbourhood + np.random.default_rng([seed, number]).random(len(order)))]
        ]
        found = []
        for side, drawn in enumerate(np.split(shuffled, [len(shared[0])])):
            mixed = ordinates[side].copy()
            mixed[used[side]] = drawn / gains[side]
            found.append(_refit(fitters[side], graphs[side], mixed, checkpoint))
        return int(np.count_nonzero(found[0] != found[1])) // 2

    counts: list[int] = []
    with (
        at_most_threads(min(side.fits_at_once for side in sides)),
        closing(in_parallel(differing, range(_SHUFFLES), lambda: progress(len(counts) / _SHUFFLES, ""))) as results,
    ):
        for count in results:
            counts.append(count)
    return float(np.mean(counts))


def _levelling(ordinates: Matrices, filters: Matrices) -> Matrices:
    """Return the factors that give ordinates the common filter, and unit power in each quarter of the frequencies."""
    gains = np.broadcast_to(filters, ordinates.shape).astype(complex)
    for rows in np.array_split(np.arange(len(ordinates)), _LEVELS):
        gains[rows] /= np.sqrt((np.abs(ordinates[rows] * gains[rows]) ** 2).mean(axis=0) + TINY)
    return gains


def _refit(fitter: Fitter, graph: Graph, ordinates: Matrices, checkpoint: Checkpoint) -> Mask:
    prepared: Prepared = fitter.prepared
    sample = prepared.sample.keeping(np.ones(len(ordinates), bool)).with_ordinates(ordinates)
    spectrum = sample.spectrum(fitter.settings.recipe.spectrum, len(prepared.spectrum.matrices))
    estimator = path_for(replace(prepared, sample=sample, spectrum=spectrum), fitter.settings)
    return estimator.fit(graph.lam, graph.alpha, checkpoint).precision.adjacency()
