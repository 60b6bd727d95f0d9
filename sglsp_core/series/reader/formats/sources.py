"""Get a file's bytes, unpacked and within the size limit."""

import gzip
import io
import os
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import IO, TypeGuard

from ....common.errors import DataError
from .foreign import refuse_foreign_archive
from .limits import MAX_BYTES, require_size

_ENDINGS = "csv tsv tab txt dat xls xlsx xlsm xlsb ods parquet pq npy arff edf bdf dta sav zsav mat gz zip"
_SUFFIXES = re.compile(rf"(\.({_ENDINGS.replace(' ', '|')}))+$", re.IGNORECASE)
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile)


@dataclass(frozen=True)
class NamedBytes:
    """A file held in memory, such as an upload."""

    name: str
    content: bytes = field(repr=False)


Source = str | os.PathLike[str] | NamedBytes | IO[bytes] | IO[str]


def is_source(data: object) -> TypeGuard[Source]:
    """Tell a file from a table in memory."""
    if isinstance(data, bytes) or (isinstance(data, list | tuple) and any(isinstance(d, str | PurePath) for d in data)):
        raise DataError(f"A {type(data).__name__} is not a file. Give paths, open files or tables, one by one.")
    return isinstance(data, str | os.PathLike | NamedBytes) or callable(getattr(data, "read", None))


def name_of(source: object) -> str:
    """What to call a file in messages."""
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    path = path if isinstance(path, str | os.PathLike) else "data"
    # Bytes of a name that the locale cannot decode must not reach the output as lone surrogates.
    return (PurePath(str(path)).name or str(path)).encode(errors="surrogateescape").decode(errors="replace")


@contextmanager
def naming(files: str, hint: str = "") -> Iterator[None]:
    """Put the files' names before any error."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{files}: {error} {hint}".rstrip()) from None


def stem_of(name: str) -> str:
    """A file's name without the suffixes of its format: BRK.B.csv.gz gives BRK.B."""
    return _SUFFIXES.sub("", name) or name


def load(source: Source) -> bytes:
    """The content of a file, unpacked if it is gzipped or alone in a zip archive."""
    content = _content(source)
    require_size(len(content))
    try:
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
            require_size(len(content), unpacked=True)
        if content.startswith(b"PK\x03\x04"):
            content = _unzipped(content)
    except DataError:
        raise
    except _DAMAGE:
        raise DataError("The file is damaged, cut short or locked. Save or download it again.") from None
    if not content or content.isspace():
        raise DataError("The file is empty. Export it again.")
    return content


@contextmanager
def on_disk(content: bytes) -> Iterator[str]:
    """A temporary file, for libraries that open only paths."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "data").write_bytes(content)
        yield str(path)


def _content(source: Source) -> bytes:
    if not is_source(source):
        raise DataError(f"A {type(source).__name__} is not a file. Give a path or an open file.")
    if isinstance(source, NamedBytes):
        return source.content
    try:
        if isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            if path.is_dir():
                raise IsADirectoryError(0, "it is a folder, so name the files in it")
            require_size(path.stat().st_size)
            with path.open("rb") as file:
                return file.read(MAX_BYTES + 1)
        content = source.getvalue() if isinstance(source, io.BytesIO) else source.read(MAX_BYTES + 1)
    except DataError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        cause = str(getattr(error, "strerror", None) or error).rstrip(".").lower()
        raise DataError(f"The file cannot be opened: {cause}. Check its path and permissions.") from None
    return content.encode(errors="replace") if isinstance(content, str) else content


def _unzipped(content: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX")]
        require_size(sum(member.file_size for member in archive.infolist()), unpacked=True)
        refuse_foreign_archive(archive.namelist())
        # Other methods are unpacked in one piece, whatever size the archive names.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
            raise DataError("The archive is packed in an unusual way. Unpack it and give the file inside.")
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            return content
        if len(members) != 1:
            raise DataError(f"The archive holds {len(members)} files. Unpack it and give the files instead.")
        with archive.open(members[0]) as member:
            return member.read(MAX_BYTES)
