"""The small experiments behind the Learn page. Each is seeded, and uses the real estimator."""

from itertools import islice

import numpy as np
import pandas as pd

from ..estimate.arrays import Precision, Reals
from ..estimate.solvers import admm
from ..estimate.solvers.problem import Problem, assess
from ..graph.fit import Fitter
from ..series.dataset import Dataset

_LONGEST_LAG = 8


def chain(rows: int, strength: float) -> Dataset:
    """Simulate A driving B and B driving C, each with correlation ``strength``. A and C have no link of their own."""
    series = np.random.default_rng(0).standard_normal((rows, 3))
    for follower in (1, 2):
        series[:, follower] = strength * series[:, follower - 1] + np.sqrt(1 - strength**2) * series[:, follower]
    return Dataset(pd.DataFrame(series, columns=list("ABC")))


def delayed(rows: int, lag: int, strength: float) -> Dataset:
    """Simulate B following A after ``lag`` rows, and D following C at once. Each series remembers two rows."""
    noise = np.random.default_rng(0).standard_normal((rows + _LONGEST_LAG + 2, 4))
    noise = noise[2:] + 0.9 * noise[1:-1] + 0.5 * noise[:-2]
    series = noise[_LONGEST_LAG:].copy()
    own = np.sqrt(1 - strength**2)
    series[:, 1] = strength * noise[_LONGEST_LAG - lag :, 0][:rows] + own * series[:, 1]
    series[:, 3] = strength * series[:, 2] + own * series[:, 3]
    return Dataset(pd.DataFrame(series, columns=list("ABCD")))


def without(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return what one series leaves unexplained of the others, by least squares."""
    slopes = frame.cov()[name] / frame[name].var()
    return (frame - np.outer(frame[name], slopes)).drop(columns=name)


def coherence(pair: pd.DataFrame, bands: int) -> float:
    """Measure the root mean square coherence of two series over some bands, less what chance adds."""
    squares = []
    for band in np.array_split(np.fft.rfft(pair, axis=0)[1:], bands):
        square = abs(np.vdot(*band.T)) ** 2 / (abs(band) ** 2).sum(axis=0).prod()
        squares.append((len(band) * square - 1) / (len(band) - 1))
    return float(np.sqrt(max(np.mean(squares), 0)))


def wave(pair: pd.DataFrame, period: int) -> pd.DataFrame:
    """Return a wave of the first series, and the wave with which the second answers it on average."""
    near = np.fft.rfft(pair, axis=0)[np.abs(np.fft.rfftfreq(len(pair)) * period - 1) < 0.3]
    answer = np.vdot(*near.T) / np.vdot(near[:, 0], near[:, 0])
    turns = np.exp(2j * np.pi * np.arange(len(pair)) / period)
    return pd.DataFrame(np.outer(turns, [1, answer]).imag, columns=pair.columns)


def split(frame: pd.DataFrame, bands: int) -> list[pd.DataFrame]:
    """Split series into their movements in each band, slowest first. The pieces sum to the series."""
    transform = np.fft.rfft(frame, axis=0)
    band = np.arange(len(transform))[:, None] * bands // len(transform)
    pieces = (np.fft.irfft(transform * (band == one), len(frame), axis=0) for one in range(bands))
    return [pd.DataFrame(piece, columns=frame.columns) for piece in pieces]


def banded(rows: int) -> Dataset:
    """Simulate three pairs: A and B share their slow movements, C and D their fast ones, and E and F all."""
    transform = np.fft.rfft(np.random.default_rng(0).standard_normal((rows, 6)), axis=0)
    frequency = np.fft.rfftfreq(rows)
    for leader, share in ((0, 0.75 * (frequency < 1 / 8)), (2, 0.75 * (frequency > 3 / 8)), (4, 0.45)):
        transform[:, leader + 1] = share * transform[:, leader] + np.sqrt(1 - share**2) * transform[:, leader + 1]
    return Dataset(pd.DataFrame(np.fft.irfft(transform, rows, axis=0), columns=list("ABCDEF")))


def driven(rows: int, share: float) -> Dataset:
    """Simulate 16 series that owe ``share`` of their variance to one driver. Four pairs have their own link too."""
    rng, names = np.random.default_rng(0), list("ABCDEFGHIJKLMNOP")
    own, truth = rng.standard_normal((rows, len(names))), np.zeros((len(names),) * 2, bool)
    for leader in range(0, len(names), 4):
        own[:, leader + 1] = 0.6 * own[:, leader] + 0.8 * own[:, leader + 1]
        truth[leader, leader + 1] = truth[leader + 1, leader] = True
    series = np.sqrt(share) * rng.standard_normal((rows, 1)) + np.sqrt(1 - share) * own
    return Dataset(pd.DataFrame(series, columns=names), truth=pd.DataFrame(truth, index=names, columns=names))


def slight(rows: int, strength: float) -> Dataset:
    """Simulate two strong pairs, A with B and C with D, and between B and C a partial correlation of ``strength``."""
    precision = np.eye(4) - np.diag([0.6, strength, 0.6], 1) - np.diag([0.6, strength, 0.6], -1)
    # A typical draw. In about one of ten, chance makes a false link sure too.
    noise = np.random.default_rng(2).standard_normal((rows, 4))
    return Dataset(pd.DataFrame(noise @ np.linalg.cholesky(np.linalg.inv(precision)).T, columns=list("ABCD")))


def shrinkage(costs: Reals, sizes: Reals, observed: Reals) -> Reals:
    """Find, for each observed value z, the x among ``sizes`` with the lowest ½(z − x)² + cost."""
    return np.asarray(sizes[((observed[:, None] - sizes) ** 2 / 2 + costs).argmin(axis=1)])


def admm_residuals(fitter: Fitter, lam: float, iterations: int) -> pd.DataFrame:
    """Record the optimality residual and the number of edges after each iteration of pass 1."""
    alpha = fitter.settings.first_alpha
    problem = Problem.uniform(fitter.prepared.spectrum.matrices, alpha * lam, (1 - alpha) * lam)
    steps = []
    for number, (sparse, _) in enumerate(islice(admm.iterate(problem, None, problem.scale), iterations), 1):
        found = assess(problem, Precision.from_dense(sparse).scaled(1 / problem.scale), problem.scale)
        steps.append((number, found.residual, found.precision.edges))
    return pd.DataFrame(steps, columns=["iteration", "residual", "edges"]).replace(np.inf, np.nan)
