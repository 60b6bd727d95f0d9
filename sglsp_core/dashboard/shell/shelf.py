"""Files that the server keeps for one browser, for a limited time and up to a limited size."""

import hashlib
import os
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...common.errors import DataError
from ...common.files import write_atomically
from ...series.yahoo.cache import cache_folder

VERSION = 1
"""Names the folder, so that a new format never meets an old file."""
BROWSER_MEGABYTES = 500
SERVER_MEGABYTES = 5000
_USUAL_DAYS = "7"
# Settings, groups and positions are smaller than this, and are kept even when uploads no longer fit.
_SMALL_BYTES = 2**18


def days() -> int:
    """How long an entry outlasts its last use. With 0, nothing is written."""
    text = os.environ.get("SGLSP_KEEP_DAYS") or _USUAL_DAYS
    if not text.isdecimal():
        raise DataError(f"SGLSP_KEEP_DAYS is {text!r}. Give a whole number of days, or 0 to keep nothing.")
    return int(text)


def sweep() -> None:
    """Delete what has lapsed, for every browser."""
    oldest = time.time() - days() * 86400
    for path, status in _entries(_root(), "*/*").items():
        if status.st_mtime < oldest:
            with suppress(OSError):
                path.unlink()
                path.parent.rmdir()  # Fails unless that was its last entry.


@dataclass(frozen=True)
class Shelf:
    """Keys and names become digests, so that neither can choose a path, and the disk reveals no key."""

    key: str

    def get(self, name: str) -> bytes | None:
        try:
            return self._path(name).read_bytes() if self.renew(name) else None
        except OSError:
            return None

    def renew(self, name: str) -> bool:
        """Count an entry as used now. False if there is none."""
        try:
            os.utime(self._path(name))
        except OSError:
            return False
        return True

    def put(self, name: str, content: bytes) -> bool:
        """False if it could not be kept."""
        if not self.has_room(len(content)):
            return False
        try:
            _root().mkdir(0o700, parents=True, exist_ok=True)
            self._folder.mkdir(0o700, exist_ok=True)
            self._evict(len(content))
            write_atomically(self._path(name), content)
        except OSError:
            return False
        return True

    def has_room(self, size: int) -> bool:
        """A browser makes room among its own entries, and never at the cost of another's."""
        if not days() or size > BROWSER_MEGABYTES * 2**20:
            return False
        if size <= _SMALL_BYTES:
            return True
        return size + sum(status.st_size for status in _entries(_root(), "*/*").values()) <= SERVER_MEGABYTES * 2**20

    def clear(self) -> None:
        for path in _entries(self._folder, "*"):
            with suppress(OSError):
                path.unlink()
        with suppress(OSError):
            self._folder.rmdir()

    def _evict(self, wanted: int) -> None:
        """Large entries go first, and of those the one that was used longest ago."""
        own = _entries(self._folder, "*")
        excess = wanted + sum(status.st_size for status in own.values()) - BROWSER_MEGABYTES * 2**20
        for path in sorted(own, key=lambda path: (own[path].st_size <= _SMALL_BYTES, own[path].st_mtime)):
            if excess <= 0:
                return
            path.unlink(missing_ok=True)
            excess -= own[path].st_size

    @property
    def _folder(self) -> Path:
        return _root() / _digest(self.key)

    def _path(self, name: str) -> Path:
        return self._folder / _digest(name)


def _root() -> Path:
    return cache_folder().with_name(f"work-v{VERSION}")


def _entries(folder: Path, pattern: str) -> dict[Path, os.stat_result]:
    found = {}
    with suppress(OSError):
        for path in folder.glob(pattern):
            with suppress(OSError):  # Another session may have just deleted it.
                found[path] = path.stat()
    return found


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
