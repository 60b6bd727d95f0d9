"""Column descent beside plain ADMM, through ``fit``, at the same optimality residual."""

import statistics
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

import sglsp_core as sg

from .markets import stocks
from .measuring import heading, row, timed

_REPEATS = 7
# A shared machine's speed drifts within a minute, so the solvers take turns.
_ROUNDS = 3

Edges = set[tuple[str, str]]


def data_of(rows: int | None) -> sg.Dataset:
    """Return the paper's VAR with this many rows, or the 97 stocks."""
    return stocks(97)[1] if rows is None else sg.simulate_var(rows)


def descent_seconds(rows: int | None, settings: dict[str, Any]) -> float:
    """Take the best of several, so loading the solver does not count."""
    return timed(partial(sg.fit, data_of(rows), **settings), _REPEATS)[0]


def admm_seconds(rows: int | None, settings: dict[str, Any]) -> tuple[float, Edges]:
    """Time ADMM. In one fit it gets the better of one BLAS thread and all of them."""
    admm = partial(sg.fit, data_of(rows), solver="admm", **settings)
    seconds, graph = timed(admm)
    if graph.path is None:
        with threadpool_limits(1, "blas"):
            seconds = min(seconds, timed(admm)[0])
    return seconds, edges_of(graph)


def edges_of(graph: sg.Graph) -> Edges:
    if not graph.converged:
        raise RuntimeError("A solver did not converge, so the times do not compare.")
    return set(zip(graph.edges["source"], graph.edges["target"], strict=True))


def main() -> None:
    name = stocks(97)[0]
    works: dict[str, tuple[int | None, dict[str, Any]]] = {
        f"One fit, {name}, λ = 0.08": (None, {"lam": 0.08}),
        "One fit, the paper's VAR, n = 1024, λ = 0.074": (1024, {"lam": 0.074}),
        f"The default search, {name}": (None, {}),
    }
    heading("Work", "Descent, s", "ADMM, s", "Faster by", "Edges (that differ)")
    for label, work in works.items():
        rounds = [(descent_seconds(*work), *admm_seconds(*work)) for _ in range(_ROUNDS)]
        fast, slow = statistics.median(each[0] for each in rounds), statistics.median(each[1] for each in rounds)
        edges = edges_of(sg.fit(data_of(work[0]), **work[1]))
        differing = len(edges ^ rounds[0][2])
        row(label, f"{fast:.3g}", f"{slow:.3g}", f"**{slow / fast:.0f}×**", f"{len(edges):,} ({differing})")


if __name__ == "__main__":
    main()
