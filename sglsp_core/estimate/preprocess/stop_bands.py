"""Leave out the frequencies that a filter or interpolation has emptied.

What remains there leaks from the two ends of the recording, which all series share, or repeats other frequencies.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Mask, Matrices, Reals, median
from ..sample import Sample
from .periodogram import TINY, Periodogram, interpolated, spread_columns, tapered_series, unit_variance

Ranges = tuple[tuple[float, float], ...]

# Power below the first share of what one would expect is a stop band, if anywhere it falls below the second.
_FAINT, _EMPTY = 0.02, 0.002
_STOPPED_SHARE = 0.1
_FEWEST_PASSED = 12
_ORDINATES_A_CELL = 8
_MOST_CELLS = 200
_STRETCHES = 6
_SHORTEST_STRETCH, _LONGEST_STRETCH = 48, 256
# A natural spectrum, however steep, is close to that of a low-order autoregression.
_NATURAL_ORDER = 3
_UNNATURAL_RANGE = 30.0
_STRAIGHT = 0.03
_STRAIGHT_SHARE = 0.4
_OWN_CELL = 24
_OWN_RANGE = 6.0


def remove_stop_bands(sample: Sample, ordinary: Mask) -> tuple[Sample, Ranges]:
    """Taper the series, and level them on their pass bands. Return the ranges left out too."""
    some = replace(sample, series=unit_variance(spread_columns(sample.series[:, ordinary])))
    if len(sample.frequencies) < 2 * _FEWEST_PASSED:
        return sample, ()
    frequencies = sample.frequencies
    centres, levels = _cells(Periodogram.of(some, tapered=True), _ORDINATES_A_CELL)
    fine, stopped = _emptied(frequencies, centres, median(levels, axis=1))
    if not stopped.any() and (typical := _typical_level(some)):
        steady, stopped = _emptied(frequencies, *typical)
        fine = np.where(stopped.any(), steady, fine)
    stopped |= frequencies > _measured_share(some) / 2
    if not stopped.any() or (~stopped).sum() < _FEWEST_PASSED:
        return sample, ()
    passed = replace(sample, series=tapered_series(sample)).keeping(~stopped)
    ordinates = passed.ordinates
    gains = _own_gains(passed, ordinates, np.where(ordinary, 1 / np.sqrt(fine[~stopped, None]), 1))
    levelled = ordinates * gains
    levelled *= np.sqrt(_mean_power(ordinates) / _mean_power(levelled))
    return passed.with_ordinates(levelled), _ranges(frequencies, stopped)


def _emptied(frequencies: Reals, centres: Reals, log_level: Reals) -> tuple[Reals, Mask]:
    """Return the level at each frequency, and where a filter has emptied it."""
    level = np.exp(np.interp(frequencies, centres, log_level))
    stopped = _faint(frequencies, level)
    return level, stopped & (stopped.mean() > _STOPPED_SHARE and not _is_natural(centres, log_level))


def _typical_level(sample: Sample) -> tuple[Reals, Reals] | None:
    """Return the median log spectrum over stretches of time, whose stop bands a few jumps cannot fill."""
    length = min(len(sample.series) // _STRETCHES, min(sample.lengths), _LONGEST_STRETCH)
    if length < _SHORTEST_STRETCH:
        return None
    starts = np.flatnonzero(sample.inside(0, length - 1) & (sample.positions % (length // 2) == 0))[:_MOST_CELLS]
    stretches = sample.series[starts[:, None] + np.arange(length)]
    stretches = (stretches - stretches.mean(axis=1, keepdims=True)) * np.hanning(length)[:, None]
    logs = np.log(np.abs(np.fft.rfft(stretches, axis=1)[:, 1:]) ** 2 + TINY)
    return np.asarray(np.fft.rfftfreq(length)[1:], float), median(median(logs, axis=2))


def _cells(periodogram: Periodogram, ordinates: int) -> tuple[Reals, Reals]:
    """Return the middle of each cell of neighbouring frequencies, and each series' mean log power there."""
    count = len(periodogram.frequencies)
    cells = int(np.clip(count * periodogram.repeats / ordinates, 2, min(count, _MOST_CELLS)))
    starts = np.arange(cells) * count // cells
    sizes = np.diff(starts, append=count)
    logs = np.add.reduceat(np.log(periodogram.power), starts) / sizes[:, None]
    return np.add.reduceat(periodogram.frequencies, starts) / sizes, logs


def _faint(frequencies: Reals, level: Reals) -> Mask:
    """Find the frequencies with next to no power. It may fall as 1/f², as in a random walk, and still count."""
    falling = np.maximum.accumulate(level * frequencies**2) / frequencies**2
    rising = np.maximum.accumulate(level[::-1])[::-1]
    ratio = level / np.maximum(falling, rising)
    return np.asarray((ratio < _FAINT) & (ratio.min() < _EMPTY))


def _is_natural(centres: Reals, level: Reals) -> bool:
    """Say whether a short autoregression fits the spectrum, whose inverse is then a short cosine series."""
    design = np.cos(2 * np.pi * np.outer(centres, np.arange(_NATURAL_ORDER + 1))) * np.exp(level - level.max())[:, None]
    fitted = design @ np.linalg.lstsq(design, np.ones(len(centres)), rcond=None)[0]
    return bool(np.quantile(fitted, 0.1) * _UNNATURAL_RANGE > np.quantile(fitted, 0.9))


def _measured_share(sample: Sample) -> float:
    """Return the share of rows that neither repeat the last nor lie between their neighbours, in all series."""
    shares = [1.0]
    for order in (1, 2):
        bends = np.sqrt((np.diff(sample.series, order, axis=0) ** 2).mean(axis=1))[sample.inside(order)[order:]]
        limit = _STRAIGHT * np.quantile(bends, 0.98)
        straight = float(np.mean(bends < limit))
        # Quiet spells are no interpolation: there, small bends come in long runs and in every size.
        between = float(np.mean(bends < 4 * limit)) - straight
        turns = np.count_nonzero(np.diff(bends < limit)) / len(bends)
        if straight > _STRAIGHT_SHARE and between < (1 - straight) / 3 and turns > (1 - straight) / 2:
            shares.append(1 - straight)
    return min(shares)


def _own_gains(passed: Sample, ordinates: Matrices, gains: Reals) -> Reals:
    """Extend the gains to level each series that is still steep once the shared level is gone."""
    frequencies = passed.frequencies
    power = np.abs(ordinates * gains) ** 2 + TINY
    centres, levels = _cells(Periodogram(frequencies, power, 1), _OWN_CELL)
    steep = np.ptp(levels, axis=0) > np.log(_OWN_RANGE)
    return np.asarray(gains * np.exp(-interpolated(frequencies, centres, (levels - levels.mean(axis=0)) * steep) / 2))


def _mean_power(ordinates: Matrices) -> Reals:
    return np.asarray((np.abs(ordinates) ** 2).mean(axis=0) + TINY)


def _ranges(frequencies: Reals, stopped: Mask) -> Ranges:
    borders = np.concatenate([[0], (frequencies[1:] + frequencies[:-1]) / 2, [0.5]])
    changes = borders[np.flatnonzero(np.diff(stopped, prepend=False, append=False))]
    return tuple((float(low), float(high)) for low, high in changes.reshape(-1, 2))
