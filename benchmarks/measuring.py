"""Clocks, peak memory and tables, for all benchmarks. Needs Linux or macOS."""

import os
import pickle
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TypeVar, cast

Result = TypeVar("Result")

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "412a20f"
LAST_RELEASE = "5582c48"
_CALL = """
import importlib, pickle, sys
with open(sys.argv[1], "rb") as file:
    module, name, arguments = pickle.load(file)
result = getattr(importlib.import_module(module), name)(*arguments)
with open(sys.argv[1], "wb") as file:
    pickle.dump(result, file)
"""


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The shortest wall time of the repeats, and the last result."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return min(seconds), result


def peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def first_release() -> AbstractContextManager[Path]:
    return release(FIRST_RELEASE)


@contextmanager
def release(commit: str = LAST_RELEASE) -> Iterator[Path]:
    """Unpack a release, with today's benchmarks, in a temporary folder. Its first fit compiles the solver."""
    with tempfile.TemporaryDirectory(prefix=f"sglsp-{commit}-") as name:
        folder = Path(name)
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=False)
        if archive.returncode:
            raise SystemExit(f"This benchmark needs a git clone that holds commit {commit}.")
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
        shutil.copytree(ROOT / "benchmarks", folder / "benchmarks", dirs_exist_ok=True)
        yield folder


def environment_for(tree: Path) -> dict[str, str]:
    """The environment in which a process, started in ``tree``, imports the package from there."""
    return {**os.environ, "PYTHONPATH": str(tree)}


def in_fresh_process(work: Callable[..., Result], *arguments: object, tree: Path = ROOT) -> Result:
    """Call a top-level function of a benchmark in a new process, with the package as it is in ``tree``.

    Versions differ in their classes, so the arguments and the result should be plain values.
    """
    spec = sys.modules[work.__module__].__spec__
    assert spec is not None, "Run benchmarks with python -m."
    with tempfile.TemporaryDirectory() as folder:
        message = Path(folder) / "message"
        message.write_bytes(pickle.dumps((spec.name, work.__name__, arguments)))
        subprocess.run([sys.executable, "-c", _CALL, message], cwd=tree, env=environment_for(tree), check=True)
        return cast(Result, pickle.loads(message.read_bytes()))


def heading(*columns: str) -> None:
    print()
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
