"""Recordings with a known graph: our edges, sure links and main links, beside scikit-learn and PCMCI.

Every method gets the series as ``read`` gives them. With --ours the peers, which take minutes, are left out.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from sklearn.covariance import GraphicalLassoCV
from tigramite.data_processing import DataFrame
from tigramite.independence_tests.parcorr import ParCorr
from tigramite.pcmci import PCMCI

import sglsp_core as sg
from sglsp_core.estimate.arrays import Mask, Reals

from .markets import reference_folder
from .measuring import heading, row

_LEVEL, _LAGS = 0.05, 2
# PCMCI takes minutes beyond this many pairs times rows.
_MOST_FOR_PCMCI = 500_000


def graphical_lasso(values: Reals) -> Mask:
    return np.asarray(np.abs(GraphicalLassoCV().fit(values).precision_) > 1e-8)


def pcmci(values: Reals) -> Mask | None:
    if len(values) * values.shape[1] ** 2 / 2 > _MOST_FOR_PCMCI:
        return None
    search = PCMCI(DataFrame(values), ParCorr(), verbosity=0)
    p_values = search.run_pcmci(tau_min=0, tau_max=_LAGS, pc_alpha=_LEVEL)["p_matrix"]
    found = (search.get_corrected_pvalues(p_values, "fdr_bh", exclude_contemporaneous=False) <= _LEVEL).any(axis=2)
    return np.asarray(found | found.T)


def main() -> None:
    if not (folder := reference_folder()):
        print("SGLSP_REFERENCE_DATA is not set, so there are no recordings with a known graph.")
        return
    heading("F1 on", "Edges", "Sure", "Main", "GraphicalLassoCV", "PCMCI")
    scores = []
    for path in sorted(folder.glob("known/*.truth.csv")):
        name = path.name.removesuffix(".truth.csv")
        data, truth = (
            sg.read(path.with_name(f"{name}.csv")),
            set(map(frozenset, pd.read_csv(path, dtype=str).to_numpy())),
        )
        estimate, names = sg.fit(data).estimate, data.frame.columns.astype(str)
        rows, columns = np.triu_indices(len(names), 1)
        true = np.array([frozenset(pair) in truth for pair in zip(names[rows], names[columns], strict=True)])
        found: list[Mask | None] = [estimate.shown(show) for show in ("edges", "sure", "main")]
        values = ((data.frame - data.frame.mean()) / data.frame.std()).to_numpy()
        with warnings.catch_warnings(action="ignore"):
            peers = [None if "--ours" in sys.argv else peer(values) for peer in (graphical_lasso, pcmci)]
        found += [None if links is None else links[rows, columns] for links in peers]
        scores.append([np.nan if one is None else 2 * (one & true).sum() / (one.sum() + len(truth)) for one in found])
        row(name, *(f"{score:.2f}".replace("nan", "–") for score in scores[-1]))
    row("Mean", *(f"{score:.3f}".replace("nan", "–") for score in np.mean(scores, axis=0)))


if __name__ == "__main__":
    main()
