"""Turn a table that has time running across it."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...journal import Journal
from ..formats.columns import Columns
from ..formats.limits import require_few_series
from ..values.cells import Cells, Kind, as_text, kinds_of, matches, texts
from ..values.names import Label, is_time_name


def oriented(table: Columns, transpose: bool | None, journal: Journal) -> Columns:
    """Transpose if asked to or, unasked, if the header is a row of dates and no column is."""
    if table.oriented:
        journal.guess("transpose", bool(transpose))
        return table
    names = [label.name for label in table.labels]
    times = _times_across(names)
    if transpose is None:
        transpose = len(times) >= 3 and 2 * len(times) > len(names) and not _has_time_column(table, times)
        if transpose:
            journal.note(
                "The dates run across the top, so each row was read as a series. "
                "Set transpose to false if that is wrong."
            )
    journal.guess("transpose", transpose)
    return _transposed(table, times) if transpose else table


def _times_across(names: list[str]) -> list[int]:
    dates = np.flatnonzero(kinds_of(texts(names)) == Kind.DATE).tolist()
    years = [i for i, name in enumerate(names) if re.fullmatch(r"(1[89]|20)[0-9]{2}([01][0-9]){0,1}", name)]
    days = [i for i, name in enumerate(names) if re.fullmatch(r"(19|20)[0-9]{2}[01][0-9][0-3][0-9]", name)]
    # Tickers such as 1901 and 2002 look like years, but do not follow one another.
    steps = np.abs(np.diff([int(names[i]) for i in years]))
    return max(dates, days, years if len(steps) and np.mean(steps == 1) > 0.8 else [], key=len)


def _has_time_column(table: Columns, times: list[int]) -> bool:
    others = table.only(sorted(set(range(len(table.labels))) - set(times))[:20])
    if not others.labels:
        return False
    first_is_number = (kinds_of(others.sample(0, 10)) == Kind.NUMBER).all()
    return bool(others.date_columns()) or bool(first_is_number and is_time_name(others.labels[0].name))


def _merit_as_names(cells: Cells) -> tuple[bool, int]:
    return not matches(cells, r"^-?\d+[.,]\d+$").any(), len(cells.unique())


def _transposed(table: Columns, times: list[int]) -> Columns:
    count = len(table.rows)
    require_few_series(count)
    first_time = times[0] if 2 * len(times) > len(table.labels) else None
    if first_time is None:
        has_names = (kinds_of(table.sample(0, 25)) == Kind.TEXT).mean() > 0.5
        first_time = int(has_names)
    # Of the columns before the first time, the one that best tells the rows apart names them.
    naming = max(map(as_text, table.columns[:first_time]), key=_merit_as_names, default=None)
    names = [""] * count if naming is None else naming.to_pylist()
    body = table.columns[first_time:]
    cells = pa.concat_arrays([*map(as_text, body), texts([])])
    labels = [Label(name) for name in names]
    columns = [cells.take(np.arange(row, len(cells), count)) for row in range(count)]
    if any(header := [label.name for label in table.labels[first_time:]]):
        labels, columns = [Label("date" if times else "time"), *labels], [texts(header), *columns]
    return replace(table, labels=labels, columns=columns, rows=np.arange(len(body)) + first_time + 1)
