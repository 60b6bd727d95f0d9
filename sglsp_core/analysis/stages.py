"""Progress of work that has several stages."""

from ..common.progress import Progress


def stage(progress: Progress, start: float, end: float, message: str) -> Progress:
    """The callback for a stage that takes the whole from ``start`` to ``end``."""
    return lambda fraction, _: progress(start + (end - start) * fraction, message)
