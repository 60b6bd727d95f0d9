"""Work that goes on in a thread while the page is drawn."""

import time
from collections.abc import Callable, Hashable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait

from ...common.errors import DataError
from ...common.progress import Progress

_POLL_SECONDS = 0.05


class Job:
    """It starts when it is first waited for. Once cancelled, it stops at its next report of progress."""

    def __init__(self, key: Hashable, compute: Callable[[Progress], object]) -> None:
        self.key, self._compute = key, compute
        self._future: Future[object] | None = None
        self._latest: tuple[float, str] | None = None
        self._cancelled = False

    def wait(self, progress: Progress, seconds: float) -> bool:
        """Pass its progress on in this thread. False if it is not done in time."""
        if self._future is None:
            pool = ThreadPoolExecutor(1, thread_name_prefix="sglsp-job")
            self._future = pool.submit(self._compute, self._report)
            pool.shutdown(wait=False)
        deadline = time.monotonic() + seconds
        while not wait([self._future], min(_POLL_SECONDS, max(deadline - time.monotonic(), 0))).done:
            if time.monotonic() >= deadline:
                return False
            progress(*(self._latest or (0.01, "Working")))
        return True

    def outcome(self) -> object:
        """Its value, or its DataError. Any other error is raised."""
        assert self._future is not None
        problem = self._future.exception()
        return problem if isinstance(problem, DataError) else self._future.result()

    def cancel(self) -> None:
        self._cancelled = True

    def _report(self, fraction: float, text: str) -> None:
        if self._cancelled:
            raise CancelledError
        self._latest = fraction, text
