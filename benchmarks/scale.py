"""Time and peak memory of fits and of the test of pairs, beside the last release. Each runs in a fresh process."""

import argparse
from pathlib import Path
from typing import Any

import sglsp_core as sg

from .markets import simulated_market, stocks
from .measuring import heading, in_fresh_process, peak_bytes, release, row, timed

_LAM = 0.08

Shape = tuple[int, int] | int


def measure(shape: Shape, settings: dict[str, Any], repeats: int, test: bool) -> tuple[float, int, int, float, int]:
    """Fit a simulated market of this many rows and series, or this many stocks, and then test its pairs.

    Return the fit's seconds, peak memory and edges, and the test's seconds and the peak after it.
    """
    data = stocks(shape)[1] if isinstance(shape, int) else simulated_market(*shape)
    sg.fit(data.frame.iloc[:, :3], lam=0.1)
    runs = [timed(lambda: sg.fit(data, **settings)) for _ in range(repeats)]
    if not runs[0][1].converged:
        raise RuntimeError(f"The fit of {data.frame.shape[1]} series did not converge.")
    peak, testing = peak_bytes(), min(timed(lambda at=graph: at.pairs)[0] for _, graph in runs) if test else 0  # type: ignore[misc]
    return min(seconds for seconds, _ in runs), peak, len(runs[0][1].edges), testing, peak_bytes()


def compare(last: Path | None, name: str, shape: Shape, repeats: int = 1, **settings: Any) -> None:
    before = last and in_fresh_process(measure, shape, settings, repeats, False, tree=last)[0]
    seconds, peak, edges, testing, later_peak = in_fresh_process(measure, shape, settings, repeats, not settings)
    test = ["", ""] if settings else [f"{testing / seconds:.2f}", f"{later_peak / peak:.2f}"]
    row(name, f"{edges:,}", f"{peak / 1e9:.2f}", f"{seconds:.3g}", *test, f"{seconds / before:.2f}" if before else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--short", action="store_true", help="leave out the 1,000 series, which take a minute")
    short = parser.parse_args().short
    heading("Work", "Edges", "Peak, GB", "Seconds", "Pairs / search, time", "Memory", "Time / the last release's")
    with release() as last:
        for count, repeats in ((97, 7), (470, 2)):
            compare(last, f"One fit, {stocks(count)[0]}, λ = {_LAM}", count, repeats, lam=_LAM)
            compare(last, f"The search, {stocks(count)[0]}", count, repeats)
        compare(last, "The search, 100 series of 12,000 rows", (12_000, 100), 2)
    if not short:
        compare(None, "The search, 1,000 series of 1,200 rows", (1200, 1000))


if __name__ == "__main__":
    main()
