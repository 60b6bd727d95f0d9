"""The stages in order, from one file to its series."""

from dataclasses import dataclass

from ...common.errors import DataError
from ..dataset import MAX_SERIES
from ..journal import Journal
from .formats import is_text_file, sheets_of
from .formats.limits import LimitError
from .formats.sources import Source, load, name_of
from .joining import piece_of
from .joining.combining import Piece
from .layout import tables_of
from .options import ReadOptions

_PROBE_BYTES = 2**20


@dataclass(frozen=True, eq=False)
class FileReading:
    """What one file gave, and what else it had to offer."""

    pieces: list[Piece]
    journal: Journal
    tables: list[str]
    columns: list[str]
    fields: list[str]


def read_file(source: Source, options: ReadOptions) -> FileReading:
    """Read one file. Any error names it."""
    name = name_of(source)
    try:
        content = load(source)
        _refuse_early(name, content, options)
        return _read_content(name, content, options)
    except DataError as error:
        raise DataError(f"{name}: {error}") from None


def _refuse_early(name: str, content: bytes, options: ReadOptions) -> None:
    """Too many series show in the first lines of a large file, so the rest need not be read."""
    head = content[:_PROBE_BYTES]
    if len(content) > 8 * _PROBE_BYTES and is_text_file(content) and head.count(b"\n") < _PROBE_BYTES / MAX_SERIES:
        try:
            _read_content(name, head[: head.rfind(b"\n") + 1], options)
        except LimitError:
            raise
        except DataError:
            pass  # The whole file will tell whether anything else is wrong.


def _read_content(name: str, content: bytes, options: ReadOptions) -> FileReading:
    journal = Journal()
    tables, choices = tables_of(sheets_of(content, options, journal), options, journal)
    pieces = [piece_of(name, table, options, journal) for table in tables]
    columns = [heading for table in tables for heading in table.headings]
    return FileReading(pieces, journal, choices, columns, [field for piece in pieces for field in piece.fields])
