"""Threads over serial kernels: ordered, cancellable, and without oversubscribing BLAS."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache, partial
from itertools import islice
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from .progress import GATE, Checkpoint, Gate, holding, poll

Item = TypeVar("Item")
Result = TypeVar("Result")

_POLL_SECONDS = 0.05
_ALL = 2**20
# A search ends at a point that it cannot know beforehand, so more threads would mostly do wasted work.
_USUAL_THREADS = 4
_wanted: ContextVar[int] = ContextVar("wanted", default=_USUAL_THREADS)
_allowed: ContextVar[int] = ContextVar("allowed", default=_ALL)

_blas_lock = threading.Lock()
_blas_limit = ExitStack()
_blas_users = 0


def at_most_threads(count: int) -> AbstractContextManager[None]:
    """Limit the threads that ``in_parallel`` uses within this block."""
    return holding(_allowed, max(1, min(count, _allowed.get())))


def all_cores() -> AbstractContextManager[None]:
    """Let ``in_parallel`` use every core that ``at_most_threads`` allows, for work of which none is wasted."""
    return holding(_wanted, _ALL)


def threads_at_hand() -> int:
    """Count the threads that ``in_parallel`` would use here."""
    # Counting the cores imports joblib, which work on one thread need not wait for.
    return 1 if _allowed.get() == 1 else min(_wanted.get(), _allowed.get(), _cores())


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Hold BLAS to one thread. Where its limit is the whole process's, the last caller to leave lifts it."""
    global _blas_users
    every, shared, own = _controllers()
    with _blas_lock:
        if _blas_users == 0:
            _blas_limit.callback(_restore, every, every.limit().restore_original_limits)
            shared.limit(limits=1)
        _blas_users += 1
    try:
        with own.limit(limits=1):
            yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if _blas_users == 0:
                _blas_limit.close()


def in_parallel(
    work: Callable[[Item, Checkpoint], Result], items: Iterable[Item], checkpoint: Checkpoint, queued: bool = True
) -> Generator[Result, None, None]:
    """Yield ``work(item, its_checkpoint)`` for each item in order, working a few items ahead.

    ``checkpoint`` runs in the caller's thread. When it raises, or the generator is closed, running work
    stops at its own next checkpoint. Unless ``queued``, a thread takes a new item only when the caller asks for the
    next result, which leaves a core for whatever the caller does in between.
    """
    threads = threads_at_hand()
    if threads == 1:
        yield from (work(item, checkpoint) for item in items)
        return
    stopped, give_way = threading.Event(), GATE.get().give_way

    def unless_stopped() -> None:
        if stopped.is_set():
            raise CancelledError
        give_way()

    def run(item: Item) -> Result:
        gate = Gate(wait=partial(poll, checkpoint=unless_stopped), give_way=give_way)
        with at_most_threads(1), single_threaded_blas(), holding(GATE, gate):
            unless_stopped()
            return work(item, unless_stopped)

    remaining = iter(items)
    with single_threaded_blas(), ThreadPoolExecutor(threads, thread_name_prefix="sglsp") as pool:
        try:
            ahead: deque[Future[Result]] = deque(
                pool.submit(run, item) for item in islice(remaining, (1 + queued) * threads)
            )
            while ahead:
                checkpoint()
                if wait([ahead[0]], _POLL_SECONDS).done:
                    yield ahead.popleft().result()
                    ahead.extend(pool.submit(run, item) for item in islice(remaining, 1))
        finally:
            stopped.set()


@cache
def _cores() -> int:
    """Count the cores that this process may use, within a container's quota."""
    from joblib import cpu_count

    return int(cpu_count())


@cache
def _controllers() -> tuple[ThreadpoolController, ThreadpoolController, ThreadpoolController]:
    """Find every BLAS, those with one limit for the process, and those with one for each thread."""
    import scipy.linalg  # noqa: F401  It brings its own BLAS, and the controller sees only what is loaded.

    every = ThreadpoolController().select(user_api="blas")
    found = {info["filepath"]: info for info in every.info()}
    own = [file for file, info in found.items() if info["internal_api"] == "mkl" or "openmp" in info.values()]
    return every, every.select(filepath=[file for file in found if file not in own]), every.select(filepath=own)


def _restore(controller: ThreadpoolController, restore: Callable[[], object]) -> None:
    restore()
    # threadpoolctl heeds only the thread that last set a limit, until that thread leaves a ``with`` block.
    with controller.limit():
        pass
