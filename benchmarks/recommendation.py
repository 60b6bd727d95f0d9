"""How often Compare recommends the worse graph, where the truth is known. ``python -m benchmarks.recommendation``"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import sglsp_core as sg
from sglsp_core.analysis.predictability.score import held_out_scores
from sglsp_core.common.cache import Cache
from sglsp_core.common.progress import silent
from sglsp_core.dashboard.compare.recommendation import candidates, recommend
from sglsp_core.estimate.settings import Settings
from sglsp_core.graph.fit import Fitter
from sglsp_core.graph.table import as_table

from .measuring import heading, row

_SEEDS = range(10, 15)
_CLEARLY = 0.05
_RIVALS: list[dict[str, Any]] = [
    {"method": "iid"},
    {"method": "sgl"},
    {"method": "var"},
    {"lam": 0.03},
    {"lam": 0.4},
    {"lam": "bic", "prewhiten": False},
]


def _unrelated(seed: int) -> sg.Dataset:
    """Draw persistent series that share only a loud spell."""
    noise = np.random.default_rng(seed).standard_normal((600, 16))
    noise[200:230] *= 5
    return sg.Dataset(pd.DataFrame(noise).ewm(alpha=0.3).mean(), truth=np.zeros((16, 16), bool))  # type: ignore[arg-type]


def _shuffled(seed: int) -> sg.Dataset:
    """Shuffle each series on its own, which leaves no link."""
    frame = sg.example().frame.apply(np.random.default_rng(seed).permutation)
    return replace(sg.Dataset(frame), truth=frame.corr() > 1.5)


_DATA: dict[str, Callable[[int], sg.Dataset]] = {
    "The paper's VAR, 128 rows": lambda seed: sg.simulate_var(128, clusters=3, seed=seed),
    "The paper's VAR, 1,024 rows": lambda seed: sg.simulate_var(1024, clusters=3, seed=seed),
    "Two-sided, 512 rows": lambda seed: sg.simulate_two_sided(512, series=24, seed=seed),
    "Unrelated, with a crisis": _unrelated,
    "Stocks, each shuffled": _shuffled,
}


def gains(data: sg.Dataset) -> list[float]:
    """Hold the default against each rival. Return the chosen side's lead in F1, or NaN where none is chosen."""
    table, cache, found = as_table(data), Cache(2**28), []
    assert data.truth is not None
    for rival in _RIVALS:
        fitters = [Fitter(table, Settings(**settings), cache) for settings in ({}, rival)]
        graphs = [fitter.graph() for fitter in fitters]
        sides = candidates("ab", graphs, [held_out_scores(fitter, silent) for fitter in fitters])
        ours, theirs = (sg.compare(graph, data.truth).f1 for graph in graphs)
        chosen = recommend(*sides)[0]
        found.append(np.nan if chosen is None else ours - theirs if chosen is sides[0] else theirs - ours)
    return found


def main() -> None:
    heading("Data", "Comparisons", "One side recommended", f"Better by over {_CLEARLY} in F1", "Worse by as much")
    for name, draw in _DATA.items():
        found = np.ravel([gains(draw(seed)) for seed in _SEEDS])
        row(name, len(found), np.isfinite(found).sum(), (found > _CLEARLY).sum(), (found < -_CLEARLY).sum())


if __name__ == "__main__":
    main()
