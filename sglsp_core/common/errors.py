"""The one error that users are meant to see, and the checks on settings that raise it."""

import math
from collections.abc import Collection
from numbers import Integral, Real


class DataError(ValueError):
    """Raised when data or a setting cannot be used. The message names the cause and the remedy.

    Examples
    --------
    >>> try:
    ...     sg.fit(sg.example(), lam=-1)
    ... except sg.DataError as error:
    ...     print(error)
    lam is -1. Give a finite number of at least 0.
    """


def require_whole(name: str, value: object, low: int, high: float = math.inf) -> int:
    """Return ``value`` as an int if it is a whole number from ``low`` to ``high``."""
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise DataError(f"{name} is {value!r}. Give a whole number {_span(low, high)}.")


def require_number(name: str, value: object, low: float, high: float = math.inf) -> float:
    """Return ``value`` as a float if it is a finite number from ``low`` to ``high``."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and low <= number <= high:
            return number
    raise DataError(f"{name} is {value!r}. Give a finite number {_span(low, high)}.")


def require_choice(name: str, value: object, choices: Collection[str]) -> str:
    """Return ``value`` if it is one of ``choices``."""
    if isinstance(value, str) and value in choices:
        return value
    raise DataError(f"{name} is {value!r}. Choose one of {', '.join(choices)}.")


def _span(low: float, high: float) -> str:
    return f"of at least {low:g}" if math.isinf(high) else f"from {low:g} to {high:g}"
