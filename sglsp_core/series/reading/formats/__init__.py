"""Stage 2, bytes to sheets. The format is told from the content, never from the name."""

from collections.abc import Sequence
from dataclasses import replace

from ...journal import Journal
from ..options import ReadOptions
from .arrays import NPY, PARQUET, npy_table, parquet_table
from .columns import Columns
from .decoding import to_utf8
from .delimited import split_text
from .grid import Grid
from .workbook import SIGNATURES, workbook_sheets

Sheet = Grid | Columns
"""Cells among which a table has yet to be found or, where the format keeps them so, its named columns."""


def is_text_file(content: bytes) -> bool:
    """Whether the content is in none of the binary formats."""
    return not content.startswith((NPY, PARQUET, *SIGNATURES))


def sheets_of(content: bytes, options: ReadOptions, journal: Journal) -> Sequence[Sheet]:
    """All that a file holds."""
    if content.startswith(NPY):
        return [replace(npy_table(content, bool(options.transpose)), oriented=True)]
    if content.startswith(PARQUET):
        return [parquet_table(content)]
    if content.startswith(SIGNATURES):
        return workbook_sheets(content, options.decimal, journal)
    return [split_text(to_utf8(content, options.encoding, journal), options.separator_mark, journal)]
