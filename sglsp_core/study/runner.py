"""Run the trials of a study on this machine's cores or on a Dask cluster, saving each as it finishes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..common.errors import DataError, require_whole
from ..common.progress import Progress, silent
from ..estimate.spectrum import fewest_rows
from ..series.simulation import MAX_VALUES
from . import store
from .cluster import Task, Work, on_cluster
from .design import PAPER_SIZES, Design, Trial
from .store import Results
from .trial import run_trial

_MOST_RUNS = 100_000


@dataclass(frozen=True)
class Study:
    """A design, with the sizes and the number of runs that are wanted of it."""

    design: Design
    sizes: Sequence[int] = PAPER_SIZES
    runs: int = 100

    def __post_init__(self) -> None:
        require_whole("runs", self.runs, 1, _MOST_RUNS)
        if not self.sizes:
            raise DataError("There are no sizes. Give at least one number of rows, such as 256.")
        for n in self.sizes:
            require_whole("A size", n, fewest_rows(self.design.bands), MAX_VALUES // self.design.series)

    def tasks(self) -> list[Task]:
        """List (n, run), run by run, so that a study that is cut short has every size."""
        return [(n, run) for run in range(self.runs) for n in sorted(set(self.sizes))]


def run_to_file(
    study: Study,
    path: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Results:
    """Run the trials that ``path`` lacks, and return the study's trials. ``jobs=None`` uses every core."""
    workers = -1 if jobs is None else require_whole("jobs", jobs, 1)
    tasks = study.tasks()
    stored = store.resume(path, study.design)
    finished = {(trial.n, trial.run): trial for trial in stored.trials}
    missing = [task for task in tasks if task not in finished]
    done = len(tasks) - len(missing)

    def report(message: str = "") -> None:
        progress(done / len(tasks), message or f"{done} of {len(tasks)} trials")

    report()
    if missing:
        work = partial(run_trial, study.design, approaches=stored.approaches)
        for trial in on_cluster(work, missing, scheduler, report) if scheduler else _on_cores(work, missing, workers):
            store.append(path, trial)
            finished[trial.n, trial.run] = trial
            done += 1
            report()
    return replace(stored, trials=tuple(finished[task] for task in sorted(tasks)))


def run_in_memory(study: Study, progress: Progress = silent) -> Results:
    """Run a small study in this thread, where ``progress`` can cancel it at any moment."""
    tasks, trials = study.tasks(), []
    for count, (n, run) in enumerate(tasks):
        trials.append(run_trial(study.design, n, run, _steady(progress, count / len(tasks), f"Run {run + 1}, n = {n}")))
    return Results(study.design, tuple(trials))


def _steady(progress: Progress, share: float, label: str) -> Progress:
    return lambda fraction, message: progress(share, label)


def _on_cores(work: Work, tasks: list[Task], workers: int) -> Iterable[Trial]:
    from joblib import Parallel, delayed

    # One task a batch, or a kill would lose the finished trials that wait for the rest of theirs.
    pool = Parallel(n_jobs=workers, batch_size=1, return_as="generator_unordered")
    yield from pool(delayed(work)(*task) for task in tasks)
