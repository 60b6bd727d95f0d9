"""Power by frequency, its smooth background, and what stands out from that by more than chance."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import fdtri, gammaincinv

from ..arrays import Mask, Matrices, Reals, mean_square, median
from ..sample import Sample

FALSE_ALARMS = 1e-3
"""How often clean data sets off one test."""
TINY = 1e-300

_WINDOW = 41
_NARROWEST_WINDOW = 9
_TAPER_SHARE = 0.05
_SHORTEST_TAPER = 16
# Averaging more series than this would reveal only what is too weak to make an edge.
_MOST_EFFECTIVE_SERIES = 10
_LEAST_EXCESS = 2.5
# The median of n exponentials is as steady as the mean of about this share of them.
_MEDIAN_EFFICIENCY = 0.45


@dataclass(frozen=True, eq=False)
class Periodogram:
    """The power of each series, averaged over the parts, at the frequencies of the longest."""

    frequencies: Reals
    power: Reals
    """Shape (frequencies, p)."""
    repeats: float
    """How many independent ordinates each value averages."""

    @classmethod
    def of(cls, sample: Sample, tapered: bool = False) -> "Periodogram":
        longest, rows = max(sample.lengths), len(sample.series)
        series = tapered_series(sample) if tapered else sample.series
        power = np.zeros((longest // 2, series.shape[1]))
        for block in sample.blocks():
            transform = np.fft.rfft(series[block], longest, axis=1)[:, 1:]
            power += (transform.real**2 + transform.imag**2).sum(axis=0)
        repeats = rows**2 / sum(length**2 for length in sample.lengths)
        return cls(np.arange(1, longest // 2 + 1) / longest, power / rows + TINY, repeats)

    @property
    def window(self) -> int:
        """Odd, and at most a third of all frequencies unless they are very few."""
        count = len(self.frequencies)
        widest = min(_WINDOW, max(count // 3, _NARROWEST_WINDOW), count)
        return widest - 1 + widest % 2

    @property
    def steadiness(self) -> float:
        """The effective number of values behind the background."""
        return _MEDIAN_EFFICIENCY * self.window

    def background(self) -> Reals:
        """Return the running median, scaled to be the mean where nothing stands out."""
        window, count = self.window, len(self.frequencies)
        stride = max(window // 4, 1)
        starts = np.unique(np.append(np.arange(0, count - window + 1, stride), count - window))
        medians = median(sliding_window_view(self.power, window, axis=0)[starts], axis=2)
        level = np.exp(interpolated(np.arange(count), starts + window // 2, np.log(medians)))
        return np.asarray(level * self.repeats / gammaincinv(self.repeats, 0.5))

    def steep_background(self) -> Reals:
        """Estimate a background that climbs towards the lowest frequencies, where the whole window does not fit."""
        level, done = self.background(), 0
        for window in (self.window // 4, self.window // 2):
            near = median(self.power[: window + 1]) * self.repeats / gammaincinv(self.repeats, 0.5)
            level[done:window], done = np.maximum(level[done:window], near), window
        return level

    def outstanding(self, ratios: Reals, effective_series: float) -> tuple[Mask, Mask]:
        """Find where power over background is beyond chance: on average, and in each single series."""
        return beyond_chance(ratios, 2 * self.repeats, 2 * self.steadiness * self.repeats, effective_series)


def beyond_chance(ratios: Reals, above: float, below: float, effective_series: float) -> tuple[Mask, Mask]:
    """Test F ratios of shape (tests, p), with these degrees of freedom: the tests' means, and each single ratio."""
    together = fdtri(above * effective_series, below * effective_series, 1 - FALSE_ALARMS / len(ratios))
    alone = fdtri(above, below, 1 - FALSE_ALARMS / ratios.size)
    return np.asarray(ratios.mean(axis=1) > max(together, _LEAST_EXCESS)), ratios > max(alone, 2 * _LEAST_EXCESS)


def independent_series(series: Reals) -> float:
    """Return the effective number of independent series in an average over these."""
    some = unit_variance(spread_columns(series))
    correlation = some.T @ some / len(some)
    return float(np.clip(len(correlation) ** 2 / ((correlation**2).sum() + TINY), 1, _MOST_EFFECTIVE_SERIES))


def spread_columns(values: Matrices, most: int = 48) -> Matrices:
    """Pick at most this many columns, evenly spread: enough for an average over the series."""
    return values[:, :: -(-values.shape[1] // most)]


def unit_variance(series: Reals) -> Reals:
    return np.asarray(series / np.sqrt(mean_square(series) + TINY))


def taper(sample: Sample) -> Reals:
    """Return Tukey's window on each part. It stops the jump between the two ends from leaking into weak bands."""
    lengths = np.repeat(sample.lengths, sample.lengths)
    ramp = np.minimum(np.maximum(_TAPER_SHARE * lengths, _SHORTEST_TAPER), lengths / 2)
    inward = np.minimum(sample.positions + 0.5, lengths - sample.positions - 0.5)
    return np.asarray(np.sin(np.pi / 2 * np.minimum(inward / ramp, 1)) ** 2)


def tapered_series(sample: Sample) -> Reals:
    """Taper the series and centre them again, or all would share the shape of the window itself."""
    window = taper(sample)[:, None]
    series = sample.series * window
    for block in sample.blocks():
        series[block] -= window[block] * (series[block].sum(axis=1) / window[block].sum(axis=1))[:, None]
    return series


def interpolated(wanted: Reals | np.ndarray, known: Reals | np.ndarray, values: Reals) -> Reals:
    """Draw straight lines between the rows of ``values``, and level ones beyond the ends."""
    place = np.interp(wanted, known, np.arange(len(known)))
    below = place.astype(int)
    share = (place - below)[:, None]
    return np.asarray(values[below] * (1 - share) + values[np.minimum(below + 1, len(known) - 1)] * share)


def damp_peaks(sample: Sample, ordinary: Mask) -> tuple[Sample, Reals]:
    """Turn outstanding ordinates down to the background. Return their frequencies too."""
    whole, frequencies = Periodogram.of(sample), sample.frequencies
    nearest = np.clip(np.rint(frequencies * max(sample.lengths)).astype(int) - 1, 0, len(whole.frequencies) - 1)
    passed, place = np.unique(nearest, return_inverse=True)
    periodogram = Periodogram(whole.frequencies[passed], whole.power[passed][:, ordinary], whole.repeats)
    ratios = periodogram.power / periodogram.background()
    together, alone = periodogram.outstanding(ratios, independent_series(sample.series[:, ordinary]))
    damped = (together[:, None] & (ratios > 1)) | alone
    if not damped.any():
        return sample, np.empty(0)
    gains = np.ones((len(passed), len(ordinary)))
    gains[:, ordinary] = np.where(damped, 1 / np.sqrt(ratios), 1)
    return sample.with_ordinates(sample.ordinates * gains[place]), periodogram.frequencies[damped.any(axis=1)]
