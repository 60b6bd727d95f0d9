"""``sglsp rolling``."""

import argparse
import sys
from pathlib import Path
from typing import Any

from ..common.errors import DataError
from ..common.files import write_atomically
from . import read
from .fit import add_fit_options
from .terminal import progress_bar, say, say_if_defused, writing

SUMMARY = "fit a graph to each window of the data, and print the windows as CSV"


def run(options: dict[str, Any]) -> None:
    from ..analysis.rolling.timeline import rolling
    from ..export.dynamic import dynamic_gexf
    from ..export.files import table_csv
    from ..figures.layout import force_directed

    out, edges = options.pop("out", None), options.pop("edges", False)
    if out is not None:
        _check(out, [*options["files"], options.get("groups", "")])
    data = read.dataset(options)
    with progress_bar() as progress:
        timeline = rolling(data, progress=progress, **options)
    for note in timeline.notes:
        say(f"{'Warning' if note in timeline.warnings else 'Note'}: {note}")
    counts = timeline.windows["edges"]
    say(f"{len(counts):,} windows with {counts.min():,} to {counts.max():,} edges, at λ = {timeline.lam:.4g}.")
    if out is not None and out.suffix.lower() == ".gexf":
        content = dynamic_gexf(timeline.history, force_directed(timeline.history.overall()))
    else:
        say_if_defused([*timeline.names] if edges else [])
        content = table_csv(timeline.edges if edges else timeline.windows)
    if out is None:
        sys.stdout.buffer.write(content)
        sys.stdout.flush()
    else:
        with writing(out):
            write_atomically(out, content)


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("windows").add_argument
    add("--window", type=int, metavar="ROWS", help="the rows in a window; by default 250")
    add("--step", type=int, metavar="ROWS", help="the rows from one window to the next; by default 20")
    add_fit_options(parser)
    add = parser.add_argument_group("writing").add_argument
    add("--edges", action="store_true", help="a row for each edge of each window, and not for each window")
    add("--out", type=Path, metavar="FILE", help="write .csv, or a .gexf that Gephi can play")
    read.add_options(parser)


def _check(out: Path, inputs: list[str]) -> None:
    """Refuse a bad name for the output. This comes before the work, so that it costs no fit."""
    if out.suffix.lower() not in (".csv", ".gexf"):
        raise DataError(f"{out} has no known format. End its name in .csv or .gexf.")
    if not out.parent.is_dir():
        raise DataError(f"There is no folder {out.parent}. Make it, or choose another place with --out.")
    if any(Path(file).resolve() == out.resolve() for file in inputs):
        raise DataError(f"--out names {out}, which is one of the files to read. Choose another name.")
