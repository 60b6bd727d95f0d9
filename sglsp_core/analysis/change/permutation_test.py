"""How the real split between two sides ranks among shuffled ones."""

from contextlib import closing
from dataclasses import dataclass

import numpy as np

from ...common.parallel import in_parallel
from ...common.progress import Progress
from ...estimate.arrays import Reals
from ...estimate.preprocess.periodogram import TINY
from .pool import Pool

LEVEL = 0.05
# Chosen on simulations: see benchmarks/change.py.
RIDGE, POWER = 0.5, 2
_ENTRIES_AT_ONCE = 2**16
# A shuffle that leaves the sides as they were must count as a tie, whatever the rounding.
_TIE = 1 - 1e-4


@dataclass(frozen=True, eq=False)
class PValues:
    """The chance of so large a difference with no change, in the whole graph and in each pair."""

    whole: float
    pairs: Reals
    """Shape (p, p). None is below that of the whole graph."""
    sizes: Reals
    """How much each pair differs."""
    closer: int | None
    """The side, 0 or 1, whose series move together more closely, if that is what shows the change."""


def p_values(
    pool: Pool, permutations: int, seed: int, progress: Progress, ridge: float = RIDGE, power: int = POWER
) -> PValues:
    """Rank the real split among shuffles. A pair is judged by the largest difference of any pair in a shuffle.

    The whole graph is judged by the more extreme of two scores. The sum of a power of the pairs' differences sees a
    few links move, but is blind to a crisis, in which every pair tightens a little. The mean coherence sees that.
    """
    rng = np.random.default_rng(seed)
    splits = np.array([pool.is_first, *(rng.permutation(pool.is_first) for _ in range(permutations))])
    at_once = max(_ENTRIES_AT_ONCE // pool.entries, 1)

    def summaries(pairs: Reals, rises: Reals) -> Reals:
        return np.column_stack([(pairs.astype(float) ** power).sum(axis=(1, 2)), pairs.max(axis=(1, 2)), rises])

    sizes, rise = pool.differences(pool.is_first, ridge)
    found = list(summaries(sizes[None], rise[None]))
    batches = in_parallel(
        lambda first, _: summaries(*pool.differences(splits[first : first + at_once], ridge)),
        range(1, len(splits), at_once),
        lambda: progress(len(found) / len(splits), ""),
    )
    with closing(batches):
        for batch in batches:
            progress(len(found) / len(splits), "")
            found.extend(batch)
    sums, maxima, rises = np.transpose(found)
    # The real split takes part in the scaling like any other, which keeps the test exact.
    moved, tightened = ((score - score.mean()) / (score.std() + TINY) for score in (sums, rises))
    extremes = np.maximum(moved, np.abs(tightened))
    whole = float(np.mean(extremes >= _TIE * extremes[0]))
    # Links that move also shake the mean coherence, so it is believed only where it is the clearer sign.
    closer = int(tightened[0] > 0) if whole <= LEVEL and abs(tightened[0]) > moved[0] else None
    pairs = (len(splits) - np.searchsorted(np.sort(maxima[1:]), _TIE * sizes)) / len(splits)
    return PValues(whole, np.maximum(pairs, whole), sizes, closer)
