"""The test of change and rolling windows on simulations: `python -m benchmarks.change [runs]`.

With ``--statistics`` it compares the candidates for the test's statistic, on simulations alone.
"""

import sys
import time
from collections.abc import Callable
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.signal import lfilter

import sglsp_core as sg
from sglsp_core.analysis.change.permutation_test import LEVEL, p_values
from sglsp_core.analysis.change.pool import Pool
from sglsp_core.analysis.change.result import USUAL_PERMUTATIONS
from sglsp_core.common.cache import Cache
from sglsp_core.common.progress import silent
from sglsp_core.estimate.arrays import Reals
from sglsp_core.estimate.preprocess.pipeline import Prepared
from sglsp_core.estimate.settings import Settings
from sglsp_core.graph.fit import Fitter
from sglsp_core.graph.table import Data, as_table

from .markets import stocks
from .measuring import heading, row

Link = tuple[int, int, int, int]
Noise = Callable[[Generator, tuple[int, int]], Reals]
Sides = tuple[Any, Any]
Draw = Callable[[Generator], Sides]

SERIES, LINKS, MOVED = 16, 12, 4
_BURN_IN = 100


def draw_links(rng: Generator) -> tuple[list[Link], list[Link]]:
    """Return the links before and after four have moved, each as (from, to, sign, delay) to a later series."""
    pairs = rng.permutation(list(combinations(range(SERIES), 2)))[: LINKS + MOVED]
    links = [(int(source), int(target), int(rng.choice([-1, 1])), int(rng.integers(3))) for source, target in pairs]
    return links[:LINKS], links[MOVED:]


def changed_pairs(before: list[Link], after: list[Link]) -> set[tuple[int, int]]:
    """Return the pairs that changed. A link ties its two ends, and also each two series that feed a third."""

    def terms(links: list[Link]) -> set[tuple[tuple[int, int], object]]:
        shared = {(one, other) for one, other in combinations(sorted(links), 2) if one[1] == other[1]}
        return {(link[:2], link) for link in links} | {((one[0], other[0]), (one, other)) for one, other in shared}

    return {pair for pair, _ in terms(before) ^ terms(after)}


def sample(links: list[Link], rows: int, rng: Generator, strength: float = 0.6, noise: Noise | None = None) -> Reals:
    shape = (rows + _BURN_IN, SERIES)
    values = rng.standard_normal(shape) if noise is None else noise(rng, shape)
    for source, target, sign, delay in sorted(links, key=lambda link: link[1]):
        values[delay:, target] += strength * sign * values[: len(values) - delay, source]
    return values[_BURN_IN:]


def _persistent(rng: Generator, shape: tuple[int, int]) -> Reals:
    memories = np.linspace(0.3, 0.98, SERIES)
    return np.column_stack([lfilter([1], [1, -memory], rng.standard_normal(shape[0])) for memory in memories])


def _wild_rows(rng: Generator, shape: tuple[int, int]) -> Reals:
    return rng.standard_normal(shape) / np.sqrt(rng.chisquare(3, (shape[0], 1)) / 3)


def _drifting(rng: Generator, shape: tuple[int, int]) -> Reals:
    values = rng.standard_normal(shape)
    return np.asarray(values * np.exp(lfilter([0.15], [1, -0.98], rng.standard_normal(shape[0])))[:, None])


def _unchanged(noise: Noise | None = None, rows: tuple[int, int] = (500, 500), louder: Reals | float = 1.0) -> Draw:
    def draw(rng: Generator) -> Sides:
        links = draw_links(rng)[0]
        return sample(links, rows[0], rng, noise=noise), louder * sample(links, rows[1], rng, noise=noise)

    return draw


def _people(rng: Generator) -> Sides:
    """Return two groups of ten, in which each person has links of a strength of their own."""
    links = draw_links(rng)[0]
    people = [sample(links, 64, rng, rng.uniform(0.1, 0.9)) for _ in range(20)]
    return people[:10], people[10:]


def _trials(rng: Generator) -> Sides:
    """Return ten trials against twenty, all with one response to a stimulus."""
    links, response = draw_links(rng)[0], rng.standard_normal((64, SERIES))
    trials = [sample(links, 64, rng) + response for _ in range(30)]
    return trials[:10], trials[10:]


def _crisis(rng: Generator) -> Sides:
    first, second = _unchanged()(rng)
    second[200:260] *= 3
    return first, second


def tightening(rng: Generator) -> Sides:
    """Let one driver of 20 series grow, so that their correlations rise from 0.25 to 0.5, as in a crash."""
    calm, crash = (rng.standard_normal((250, 20)) + rng.normal(0, size, (250, 1)) for size in (3**-0.5, 1))
    return calm, crash


UNCHANGED: dict[str, Draw] = {
    "Gaussian": _unchanged(),
    "Persistent series, AR 0.3 to 0.98": _unchanged(_persistent),
    "Persistent series, all AR 0.8": _unchanged(
        lambda rng, shape: lfilter([1], [1, -0.8], rng.standard_normal(shape), 0)
    ),
    "Heavy tails, all series at once": _unchanged(_wild_rows),
    "Heavy tails, each series alone": _unchanged(lambda rng, shape: rng.standard_t(3, shape)),
    "Drifting volatility": _unchanged(_drifting),
    "200 rows against 1,000": _unchanged(rows=(200, 1000)),
    "One side 2 to 4 times as volatile": _unchanged(louder=np.linspace(2, 4, SERIES)),
    "A crisis on one side": _crisis,
    "Two groups of ten people": _people,
    "Trials with an evoked response": _trials,
}


def prepared(data: Data, **options: Any) -> Prepared:
    return Fitter(as_table(data), Settings(**options), Cache(0)).prepared


def pool_of(first: Data, second: Data, **options: Any) -> Pool:
    return Pool.of(prepared(first, **options), prepared(second, **options))


def rejections(draw: Draw, runs: int, permutations: int = USUAL_PERMUTATIONS, **statistic: Any) -> float:
    """Return the share of cases that are called changed. It skips the fits, which no p-value depends on."""
    pools = (pool_of(*draw(np.random.default_rng([1, run]))) for run in range(runs))
    tests = (p_values(pool, permutations, run, silent, **statistic) for run, pool in enumerate(pools))
    return sum(test.whole <= LEVEL for test in tests) / runs


def power(
    strength: float, runs: int, permutations: int = USUAL_PERMUTATIONS, **statistic: Any
) -> tuple[float, float, float]:
    """Return the share of runs that find the change, the pairs named in a run, and the share rightly named."""
    rejected = named = right = 0
    for run in range(runs):
        rng = np.random.default_rng([2, run])
        before, after = draw_links(rng)
        pool = pool_of(sample(before, 500, rng, strength), sample(after, 500, rng, strength))
        test = p_values(pool, permutations, run, silent, **statistic)
        found = set(zip(*np.nonzero(np.triu(test.pairs <= LEVEL, 1)), strict=True))
        rejected += test.whole <= LEVEL
        named += len(found)
        right += len(found & changed_pairs(before, after))
    return rejected / runs, named / runs, right / max(named, 1)


def statistics(runs: int) -> None:
    heading("Ridge", "Power", "False alarms, heavy tails", "Weak change found", "Named rightly, very strong links")
    for ridge, exponent in product((0.2, 0.5, 1.0), (1, 2, 4)):
        choice: dict[str, Any] = {"permutations": 59, "ridge": ridge, "power": exponent}
        alarms = rejections(UNCHANGED["Heavy tails, each series alone"], runs, **choice)
        row(
            ridge,
            exponent,
            *(f"{share:.0%}" for share in (alarms, power(0.22, runs, **choice)[0], power(0.9, runs // 4, **choice)[2])),
        )


def errors(runs: int) -> None:
    heading("With no change", f"Called changed, of {runs} runs")
    for name, draw in UNCHANGED.items():
        row(name, f"{rejections(draw, runs):.1%}")
    heading("Four links moved", "Found", "Pairs named", "Of which did change")
    for name, strength in {"Strong (0.6)": 0.6, "Weak (0.25)": 0.25}.items():
        found, named, right = power(strength, runs // 4)
        row(name, f"{found:.0%}", f"{named:.1f}", f"{right:.1%}")
    row("None, but all correlations double", f"{rejections(tightening, runs // 4):.0%}", "", "")
    heading("With no change", "Edges that differ", "Expected by chance")
    changes = [sg.change(*UNCHANGED["Gaussian"](np.random.default_rng([3, run])), 19) for run in range(runs // 20)]
    row("Gaussian", *(f"{np.mean([getattr(one, count) for one in changes]):.1f}" for count in ("observed", "expected")))


def planted(runs: int) -> None:
    """Start a link at row 1,000 of 2,000, among twelve series that have one other throughout."""
    delays, strays = [], []
    for run in range(runs):
        values = np.random.default_rng([4, run]).standard_normal((2000, 12))
        values[:, 3] += 0.7 * values[:, 2]
        values[1000:, 1] += 0.7 * values[999:-1, 0]
        timeline = sg.rolling(values)
        mine = (timeline.edges["source"] == 0) & (timeline.edges["target"] == 1)
        delays.append(timeline.edges["end"][mine].min() - 1000)
        steady = (timeline.edges["source"] == 2) & (timeline.edges["target"] == 3)
        strays.append((~mine & ~steady).sum() / len(timeline.windows))
    heading("Runs", "Rows until a planted link shows, windows of 250", "False edges a window")
    row(runs, f"{min(delays)} to {max(delays)}", f"{np.mean(strays):.3f}")


def real() -> None:
    name, data = stocks(97)
    frame, shipped = data.frame, sg.example().frame
    heading(name, "p", "Pairs named", "Edges that differ", "Expected by chance")
    half = len(frame) // 2
    for label, sides in {
        "Odd and even days": (frame[::2], frame[1::2]),
        "Halves": (frame[:half], frame[half:]),
    }.items():
        found = sg.change(*sides)
        row(label, f"{found.p_value:.3f}", len(found.edges), found.observed, f"{found.expected:.0f}")
    half = len(shipped) // 2
    search = _cpu_seconds(lambda: sg.fit(shipped))
    test = _cpu_seconds(lambda: sg.change(shipped[:half], shipped[half:]))
    started = time.process_time()
    windows = sg.rolling(sg.example(start="1990", end="2022")).windows
    rolled = time.process_time() - started
    heading("Shipped stocks", "CPU seconds", "In default searches")
    for label, seconds in {"Test of the two halves": test, f"{len(windows)} windows, 1990 to 2022": rolled}.items():
        row(label, f"{seconds:.2f}", f"{seconds / search:.0f}")
    peaks = windows.groupby(pd.DatetimeIndex(windows["end"]).year)["connectedness"].max().nlargest(6)
    heading("Connectedness in the median window", "The six highest years")
    row(f"{windows['connectedness'].median():.2f}", ", ".join(f"{year}: {peak:.2f}" for year, peak in peaks.items()))


def _cpu_seconds(work: Callable[[], object]) -> float:
    seconds = []
    for _ in range(3):
        started = time.process_time()
        work()
        seconds.append(time.process_time() - started)
    return min(seconds)


if __name__ == "__main__":
    count = next((int(word) for word in sys.argv[1:] if word.isdecimal()), None)
    if "--statistics" in sys.argv:
        statistics(count or 100)
    else:
        errors(count or 400)
        planted(max((count or 400) // 40, 1))
        real()
