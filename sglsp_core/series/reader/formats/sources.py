"""A file's bytes, unpacked and within the limits, and a way to convert each known format that is not read."""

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
from ...dataset import MAX_SERIES

MAX_MEGABYTES = 200
MAX_BYTES = MAX_MEGABYTES * 2**20
MAX_CELLS = MAX_BYTES // 8
"""As many as fill the size limit as floats. It bounds empty cells and rows, which take no room in a file."""
MAX_COLUMNS = 200_000
"""Far more than the series allowed, since a transposed table has a column for every date."""
_ENDINGS = "csv tsv tab txt dat xls xlsx xlsm xlsb ods parquet pq npy arff edf bdf dta sav zsav mat gz zip"
_SUFFIXES = re.compile(rf"(\.({_ENDINGS.replace(' ', '|')}))+$", re.IGNORECASE)
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile)
_UNPACK = "Unpack it and give the file inside"
_IN_PYTHON = "Open it in Python with {}, and save the table as CSV".format
_FOREIGN = (
    (rb"\x89HDF|CDF[\x01\x02\x05]", "HDF5 or NetCDF", _IN_PYTHON("xarray.open_dataset or pandas.read_hdf")),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS data set", _IN_PYTHON("pandas.read_sas")),
    (rb".{0,200}ASCII SPSS PORT FILE", "an SPSS portable file", _IN_PYTHON("pyreadstat.read_por")),
    (rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]", "R data", "Open it in R with load or readRDS, and use write.csv"),
    (rb"ARROW1|FEA1|\xff{4}...\0\x10\0", "Feather or Arrow", _IN_PYTHON("pandas.read_feather")),
    (rb"\x80[\x02-\x05]", "a Python pickle", "If you trust it, open it with pandas.read_pickle and save it as CSV"),
    (rb"SQLite format 3|.{8}DUCK|\0\x01\0\0Standard (Jet|ACE)", "a database", "Export one of its tables as CSV"),
    (rb"ORC[\0-\x1f]", "ORC", _IN_PYTHON("pandas.read_orc")),
    (rb"Obj\x01", "Avro", _IN_PYTHON("polars.read_avro")),
    (rb"\0\0\0d\0\0\0\x1f|GDF \d\.\d|Brain ?Vision Data", "an EEG or MEG recording", "Export it as EDF with MNE"),
    (rb"XDF:", "an XDF recording", _IN_PYTHON("pyxdf.load_xdf")),
    (rb"TDSm", "LabVIEW TDMS", _IN_PYTHON("npTDMS")),
    (rb".{344}n\+1\0", "a NIfTI image", "Extract a series for each region with nilearn, and save them as CSV"),
    (rb"RIFF....WAVE", "WAV sound", _IN_PYTHON("scipy.io.wavfile.read")),
    (rb"New MicroTSP|EViews File", "an EViews workfile", "Save it from EViews as CSV"),
    (rb"%PDF|\x89PNG|\xff\xd8\xff|GIF8[79]a", "a PDF or a picture", "Give the table itself, as CSV"),
    (rb"BZh[1-9]1AY", "packed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "packed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]", "a 7z, RAR or tar archive", _UNPACK),
)
_MEMBERS = (
    (r"word/document\.xml", "a Word document", "Paste its table into a spreadsheet"),
    (r"Index/Document\.iwa", "an Apple Numbers document", "Export it from Numbers as CSV"),
    (r".*\.npy", "a NumPy .npz archive", "Save one of its arrays with numpy.save"),
)


class LimitError(DataError):
    """The data is too large, however the rest of it reads."""


def require_size(size: int, *, unpacked: bool = False) -> None:
    """Refuse more bytes than the limit."""
    if size > MAX_BYTES:
        opening = "Once unpacked, the" if unpacked else "The"
        raise LimitError(f"{opening} file is past the limit of {MAX_MEGABYTES} MB. Keep fewer series or rows in it.")


def require_few_series(count: int, allowed: int = MAX_SERIES) -> None:
    """Refuse more series, or columns that could be series, than allowed."""
    if count > allowed:
        remedy = "Keep fewer of them, or set transpose to true if each row is a series"
        raise LimitError(f"The data has {count:,} columns, past the limit of {MAX_SERIES:,} series. {remedy}.")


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
    """Strip the suffixes of its format from a file's name: BRK.B.csv.gz gives BRK.B."""
    return _SUFFIXES.sub("", name) or name


def load(source: Source) -> bytes:
    """Load a file, and unpack it if it is gzipped or alone in a zip archive."""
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


def refuse_foreign(content: bytes) -> None:
    """Name the format of a file that is known not to be readable."""
    for start, name, remedy in _FOREIGN:
        if re.match(start, content, re.DOTALL):
            raise DataError(f"The file is {name}, which cannot be read. {remedy}.")


def refuse_foreign_archive(members: list[str]) -> None:
    for member, name, remedy in _MEMBERS:
        if len(members) > 1 and any(re.fullmatch(member, found) for found in members):
            raise DataError(f"The file is {name}, which cannot be read. {remedy}.")
