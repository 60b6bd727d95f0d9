"""What holes cost in accuracy, time and memory. Name ``accuracy`` or ``speed`` to run only that half."""

import sys
import time
import tracemalloc
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.random import Generator, default_rng
from scipy.signal import lfilter

import sglsp_core as sg
from sglsp_core.common.cache import Cache
from sglsp_core.estimate.arrays import Mask, Reals
from sglsp_core.estimate.settings import Settings
from sglsp_core.graph.fit import Fitter
from sglsp_core.graph.table import as_table

from .measuring import heading, row, timed

_SEEDS = range(6)


def _late(rows: int, series: int, rng: Generator) -> Mask:
    starts = rng.integers(rows // 5, rows // 2, series) * (rng.permutation(series) % 2)
    return np.asarray(np.arange(rows)[:, None] < starts)


def _outages(rows: int, series: int, rng: Generator) -> Mask:
    since = np.arange(rows)[:, None, None] - rng.integers(0, rows - 100, (series, 3))
    return np.asarray(((since >= 0) & (since < 100)).any(axis=2))


HOLES: dict[str, Callable[[int, int, Generator], Mask]] = {
    "None": lambda rows, series, rng: np.zeros((rows, series), bool),
    "30% of the cells": lambda rows, series, rng: rng.random((rows, series)) < 0.3,
    "30% of the rows": lambda rows, series, rng: np.repeat(rng.random((rows, 1)) < 0.3, series, axis=1),
    "Half of the series start late": _late,
    "Three outages of 100 rows a series": _outages,
}


def holed(values: Reals, kind: str, seed: int = 0) -> Reals:
    return np.where(HOLES[kind](len(values), values.shape[1], default_rng([seed, 1])), np.nan, values)


def accuracy() -> None:
    heading(
        "Holes in 1,500 rows of 32 series", "F1", "F1 of the VAR", "False among sure", "Unrelated: edges", "p < 0.01"
    )
    for kind in HOLES:
        found = []
        for seed in _SEEDS:
            data = sg.simulate_var(1500, clusters=4, seed=seed)
            values, truth = holed(data.frame.to_numpy(), kind, seed), np.asarray(data.truth)
            graph, var = sg.fit(values), sg.fit(values, "var")
            sure = graph.pairs.query("q_value <= 0.05")
            null = sg.fit(
                holed(lfilter([1], [1, -0.95], default_rng(seed).normal(size=(1500, 32)), axis=0), kind, seed)
            )
            scores = sg.compare(graph, truth).f1, sg.compare(var, truth).f1
            false = 1 - truth[sure["source"].to_numpy(int), sure["target"].to_numpy(int)].mean()
            found.append((*scores, false, len(null.edges), (null.pairs["p_value"] < 0.01).mean()))
        row(kind, *map(format, np.mean(found, axis=0), (".2f", ".2f", ".1%", ".1f", ".1%")))


def _hundred(rows: int) -> tuple[Reals, Reals]:
    values = sg.simulate_var(rows, clusters=13).frame.to_numpy()[:, :100]
    return values, np.where(default_rng(0).random(values.shape) < 0.1, np.nan, values)


def _drag(values: Reals) -> float:
    fitter = Fitter(as_table(values), Settings(), Cache(2**28))
    lam = fitter.graph().lam
    return (
        timed(lambda: [fitter.with_settings(lam=lam * share).graph() for share in np.geomspace(0.6, 1.7, 10)])[0] / 10
    )


def _cost(values: Reals) -> tuple[float, float, float]:
    """Return the seconds of a search and of one step of λ, and the search's peak in megabytes."""
    seconds = timed(lambda: sg.fit(values), 3)[0]
    tracemalloc.start()
    sg.fit(values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, _drag(values), peak / 1e6


def _cancelling(values: Reals) -> tuple[float, float]:
    """Return the longest silence between reports, and how long a fit runs on after a callback raises."""
    times = [time.perf_counter()]
    sg.fit(values, progress=lambda *_: times.append(time.perf_counter()))
    raised = []

    def cancel(fraction: float, message: str) -> None:
        if fraction > 0:
            raised.append(time.perf_counter())
            raise InterruptedError

    with suppress(InterruptedError):
        sg.fit(values, progress=cancel)
    return float(np.diff(times).max()), time.perf_counter() - raised[0]


def speed() -> None:
    heading("100 series", "Search (s)", "A step of λ (s)", "Peak (MB)")
    for rows in (1250, 12_500):
        whole, holey = map(_cost, _hundred(rows))
        for name, cost in (("no holes", whole), ("10% holes", holey), ("ratio", np.divide(holey, whole))):
            row(f"{rows:,} rows, {name}", *(f"{each:.3g}" for each in cost))
    heading("1,250 rows, 10% holes", "Longest wait for progress (s)", "Stops after (s)")
    row("", *(f"{each:.3f}" for each in _cancelling(_hundred(1250)[1])))


def main() -> None:
    for half in (accuracy, speed):
        if half.__name__ in sys.argv or len(sys.argv) == 1:
            half()


if __name__ == "__main__":
    main()
