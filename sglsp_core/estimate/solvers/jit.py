"""How the kernel is compiled, and kept on disk between starts."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from ...common.files import write_atomically

Function = TypeVar("Function", bound=Callable[..., Any])

# Nothing allocates, and counting references to arrays would cost more than the work on them.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "nsz"}, "no_cfunc_wrapper": True, "_nrt": False}
_SOURCES = ("jit.py", "kernel.py", "simd.py", "workspace.py", "rows.py")
_SEAL_BYTES = hashlib.sha256().digest_size


def helper(function: Function) -> Function:
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, forceinline=True, **_OPTIONS))


def entry_point(function: Function) -> Function:
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    with suppress(RuntimeError, OSError):  # No folder is writable, so every start compiles.
        compiled._cache = _SealedCache(function)
    return cast(Function, compiled)


class _SealedCache(FunctionCache):  # type: ignore[misc]
    """Machine code with a checksum, in numba's folder. Whatever fails the check is compiled and written again.

    numba's own cache raises on a file that is cut short, runs one with a wrong byte, and watches only one source file.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._name = function.__name__
        self._origin = b"".join(Path(__file__).with_name(name).read_bytes() for name in _SOURCES)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            content = self._path(signature, context).read_bytes()
            seal, code = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
            if seal == self._seal(code):
                return self._impl.rebuild(context, pickle.loads(code))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # A full disk costs only the next start's time.
            self._impl.locator.ensure_cache_path()
            code = dumps(self._impl.reduce(compiled))
            write_atomically(self._path(signature, compiled.target_context), self._seal(code) + code)

    def _path(self, signature: Any, context: Any) -> Path:
        """Processors and environments that share a folder each get a file."""
        python = self._impl.filename_base.rpartition(".")[2]
        key = f"{[str(kind) for kind in signature]} {context.codegen().magic_tuple()} {numba.__version__} {python}"
        return Path(self.cache_path) / f"{self._name}.{hashlib.sha256(key.encode()).hexdigest()[:16]}.nbc"

    def _seal(self, code: bytes) -> bytes:
        return hashlib.sha256(self._origin + code).digest()
