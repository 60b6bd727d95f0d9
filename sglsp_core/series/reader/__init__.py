"""Any ordinary file of time series, read in stages that each take one plain type and give the next.

`values` turns text into numbers and dates for the others. `formats` turns bytes into sheets, `layout` a sheet into a
table, and `join` tables into one frame. `series.cleaning` and `groups` follow.
"""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from ...common.errors import DataError
from ...common.progress import Progress, silent
from ...common.text import counted, listed
from ..axes import Contents
from ..cleaning import prepare
from ..cleaning.runs import times_of
from ..dataset import MAX_SERIES, Dataset
from ..frames import contents_of
from ..journal import Journal, quoted
from ..memory import as_table
from ..period import period
from .formats import FORMATS, Sheet, format_of, sheets_of
from .formats.arrays import columns_of
from .formats.sources import LimitError, NamedBytes, is_source, load, name_of, naming, stem_of
from .groups import Groups, assign_groups, is_groups_file, is_links_file, read_groups, read_links, read_places
from .join import Piece, combine, piece_of
from .layout import TRANSPOSE_HINT, tables_of
from .options import SEPARATORS, Codes, ReadOptions, missing_codes
from .values.names import is_field

__all__ = [
    "FORMATS",
    "SEPARATORS",
    "NamedBytes",
    "ReadOptions",
    "assign_groups",
    "is_groups_file",
    "is_links_file",
    "missing_codes",
    "read_groups",
    "read_links",
    "read_places",
]
_PROBE_BYTES = 2**20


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
    >>> table = pd.DataFrame({"step": [1, 2, 4], "a": [1, -2, 4], "b": [3, -1, 2]})
    >>> sg.read(table).observed["a"].tolist()
    [True, True, False, True]
    """
    given: dict[str, Any] = locals() | {"missing": missing_codes(missing)}
    options = ReadOptions(**{name: value for name, value in given.items() if name not in ("files", "groups")})
    return read_files(files, options, groups).dataset


@dataclass(frozen=True, eq=False)
class Reading:
    """A dataset, and what a form needs to let the user correct it."""

    dataset: Dataset
    guessed: ReadOptions
    """The options as given, with each guess filled in on which all files and series agree."""
    tables: tuple[str, ...]
    """Choices for ``table``; empty where there is only one."""
    columns: tuple[str, ...]
    """Choices for ``time_column``, besides "none"."""
    fields: tuple[str, ...]
    """Choices for ``field``, besides "all"; empty where there are no fields."""
    series: tuple[str, ...]
    """Choices for ``series``: every one found, before any was picked or left out."""
    span: tuple[dt.date, dt.date] | None
    """The first and last day found, before ``start`` and ``end``; None without dates."""
    suggested_parts: tuple[str, ...] = ()
    """Likely values for ``by``. None is used unasked."""
    left_out: tuple[str, ...] = ()
    """Columns taken for counters, clocks or identifiers, which ``field="all"`` keeps."""
    prices: bool = False
    """Whether most series are prices, whatever the transform."""
    other_transform: str | None = None
    """Where the guess of ``transform`` is in doubt, the other value to offer."""

    @property
    def part_columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.suggested_parts, *self.columns)))


def read_files(
    files: Sequence[object], options: ReadOptions, groups: Groups | None = None, progress: Progress = silent
) -> Reading:
    """Read each file, combine them, pick series and dates, clean, transform and group."""
    if not files:
        raise DataError("There is no file to read. Give at least one.")
    names = [name_of(file) for file in files]
    journals, pieces, held = [(name, Journal()) for name in names], [], Contents(pd.DataFrame())
    for done, (file, (name, own)) in enumerate(zip(files, journals, strict=True)):
        progress(done / (len(files) + 1), f"Reading {name}")
        with naming(name):
            if is_source(file):
                pieces += _of_file(name, load(file), options, own, alone=len(files) == 1)
            else:
                held = contents_of(file, parts_known=options.by is not None)
                pieces += _of_table(name, held, options, own)
    progress(len(files) / (len(files) + 1), "Cleaning")
    journal = Journal()
    journal.absorb(journals)
    whole = combine(pieces, journal)
    with naming(listed(names, 3), TRANSPOSE_HINT if any(TRANSPOSE_HINT in note for note in journal.notes) else ""):
        levels, cleaning = _picked(whole.levels, options), (options.transform, options.gaps, options.max_gap)
        frame, observed = prepare(levels, whole.hints, journal, *cleaning, keep_all=options.series is not None)
    prices = 2 * len(journal.offers["prices"]) > frame.shape[1]
    places, groups = held.places, held.groups if groups is None else groups
    if not isinstance(groups, Mapping | pd.Series | None):
        with naming(name_of(groups)):
            groups = groups if isinstance(groups, pd.DataFrame) else NamedBytes(name_of(groups), load(groups))
        places = read_places(groups, frame.columns.tolist(), journal)
    assigned = assign_groups(list(frame.columns), groups, journal, prices=prices or options.transform == "log-return")
    frame, parts = _parts_apart(frame, options.by or str(journal.guesses.get("by", "part")), journal)
    times = times_of(whole.levels)
    notes, warnings, rate = tuple(journal.notes), tuple(journal.warnings), journal.guesses.get("rate")
    return Reading(
        dataset=Dataset(frame, assigned, None, notes, parts, warnings, observed.set_axis(frame.index), rate, places),
        guessed=_with_guesses(options, journal.guesses),
        series=tuple(whole.levels.columns.tolist()),
        span=(times.min().date(), times.max().date()) if isinstance(times, pd.DatetimeIndex) else None,
        prices=prices,
        other_transform=next(iter(journal.offers["transforms"]), None),
        **{kind: journal.offers[kind] for kind in ("tables", "columns", "fields", "suggested_parts", "left_out")},
    )


def _of_file(name: str, content: bytes, options: ReadOptions, journal: Journal, *, alone: bool) -> list[Piece]:
    """Read one file. Of several, only some may need the format of dates that was given."""
    _refuse_early(name, content, options)
    try:
        return _pieces(name, sheets_of(content, options, journal), options, journal)
    except DataError:
        if alone or not options.date_format:
            raise
    journal.note("The format of dates that was given does not fit, and was not used.")
    return _of_file(name, content, replace(options, date_format=None), journal, alone=True)


def _of_table(name: str, held: Contents, options: ReadOptions, journal: Journal) -> list[Piece]:
    """Read a table in memory. Labels in its index are parts, unless they name the series of a long table."""
    is_long = held.frame.shape[1] == 1 or all(is_field(str(column)) for column in held.frame.columns)
    if held.parts is not None and options.by is None and not is_long:
        journal.guess("by", (options := replace(options, by=str(held.parts.name or "part"))).by)
    return _pieces(name, [replace(columns_of(as_table(held, journal)), rate=held.rate)], options, journal)


def _pieces(name: str, sheets: Sequence[Sheet], options: ReadOptions, journal: Journal) -> list[Piece]:
    return [piece_of(name, table, options, journal) for table in tables_of(sheets, options, stem_of(name), journal)]


def _refuse_early(name: str, content: bytes, options: ReadOptions) -> None:
    """Refuse a large file whose first lines already show too many series."""
    head = content[:_PROBE_BYTES]
    if len(content) > 8 * _PROBE_BYTES and not format_of(content) and head.count(b"\n") < _PROBE_BYTES / MAX_SERIES / 2:
        try:
            _pieces(name, sheets_of(head[: head.rfind(b"\n") + 1], options, Journal()), options, Journal())
        except LimitError:
            raise
        except DataError:
            pass  # The whole file will tell whether anything else is wrong.


def _parts_apart(frame: pd.DataFrame, by: str | None, journal: Journal) -> tuple[pd.DataFrame, pd.Series[Any] | None]:
    """Take the part of each row out of the index, which leaves dates or plain row numbers."""
    if frame.index.nlevels == 1:
        return frame, None
    times, (codes, names) = times_of(frame), frame.index.get_level_values(0).factorize()
    frame = frame.set_axis(times if isinstance(times, pd.DatetimeIndex) else pd.RangeIndex(len(frame)))
    numbered = all(re.fullmatch("0|[1-9][0-9]{0,17}", name) for name in names)
    sizes = np.bincount(codes)
    rows = listed(f"{size:,}" for size in sorted({sizes.min(), sizes.max()})).replace(" and ", " to ")
    journal.note(f"Read {counted(len(names), 'part')} of {rows} rows, by {quoted(by)}.")
    return frame, pd.Series(np.asarray(names, np.int64 if numbered else object)[codes], frame.index, name=by)


def _picked(levels: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """Pick series and dates. That comes before cleaning, so that a late starter is whole within a later period."""
    if options.series is not None:
        unknown = [name for name in options.series if name not in levels.columns]
        if unknown or not options.series:
            cause = f"There is no series {listed(unknown)}" if unknown else "No series is chosen"
            raise DataError(f"{cause}. Choose from {listed(levels.columns)}.")
        levels = levels.loc[:, levels.columns.isin(options.series)]
    if options.start is None and options.end is None:
        return levels
    if not isinstance(times_of(levels), pd.DatetimeIndex):
        raise DataError("The rows have no dates to choose a period from. Leave the first and last day open.")
    return period(options.start, options.end).cut(levels)


def _with_guesses(options: ReadOptions, guesses: dict[str, Any]) -> ReadOptions:
    left_open = [field.name for field in fields(options) if getattr(options, field.name) == field.default]
    return replace(options, **{name: guesses[name] for name in left_open if name in guesses})
