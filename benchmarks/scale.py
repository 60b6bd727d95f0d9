"""Time and peak memory of large fits, beside version 1.0.0. Each runs in a fresh process, preparation included."""

import argparse
from pathlib import Path
from typing import Any

import sglsp_core as sg

from .markets import simulated_market, stocks
from .measuring import first_release, heading, in_fresh_process, peak_bytes, row, timed

_LARGE_LAM = 0.075  # About what BIC chooses for the 470 stocks.

Shape = tuple[int, int] | None
Edges = set[tuple[str, str]]


def measure(shape: Shape, settings: dict[str, Any]) -> tuple[float, int, Edges]:
    """Fit a simulated market of this many rows and series, or the 470 stocks."""
    data = stocks(470)[1] if shape is None else simulated_market(*shape)
    sg.fit(data.frame.iloc[:, :3], lam=0.1)
    seconds, graph = timed(lambda: sg.fit(data, **settings))
    if not graph.converged:
        raise RuntimeError(f"The fit of {data.frame.shape[1]} series did not converge.")
    return seconds, peak_bytes(), set(zip(graph.edges["source"], graph.edges["target"], strict=True))


def compare(release: Path | None, name: str, shape: Shape, *variants: tuple[str, dict[str, Any]], **both: Any) -> None:
    """A row for each variant of today's fit. Only ``robust=False`` prepares the data as 1.0.0 does."""
    old = release and in_fresh_process(measure, shape, both, tree=release)
    for label, settings in variants or [("", {})]:
        seconds, peak, edges = in_fresh_process(measure, shape, {**both, **settings})
        beside = ["", "", ""]
        if old:
            agreement = 2 * len(edges & old[2]) / (len(edges) + len(old[2]))
            beside = [f"{old[0]:.3g}", f"**{old[0] / seconds:.1f}×**", f"{agreement:.3f}"]
        row(name + label, f"{len(edges):,}", f"{peak / 1e9:.2f}", f"{seconds:.3g}", *beside)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--short", action="store_true", help="do not run 1.0.0 on 1,000 series, which takes minutes")
    short, name = parser.parse_args().short, stocks(470)[0]
    variants: list[tuple[str, dict[str, Any]]] = [("", {}), (", `robust=False`", {"robust": False})]
    heading("Work", "Edges", "Peak, GB", "Seconds", "In 1.0.0", "Faster by", "F1 against 1.0.0")
    with first_release() as release:
        compare(release, f"One fit, {name}, λ = {_LARGE_LAM}", None, *variants, lam=_LARGE_LAM)
        compare(release, f"The search, {name}", None, *variants)
        compare(release, "The search, 100 series of 12,000 rows", (12_000, 100))
        compare(None if short else release, "The search, 1,000 series of 1,200 rows", (1200, 1000))


if __name__ == "__main__":
    main()
