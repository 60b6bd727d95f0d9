"""Column descent beside plain ADMM, through ``fit``, at the same optimality residual."""

from functools import partial
from typing import Any

import sglsp_core as sg
from sglsp_core.common.cache import Cache
from sglsp_core.common.parallel import single_threaded_blas
from sglsp_core.common.progress import silent
from sglsp_core.estimate.settings import Settings
from sglsp_core.graph.fitting import Fitter
from sglsp_core.graph.table import as_table

from .markets import stocks
from .measuring import first_release, heading, in_fresh_process, row, timed

_REPEATS = 7


def data_of(rows: int | None) -> sg.Dataset:
    """The paper's VAR with this many rows, or the 97 stocks."""
    return stocks(97)[1] if rows is None else sg.simulate_var(rows)


def descent_seconds(works: list[tuple[int | None, dict[str, Any]]]) -> list[float]:
    """The best of several, so loading the solver does not count."""
    return [timed(partial(sg.fit, data_of(rows), **settings), _REPEATS)[0] for rows, settings in works]


def race(name: str, data: sg.Dataset, settings: dict[str, Any], fast: float, old: float) -> float:
    """In one fit, ADMM gets the better of one BLAS thread and all of them. Return its seconds."""
    graph, admm = sg.fit(data, **settings), partial(sg.fit, data, solver="admm", **settings)
    slow, baseline = timed(admm)
    if graph.path is None:
        with single_threaded_blas():
            slow = min(slow, timed(admm)[0])
    if not (graph.converged and baseline.converged):
        raise RuntimeError(f"{name}: a solver did not converge, so the times do not compare.")
    differing = sg.compare(graph, baseline)
    edges = f"{len(graph.edges):,} ({len(differing.only_graph) + len(differing.only_other)})"
    row(name, f"{fast:.3g}", f"{old:.3g}", f"{slow:.3g}", f"**{slow / fast:.0f}×**", edges)
    return slow


def bare_search_seconds() -> float:
    """The search on a spectrum that is ready, and so without the preparation and the checks of the data."""
    from sglsp_core.estimate.estimators import estimator_for  # 1.0.0 has none, and imports this file too.

    settings = Settings(lam="bic")
    prepared = Fitter(as_table(data_of(None)), settings, Cache(0)).prepared
    return timed(lambda: estimator_for(prepared, settings, Cache(2**26)).search("bic", silent), _REPEATS)[0]


def main() -> None:
    name = stocks(97)[0]
    works: dict[str, tuple[int | None, dict[str, Any]]] = {
        f"One fit, {name}, λ = 0.08": (None, {"lam": 0.08}),
        "One fit, the paper's VAR, n = 1024, λ = 0.074": (1024, {"lam": 0.074}),
        f"The search for λ and α, {name}": (None, {"lam": "bic"}),
    }
    with first_release() as release:
        olds = in_fresh_process(descent_seconds, list(works.values()), tree=release)
    news = in_fresh_process(descent_seconds, list(works.values()))
    heading("Work", "Descent, s", "In 1.0.0, s", "ADMM, s", "ADMM / descent", "Edges (that differ)")
    for (label, (rows, settings)), fast, old in zip(works.items(), news, olds, strict=True):
        slow = race(label, data_of(rows), settings, fast, old)
    bare = bare_search_seconds()
    row("The same, once the data is prepared", f"{bare:.3g}", "", f"{slow:.3g}", f"**{slow / bare:.0f}×**", "")


if __name__ == "__main__":
    main()
