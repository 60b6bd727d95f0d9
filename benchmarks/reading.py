"""How the reader's time and memory grow with the file: python -m benchmarks.reading [--megabytes ...]

Each file is read in a fresh process. Figures are ratios from one run, so they carry over between
machines: per megabyte against the smallest file of the same layout (1.0 is in step), CPU time against
pandas told the dialect, and peak memory against the size of the file.
"""

import argparse
import tempfile
import time
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sglsp_core.series.reader import read

from .measuring import heading, in_fresh_process, peak_bytes, row


@dataclass(frozen=True)
class Layout:
    """One way to write prices by the minute."""

    series: int
    long: bool = False
    separator: str = ","
    decimal: str = "."
    dates: str = "%Y-%m-%d %H:%M:%S"
    numbers: str = "%.4f"


LAYOUTS = {
    "wide": Layout(500),
    "tall, European": Layout(10, separator=";", decimal=",", dates="%d.%m.%Y %H:%M"),
    "wide, currency": Layout(500, numbers="$%.2f"),
    "long": Layout(100, long=True),
}


def write(path: Path, layout: Layout, megabytes: float) -> None:
    """Append rows of random walks until just under the size."""
    rng = np.random.default_rng(0)
    rows = 10_000 // layout.series
    start, level = pd.Timestamp("2020-01-13"), np.zeros(layout.series)
    names = [f"S{number}" for number in range(layout.series)]
    cells = [f"{{0}},{name},{layout.numbers}\n" for name in names]
    line = "".join(cells) if layout.long else ",".join(["{0}", *[layout.numbers] * layout.series]) + "\n"
    marks = str.maketrans(",.", layout.separator + layout.decimal)
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(layout.separator.join(["time", *(["symbol", "value"] if layout.long else names)]) + "\n")
        while True:
            logs = level + rng.normal(0, 2e-4, (rows, layout.series)).cumsum(axis=0)
            times = pd.date_range(start, periods=rows, freq="min").strftime(layout.dates)
            # pandas would take longer to write the file than everything else takes together.
            pairs = zip(times.tolist(), (200 * np.exp(logs)).tolist(), strict=True)
            text = "".join((line % tuple(prices)).translate(marks).format(when) for when, prices in pairs)
            if file.tell() + len(text) > megabytes * 2**20:
                return
            file.write(text)
            start, level = start + pd.Timedelta(minutes=rows), logs[-1]


def measure(path: Path, name: str) -> tuple[float, float, float]:
    """CPU seconds to read, the bytes by which that raised peak memory, and seconds for pandas."""
    layout, before = LAYOUTS[name], peak_bytes()
    series = read(path).frame.shape[1]
    memory = peak_bytes() - before
    if series != layout.series:
        raise RuntimeError(f"Read {series} series where {layout.series} were written.")
    plain = cpu_seconds(lambda: pd.read_csv(path, sep=layout.separator, decimal=layout.decimal))
    return cpu_seconds(lambda: read(path)), memory, plain


def cpu_seconds(work: Callable[[], object]) -> float:
    """The least of two runs, over all threads, so that a busy machine matters little."""
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=float, nargs="+", default=[5, 50])
    sizes = sorted(parser.parse_args().megabytes)
    heading("Layout", "MB", "CPU seconds", "Time per MB", "Memory per MB", "Time / pandas", "Memory / file")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "prices.csv"
        for name, layout in LAYOUTS.items():
            smallest = None
            for megabytes in sizes:
                write(path, layout, megabytes)
                size = path.stat().st_size
                seconds, memory, plain = in_fresh_process(measure, path, name)
                smallest = smallest or (seconds / size, max(memory, 1) / size)
                growth = f"{seconds / size / smallest[0]:.2f}", f"{memory / size / smallest[1]:.2f}"
                row(
                    name,
                    f"{size / 2**20:.0f}",
                    f"{seconds:.2f}",
                    *growth,
                    f"{seconds / plain:.1f}",
                    f"{memory / size:.1f}",
                )


if __name__ == "__main__":
    main()
