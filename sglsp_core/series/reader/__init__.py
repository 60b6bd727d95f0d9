"""Any ordinary file of time series, read in stages that each take one plain type and give the next.

`values` turns text into numbers and dates for the others. `formats` turns bytes into sheets, `layout` a sheet into a
table, and `joining` tables into one frame. `chain` runs them, then `series.cleaning` and `groups`.
"""

from ..cleaning import GAPS, TRANSFORMS
from ..dataset import Dataset
from .chain import Reading, read_files
from .formats import FORMATS
from .formats.limits import MAX_MEGABYTES
from .formats.sources import NamedBytes, Source
from .groups import Groups, assign_groups, is_groups_file, is_links_file, read_groups, read_links, read_places
from .options import DECIMALS, SEPARATORS, Codes, ReadOptions, missing_codes

__all__ = [
    "DECIMALS",
    "FORMATS",
    "GAPS",
    "MAX_MEGABYTES",
    "SEPARATORS",
    "TRANSFORMS",
    "NamedBytes",
    "ReadOptions",
    "Reading",
    "assign_groups",
    "is_groups_file",
    "is_links_file",
    "missing_codes",
    "read",
    "read_files",
    "read_groups",
    "read_links",
    "read_places",
]


def read(
    *files: Source,
    transform: str = "auto",
    groups: Groups | None = None,
    table: str | int | None = None,
    time_column: str | None = None,
    field: str | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    transpose: bool | None = None,
    missing: Codes | None = None,
    gaps: str = "auto",
    max_gap: int | None = None,
    by: str | None = None,
) -> Dataset:
    """Read time series from CSV or other text, Excel, Parquet, .npy, ARFF, EDF, Stata, SPSS or MATLAB files.

    Whatever is left as None is guessed, and the result's ``notes`` say how.

    Parameters
    ----------
    *files : path or open file
        Several files are lined up by date.
    transform : {"auto", "none", "log-return", "difference"}
        "auto" takes log returns of what looks like prices and differences of yields, and leaves the rest alone.
        If a file gives FRED-MD's transform codes, it follows those.
    groups : path, open file or mapping
        The group of each series. By default, well-known tickers get their sectors.
    table : str or int
        The sheet or stacked table, by name or counting from 1.
    time_column : str
        The column that holds the time, or "none".
    field : str
        Which of Open, Close, Volume and the like to keep, by default the adjusted close.
        "all" keeps them all, and also what was taken for a counter or clock.
    day_first : bool
        Whether 01/02/2020 is the first of February.
    decimal : {".", ","}
        The decimal mark.
    separator : str
        One character, or "comma", "semicolon", "tab", "pipe" or "space".
    encoding : str
        The encoding of text, such as "cp1250".
    transpose : bool
        Whether each row of the file is a series.
    missing : numbers, or "none"
        Codes that stand for a missing value, such as -200.
    gaps : {"auto", "drop-series", "trim-rows"}
        What to give up for late starters and long gaps. "auto" keeps the most values.
    max_gap : int
        The longest run of missing rows to fill. By default 1% of the rows, from 5 to 100.
    by : str
        The column that names the part of each row, such as the subject or trial. It fills the result's ``parts``.
        "file" makes each file a part and "day" each calendar day. "none" says that there are no parts.

    Raises
    ------
    DataError
        If a file cannot be read safely. The message names the cause and the remedy.
    """
    options = ReadOptions(
        transform=transform,
        table=table,
        time_column=time_column,
        field=field,
        day_first=day_first,
        decimal=decimal,
        separator=separator,
        encoding=encoding,
        transpose=transpose,
        missing=missing_codes(missing),
        gaps=gaps,
        max_gap=max_gap,
        by=by,
    )
    return read_files(files, options, groups).dataset
