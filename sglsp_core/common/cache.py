"""A cache bounded in bytes, and keys that depend on every value of the data."""

import dataclasses
import hashlib
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .progress import GATE

Value = TypeVar("Value")


class Cache:
    """Keeps the most recently used results that fit in ``budget`` bytes. Safe to share between threads."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.nbytes = 0
        self._entries: OrderedDict[Hashable, tuple[object, int]] = OrderedDict()
        self._computing: dict[Hashable, int] = {}
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Return the value under ``key``, computing it if there is none. Callers must not change it.

        Of threads that ask for one key at once, one computes and the rest wait. If it fails, the next one tries.
        """
        gate, thread = GATE.get(), threading.get_ident()

        def may_compute() -> bool:
            return self._computing.get(key, thread) == thread and gate.admits()

        while True:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    return cast(Value, self._entries[key][0])
                if may_compute():
                    if self.budget:
                        self._computing[key] = thread
                    break
            gate.wait(lambda: key in self or may_compute())
        try:
            gate.give_way()
            value = compute()
            if self.budget:
                self._store(key, value)
        finally:
            self._computing.pop(key, None)
        return value

    def _store(self, key: Hashable, value: object) -> None:
        size = size_of(value) + size_of(key)
        with self._lock:
            if size <= self.budget and key not in self._entries:
                self._entries[key] = (value, size)
                self.nbytes += size
                while self.nbytes > self.budget:
                    self.nbytes -= self._entries.popitem(last=False)[1][1]


class cached_property(Generic[Value]):
    """Computes an attribute on first use. Python 3.11's own has one lock for all objects, and so for all visitors."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, owner: object, kind: type | None = None) -> Value:
        if owner is None:
            return cast(Value, self)
        return cast(Value, vars(owner).setdefault(self._compute.__name__, self._compute(owner)))


def digest(values: NDArray[Any], *labels: object) -> str:
    """Make a fingerprint of every value, the shape, and the ``repr`` of the labels."""
    fingerprint = hashlib.sha256(repr((values.shape, values.dtype.str, labels)).encode())
    fingerprint.update(np.ascontiguousarray(values).data)
    return fingerprint.hexdigest()


def size_of(value: object) -> int:
    """Count the bytes that a value holds, with what it contains."""
    if isinstance(value, float | int | str | None):
        return sys.getsizeof(value)
    if isinstance(value, np.ndarray):
        return value.nbytes + 128
    if isinstance(value, pd.DataFrame):
        return int(value.memory_usage(deep=True).sum())
    if isinstance(value, pd.Series | pd.Index):
        return int(value.memory_usage(deep=True))
    if dataclasses.is_dataclass(value):
        return size_of([getattr(value, field.name) for field in dataclasses.fields(value)])
    if isinstance(value, dict):
        return size_of([*value.keys(), *value.values()])
    if isinstance(value, list | tuple):
        return sys.getsizeof(value) + sum(size_of(item) for item in value)
    return sys.getsizeof(value)
