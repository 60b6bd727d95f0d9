"""False edges and F1 under the disturbances of real data, and with drivers, parts and ranges."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.random import Generator, default_rng

import sglsp_core as sg
from sglsp_core.estimate.arrays import Mask, Reals

from .disturbances import CURED, WARNED, with_drivers
from .measuring import heading, row

_SEEDS, _FEW_SEEDS = range(6), range(3)
_ROWS = 1000


def _edges(draw: Callable[[Generator], Any], seeds: Iterable[int] = _SEEDS, **options: Any) -> str:
    return f"{np.mean([len(sg.fit(draw(default_rng(seed)), **options).edges) for seed in seeds]):.1f}"


def _known(rows: int, clusters: int, seed: int) -> tuple[Reals, Mask]:
    data = sg.simulate_var(rows, clusters=clusters, seed=seed)
    values = data.frame.to_numpy()
    return (values - values.mean(axis=0)) / values.std(axis=0), np.asarray(data.truth, bool)


def _f1(change: Callable[[Reals, Generator], Any], rows: int, clusters: int, seeds: range, **options: Any) -> str:
    cases = [(*_known(rows, clusters, seed), default_rng(seed)) for seed in seeds]
    return (
        f"{np.mean([sg.compare(sg.fit(change(values, rng), **options), truth).f1 for values, truth, rng in cases]):.2f}"
    )


def disturbances() -> None:
    heading("12 unrelated series", "False edges", "With robust=False", "As in the paper", "F1 of a 16-series VAR")
    for name, disturb in {"Undisturbed": lambda values, rng: values, **CURED, **WARNED}.items():

        def draw(rng: Generator, disturb: Callable[[Reals, Generator], Reals] = disturb) -> Reals:
            return disturb(rng.normal(size=(_ROWS, 12)), rng)

        plain, paper = _edges(draw, _FEW_SEEDS, robust=False), _edges(draw, _FEW_SEEDS, lam="bic", prewhiten=False)
        row(name, _edges(draw), plain, paper, "" if name in WARNED else _f1(disturb, _ROWS, 2, _SEEDS))


def random_signs() -> None:
    heading("The shipped stocks with random signs", "False edges", "With robust=False")
    for first in range(1990, 2019, 2):
        returns = sg.example("stocks", start=str(first), end=str(first + 4)).frame

        def draw(rng: Generator, returns: Any = returns) -> Any:
            return (returns - returns.mean()) * np.sign(rng.normal(size=returns.shape))

        row(f"{first} to {first + 4}", _edges(draw, _FEW_SEEDS), _edges(draw, range(1), robust=False))


def hidden_drivers() -> None:
    heading("One driver and nothing else", "False edges, factors=1", "With delays of up to 3 rows")
    for series in (8, 16, 50, 200):
        cells = [
            _edges(lambda rng: with_drivers(rng.normal(size=(_ROWS, series)), rng, 1, delay)[0], _FEW_SEEDS, factors=1)  # noqa: B023
            for delay in (0, 3)
        ]
        row(f"{series} series", *cells)
    heading("F1 of a 64-series VAR", "factors=0", "The true number", "One too many", "auto")
    for count in (0, 1, 3):

        def driven(values: Reals, rng: Generator, count: int = count) -> Reals:
            return with_drivers(values, rng, count)[0]

        options = (0, count, count + 1, "auto")
        row(f"{count} drivers", *(_f1(driven, 1024, 8, _FEW_SEEDS, factors=factors) for factors in options))


def parts() -> None:
    heading("2,560 rows of a 32-series VAR", "F1")
    for count in (1, 40, 128):

        def cut(values: Reals, rng: Generator, count: int = count) -> Reals:
            return values.reshape(count, -1, values.shape[1]) + rng.normal(0, 3, (count, 1, values.shape[1]))

        row(f"{count} parts of {2560 // count} rows", _f1(cut, 2560, 4, _SEEDS))


def main() -> None:
    hidden_drivers()
    parts()
    disturbances()
    random_signs()


if __name__ == "__main__":
    main()
