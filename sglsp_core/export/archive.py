"""Reading the members of a zip that may be damaged, or made to fill the memory."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.errors import DataError

SETTINGS = "settings.json"
FORMAT = "sglsp-settings"
VERSION = 3
MAX_MEGABYTES = 700
"""Of all that is unpacked. The largest table that the reader takes needs about 550 as text."""
_DAMAGE = (
    *(OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile),
    *(ValueError, TypeError, LookupError, AttributeError, OverflowError, MemoryError, SyntaxError),
)


def is_bundle(content: bytes) -> bool:
    """Tell whether this is one of our exports, as against a workbook or a zipped table."""
    try:
        return content.startswith(b"PK") and Archive(content).has(SETTINGS)
    except _DAMAGE:
        return False


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """Report whatever goes wrong while a zip is taken apart as the zip's fault."""
    try:
        yield
    except DataError as problem:
        raise DataError(f"{name}: {problem}") from None
    except _DAMAGE as cause:
        raise DataError(
            f"{name} is damaged, cut short or not a zip that SGLSP wrote. Export or download it again."
        ) from cause


def texts(found: object) -> tuple[str, ...]:
    """Check a stored list of names or sentences."""
    if not isinstance(found, list | tuple):
        raise TypeError("no list")
    "".join(found).encode()  # Fails on what is no text, and on half a surrogate pair.
    return tuple(found)


class Archive:
    """A zip whose members are read to memory, never to a path. They may lie in a folder, as after zipping again."""

    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self._members = {PurePosixPath(member.filename).name: member for member in self._zip.infolist()}
        self._room = MAX_MEGABYTES * 2**20

    def has(self, name: str) -> bool:
        return name in self._members

    def read(self, name: str, most_megabytes: int = MAX_MEGABYTES) -> bytes:
        if not self.has(name):
            raise DataError(f"It has no {name}, so it is not a whole export of SGLSP. Export it again.")
        member = self._members[name]
        # Python unpacks the other kinds in one go, whatever size they claim.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise DataError("It was packed again in an unusual way. Give the zip as it was exported.")
        if member.file_size > min(self._room, most_megabytes * 2**20):
            raise DataError(f"Once unpacked, {name} is past the limit of {most_megabytes} MB. Export less data.")
        self._room -= member.file_size
        with self._zip.open(member) as file:
            return file.read(member.file_size)

    def array(self, name: str, kinds: str, shape: tuple[int | None, ...]) -> NDArray[Any]:
        """Read an array. ``kinds`` are numpy's letters for the types allowed, and a length of None may be any."""
        found = np.lib.format.read_array(io.BytesIO(self.read(f"{name}.npy")), allow_pickle=False)
        lengths = zip(found.shape, shape, strict=True)
        if found.dtype.kind not in kinds or not found.itemsize or any(wanted not in (None, n) for n, wanted in lengths):
            raise ValueError(f"{name} has the wrong type or shape")
        return found
