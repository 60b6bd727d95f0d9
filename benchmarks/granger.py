"""The sparse VAR: its edges and arrows, and its arrows beside statsmodels' Granger tests and tigramite's PCMCI.

The peers are told the true order, and hold the false discovery rate to 5%. Times are processor seconds on one core.
"""

import contextlib
import io
import time
import warnings
from collections.abc import Callable
from itertools import permutations

import numpy as np
from statsmodels.stats.multitest import fdrcorrection
from statsmodels.tsa.api import VAR
from statsmodels.tsa.stattools import grangercausalitytests
from tigramite.data_processing import DataFrame
from tigramite.independence_tests.parcorr import ParCorr
from tigramite.pcmci import PCMCI

import sglsp_core as sg
from sglsp_core.analysis.compare import accuracy
from sglsp_core.common.parallel import at_most_threads, single_threaded_blas
from sglsp_core.estimate.arrays import Mask, Reals
from sglsp_core.series.simulation import VarModel, draw_model

from .disturbances import CURED
from .independent import KINDS
from .measuring import heading, row

_ORDER, _CLUSTER_SIZE, _DENSITY = 3, 8, 0.1
_LEVEL = 0.05
_SIZES = (128, 512, 2048)
_DRAWS = 5
# Clusters, rows and draws. The peers take minutes on the paper's 16 clusters.
_RACES = ((2, 128, 4), (2, 512, 4), (2, 2048, 4), (4, 512, 1))

Finder = Callable[[Reals], Mask]
"""Says for each [source, target] whether the source's past predicts the target."""


def draw(clusters: int, rows: int, seed: int) -> tuple[VarModel, Reals]:
    rng = np.random.default_rng(seed)
    model = draw_model(clusters, _CLUSTER_SIZE, _ORDER, _DENSITY, rng)
    return model, model.sample(rows, rng)


def true_arrows(model: VarModel, lags: int = _ORDER) -> Mask:
    """Mark the true arrows, by [source, target, lag − 1]."""
    size = len(model.truth())
    arrows = np.zeros((size, size, lags), bool)
    cluster, lag, target, source = np.nonzero(model.coefficients)
    arrows[_CLUSTER_SIZE * cluster + source, _CLUSTER_SIZE * cluster + target, lag] = source != target
    return arrows


def found_arrows(graph: sg.Graph) -> Mask:
    table = graph.arrows.astype(int)
    arrows = np.zeros((len(graph.names), len(graph.names), max([_ORDER, *table["lag"]])), bool)
    arrows[table["source"], table["target"], table["lag"] - 1] = True
    return arrows


def ours(values: Reals) -> Mask:
    return np.asarray(found_arrows(sg.fit(values, "var")).any(axis=2))


def discoveries(size: int, p_value: Callable[[int, int], float]) -> Mask:
    found = np.zeros((size, size), bool)
    found[~np.eye(size, dtype=bool)] = fdrcorrection([p_value(*pair) for pair in permutations(range(size), 2)], _LEVEL)[
        0
    ]
    return found


def pairwise_granger(values: Reals) -> Mask:
    def p_value(source: int, target: int) -> float:
        return float(grangercausalitytests(values[:, [target, source]], [_ORDER])[_ORDER][0]["ssr_ftest"][1])

    return discoveries(values.shape[1], p_value)


def conditional_granger(values: Reals) -> Mask:
    fitted = VAR(values).fit(_ORDER)
    # Every test would compute this large matrix again, which need not count against statsmodels.
    covariance = fitted.cov_params()
    fitted.cov_params = lambda: covariance
    return discoveries(values.shape[1], lambda source, target: fitted.test_causality(target, source).pvalue)


def pcmci(values: Reals) -> Mask:
    search = PCMCI(DataFrame(values), ParCorr(), verbosity=0)
    p_values = search.run_pcmci(tau_min=1, tau_max=_ORDER, pc_alpha=_LEVEL, fdr_method="fdr_bh")["p_matrix"]
    return np.asarray((p_values[:, :, 1:] <= _LEVEL).any(axis=2) & ~np.eye(values.shape[1], dtype=bool))


FINDERS: dict[str, Finder] = {
    "Sparse VAR": ours,
    "Granger, pairwise": pairwise_granger,
    "Granger, full VAR": conditional_granger,
    "PCMCI": pcmci,
}


def clocked(finder: Finder, values: Reals) -> tuple[Mask, float]:
    started = time.process_time()
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        return finder(values), time.process_time() - started


def on_the_papers_model() -> None:
    heading("128 series, rows", "F1 of edges", "F1 of arrows, with their lags", "Seconds")
    for rows in _SIZES:
        scores = []
        for seed in range(_DRAWS):
            model, values = draw(16, rows, seed)
            started = time.process_time()
            graph = sg.fit(values, "var")
            seconds, arrows = time.process_time() - started, found_arrows(graph)
            arrows_f1 = accuracy(arrows, true_arrows(model, arrows.shape[2]))[2]
            scores.append((sg.compare(graph, model.truth()).f1, arrows_f1, seconds))
        row(rows, *(f"{mean:.2f}" for mean in np.mean(scores, axis=0)))


def on_independent_series() -> None:
    def generators() -> list[np.random.Generator]:
        return [np.random.default_rng(seed) for seed in range(_DRAWS)]

    families = {
        f"{len(KINDS)} kinds of series": [kind.draw(rng) for kind in KINDS.values() for rng in generators()],
        f"{len(CURED)} disturbances": [
            disturb(rng.standard_normal((1000, 12)), rng) for disturb in CURED.values() for rng in generators()
        ],
    }
    heading("Independent series", "Fits", "False edges, mean", "Most")
    for name, tables in families.items():
        edges = [len(sg.fit(values, "var").edges) for values in tables]
        row(name, len(edges), f"{np.mean(edges):.2f}", max(edges))


def beside_the_peers() -> None:
    heading("F1 of directed pairs (seconds)", *FINDERS)
    for clusters, rows, draws in _RACES:
        drawn, cells = [draw(clusters, rows, seed) for seed in range(draws)], []
        for finder in FINDERS.values():
            scores = []
            for model, values in drawn:
                found, seconds = clocked(finder, values)
                scores.append((accuracy(found, np.asarray(true_arrows(model).any(axis=2)))[2], seconds))
            cells.append("{:.2f} ({:.2f})".format(*np.mean(scores, axis=0)))
        row(f"{clusters * _CLUSTER_SIZE} series, {rows} rows", *cells)
    heading("False directed pairs of 132", *FINDERS)
    for name in ("A daily cycle", "Shared heavy tails", "Drifting volatility"):
        tables = [CURED[name](rng.standard_normal((1000, 12)), rng) for rng in map(np.random.default_rng, range(3))]
        row(name, *(f"{np.mean([clocked(f, values)[0].sum() for values in tables]):.1f}" for f in FINDERS.values()))


def main() -> None:
    with at_most_threads(1), single_threaded_blas():
        for finder in FINDERS.values():
            clocked(finder, draw(1, 128, 0)[1])  # So that no time includes an import.
        on_the_papers_model()
        on_independent_series()
        beside_the_peers()


if __name__ == "__main__":
    main()
