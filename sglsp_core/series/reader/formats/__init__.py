"""Stage 2, bytes to sheets. The format is told from the content, never from the name."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ....common.errors import DataError
from ...journal import Journal
from ..options import ReadOptions
from .arrays import arff_sheets, npy_sheets, parquet_sheets, spss_sheets, stata_sheets
from .delimited import split_text, to_utf8
from .recordings import edf_sheets, matlab_sheets
from .sheet import Columns, Grid
from .sources import MAX_MEGABYTES, refuse_foreign
from .workbook import workbook_sheets

Sheet = Grid | Columns
"""Cells among which a table has yet to be found or, where the format keeps them so, its named columns."""

FORMATS = "CSV or other text, Excel, Parquet, .npy, ARFF, EDF, Stata, SPSS or MATLAB"


class _Format(NamedTuple):
    name: str
    start: bytes
    """A pattern for its first bytes."""
    read: Callable[[bytes, ReadOptions, Journal], Sequence[Sheet]]
    faults: str = "is damaged or cut short"


_FORMATS = (
    _Format("Excel", rb"PK\x03\x04|\xd0\xcf\x11\xe0", workbook_sheets, "is no workbook, or is damaged or locked"),
    _Format("Parquet", rb"PAR1", parquet_sheets),
    _Format(".npy", rb"\x93NUMPY", npy_sheets, "is damaged or holds pickled objects"),
    _Format("Stata", rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01\0", stata_sheets),
    _Format("SPSS", rb"\$FL[23]", spss_sheets),
    _Format("ARFF", rb"(\xef\xbb\xbf)?(\s|%[^\n]*\n)*+(?i:@relation)", arff_sheets, "is damaged, sparse or relational"),
    _Format("EDF", rb"(0 {7}|\xffBIOSEMI).{160}(..[.:/]..[.:/]..){2}", edf_sheets),
    _Format(
        "MATLAB", rb"MATLAB \d\.\d MAT-file|[\0-\x34]\0{3}.{8}[\0\1]\0{3}[\2-\x40]\0{3}[A-Za-z]\w*\0", matlab_sheets
    ),
)


def format_of(content: bytes) -> _Format | None:
    return next((known for known in _FORMATS if re.match(known.start, content, re.DOTALL)), None)


def sheets_of(content: bytes, options: ReadOptions, journal: Journal) -> Sequence[Sheet]:
    if (known := format_of(content)) is None:
        refuse_foreign(content)
        return [split_text(to_utf8(content, options.encoding, journal), options, journal)]
    try:
        return known.read(content, options, journal)
    except DataError:
        raise
    except MemoryError as error:
        cause = f"The {known.name} file is damaged, or past the limit of {MAX_MEGABYTES} MB once unpacked. {error}"
        raise DataError(f"{cause}Delete any stray cell outside the table, or save the table as CSV.") from None
    except ImportError as error:
        remedy = 'Run pip install "sglsp[formats]", or save the data as CSV'
        raise DataError(f"Reading this {known.name} file takes the library {error.name}. {remedy}.") from None
    except Exception as error:  # The libraries raise errors of every kind for a damaged file.
        raise DataError(f"The {known.name} file {known.faults}. Save it again, or as CSV.") from error
