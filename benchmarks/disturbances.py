"""What real recordings do to series. Each function disturbs series of unit variance and links none of them."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import signal

from sglsp_core.estimate.arrays import Reals

Disturbance = Callable[[Reals, Generator], Reals]


def _time(values: Reals) -> Reals:
    return np.arange(len(values), dtype=float)[:, None]


def _cycle(values: Reals, rng: Generator, period: float, height: float) -> Reals:
    return np.asarray(height * np.cos(2 * np.pi * _time(values) / period + rng.uniform(0, 7, values.shape[1])))


def _crisis(values: Reals, rng: Generator) -> Reals:
    since = _time(values) - len(values) // 2
    return np.asarray(values * np.where((since >= 0) & (since < 60), 3, 1))


def _drifting(values: Reals, rng: Generator) -> Reals:
    return np.asarray(
        values * np.exp(0.15 * signal.lfilter([1], [1, -0.98], rng.normal(size=(len(values), 1)), axis=0))
    )


def _bad_row(values: Reals, rng: Generator) -> Reals:
    return np.asarray(values + (_time(values) == len(values) // 3) * 15 * np.sign(rng.normal(size=values.shape[1])))


def _months(values: Reals, rng: Generator) -> Reals:
    return values + np.resize(rng.normal(0, 1.5, (12, values.shape[1])), values.shape)


def _interpolated(values: Reals, rng: Generator) -> Reals:
    time = _time(values)[:, 0]
    return np.asarray(np.apply_along_axis(lambda measured: np.interp(time, time[::4], measured), 0, values[::4]))


def _low_pass(values: Reals, rng: Generator) -> Reals:
    return np.asarray(signal.filtfilt(signal.firwin(85, 40 / 128), [1], values, axis=0))


def _band_pass(values: Reals, rng: Generator) -> Reals:
    return np.asarray(signal.sosfiltfilt(signal.butter(4, (0.04, 0.32), "bandpass", output="sos"), values, axis=0))


CURED: dict[str, Disturbance] = {
    "A shared crisis": _crisis,
    "Drifting volatility": _drifting,
    "One bad row": _bad_row,
    "Shared heavy tails": lambda values, rng: values * np.sqrt(3 / rng.chisquare(3, (len(values), 1))),
    "Strong skew": lambda values, rng: np.exp(1.5 * values),
    "A daily cycle": lambda values, rng: values + _cycle(values, rng, 24, 2) + _cycle(values, rng, 12, 0.7),
    "Month effects": _months,
    "Mains hum": lambda values, rng: values + _cycle(values, rng, 5.12, 1),
    "Trends": lambda values, rng: values + _time(values) / len(values) * rng.uniform(1, 2.5, values.shape[1]),
    "A level shift": lambda values, rng: (
        values + (_time(values) >= len(values) / 2) * rng.uniform(0.5, 1.3, values.shape[1])
    ),
    "A low-pass filter": _low_pass,
    "A band-pass filter": _band_pass,
    "Interpolation": _interpolated,
    "A rolling mean": lambda values, rng: signal.lfilter(np.full(20, 0.05), [1], values, axis=0),
}

WARNED: dict[str, Disturbance] = {
    "Rare events": lambda values, rng: (values > 2.3).astype(float),
    "An average reference": lambda values, rng: values - values.mean(axis=1)[:, None],
    "Shares of a total": lambda values, rng: np.exp(values / 2) / np.exp(values / 2).sum(axis=1)[:, None],
}


def with_drivers(values: Reals, rng: Generator, count: int, longest_delay: int = 0) -> tuple[Reals, Reals]:
    """Return the series under white drivers that reach each at its own delay, and those drivers."""
    rows, series = values.shape
    drivers = rng.normal(size=(rows + longest_delay, count))
    driven = values.copy()
    for driver in drivers.T:
        starts = longest_delay - rng.integers(0, longest_delay + 1, series)
        loadings = rng.uniform(0.5, 1.2, series) * (rng.choice([-1, 1], series) if count > 1 else 1)
        driven += driver[np.arange(rows)[:, None] + starts] * loadings
    return driven, drivers[longest_delay:]
