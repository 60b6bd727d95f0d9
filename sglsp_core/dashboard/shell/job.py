"""Work that goes on in a thread while the page is drawn, and the queue in which heavy work takes turns."""

import ctypes
import gc
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial

from ...common.errors import DataError
from ...common.progress import GATE, Gate, Progress, holding, poll
from ...common.text import counted

_POLL_SECONDS = 0.05
# A page that takes longer than this, by the clock or of the processor, is no longer one that others wait for.
_QUICK_SECONDS, _QUICK_CPU_SECONDS = 8.0, 1.0
# While quick pages are being drawn, a thread of slow work rests this many times as long as it has worked.
_REST, _STINT_SECONDS = 19, 0.005
# After a page has run, the server needs the interpreter for about this long to send it.
_SENDING_SECONDS = 0.06

_lock = threading.Lock()
_queue: list["Turn"] = []
_running: set["Turn"] = set()
_clock = threading.local()


class Cancelled(DataError):
    """The visitor has cancelled this work."""


class Turn:
    """A page's claim on the server. One page at a time does heavy work, so memory holds one job and not all."""

    _sending_until = 0.0

    def __init__(self, is_cancelled: bool = False) -> None:
        self.is_cancelled, self.was_refused, self._is_idle = is_cancelled, False, False
        self.kept_until = 0.0
        """Until then it keeps its place with nobody holding it, for the page's next run."""
        self._started, self._used, self._holders = time.monotonic(), 0.0, 0
        self._steps: deque[tuple[float, float]] = deque(maxlen=200)

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep the place in the queue within this block. The page and each of its jobs hold it."""
        with _lock:
            self._holders += 1
            _running.add(self)
        try:
            yield
        finally:
            if self._holders == 1 and self in _queue[:1]:
                _return_memory()
            with _lock:
                self._holders -= 1
                if not self._holders:
                    _running.discard(self)
                    if self._is_quick():
                        Turn._sending_until = time.monotonic() + _SENDING_SECONDS

    def gate(self, heavy: bool, wait: Callable[[Callable[[], bool]], None]) -> Gate:
        """Make the gate for a piece of this page's work. Heavy work joins the queue once a cache lacks something."""

        def wait_idly(is_ready: Callable[[], bool]) -> None:
            self._is_idle = True  # Or the job that this waits for would rest for it.
            try:
                wait(is_ready)
            finally:
                self._is_idle = False

        return Gate(self._take if heavy else lambda: True, wait_idly, self.give_way)

    def give_way(self) -> None:
        """Rest while other visitors' quick pages are being drawn, unless this is one of them."""
        if time.monotonic() < getattr(_clock, "due", 0):
            return
        now = time.thread_time()
        worked, _clock.used = now - getattr(_clock, "used", now), now
        self._used += worked
        deadline = time.monotonic() + (0 if self._is_quick() else min(_REST * worked, 1.0))
        while time.monotonic() < deadline and self._others_are_busy():
            time.sleep(0.02)
        _clock.due = time.monotonic() + _STINT_SECONDS

    @property
    def is_queued(self) -> bool:
        return self in _queue

    def status(self, fraction: float, text: str) -> str:
        """Word the progress: with the time left, or as the place in the queue."""
        now, queue = time.monotonic(), _queue[:]
        if self in queue[1:]:
            left = queue[0]._left(now)
            ahead = f"Waiting in the queue, behind {counted(queue.index(self), 'heavy job')}."
            return f"{ahead} The one now running has {left}." if left else ahead
        if self._steps and fraction < self._steps[-1][1]:
            self._steps.clear()
        if fraction and (not self._steps or fraction > self._steps[-1][1]):
            self._steps.append((now, fraction))
        return f"{text}, {left}" if (left := self._left(now)) else text

    def _left(self, now: float) -> str:
        """Estimate the time left from the later half of the steps, since work often starts with another stage."""
        steps = list(self._steps)
        if len(steps) < 3 or now - steps[0][0] < 1:
            return ""
        (then, before), (latest, done) = steps[(len(steps) - 1) // 2], steps[-1]
        pace = (latest - then) / (done - before)
        seconds = max(pace * (1 - done) - (now - latest), now - latest, 1)
        return f"about {5 * math.ceil(seconds / 5)} s left" if seconds < 90 else f"about {seconds / 60:.0f} min left"

    def _take(self) -> bool:
        if self.is_cancelled:
            self.was_refused = True
            raise Cancelled("You cancelled this work. Change a setting, or press Start again below.")
        with _lock:
            _queue[:] = [turn for turn in _queue if turn._holders or time.monotonic() < turn.kept_until]
            if self not in _queue:
                _queue.append(self)
            return _queue[0] is self

    def _others_are_busy(self) -> bool:
        return time.monotonic() < Turn._sending_until or any(turn._is_quick() for turn in tuple(_running))

    def _is_quick(self) -> bool:
        is_young = time.monotonic() - self._started < _QUICK_SECONDS
        return is_young and self._used < _QUICK_CPU_SECONDS and not (self.is_queued or self._is_idle)


class Job:
    """Computes a value in a thread, from when it is first waited for until it is done or cancelled."""

    def __init__(self, key: Hashable, compute: Callable[[Progress], object], turn: Turn, heavy: bool) -> None:
        self.key, self._compute, self._turn, self._heavy = key, compute, turn, heavy
        self._future: Future[object] | None = None
        self._latest = 0.01, "Working"
        self._cancelled = False

    def wait(self, progress: Progress, seconds: float) -> bool:
        """Wait for the job, and pass its progress on in this thread. Return False if it is not done in time."""
        if self._future is None:
            pool = ThreadPoolExecutor(1, thread_name_prefix="sglsp-job")
            self._future = pool.submit(self._run)
            pool.shutdown(wait=False)
        deadline = time.monotonic() + seconds
        while not wait([self._future], min(_POLL_SECONDS, max(deadline - time.monotonic(), 0))).done:
            if time.monotonic() >= deadline:
                return False
            progress(*self._latest)
        return True

    def outcome(self) -> object:
        """Return the job's value, or its DataError. Raise any other error, and Cancelled."""
        assert self._future is not None
        problem = self._future.exception()
        is_lasting = isinstance(problem, DataError) and not isinstance(problem, Cancelled)
        return problem if is_lasting else self._future.result()

    def cancel(self) -> None:
        """Stop the job at its next report of progress."""
        self._cancelled = True

    def _run(self) -> object:
        gate = self._turn.gate(self._heavy, partial(poll, checkpoint=self._checkpoint))
        with self._turn.held(), holding(GATE, gate):
            return self._compute(self._report)

    def _report(self, fraction: float, text: str) -> None:
        self._latest = fraction, text
        self._checkpoint()
        self._turn.give_way()

    def _checkpoint(self) -> None:
        if self._cancelled:
            raise CancelledError


def _return_memory() -> None:
    """Give back what a heavy job has freed. glibc would keep it for that job's threads, and the next has others."""
    gc.collect()
    with suppress(AttributeError, OSError, TypeError):  # Another C library.
        ctypes.CDLL(None).malloc_trim(0)
