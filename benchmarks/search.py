"""Whether auto finds the minimum of its score, beside a scan of the whole grid."""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from sglsp_core.common.cache import Cache
from sglsp_core.common.progress import carry_on, silent
from sglsp_core.estimate.arrays import Reals
from sglsp_core.estimate.selection.grid import EMPTY_STEP, grid, most_edges
from sglsp_core.estimate.settings import Settings
from sglsp_core.graph.fit import Fitter
from sglsp_core.graph.table import as_table

from .measuring import heading, row


def uneven_links(rng: Generator, series: int) -> Reals:
    """Draw series with random links and delays, whose strengths span a factor of 30, evenly or with a gap."""
    rows, links = rng.choice([400, 1500, 5000]), rng.integers(3, series + 1)
    values = lfilter([1], [1, -rng.uniform(0, 0.6)], rng.standard_normal((rows, series)), axis=0)
    powers = np.append([0, 1], rng.random(links - 2) * rng.choice([0.2, 1]))
    pairs = np.sort([rng.choice(series, 2, replace=False) for _ in range(links)])
    for (source, target), power in sorted(zip(pairs.tolist(), powers, strict=True)):
        values[:, target] += 0.1 * 30**power * np.roll(values[:, source] / values[:, source].std(), rng.integers(3))
    return np.asarray(values)


def shortfall(values: Reals, method: str = "sglsp") -> float:
    """Return by how much the best score on the whole grid beats that of auto's λ, with both fitted finely."""
    fitter = Fitter(as_table(values), Settings(method, alpha=0.1 if method != "iid" else None), Cache(10**8))
    search, spectrum = fitter.search(silent), fitter.prepared.spectrum
    assert search is not None
    path, best = fitter.estimator(silent), search.chosen
    for setting in grid(search.lambda_max, search.chosen.alpha, EMPTY_STEP):
        (point,) = path.scores(search.rule, [setting], carry_on)
        if point.edges > most_edges(spectrum):
            break
        best = point if point.score(search.rule) < best.score(search.rule) else best
        if point.edges > min(0.95 * spectrum.size * (spectrum.size - 1) / 2, 15 * spectrum.size):
            break
    both = [(point.lam, point.alpha) for point in (search.chosen, best)]
    ours, lowest = fitter.with_settings(tol=1e-6).scores(search.rule, both, silent)
    return max(ours.score(search.rule) - lowest.score(search.rule), 0)


def main() -> None:
    heading("Method", "Series", "Models", "Auto found the minimum", "Largest shortfall")
    for method in ("sglsp", "sgl", "iid"):
        for series, models in ((6, 40), (16, 40), (64, 6)):
            gaps = np.array([shortfall(uneven_links(np.random.default_rng(s), series), method) for s in range(models)])
            row(method, series, models, (gaps < 1).sum(), f"{gaps.max():.1f}")


if __name__ == "__main__":
    main()
