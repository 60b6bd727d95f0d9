"""How long work reports on itself, and how it is cancelled."""

from collections.abc import Callable

Progress = Callable[[float, str], object]
"""Called with the share done (0 to 1) and a short message, in the caller's thread. Raising cancels."""


def silent(fraction: float, message: str) -> None:
    """Report to nobody."""


Checkpoint = Callable[[], object]
"""Called often inside a solver. It raises to stop the work."""


def carry_on() -> None:
    """A checkpoint that never stops anything."""


def stage(progress: Progress, start: float, end: float, message: str) -> Progress:
    """The callback for a stage that takes the whole from ``start`` to ``end``."""
    return lambda fraction, _: progress(start + (end - start) * fraction, message)
