"""How often the test of pairs errs, what it finds, and whether its intervals and the edges' details can be believed."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator, default_rng
from scipy.signal import lfilter

import sglsp_core as sg
from sglsp_core.estimate.arrays import Mask, Reals
from sglsp_core.estimate.inference.pair_tests import PairTests
from sglsp_core.estimate.settings import Settings
from sglsp_core.graph.stages import Stages
from sglsp_core.graph.table import as_table
from sglsp_core.series.simulation import Model, draw_model, draw_two_sided

from .disturbances import CURED
from .markets import reference_folder, stocks
from .measuring import heading, row

_SEEDS = range(10)
_FREQUENCIES = (np.arange(64) + 0.5) / 128


def tested(data: Any, **options: Any) -> PairTests:
    return Stages(as_table(data), Settings(**options)).tests()


def true_strength(model: Model) -> Reals:
    """Return the root mean square partial coherence of each pair, from the model's own inverse spectrum."""
    inverse = model.inverse_spectrum(_FREQUENCIES)
    root = np.sqrt(np.diagonal(inverse, axis1=1, axis2=2).real)
    return np.asarray(np.sqrt((np.abs(inverse / root[:, None] / root[:, :, None]) ** 2).mean(axis=0)))


def chains(rng: Generator, delay: int, rows: int = 1000, count: int = 8) -> tuple[Reals, Mask]:
    """Draw chains of four persistent series, each of which follows the one before it."""
    values = lfilter([1], [1, -0.5], rng.standard_normal((rows + 200, 4 * count)), axis=0)
    truth = np.zeros((4 * count, 4 * count), bool)
    for follower in np.flatnonzero(np.arange(4 * count) % 4):
        values[delay:, follower] += 0.8 * values[:-delay, follower - 1]
        truth[follower - 1, follower] = True
    return values[200:], truth | truth.T


def far_apart(values: Reals, rows: int, rng: Generator) -> Reals:
    """Take each series from another stretch of a long recording, so that no two are linked."""
    count = min(len(values) // (rows + 100), 16)
    columns = rng.choice(values.shape[1], count, replace=values.shape[1] < count)
    starts = np.arange(count) * (rows + 100) + rng.integers(50, size=count)
    return np.column_stack([values[start : start + rows, at] for start, at in zip(starts, columns, strict=True)])


def errors(cases: Iterable[tuple[Any, Mask]], **options: Any) -> list[str]:
    """Return the mean F1 of the sure links, and the mean share of them that is false."""
    scores = []
    for data, truth in cases:
        tests = tested(data, **options)
        true = truth[tests.rows, tests.columns]
        found, right = tests.sure.sum(), (tests.sure & true).sum()
        scores.append((2 * right / max(found + true.sum(), 1), (found - right) / max(found, 1)))
    f1, false = np.mean(scores, axis=0)
    return [f"{f1:.2f}", f"{false:.1%}"]


def _models(name: str, seeds: range = _SEEDS) -> Iterator[tuple[Model, Generator]]:
    for rng in map(default_rng, seeds):
        yield draw_two_sided(64, rng) if name == "Two-sided" else draw_model(16, 8, 3, 0.1, rng), rng


def simulated() -> None:
    heading("Model", "Rows", "F1 of the sure links", "False among them", "Intervals that cover, from 0.2 up")
    for name in ("The paper's VAR", "Two-sided"):
        for rows in (128, 512, 2048):
            # Few links are sure in 128 rows, so their false share needs more draws.
            seeds = range(40) if (name, rows) == ("Two-sided", 128) else _SEEDS
            drawn, covered = [(model, model.sample(rows, rng)) for model, rng in _models(name, seeds)], []
            for model, values in drawn[:4]:
                tests = tested(values)
                true = true_strength(model)[tests.rows, tests.columns]
                covered += list(((tests.low <= true) & (true <= tests.high))[true >= 0.2])
            cases = ((values, model.truth()) for model, values in drawn)
            row(name, rows, *errors(cases), f"{np.mean(covered):.0%}")
    for delay in (1, 2, 5, 15):
        row(f"Chains, delay {delay}", 1000, *errors(chains(default_rng(seed), delay) for seed in _SEEDS), "")


def disturbed() -> None:
    heading("A 32-series VAR of 1,000 rows under", "F1 of the sure links", "False among them")
    models = [sg.simulate_var(1000, clusters=4, seed=seed) for seed in _SEEDS]
    plain = [((data.frame / data.frame.std()).to_numpy(), np.asarray(data.truth, bool)) for data in models]
    for name, disturb in CURED.items():
        # Keeping one row in four links series that were joined only through others, so there any path counts as true.
        steps = 8 if name == "Interpolation" else 1
        truths = [np.linalg.matrix_power(truth | np.eye(32, dtype=bool), steps) for _, truth in plain]
        row(name, *errors((disturb(plain[seed][0], default_rng(seed)), truths[seed]) for seed in _SEEDS))
    row("20 parts", *errors((values.reshape(20, 50, -1), truth) for values, truth in plain))
    row("A range of frequencies", *errors(plain, frequencies=(0.1, 0.3)))
    holes = [default_rng(seed).random(plain[0][0].shape) < 0.3 for seed in _SEEDS]
    row("30% holes", *errors((np.where(at, np.nan, case[0]), case[1]) for at, case in zip(holes, plain, strict=True)))


def unrelated() -> None:
    heading("Real series from far-apart stretches", "Pairs", "p below 0.01", "Draws with a sure link")
    recordings = {"Stocks": sg.example("stocks", start="1990", end="2022"), "Weather": sg.example("weather")}
    if folder := reference_folder():
        recordings |= {name: sg.read(folder / "known" / f"{name}.csv") for name in ("danube", "irish_wind", "traffic")}
        recordings["beijing"] = sg.read(folder / "messy" / "beijing_pm25.csv")
    for name, data in recordings.items():
        values = data.frame.where(data.observed).to_numpy()
        found = [tested(far_apart(values, min(len(values) // 10, 500), default_rng(seed))) for seed in range(20)]
        p_values = np.concatenate([tests.p_value for tests in found])
        row(name, len(p_values), f"{np.mean(p_values < 0.01):.1%}", f"{sum(t.sure.any() for t in found)} of 20")


def details() -> None:
    heading("Edges of", "Edges", "With a sign", "With a lead other than 0", "With a band")
    name, market = stocks(97)
    rng = default_rng(0)
    slow = lfilter([1], [1, -0.9], rng.standard_normal((2000, 10)), axis=0)
    cases: dict[str, tuple[Any, dict[str, Any]]] = {
        name: (market, {}),
        "The same, rows shuffled": (rng.permutation(market.frame.to_numpy()), {}),
        "The weather, rows shuffled": (rng.permutation(sg.example("weather").frame.to_numpy()), {}),
        "Unrelated series, at a low λ": (rng.standard_normal((1000, 50)), {"lam": 0.03}),
        "Ten pairs that share a slow rhythm": (np.tile(slow, 2) / 2 + rng.standard_normal((2000, 20)), {}),
    }
    for label, (data, options) in cases.items():
        table: pd.DataFrame = sg.fit(data, **options).details
        claims = table["sign"] != 0, table["lead"].abs() > 0, table["timescale"] != "all"
        row(label, len(table), *(f"{claim.mean():.1%}" for claim in claims))


def main() -> None:
    simulated()
    disturbed()
    unrelated()
    details()


if __name__ == "__main__":
    main()
