"""Column descent beside plain ADMM, through ``fit``, at the same optimality residual."""

import statistics
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

import sglsp_core as sg

from .markets import stocks
from .measuring import ROOT, first_release, heading, in_fresh_process, row, timed

_REPEATS = 7
# A shared machine's speed drifts within a minute, so the solvers take turns.
_ROUNDS = 3

Edges = set[tuple[str, str]]


def data_of(rows: int | None) -> sg.Dataset:
    """The paper's VAR with this many rows, or the 97 stocks."""
    return stocks(97)[1] if rows is None else sg.simulate_var(rows)


def descent_seconds(rows: int | None, settings: dict[str, Any]) -> float:
    """The best of several, so loading the solver does not count."""
    return timed(partial(sg.fit, data_of(rows), **settings), _REPEATS)[0]


def admm_seconds(rows: int | None, settings: dict[str, Any]) -> tuple[float, Edges]:
    """In one fit, ADMM gets the better of one BLAS thread and all of them."""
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


def one_round(rows: int | None, settings: dict[str, Any], release: Path) -> tuple[list[float], Edges]:
    """The seconds of descent and then of ADMM, each now and in 1.0.0, and the edges that ADMM finds now."""
    old_slow, _ = in_fresh_process(admm_seconds, rows, settings, tree=release)
    old_fast, fast = (in_fresh_process(descent_seconds, rows, settings, tree=tree) for tree in (release, ROOT))
    slow, edges = in_fresh_process(admm_seconds, rows, settings)
    return [fast, old_fast, slow, old_slow], edges


def main() -> None:
    name = stocks(97)[0]
    works: dict[str, tuple[int | None, dict[str, Any]]] = {
        f"One fit, {name}, λ = 0.08": (None, {"lam": 0.08}),
        "One fit, the paper's VAR, n = 1024, λ = 0.074": (1024, {"lam": 0.074}),
        f"The default search, {name}": (None, {}),
        f"The search for λ and α, {name}": (None, {"lam": "bic"}),
    }
    heading(
        "Work",
        "Descent, s",
        "In 1.0.0, s",
        "ADMM, s",
        "In 1.0.0, s",
        "Faster than ADMM",
        "Than ADMM in 1.0.0",
        "Edges (that differ)",
    )
    with first_release() as release:
        for label, work in works.items():
            rounds, found = zip(*(one_round(*work, release) for _ in range(_ROUNDS)), strict=True)
            fast, old_fast, slow, old_slow = map(statistics.median, zip(*rounds, strict=True))
            edges = edges_of(sg.fit(data_of(work[0]), **work[1]))
            seconds = (f"{each:.3g}" for each in (fast, old_fast, slow, old_slow))
            row(
                label,
                *seconds,
                f"**{slow / fast:.0f}×**",
                f"**{old_slow / fast:.0f}×**",
                f"{len(edges):,} ({len(edges ^ found[0])})",
            )


if __name__ == "__main__":
    main()
