"""Run trials on a Dask cluster, and say so when it has nobody to run them."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import TYPE_CHECKING

from ..common.errors import DataError
from .design import Trial

if TYPE_CHECKING:
    from distributed import Client, Future

Task = tuple[int, int]
"""n, and the run's number."""
Work = Callable[[int, int], Trial]

_CONNECT_SECONDS = 10
_LOOK_SECONDS = 0.5
# Long enough to start a worker by hand, and short enough that a script does not hang.
_PATIENCE_SECONDS = 60.0


def on_cluster(work: Work, tasks: list[Task], scheduler: str, report: Callable[[str], None]) -> Iterator[Trial]:
    """Yield each trial as it finishes. Between them ``report`` hears why none can, or "" if all is well."""
    try:
        from distributed import Client
    except ImportError:
        raise DataError('--scheduler needs Dask. Install it with: pip install "dask[distributed]"') from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise DataError(
            f"No Dask scheduler answered at {scheduler}. Start one with `dask scheduler`, and give the address "
            "that it prints."
        ) from None
    with client:
        try:
            yield from _finished(client, work, tasks, scheduler, report)
        except (OSError, CancelledError):
            raise DataError(
                f"The Dask scheduler at {scheduler} was lost. Finished trials are kept: run this again to go on."
            ) from None


def _finished(
    client: "Client", work: Work, tasks: list[Task], scheduler: str, report: Callable[[str], None]
) -> Iterator[Trial]:
    from distributed import as_completed

    futures = as_completed([client.submit(work, *task, pure=False) for task in tasks], loop=client.loop)
    last_staffed = time.monotonic()
    while not futures.is_empty():
        if futures.has_ready():
            yield _result(next(futures))
            last_staffed = time.monotonic()
            continue
        if client.nthreads():
            last_staffed = time.monotonic()
            report("")
        elif time.monotonic() - last_staffed < _PATIENCE_SECONDS:
            report("The scheduler has no workers. Start one with `dask worker`.")
        else:
            raise DataError(
                f"The Dask scheduler at {scheduler} has had no workers for {_PATIENCE_SECONDS:g} seconds. Start one "
                f"with `dask worker {scheduler}`, and run this again. Finished trials are kept."
            )
        time.sleep(_LOOK_SECONDS)


def _result(future: "Future[Trial]") -> Trial:
    if future.status == "error" and not isinstance(problem := future.exception(), DataError):
        raise DataError(
            f"A trial failed on the cluster ({type(problem).__name__}: {problem}). Check that the scheduler and every "
            "worker have this release of SGLSP and enough memory, and run this again. Finished trials are kept."
        )
    trial: Trial = future.result()
    return trial
