"""Files that the server keeps for one browser, for a limited time and up to a limited size."""

import hashlib
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock
from platformdirs import user_data_path

from ...common.errors import DataError
from ...common.files import write_atomically
from ...series.yahoo.cache import cache_folder

VERSION = 1
"""Names the folder, so that a new format never meets an old file."""
BROWSER_MEGABYTES = 500
SERVER_MEGABYTES = 5000
_USUAL_DAYS = 7
# Uploads leave the rest of the server's room to settings, groups and positions.
_SHARE_FOR_UPLOADS = 0.95
_SMALL_BYTES, _BLOCK_BYTES = 2**18, 2**12
_LOCK_SECONDS = 30
_CLEARED = "cleared"


def days() -> int:
    """Return how long an entry outlasts its last use. With 0, nothing is written."""
    text = os.environ.get("SGLSP_KEEP_DAYS") or str(_USUAL_DAYS)
    if not text.isdecimal():
        raise DataError(f"SGLSP_KEEP_DAYS is {text!r}. Give a whole number of days, or 0 to keep nothing.")
    return int(text)


def sweep() -> None:
    """Delete what has lapsed, for every browser.

    Servers may share the folder, so each leaves an empty file such as ``7.days`` where it writes. The longest holds.
    """
    _leave_the_cache()
    for folder in _entries(_root(), "*"):
        entries = _entries(folder, "*")
        terms = [path for path in entries if path.suffix == ".days" and path.stem.isdecimal()]
        term = max((int(path.stem) for path in terms), default=max(days(), _USUAL_DAYS))
        lapsed = [path for path in entries if path not in terms and time.time() - entries[path].st_mtime > term * 86400]
        with suppress(OSError):
            for path in entries if len(lapsed) + len(terms) == len(entries) else lapsed:
                path.unlink()
            if lapsed:
                folder.rmdir()  # Fails unless those were its last entries.


@dataclass(frozen=True)
class Shelf:
    """One browser's entries. Keys and names become digests, so neither can choose a path or be read off the disk."""

    key: str
    cleared: bytes | None = None
    """The mark that the last clearing had left when this was opened."""

    @classmethod
    def opened(cls, key: str) -> "Shelf":
        return cls(key, cls(key).get(_CLEARED))

    def was_cleared(self) -> bool:
        """Say whether another tab has cleared the shelf since this was opened. If so, this writes no more."""
        return self.get(_CLEARED) not in (None, self.cleared)

    def get(self, name: str) -> bytes | None:
        try:
            return self._path(name).read_bytes() if self.renew(name) else None
        except OSError:
            return None

    def renew(self, name: str) -> bool:
        """Count an entry as used now. Return False if there is none."""
        try:
            os.utime(self._path(name))
        except OSError:
            return False
        return True

    def put(self, name: str, content: bytes) -> bool:
        """Store an entry. Return False if there is no room, or the write fails."""
        path = self._path(name)
        with suppress(OSError):
            if days():
                with self._locked():
                    if not self.was_cleared() and self._make_room(path, content):
                        self._write(path, content)
                        return True
        return False

    def clear(self) -> None:
        """Delete every entry, and leave a mark that tells the browser's other tabs."""
        shutil.rmtree(self._folder, ignore_errors=True)
        if days():
            with suppress(OSError), self._locked():
                shutil.rmtree(self._folder, ignore_errors=True)  # Another tab may have been writing.
                self._write(self._path(_CLEARED), secrets.token_bytes(16))

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Keep out other threads and servers, which would count on the same room."""
        _root().mkdir(0o700, parents=True, exist_ok=True)
        with FileLock(_root().with_suffix(".lock")).acquire(_LOCK_SECONDS, poll_interval=0.005):
            yield

    def _write(self, path: Path, content: bytes) -> None:
        self._folder.mkdir(0o700, exist_ok=True)
        (self._folder / f"{days()}.days").touch()
        write_atomically(path, content)

    def _make_room(self, path: Path, content: bytes) -> bool:
        """Let an upload displace this browser's longest unused ones, if that is enough, and never another's."""
        own = _entries(self._folder, "*")
        growth = _on_disk(len(content)) - (_on_disk(own[path].st_size) if path in own else 0)
        if growth <= 0:
            return True
        is_upload = _is_upload(len(content), content)
        excess = growth + max(
            _total(own) - BROWSER_MEGABYTES * 2**20,
            _total(_entries(_root(), "*/*")) - SERVER_MEGABYTES * 2**20 * (_SHARE_FOR_UPLOADS if is_upload else 1),
        )
        displaced = []
        for other in sorted(own.keys() - {path}, key=lambda other: own[other].st_mtime):
            if excess > 0 and is_upload:
                with other.open("rb") as file:
                    if _is_upload(own[other].st_size, file.read(2)):
                        displaced.append(other)
                        excess -= _on_disk(own[other].st_size)
        for other in displaced if excess <= 0 else ():
            other.unlink(missing_ok=True)
        return excess <= 0

    @property
    def _folder(self) -> Path:
        return _root() / _digest(self.key)

    def _path(self, name: str) -> Path:
        return self._folder / _digest(name)


def _root() -> Path:
    """Return the folder of all shelves. Unless the user names one it is no cache, since cleaners purge those."""
    return Path(os.environ.get("SGLSP_CACHE_DIR") or user_data_path("sglsp", appauthor=False)) / f"work-v{VERSION}"


def _leave_the_cache() -> None:
    """Move the work that release 1.1 kept in the user's cache folder."""
    old, root = cache_folder().with_name(f"work-v{VERSION}"), _root()
    for folder in _entries(old, "*") if old != root and days() else ():
        with suppress(OSError):
            root.mkdir(0o700, parents=True, exist_ok=True)
            if not (root / folder.name).exists():
                shutil.move(folder, root)


def _is_upload(size: int, start: bytes) -> bool:
    """Tell files, which are kept as a zip, from records, which are short JSON."""
    return size > _SMALL_BYTES or start.startswith(b"PK")


def _on_disk(size: int) -> int:
    return -(-size // _BLOCK_BYTES) * _BLOCK_BYTES


def _total(entries: dict[Path, os.stat_result]) -> int:
    return sum(_on_disk(status.st_size) for status in entries.values())


def _entries(folder: Path, pattern: str) -> dict[Path, os.stat_result]:
    found = {}
    with suppress(OSError):
        for path in folder.glob(pattern):
            with suppress(OSError):  # Another session may have just deleted it.
                found[path] = path.stat()
    return found


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
