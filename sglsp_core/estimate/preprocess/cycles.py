"""Remove exact cycles, such as the day, the year or mains hum. A broad peak is a real rhythm, and stays.

They go by regression: a notch cut in the spectrum would be filled again by the prewhitening filter.
"""

from dataclasses import replace

import numpy as np
from scipy.special import fdtri

from ..arrays import Mask, Reals
from ..sample import Sample
from .periodogram import FALSE_ALARMS, Periodogram, independent_series, interpolated, spread_columns, tapered_series
from .trend import something_left

_ROUNDS = 4
_MOST_CYCLES = 120
_ROWS_A_CYCLE = 10
# Anything slower is a drift, not a cycle.
_FEWEST_TURNS = 3
_WITNESSES = 8
_SHOULDER = 3
# Once a line is removed, the ordinates beside it are near the background, or tiny beside the line.
_RAISED_SHOULDER = 2.5
_SHARP = 40.0
_HIGH = 15.0
# In longer recordings every peak stands out by itself.
_MOST_ROWS = 10_000
_MOST_SERIES = 16
_FEWEST_TURNS = 4
_FINER = 4
_HARMONICS = 12
_SHOULDER = 3
_LEAST_HEIGHT = 2.2


def remove_cycles(sample: Sample, ordinary: Mask, most: int = _MOST_CYCLES) -> tuple[Sample, tuple[float, ...]]:
    """Return the series without their cycles, and the frequencies of those, rising."""
    rest = whole = replace(sample, series=sample.series[:, ordinary])
    room = min(most, int(np.median(sample.lengths)) // _ROWS_A_CYCLE)
    step = 1 / max(sample.lengths)
    found: list[float] = []
    for _ in range(_ROUNDS):
        lines = spectral_lines(rest, room - len(found))
        if not found:
            lines += [line for line in harmonics(whole) if all(abs(line - other) > step for other in lines)]
        if not (lines := lines[: room - len(found)]):
            break
        found += lines
        rest = _without(whole, found)
    if not found:
        return sample, ()
    series = sample.series.copy()
    series[:, ordinary] = np.where(something_left(rest.series, whole.series), rest.series, whole.series)
    distinct = [
        line for index, line in enumerate(found) if all(abs(line - other) > 2 * step for other in found[:index])
    ]
    return sample.with_series(series, spent=2 * len(found) * len(sample.lengths)), tuple(sorted(distinct))


def spectral_lines(sample: Sample, most: int, only_sharp: bool = True) -> list[float]:
    """Return the frequencies of the peaks beyond chance, highest peak first."""
    if most < 1:
        return []
    periodogram = Periodogram.of(sample, tapered=True)
    background = periodogram.steep_background()
    ratios = periodogram.power / background
    together, alone = periodogram.outstanding(ratios, independent_series(sample.series))
    height = ratios.mean(axis=1)
    beside = np.pad(height, 2)
    peaks = (together | alone.any(axis=1)) & (
        height >= np.max([beside[:-4], beside[1:-3], beside[3:-1], beside[4:]], 0)
    )
    peaks[: _FEWEST_TURNS - 1] = False
    lines = []
    for peak in sorted(np.flatnonzero(peaks), key=lambda index: -height[index])[:most]:
        witnesses = np.argsort(-ratios[peak])[:_WITNESSES]
        witnesses = witnesses[ratios[peak, witnesses] > ratios[peak].max() / 4]
        scaled = replace(sample, series=sample.series[:, witnesses] / np.sqrt(background[peak, witnesses]))
        line = _refined(scaled, periodogram.frequencies[peak])
        if not only_sharp or _is_sharp(scaled, line, int(peak), ratios[peak, witnesses].mean()):
            lines.append(line)
    return lines


def _refined(sample: Sample, frequency: float) -> float:
    """Locate a line between the ordinates, by climbing to the top of ever narrower parabolas."""
    step = 1 / max(sample.lengths)
    grid = np.minimum(frequency + step * np.linspace(-0.75, 0.75, 7), 0.5)
    frequency = max(grid, key=lambda trial: _explained(sample, trial))
    for width in step * np.array([0.25, 0.03, 0.001]):
        left, middle, right = (_explained(sample, frequency + shift) for shift in (-width, 0, width))
        if (bend := 2 * middle - left - right) > 0:
            frequency += width * np.clip((right - left) / (2 * bend), -1, 1)
    return float(min(frequency, 1 - frequency))


def _is_sharp(sample: Sample, line: float, peak: int, height: float) -> bool:
    """Say whether a peak is one exact line. ``sample`` is scaled to a background of 1 at the peak."""
    power = Periodogram.of(_without(sample, [line]), tapered=True).power
    for side in (power[:peak][::-1], power[peak + 1 :]):
        # Beside an emptied range the running median is too low, so the line must also stand above each side alone.
        if len(side) and height < _HIGH * np.median(side[: 4 * _SHOULDER]):
            return False
        if len(side) and side[:_SHOULDER].mean() > max(_RAISED_SHOULDER, height / _SHARP):
            return False
    return True


def _explained(sample: Sample, frequency: float) -> float:
    return sum(
        float(((_waves(block.shape[1], [frequency]).T @ sample.series[block]) ** 2).sum()) for block in sample.blocks()
    )


def _without(sample: Sample, lines: list[float]) -> Sample:
    """Regress these lines out. Each part has its own phase."""
    series = sample.series.copy()
    for block in sample.blocks():
        waves = _waves(block.shape[1], lines)
        series[block] -= waves @ (waves.T @ series[block])
    return replace(sample, series=series)


def _waves(rows: int, lines: list[float]) -> Reals:
    """Return an orthonormal basis of the centred sines and cosines. At one half, a sine is zero and drops out."""
    angles = 2 * np.pi * np.outer(np.arange(rows), lines)
    waves = np.hstack([np.cos(angles), np.sin(angles)])
    waves -= waves.mean(axis=0)
    sizes, directions = np.linalg.eigh(waves.T @ waves)
    real = sizes > 1e-11 * rows
    return np.asarray(waves @ (directions[:, real] / np.sqrt(sizes[real])))


def harmonics(sample: Sample) -> list[float]:
    """Return the raised multiples of the frequency, if any, that has at least three of its first four raised."""
    longest = max(sample.lengths)
    if longest > _MOST_ROWS or longest <= 8 * _FEWEST_TURNS:
        return []
    some = replace(sample, series=spread_columns(sample.series, _MOST_SERIES))
    periodogram = Periodogram.of(some, tapered=True)
    frequencies, heights = _heights(some, periodogram)
    bases = np.arange(_FEWEST_TURNS / longest, 1 / 8, 1 / (_HARMONICS * longest))
    # Three of four can be chosen in four ways, and there are about half as many distinct bases as rows.
    chance = np.cbrt(FALSE_ALARMS / (4 * longest / 2))
    freedom = 2 * periodogram.repeats * independent_series(some.series)
    least = max(fdtri(freedom, freedom * periodogram.steadiness, 1 - chance), _LEAST_HEIGHT)
    bases = bases[(np.interp(np.outer([1, 2, 3, 4], bases), frequencies, heights) > least).sum(axis=0) >= 3]
    if not len(bases):
        return []
    multiples = np.outer(bases, np.arange(1, _HARMONICS + 1))
    # A peak must also stand above both its shoulders, or the broad lobes that a rolling mean leaves would pass.
    aside = np.minimum(_SHOULDER / longest, bases / 2)[:, None]
    left, peaks, right = (np.interp(multiples + side * aside, frequencies, heights, right=0) for side in (-1, 0, 1))
    combs = peaks / np.maximum(np.maximum(left, right), 1)
    raised = combs > least
    scores = (raised[:, :4].sum(axis=1) >= 3) * (np.log(np.maximum(combs, 1)) * raised).sum(axis=1)
    best = scores.argmax()
    return multiples[best, raised[best]].tolist() if scores[best] else []


def _heights(sample: Sample, periodogram: Periodogram) -> tuple[Reals, Reals]:
    """Return a fine grid of frequencies, and the mean over the series of power over background at each."""
    length, tapered = _FINER * max(sample.lengths), tapered_series(sample)
    frequencies = np.fft.rfftfreq(length).astype(float)
    power = sum((np.abs(np.fft.rfft(tapered[block], length, axis=1)) ** 2).sum(axis=0) for block in sample.blocks())
    background = interpolated(frequencies, periodogram.frequencies, periodogram.steep_background())
    return frequencies, np.asarray((power / background).mean(axis=1) / len(tapered))
