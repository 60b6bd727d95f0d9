"""A class on one server, beside the last release. Name the parts to run, or none for all.

The visitors are WebSocket clients on the loopback address. Their number and the length of each part are fixed below.
"""

import itertools
import random
import statistics
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil

from .browser import server
from .measuring import ROOT, heading, in_fresh_process, release, row
from .visitor import Visitor, visitor

STUDENTS = 30
PAUSE_SECONDS = 4.0
CLASS_SECONDS, BESIDE_SECONDS, CROWD_SECONDS = 30.0, 14.0, 600.0
CROWD, LIMIT_GB = 12, 1
# A short measurement varies by half, so the two releases take turns at it.
_ROUNDS = 5
# A student stays within this many stops of the chosen λ, which is a factor of four either way.
_REACH = 18
_LARGE = "?source=synthetic&clusters=47&cluster_size=10&n=1258&seed={}"
# Each round of a heavy job has a number of its own, so that the cache cannot answer it.
_HEAVY = {
    "470 series": _LARGE,
    "stability": "?source=synthetic&clusters=12&stability=1&seed={}",
    "a timeline": "timeline?window=3{:02}",
    "a study": "study?study=own",
    "the test of change": "compare?source=synthetic&clusters=8&seed={}&left_method=sglsp"
    "&left_last_row=512&right_first_row=513",
}


@contextmanager
def _started(tree: Path, environment: Mapping[str, str] | None = None) -> Iterator[tuple[str, psutil.Process]]:
    """Start a server, and yield its address and its process."""
    with server(tree=tree, environment=environment) as address:
        option = f"--server.port={urlsplit(address).port}"
        yield address, next(child for child in psutil.Process().children() if option in child.cmdline())


@contextmanager
def _seated(address: str, count: int = STUDENTS, link: str = "") -> Iterator[list[Visitor]]:
    """Yield students who each have the example stocks on screen."""
    with ExitStack() as stack:
        students = [stack.enter_context(visitor(address)) for _ in range(count)]
        for student in students:
            student.open(link)
        yield students


def _nearby_stops(student: Visitor) -> list[str]:
    stops, at = student.stops()
    return stops[max(at - _REACH, 0) : at] + stops[at + 1 : at + 1 + _REACH]


def _lesson(students: Sequence[Visitor], stops: Sequence[str], seconds: float) -> list[float]:
    """Let each student move λ, wait for the answer, pause and move again. Return all their waits."""
    deadline = time.monotonic() + seconds

    def follow(seat: int) -> list[float]:
        rng, waits = random.Random(f"{seat} {seconds}"), []
        pause = rng.uniform(0, PAUSE_SECONDS)
        while time.monotonic() + pause < deadline:
            time.sleep(pause)
            options, at = students[seat].stops()
            waits.append(students[seat].drag(rng.choice([stop for stop in stops if stop != options[at]])))
            pause = PAUSE_SECONDS * rng.uniform(0.5, 1.5)
        return waits

    with ThreadPoolExecutor(len(students)) as pool:
        return [wait for waits in pool.map(follow, range(len(students))) for wait in waits]


def drag(tree: Path) -> dict[str, float]:
    """Measure the server's processor time for a drag, by one student alone."""
    found = {}
    # A link of version 1 keeps 1.1.0's defaults, among them a second fit to fill the nodes.
    for link, kinds in (("", ("a new λ", "a λ that another has seen")), ("?v=1", ("a new λ, with filled nodes",))):
        with _started(tree) as (address, process), _seated(address, len(kinds), link) as students:
            stops = _nearby_stops(students[0])
            students[0].drag(stops.pop(0))
            for student, kind in zip(students, kinds, strict=True):
                before = sum(process.cpu_times()[:2])
                for stop in stops:
                    student.drag(stop)
                found[f"Processor time of a drag to {kind}, s"] = (sum(process.cpu_times()[:2]) - before) / len(stops)
    return found


def thirty(tree: Path) -> dict[str, float]:
    """Measure the waits of a whole class."""
    with _started(tree) as (address, _), _seated(address) as students:
        waits = _lesson(students, _nearby_stops(students[0]), CLASS_SECONDS)
    return {
        f"Median wait among {STUDENTS}, s": statistics.median(waits),
        "The wait that one in twenty exceeds, s": statistics.quantiles(waits, n=20)[-1],
    }


def timeline(tree: Path) -> dict[str, float]:
    """Measure Timeline's first view, on a server that has only just started."""
    found = {}
    for link, what in (("timeline", "Timeline's first view"), ("timeline?v=1", "Timeline with 1.1.0's 202 windows")):
        with _started(tree) as (address, _), visitor(address) as first:
            found[f"{what} on a cold server, s"] = first.open(link)
    return found


def crowd(tree: Path) -> dict[str, float]:
    """Measure how far the server's memory grows when many heavy jobs start at once, until all are done."""
    with (
        _started(tree, {"SGLSP_MEMORY_GB": str(LIMIT_GB)}) as (address, process),
        _seated(address, 1),
        ExitStack() as stack,
    ):
        idle = peak = process.memory_info().rss
        visitors = [stack.enter_context(visitor(address)) for _ in range(CROWD)]
        for seed, each in enumerate(visitors):
            each.ask_for(_LARGE.format(seed))
        with ThreadPoolExecutor(CROWD) as pool:
            pages = [pool.submit(each.wait, CROWD_SECONDS) for each in visitors]
            while not all(page.done() for page in pages):
                peak = max(peak, process.memory_info().rss)
                time.sleep(0.02)
        for page in pages:
            page.result()
    return {f"Memory added by {CROWD} jobs of 470 series, with {LIMIT_GB} GB allowed, GB": (peak - idle) / 1e9}


def beside() -> None:
    """Print the class's median wait beside each heavy job, against its wait without one. Today's code only."""
    heading(f"Median wait among {STUDENTS}", "s", "Against no heavy job")
    with _started(ROOT) as (address, _), _seated(address) as students:
        stops = _nearby_stops(students[0])
        # Or the first lesson would fill the cache for the later ones, and hold every student's first drag.
        for student, stop in zip(itertools.cycle(students), stops):
            student.drag(stop)
        alone = statistics.median(_lesson(students, stops, BESIDE_SECONDS))
        row("With no heavy job", f"{alone:.3f}", "")
        for name, link in _HEAVY.items():
            ended = threading.Event()
            with ThreadPoolExecutor(1) as pool:
                job = pool.submit(_keep_busy, address, link, ended)
                try:
                    wait = statistics.median(_lesson(students, stops, BESIDE_SECONDS))
                finally:
                    ended.set()
                job.result()
            row(f"Beside {name}", f"{wait:.3f}", f"**{wait / alone:.2f}**")


def _keep_busy(address: str, link: str, ended: threading.Event) -> None:
    """Ask for one heavy job after another, and leave as soon as ``ended`` is set."""
    for number in itertools.count():
        with visitor(address) as heavy:
            heavy.ask_for(link.format(number))
            if link.startswith("study"):
                heavy.wait()
                heavy.click("Run")
            while not ended.is_set():
                with suppress(TimeoutError):
                    heavy.wait(0.2)
                    break
            else:
                return


def compile_solver() -> None:
    import sglsp_core as sg

    sg.fit(sg.example(), tol=1e-8)  # A strict fit needs the kernel in double precision too.


def main(names: Sequence[str]) -> None:
    compared: dict[str, Callable[[Path], dict[str, float]]] = {
        part.__name__: part for part in (drag, thirty, timeline, crowd)
    }
    if not set(names) <= {*compared, "beside"}:
        raise SystemExit(f"The parts are {', '.join(compared)} and beside.")
    compile_solver()
    if parts := [part for name, part in compared.items() if name in names or not names]:
        with release() as last:
            in_fresh_process(compile_solver, tree=last)
            heading("On one server", "1.1.0", "Now", "Now / 1.1.0")
            for part in parts:
                rounds = [(part(last), part(ROOT)) for _ in range(_ROUNDS if part in (drag, timeline) else 1)]
                for what in rounds[0][1]:
                    old, new = (statistics.median(each[what] for each in side) for side in zip(*rounds, strict=True))
                    row(what, f"{old:.3f}", f"{new:.3f}", f"**{new / old:.2f}**")
    if "beside" in names or not names:
        beside()


if __name__ == "__main__":
    main(sys.argv[1:])
