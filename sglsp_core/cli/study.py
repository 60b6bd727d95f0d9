"""``sglsp study``."""

import argparse
import sys
from pathlib import Path
from typing import Any

from ..common.errors import DataError
from .terminal import progress_bar, say, writing

SUMMARY = "compare the methods on simulated series with a known graph"


def run(options: dict[str, Any]) -> None:
    from ..study.design import Design
    from ..study.runner import Study, run_to_file
    from ..study.summary import summarise

    out = options.pop("out", Path("sglsp-study.jsonl"))
    jobs, scheduler = options.pop("jobs", None), options.pop("scheduler", None)
    amount = {name: options.pop(name) for name in ("sizes", "runs") if name in options}
    two_sided = options.pop("model", "var") == "two-sided"
    if two_sided and options.keys() & {"clusters", "cluster_size"}:
        raise DataError("The two-sided model has no clusters. Give its size with --series.")
    if not two_sided and "series" in options:
        raise DataError("--series is for --model two-sided. Size the VAR with --clusters and --cluster-size.")
    study = Study(Design.two_sided(**options) if two_sided else Design(**options), **amount)
    with writing(out), progress_bar(always=True) as progress:
        results = run_to_file(study, out, jobs, scheduler, progress)
    say(f"Every trial is in {out}.")
    if "var" not in results.approaches:
        say("Note: Release 1.0.0 began this file, so it goes on without the VAR. To compare that too, use a new file.")
    summarise(results).to_csv(sys.stdout, index=False, float_format="%.4g", lineterminator="\n")


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--model", choices=("var", "two-sided"), help="what to simulate; by default var, the paper's model")
    add("--runs", type=int, help="draws at each size; by default 100")
    add("--sizes", type=int, nargs="+", metavar="N", help="rows; by default 128 256 512 1024 2048")
    add("--jobs", type=int, help="processes; by default one a core")
    add("--scheduler", metavar="ADDRESS", help="send the trials to this Dask scheduler")
    add(
        "--out",
        type=Path,
        metavar="FILE",
        help="the results, resumed if they exist; by default sglsp-study.jsonl",
    )
    add(
        "--standardize",
        action="store_true",
        help="scale each series to unit variance, which the paper does not",
    )
    add("--seed", type=int, help="by default 0")
    add("--clusters", type=int, help="of the paper's model; by default 16")
    add("--cluster-size", type=int, help="of the paper's model; by default 8")
    add("--series", type=int, help="of the two-sided model; by default 64")
