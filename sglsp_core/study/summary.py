"""Means over the runs of a study."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from ..estimate.spectrum import ordinates_per_band
from .design import APPROACHES
from .store import Results


def summarise(results: Results) -> pd.DataFrame:
    """Average by approach and n. ``rate`` is √(M (p + s) ln p / K), from the paper's Theorem 1."""
    outcomes = pd.DataFrame(
        [
            {"n": trial.n, "true_edges": trial.true_edges, **asdict(outcome)}
            for trial in results.trials
            for outcome in trial.outcomes
        ]
    ).astype({"error": float, "approach": pd.CategoricalDtype(list(APPROACHES))})
    summary = (
        outcomes.groupby(["approach", "n"], observed=True)
        .agg(
            runs=("f1", "size"),
            f1=("f1", "mean"),
            f1_se=("f1", "sem"),
            precision=("precision", "mean"),
            recall=("recall", "mean"),
            edges=("edges", "mean"),
            true_edges=("true_edges", "mean"),
            error=("error", "mean"),
            seconds=("seconds", "mean"),
            converged=("converged", "mean"),
            at_end=("at_end", "mean"),
        )
        .reset_index()
        .astype({"approach": str})
    )
    series, bands = results.design.series, results.design.bands
    ordinates = np.array([ordinates_per_band(n, bands) for n in summary["n"]])
    return summary.assign(rate=np.sqrt(bands * (series + summary["true_edges"]) * np.log(series) / ordinates))
