"""How the kernel is compiled, and kept on disk between starts.

Both reach into numba. Where it has changed, the kernel is slower, or is compiled at each start.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from ...common.files import write_atomically

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = ("jit.py", "kernel.py", "simd.py", "workspace.py", "rows.py")
_SEAL_BYTES = hashlib.sha256().digest_size


def helper(function: Function) -> Function:
    """Compile a function that only the kernel calls."""
    return cast(Function, numba.njit(function, **_options(no_cpython_wrapper=True, forceinline=True)))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and keep its machine code on disk."""
    compiled = numba.njit(function, nogil=True, **_options())
    with suppress(Exception):  # No folder is writable, or numba has changed. Then every start compiles.
        from numba.core.caching import FunctionCache

        compiled._cache = type("SealedCache", (_Sealed, FunctionCache), {})(function)
    return cast(Function, compiled)


def _options(**more: bool) -> dict[str, Any]:
    """Return the options of ``njit``, with those undocumented ones that this numba knows."""
    options: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nsz"}}
    # Nothing allocates, and counting references to arrays would cost more than the work on them.
    undocumented = {"no_cfunc_wrapper": True, "_nrt": False, **more}
    with suppress(ImportError):
        from numba.core.cpu import CPUTargetOptions

        options |= {name: value for name, value in undocumented.items() if hasattr(CPUTargetOptions, name)}
    return options


class _Sealed:
    """Makes numba's cache keep machine code with a checksum. Whatever fails the check is compiled and written again.

    numba's own cache raises on a file that is cut short, runs one with a wrong byte, and watches only one source file.
    """

    _impl: Any
    cache_path: str

    def __init__(self, function: Callable[..., Any]) -> None:
        cast(Any, super()).__init__(function)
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
        with suppress(Exception):  # A full disk costs only the next start's time.
            from numba.core.serialize import dumps

            self._impl.locator.ensure_cache_path()
            code = dumps(self._impl.reduce(compiled))
            write_atomically(self._path(signature, compiled.target_context), self._seal(code) + code)

    def _path(self, signature: Any, context: Any) -> Path:
        """Name the file, so that processors and environments that share a folder each get their own."""
        python = self._impl.filename_base.rpartition(".")[2]
        key = f"{[str(kind) for kind in signature]} {context.codegen().magic_tuple()} {numba.__version__} {python}"
        return Path(self.cache_path) / f"{self._name}.{hashlib.sha256(key.encode()).hexdigest()[:16]}.nbc"

    def _seal(self, code: bytes) -> bytes:
        return hashlib.sha256(self._origin + code).digest()
