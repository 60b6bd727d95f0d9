"""How long work reports on itself, and how it is cancelled or held back."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

Value = TypeVar("Value")

Progress = Callable[[float, str], object]
"""Called with the share done (0 to 1) and a short message, in the caller's thread. Raising cancels."""


def silent(fraction: float, message: str) -> None:
    """Report to nobody."""


Checkpoint = Callable[[], object]
"""Called often inside a solver. It raises to stop the work."""


def carry_on() -> None:
    """Stop nothing. This is the checkpoint of work that cannot be cancelled."""


def stage(progress: Progress, start: float, end: float, message: str) -> Progress:
    """Make the callback for a stage that takes the whole from ``start`` to ``end``."""
    return lambda fraction, _: progress(start + (end - start) * fraction, message)


def poll(is_ready: Callable[[], bool], checkpoint: Checkpoint = carry_on) -> None:
    """Wait until ``is_ready()``, or until the checkpoint raises."""
    while not is_ready():
        checkpoint()
        time.sleep(0.02)


@dataclass(frozen=True)
class Gate:
    """Lets a server hold back one visitor's work. Caches and threads heed the one in ``GATE``."""

    admits: Callable[[], bool] = lambda: True
    """Says whether a new computation may start. It must not block."""
    wait: Callable[[Callable[[], bool]], None] = poll
    """Waits for a condition, in the caller's thread. It may raise, to cancel."""
    give_way: Checkpoint = carry_on
    """Pauses for more urgent work, in any thread."""


GATE = ContextVar("gate", default=Gate())  # noqa: B039  It is frozen.


@contextmanager
def holding(variable: ContextVar[Value], value: Value) -> Iterator[None]:
    """Give a context variable this value within the block."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
