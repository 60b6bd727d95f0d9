"""How often the defaults are right: on independent series, the paper's VAR, simulated fMRI and stocks."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import sglsp_core as sg
from sglsp_core.analysis.compare import accuracy, lambda_for_edges
from sglsp_core.analysis.stability import frequencies, half_the_ordinates
from sglsp_core.analysis.structure import share_within_groups
from sglsp_core.common.cache import Cache
from sglsp_core.common.progress import silent
from sglsp_core.estimate.arrays import Reals
from sglsp_core.estimate.sample import Sample
from sglsp_core.estimate.settings import Settings
from sglsp_core.graph.fit import Fitter
from sglsp_core.graph.links import Links
from sglsp_core.graph.table import as_table
from sglsp_core.series.simulation import draw_model

from .independent import KINDS
from .markets import reference_folder, stocks
from .measuring import heading, row

_SEEDS, _FEW_SEEDS = range(12), range(6)
_AS_IN_THE_PAPER: dict[str, Any] = {"lam": "bic", "prewhiten": False}


def false_edges() -> None:
    def mean_edges(draw: Callable[[np.random.Generator], Reals], seeds: range, **settings: Any) -> str:
        return f"{np.mean([len(sg.fit(draw(np.random.default_rng(seed)), **settings).edges) for seed in seeds]):.1f}"

    heading("Independent series", "Defaults", "As in the paper")
    for name, kind in KINDS.items():
        paper = mean_edges(kind.draw, range(3), **_AS_IN_THE_PAPER) if "normal" in name else ""
        row(name, mean_edges(kind.draw, _SEEDS), paper)


def half_the_blocks(sample: Sample, bands: int, rng: np.random.Generator) -> Sample:
    """The other way to resample: a random half of √n contiguous blocks, kept in time order."""
    blocks = np.array_split(sample.series, round(len(sample.series) ** 0.5))
    kept = np.sort(rng.permutation(len(blocks))[: len(blocks) // 2])
    return Sample.of(np.concatenate([blocks[index] for index in kept]))


def stable_edges() -> None:
    marks: dict[str, list[tuple[float, float, float]]] = {}
    for seed in _FEW_SEEDS:
        data = sg.simulate_var(512, seed=seed)
        fitter, truth = Fitter(as_table(data), Settings(), Cache(0)), np.asarray(data.truth, bool)
        graph = fitter.graph()
        found = graph.weights.to_numpy() > 0
        marks.setdefault("All edges", []).append(accuracy(found, truth))
        for name, resampler in (("half the ordinates", half_the_ordinates), ("half the blocks", half_the_blocks)):
            stable = frequencies(fitter, graph, 50, 0, silent, resampler) >= 0.8
            marks.setdefault(f"Stability ≥ 0.8, {name}", []).append(accuracy(found & stable, truth))
    heading("The paper's VAR, n = 512", "Precision", "Recall", "F1")
    for name, values in marks.items():
        row(name, *(f"{mean:.3f}" for mean in np.mean(values, axis=0)))


def bic_in_parts() -> None:
    """What the search over α, and going on below the paper's range, each do to the study's BIC line."""
    heading("SGLSP with BIC", "Runs", "The whole search", "α left at 0.1", "And only the paper's range")
    for n, standardize, runs in ((128, False, 30), (128, True, 30), (2048, False, 6)):
        scores = []
        for run in range(runs):
            rng = np.random.default_rng([0, run])
            model = draw_model(16, 8, 3, 0.1, rng)
            fit = partial(sg.fit, model.sample(n, rng), standardize=standardize, prewhiten=False)
            whole = fit(lam="bic")
            assert whole.path is not None
            path = whole.path[whole.path["varied"] == "lam"]
            graphs = [whole, *(fit(lam=part["lam"].iloc[part["bic"].argmin()]) for part in (path, path[:11]))]
            scores.append([sg.compare(graph, model.truth()).f1 for graph in graphs])
        cells = (f"{np.mean(column):.2f} (sd {np.std(column):.2f})" for column in np.transpose(scores))
        row(f"n = {n}, {'standardised' if standardize else 'raw'}", runs, *cells)


def fmri(folder: Path) -> None:
    heading("Simulated fMRI", "Precision", "Recall", "F1")
    for name in ("sim2", "sim6"):
        graph = sg.fit(sg.read(folder / "netsim" / f"{name}.csv"))
        links = pd.read_csv(folder / "netsim" / f"{name}_truth.csv")
        truth = pd.crosstab(links["source"], links["target"]).reindex(
            index=graph.names, columns=graph.names, fill_value=0
        )
        marks = sg.compare(graph, truth)
        row(name, f"{marks.precision:.2f}", f"{marks.recall:.2f}", f"{marks.f1:.2f}")


def sectors() -> None:
    name, data = stocks(97)
    graphs = {
        "SGLSP, defaults": sg.fit(data),
        "SGLSP, as in the paper": sg.fit(data, **_AS_IN_THE_PAPER),
        "SGLSP, one hidden driver out": sg.fit(data, factors=1),
        "IID, defaults": sg.fit(data, "iid"),
        "IID, as in the paper": sg.fit(data, "iid", **_AS_IN_THE_PAPER),
    }
    iid = Fitter(as_table(data), Settings("iid"), Cache(0))
    for label in ("defaults", "as in the paper"):
        edges = len(graphs[f"SGLSP, {label}"].edges)
        graphs[f"IID, held to {edges} edges"] = sg.fit(data, "iid", lam=lambda_for_edges(iid, 0.01, 0, edges, silent))
    heading(name, "λ", "α", "Edges", "Within a sector", "By chance")
    for label, graph in graphs.items():
        shares = (f"{share:.0%}" for share in share_within_groups(Links.of(graph)))
        row(label, f"{graph.lam:.3g}", f"{graph.alpha:g}", len(graph.edges), *shares)


def main() -> None:
    false_edges()
    stable_edges()
    bic_in_parts()
    sectors()
    if folder := reference_folder():
        fmri(folder)


if __name__ == "__main__":
    main()
