"""Held-out predictability on real data and on known truths: `python -m benchmarks.prediction [runs]`."""

import sys
from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter

import sglsp_core as sg
from sglsp_core.analysis.predictability.score import Scores, held_out_scores
from sglsp_core.common.cache import Cache
from sglsp_core.common.progress import silent
from sglsp_core.estimate.arrays import Reals
from sglsp_core.estimate.methods import METHODS
from sglsp_core.estimate.settings import Settings
from sglsp_core.graph.fit import Fitter
from sglsp_core.graph.table import Data, as_table
from sglsp_core.series.simulation import VarModel, draw_model

from .markets import stocks
from .measuring import heading, row

COMPARED = ("iid", "sglsp", "var")
LABELS = [METHODS[method].label for method in COMPARED]
INDEPENDENT: dict[str, Callable[[Reals], Reals]] = {
    "White noise": lambda values: values,
    "Persistent (AR 0.98)": lambda values: lfilter([1], [1, -0.98], values, axis=0),
    "Random walks": lambda values: values.cumsum(axis=0),
    "A shared daily cycle": lambda values: values + 3 * np.sin(2 * np.pi * np.arange(len(values)) / 24)[:, None],
}


def scores(data: Data, method: str, bands: int | None = None) -> Scores:
    return held_out_scores(Fitter(as_table(data), Settings(method, bands=bands), Cache(2**26)), silent)


def multiple_coherence(model: VarModel) -> Reals:
    """Return the share of each series that all the others explain, on average over the frequencies."""
    inverse = model.inverse_spectrum((np.arange(256) + 0.5) / 512)
    products = inverse.diagonal(0, 1, 2) * np.linalg.inv(inverse).diagonal(0, 1, 2)
    return np.asarray(1 - (1 / products.real).mean(axis=0))


def verdicts() -> None:
    heading("Mean share", *LABELS, "SGLSP's lead over IID, in points")
    for name, data in (
        ("Weather", sg.example("weather")),
        ("20 shipped stocks", sg.example()),
        stocks(97),
        ("The paper's VAR", sg.simulate_var(1024)),
    ):
        found = {method: scores(data, method) for method in COMPARED}
        lead, margin = found["sglsp"].mean - found["iid"].mean, found["sglsp"].margin(found["iid"])
        row(name, *(f"{one.mean:.1%}" for one in found.values()), f"{100 * lead:+.1f} ± {100 * margin:.1f}")


def independent(runs: int) -> None:
    heading(f"The share furthest from 0 in {runs} runs of 12 independent series", *LABELS)
    for name, disturb in INDEPENDENT.items():
        draws = [disturb(np.random.default_rng([1, run]).standard_normal((1000, 12))) for run in range(runs)]
        shares = (np.concatenate([scores(draw, method).shares for draw in draws]) for method in COMPARED)
        row(name, *(f"{max(found, key=abs):.1%}" for found in shares))


def known(runs: int) -> None:
    """Compare with the formula. Four bands cannot follow a sharp spectrum, so SGLSP needs more to reach it."""
    fits = {"SGLSP": ("sglsp", None), "SGLSP, 16 bands": ("sglsp", 16), "VAR": ("var", None)}
    formulas, found = [], {name: list[Reals]() for name in fits}
    for run in range(runs):
        rng = np.random.default_rng([2, run])
        model = draw_model(1, 8, 3, 0.1, rng)
        values = model.sample(8192, rng)
        formulas.append(multiple_coherence(model))
        for name, (method, bands) in fits.items():
            found[name].append(scores(values, method, bands=bands).shares)
    heading(f"{runs} VARs of 8 series and 8,192 rows", "Mean share", "A series' mean distance from the formula")
    row("Formula", f"{np.mean(formulas):.1%}", "")
    for name, shares in found.items():
        row(name, f"{np.mean(shares):.1%}", f"{np.abs(np.subtract(shares, formulas)).mean():.1%}")


def leaks(runs: int) -> None:
    """Check that a link which only the held-out rows have goes unseen, though a fit to all rows finds it."""
    heading(f"A link in the held-out rows alone, {runs} runs", "Found by a fit to all rows", "Highest share")
    for method, label in zip(COMPARED, LABELS, strict=True):
        linked, highest = 0, 0.0
        for run in range(runs):
            values = np.random.default_rng([3, run]).standard_normal((1000, 12))
            values[750:, 1] += 3 * values[750:, 0]
            graph = sg.fit(values, method)
            linked += int(graph.weights.to_numpy()[0, 1] > 0)
            highest = max(highest, *sg.predictability(values, graph))
        row(label, linked, f"{highest:.1%}")


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 5
    verdicts()
    independent(count)
    known(count)
    leaks(count)
