"""``sglsp fit``, and the fitting options that other commands share."""

import argparse
import sys
from pathlib import Path
from typing import Any

from ..common.errors import DataError
from ..common.files import write_atomically
from . import read
from .terminal import progress_bar, say, say_if_defused, writing

SUMMARY = "estimate the graph, and print its edges as CSV"


def run(options: dict[str, Any]) -> None:
    """Read, fit, and print or write the result."""
    from ..export import files, formats, tables
    from ..graph.fit import fit

    out, figure, show = options.pop("out", None), options.pop("figure", "heatmap"), options.pop("show", None)
    details, pairs, name = options.pop("details", False), options.pop("pairs", False), Path(options["files"][0]).name
    # Before the work, so that a bad name costs no fit.
    suffix = formats.suffix_of(out) if out else ".csv"
    if pairs and (details or suffix != ".csv"):
        raise DataError("--pairs is a table of its own. Leave out --details, and end any --out in a plain .csv.")
    if out and any(Path(file).resolve() == out.resolve() for file in [*options["files"], options.get("groups", "")]):
        raise DataError(f"--out names {out}, which is one of the files to read. Choose another name.")
    data = read.dataset(options)
    with progress_bar() as progress:
        graph = fit(data, progress=progress, **options)
    for note in graph.notes:
        say(f"{'Warning' if note in graph.warnings else 'Note'}: {note}")
    say(f"{len(graph.edges)} edges among {len(graph.names)} series, at λ = {graph.lam:.4g} and α = {graph.alpha:g}.")
    if show not in (None, "edges"):
        say(f"Showing the {show} links, of which there are {graph.estimate.shown(show).sum():,}.")
    if suffix.endswith(".csv"):
        say_if_defused([*graph.names])
    if suffix != ".csv":
        content = formats.content(suffix, formats.Exhibit.of(graph, show or "edges", data, name), figure)
    elif pairs:
        content = files.table_csv(tables.pair_table(graph, show))
    else:
        table = graph.details if details else graph.edges
        content = files.table_csv(tables.link_table(graph, show)[table.columns] if show else table)
    if out is None:
        sys.stdout.buffer.write(content)
        sys.stdout.flush()
    else:
        with writing(out):
            write_atomically(out, content)


def add_options(parser: argparse.ArgumentParser) -> None:
    add_fit_options(parser)
    add = parser.add_argument_group("writing").add_argument
    add(
        "--out",
        type=Path,
        metavar="FILE",
        help="write .csv, .matrix.csv, .arrows.csv, .graphml, .gexf, .html, .svg, .png or .zip",
    )
    add("--details", action="store_true", help="add each edge's sign, lead and time scale to the table")
    add("--pairs", action="store_true", help="list every pair, with its strength, interval, p-value and q-value")
    add("--show", choices=("edges", "sure", "main"), help="which links to list or draw; by default the fit's edges")
    add(
        "--figure",
        choices=("heatmap", "network", "bic", "bands"),
        help="what .svg and .png show; by default the heatmap",
    )
    read.add_options(parser)


def add_fit_options(parser: argparse.ArgumentParser) -> None:
    add, switch = parser.add_argument_group("fitting").add_argument, argparse.BooleanOptionalAction
    add("--method", help="sglsp (the default), sgl, sgscad, iid, gms or var")
    add(
        "--lam",
        type=_number_or_word,
        help="λ, or the rule that chooses it: auto (the default), bic or evidence",
    )
    add("--alpha", type=float, help="α from 0 to 1; by default 0.1, or what the rule chooses")
    add("--bands", type=int, help="M; by default 4, or fewer for very short data")
    add("--eps", type=float, help="ε of the log-sum penalty; by default 1e-4")
    add("--passes", type=int, help="the lasso and its reweightings; by default 2")
    add("--standardize", action=switch, help="scale each series to unit variance; on by default")
    add("--prewhiten", action=switch, help="filter series with a steep spectrum; on by default")
    add("--solver", help="descent (the default) or admm")
    add("--tol", type=float, help="the largest optimality residual; by default 1e-3")
    add("--robust", action=switch, help="remove trends, cycles and the like; by default it follows --prewhiten")
    add("--factors", type=_count_or_word, metavar="COUNT", help="hidden drivers to take out, or auto; by default 0")
    add("--given", nargs="+", action="extend", metavar="NAME", help="columns to allow for, and not to draw")
    add("--frequencies", type=float, nargs=2, metavar=("LOW", "HIGH"), help="the range, in cycles per --rate rows")
    add("--rate", type=float, help="rows in one unit of time, such as 256 for 256 Hz; by default 1")


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _count_or_word(text: str) -> int | str:
    return int(text) if text.removeprefix("-").isdecimal() else text
