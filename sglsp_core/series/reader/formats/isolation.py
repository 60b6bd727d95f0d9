"""A helper process for the libraries that trust a file's header, so that a false one ends only the helper.

The helper runs this file as a script, with a cap on its memory where the system has one.
"""

import io
import os
import pickle
import pkgutil
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

_MOST_MEMORY, _LONGEST_ANSWER, _MOST_CELLS = 1000 * 2**20, 300 * 2**20, 12_500_000
_MOST_SECONDS = 120
_LEAN = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}
_idle: dict[int, subprocess.Popen[bytes]] = {}
_turn = threading.Lock()


def isolated(function: str, *arguments: object, **keywords: object) -> Any:
    """Call a function, named as in "scipy.io:loadmat", in the helper. Raise MemoryError if it needs too much."""
    with _turn:
        if (helper := _idle.pop(os.getpid(), None)) is None or helper.poll() is not None:
            command, pipe, nowhere = [sys.executable, "-I", "-Wignore", __file__], subprocess.PIPE, subprocess.DEVNULL
            helper = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=nowhere, env=os.environ | _LEAN)
        assert helper.stdin and helper.stdout
        (timer := threading.Timer(_MOST_SECONDS, helper.kill)).start()
        try:
            pickle.dump((sys.path, function, arguments, keywords), helper.stdin)
            helper.stdin.flush()
            # After a large file the helper goes, to give its memory back.
            if len(answer := pickle.load(helper.stdout)) < _LONGEST_ANSWER / 30:
                _idle[os.getpid()] = helper
        except (EOFError, OSError, pickle.UnpicklingError):
            raise MemoryError from None
        finally:
            timer.cancel()
            if os.getpid() not in _idle:
                with suppress(OSError), helper:
                    helper.kill()
    if isinstance(result := pickle.loads(answer), Exception):
        raise result
    return result


def workbook_rows(file: io.BytesIO) -> list[tuple[str, bool, list[list[Any]]]]:
    """List each sheet's name, whether it is hidden, and its rows. Refuse a far stray cell, as sheets are rectangles."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book, sheets, cells = CalamineWorkbook.from_filelike(file), [], 0
    for about in book.sheets_metadata:
        last_row, last_column = (sheet := book.get_sheet_by_name(about.name)).end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        rows = sheet.to_python(skip_empty_area=False) if cells <= _MOST_CELLS else None
        if rows is None or sum(row.count("") for row in rows) > max(2e6, 0.95 * cells):
            raise MemoryError(f"A sheet reaches to row {last_row + 1:,} and column {last_column + 1:,}. ")
        sheets.append((about.name, about.visible != SheetVisibleEnum.Visible, rows))
    return sheets


def parquet_table(content: bytes) -> Any:
    """Read a Parquet file. Unlike ``read_table``, this loads no pandas."""
    import pyarrow.parquet as pq

    return pq.ParquetFile(io.BytesIO(content)).read(use_threads=False)


def _serve() -> None:
    """Answer requests until the program that asks them ends."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get among the answers.
    while True:
        sys.path[:], function, arguments, keywords = pickle.load(sys.stdin.buffer)
        try:
            answer = pickle.dumps(pkgutil.resolve_name(function)(*arguments, **keywords))
        except Exception as error:
            plain = MemoryError() if isinstance(error, MemoryError) else ValueError(str(error))
            answer = pickle.dumps(error if type(error) in (MemoryError, ModuleNotFoundError) else plain)
        pickle.dump(answer if len(answer) <= _LONGEST_ANSWER else pickle.dumps(MemoryError()), answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
