"""``sglsp study``."""

import argparse
import sys
from pathlib import Path
from typing import Any

from .terminal import progress_bar, say, writing

SUMMARY = "compare the methods on the paper's VAR model"


def run(options: dict[str, Any]) -> None:
    from ..study.design import Design
    from ..study.running import Study, run_to_file
    from ..study.summary import summarise

    out = options.pop("out", Path("sglsp-study.jsonl"))
    jobs, scheduler = options.pop("jobs", None), options.pop("scheduler", None)
    amount = {name: options.pop(name) for name in ("sizes", "runs") if name in options}
    study = Study(Design(**options), **amount)
    with writing(out), progress_bar(always=True) as progress:
        results = run_to_file(study, out, jobs, scheduler, progress)
    say(f"Every trial is in {out}.")
    summarise(results).to_csv(sys.stdout, index=False, float_format="%.4g", lineterminator="\n")


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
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
    add("--clusters", type=int, help="by default 16")
    add("--cluster-size", type=int, help="by default 8")
