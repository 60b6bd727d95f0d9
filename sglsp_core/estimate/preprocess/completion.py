"""Fill the holes of a table with values that could have been measured, so that every later step can ignore them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common.lines import straight_lines
from ...common.progress import Progress, silent
from ..arrays import Indices, Mask, Reals
from ..sample import Sample
from .autoregression import Equations, drawn
from .cycles import remove_cycles, spectral_lines
from .evoked import remove_evoked
from .level_shifts import find_shifts
from .marginals import remove_skew
from .trend import remove_trends

# Long holes blur the patterns, so from these shares on they are looked for again with the first ones filled in.
_PASSES_FROM = np.array([0.05, 0.2])
# In rows. It settles what the measured rows leave open, such as the shape of a daily cycle at night.
_RIDGE = 0.5
# Finding cycles is slow, and those that are left are too faint to matter in the holes.
_MOST_PEAKS, _MOST_CYCLES = 12, 24


def complete(
    values: Reals,
    observed: Mask,
    lengths: Sequence[int],
    ordinary: Mask,
    progress: Progress = silent,
    linked: bool = True,
) -> Reals:
    """Replace the values that were not observed by one draw, given those that were. The seed is fixed.

    The ``ordinary`` series may have skew, trends, shifts and cycles, which are carried on through their holes.
    """
    size = np.abs(values).max(axis=0, where=observed, initial=np.finfo(float).tiny)
    size[~observed.any(axis=0)] = size.max()
    sample = Sample.of(np.where(observed, values, 0) / size, lengths)
    part = np.repeat(np.arange(len(sample.lengths)), sample.lengths)
    means = _means(sample.series, observed, np.zeros_like(part))
    means = means + _means(sample.series - means, observed, part)
    plain = (sample.series - means) * observed
    series, skewed = plain.copy(), ordinary & observed.any(axis=0)
    for column in np.flatnonzero(skewed):
        scores, found = remove_skew(Sample.of(plain[observed[:, column], column, None]), skewed[column, None])
        series[observed[:, column], column], skewed[column] = scores.series[:, 0], found[0]

    patterns, rng = np.zeros_like(series), np.random.default_rng(1)
    passes = 1 + int((1 - observed.mean(axis=0).min() > _PASSES_FROM).sum())
    for number in range(passes):
        rest, spread = _standardised(sample, series - patterns, observed)
        rest = Equations.own(rest, observed).redrawn([rest], observed, rng, lambda: progress(0, "Filling the holes"))[0]
        shown = sample.with_series(patterns + rest.series * spread)
        patterns = _patterns(shown, series, observed, ordinary, tentative=number == 0 and passes > 1)
        if number and not patterns.any():
            break
    rest, spread = _standardised(sample, series - patterns, observed)
    filled = patterns + drawn(rest, observed, linked, progress).series * spread
    for column in np.flatnonzero(skewed):
        known = observed[:, column]
        filled[:, column] = np.interp(filled[:, column], np.sort(series[known, column]), np.sort(plain[known, column]))
    return np.where(observed, values, (filled + means) * size)


def _means(series: Reals, observed: Mask, groups: Indices) -> Reals:
    """Return for each row the mean of the measured values in its group, or 0 if there are none."""
    sums, counts = (
        np.column_stack([np.bincount(groups, each) for each in terms.T]) for terms in (series * observed, observed)
    )
    return np.asarray((sums / np.maximum(counts, 1))[groups])


def _standardised(sample: Sample, series: Reals, observed: Mask) -> tuple[Sample, Reals]:
    """Scale the measured values to unit variance, and join them by straight lines. Return the scales too."""
    spread = np.sqrt((series**2 * observed).sum(axis=0) / np.maximum(observed.sum(axis=0), 1))
    spread[spread == 0] = 1
    return replace(sample, series=straight_lines(series, observed) / spread), spread


def _patterns(filled: Sample, series: Reals, observed: Mask, ordinary: Mask, tentative: bool) -> Reals:
    """Fit to the measured values alone whatever patterns the filled ones show. Holes blunt a cycle's peak at first."""
    positions, (rest, evoked) = filled.positions, remove_evoked(filled)
    patterns = _means(series, observed, positions) * evoked
    if not ordinary.any():
        return patterns
    rest, trending = remove_trends(rest, ordinary)
    if tentative:
        cycles = tuple(
            spectral_lines(
                replace(rest, series=rest.series[:, ordinary]),
                min(_MOST_PEAKS, min(rest.lengths) // 20),
                only_sharp=False,
            )
        )
    else:
        rest, cycles = remove_cycles(rest, ordinary, _MOST_CYCLES)
    shifts = find_shifts(rest, ordinary)[1]
    if not (trending.any() or cycles or len(shifts)):
        return patterns
    angles, time = (
        2 * np.pi * np.outer(positions, cycles),
        4 * positions / np.repeat(filled.lengths, filled.lengths) - 2,
    )
    design = np.column_stack([np.ones(len(time)), np.cos(angles), np.sin(angles), filled.rows[:, None] >= shifts, time])
    for block in filled.blocks():
        for column in np.flatnonzero(ordinary):
            terms = design[block, : None if trending[column] else -1]
            seen = terms.swapaxes(1, 2) * observed[block, column][:, None]
            targets = (series[block, column] - patterns[block, column])[..., None]
            slopes = np.linalg.solve(seen @ terms + _RIDGE * np.eye(terms.shape[2]), seen @ targets)
            patterns[block, column] += (terms @ slopes)[..., 0]
    return patterns
