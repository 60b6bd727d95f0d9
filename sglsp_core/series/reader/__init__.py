"""Any ordinary file of time series, read in stages that each take one plain type and give the next.

`values` turns text into numbers and dates for the others. `formats` turns bytes into sheets, `layout` a sheet into a
table, and `joining` tables into one frame. `chain` runs them, then `series.cleaning` and `groups`.
"""

from __future__ import annotations

from typing import Any

from ..cleaning import GAPS, TRANSFORMS
from ..dataset import Dataset
from .chain import Reading, read_files
from .formats import FORMATS
from .formats.limits import MAX_MEGABYTES
from .formats.sources import NamedBytes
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
    *files: object,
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
    date_format: str | None = None,
    header: int | str | None = None,
) -> Dataset:
    """Read time series from files or tables, clean them and transform them.

    Whatever is left as None is guessed, and the result's ``notes`` say how.

    Parameters
    ----------
    *files : path, open file or table
        CSV or other text, Excel, Parquet, .npy, ARFF, EDF, Stata, SPSS or MATLAB, or anything that `fit` takes.
        Several are lined up by date.
    transform : {"auto", "none", "log-return", "difference"}
        "auto" takes log returns of prices and differences of rates, or follows a file's FRED-MD codes.
    groups : path, open file, DataFrame or mapping
        The group of each series; by default the sectors of well-known tickers. A file or DataFrame may also, or
        only, give x and y, or latitude and longitude.
    table : str or int
        The sheet, array or stacked table, by name or counting from 1.
    time_column : str
        The column that holds the time, or "none". One with no name is called "column 1", "column 2" and so on.
    field : str
        Which of Open, Close, Volume and the like to keep. "all" keeps them all, and counters and clocks too.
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
        What to give up for late starts and long gaps. "auto" keeps them as holes.
    max_gap : int
        The longest run of missing rows to keep. With "auto", longer ones cost whichever loses fewer values, rows or
        series. With the other two, it is by default 1% of the rows, from 5 to 100.
    by : str
        The column that names the part of each row, such as the subject or trial. "file" makes each file a part and
        "day" each calendar day. "none" says that there are no parts.
    date_format : str
        How the dates are spelled, in the codes of ``strptime``, such as "%d.%m.%Y %H:%M".
    header : int or "none"
        The line that holds the names of the columns, counting from 1.

    Returns
    -------
    Dataset
        With ``observed`` marking what was measured, and ``warnings`` where a guess is in doubt.

    Raises
    ------
    DataError
        If a file cannot be read safely. The message names the cause and the remedy.

    Examples
    --------
    >>> table = pd.DataFrame({"date": ["2020-01-01", "2020-01-02", "2020-01-04"], "a": [1, -2, 4], "b": [3, -1, 2]})
    >>> sg.read(table).observed["a"].tolist()
    [True, True, False, True]
    """
    given: dict[str, Any] = locals() | {"missing": missing_codes(missing)}
    options = ReadOptions(**{name: value for name, value in given.items() if name not in ("files", "groups")})
    return read_files(files, options, groups).dataset
