"""Remove straight lines, which make any two series look linked."""

from dataclasses import replace

import numpy as np

from ..arrays import Mask, Reals, mean_square
from ..sample import Sample
from .periodogram import TINY, Periodogram, beyond_chance, independent_series, taper

_SLOW_ORDINATES = 12
_NOTHING_LEFT = 1e-12


def remove_trends(sample: Sample, ordinary: Mask) -> tuple[Sample, Mask]:
    """Subtract a line from each part, where its slope is steep beside the series' other slow movements."""
    lines, parts, window = np.zeros_like(sample.series), len(sample.lengths), taper(sample)
    for block in sample.blocks():
        # Tapered, or the two ends alone would give a slope to a series that has no slow movements at all.
        time = np.linspace(-1, 1, block.shape[1])
        weighted = time * window[block[0]]
        lines[block] = time[:, None] * (weighted @ sample.series[block] / (weighted @ time))[:, None]
    rest = replace(sample, series=sample.series - lines)
    slow = max(min(_SLOW_ORDINATES, max(sample.lengths) // 8), 2)
    level = _slow_power(rest, slow)
    ordinary = ordinary & something_left(rest.series, sample.series)
    if not ordinary.any():
        return sample, ordinary
    ratios = (lines**2).sum(axis=0)[ordinary] / parts / level[ordinary]
    together, alone = beyond_chance(ratios[None], parts, 2 * slow * parts, independent_series(rest.series))
    trending = ordinary.copy()
    trending[ordinary] = alone[0] | (together[0] & (ratios > 1))
    if not trending.any():
        return sample, trending
    return sample.with_series(sample.series - lines * trending, spent=parts), trending


def something_left(rest: Reals, series: Reals) -> Mask:
    """Find the series with more than rounding left. An exact line or cycle must be left whole."""
    return np.asarray(mean_square(rest) > _NOTHING_LEFT * mean_square(series))


def _slow_power(sample: Sample, ordinates: int) -> Reals:
    """Average the periodogram's first few ordinates. Among many series, that costs less than a whole transform."""
    if sample.series.shape[1] < 2 * ordinates:
        return np.asarray(Periodogram.of(sample).power[:ordinates].mean(axis=0))
    longest = max(sample.lengths)
    angles = np.outer(np.arange(1, ordinates + 1), np.arange(longest) * (2 * np.pi / longest))
    waves = np.vstack([np.cos(angles), np.sin(angles)])
    sums = [((waves[:, : block.shape[1]] @ sample.series[block]) ** 2).sum(axis=(0, 1)) for block in sample.blocks()]
    return np.asarray(sum(sums) / ordinates / len(sample.series) + TINY)
