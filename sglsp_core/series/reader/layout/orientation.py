"""Turn a table that has time running across it."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pyarrow.compute as pc

from ...journal import Journal
from ..formats.columns import Columns
from ..formats.limits import require_few_series
from ..options import ReadOptions
from ..values.cells import Kind, as_text, kinds_of, matches, texts
from ..values.names import Label, is_time_name, key_of

# What R, the FAO, the IMF and the World Bank put round a date to make it the name of a column.
_DRESSING = re.compile(r"^(X|Y|F|YR)(?=\d{4}|\d\d?\.\d)| \[YR\d{4}\]$")


def oriented(table: Columns, options: ReadOptions, journal: Journal) -> Columns:
    """Transpose if asked to or, unasked, if the header is a row of dates and no column is."""
    transpose = options.transpose
    if table.oriented:
        journal.guess("transpose", bool(transpose))
        return table
    names = [_DRESSING.sub("", label.name) for label in table.labels]
    times = _times_across(names)
    if transpose is None:
        transpose = len(times) >= 3 and 2 * len(times) > len(names) and not _has_time_column(table, times)
        transpose &= options.time_column not in set(names) - {"date"}
        if transpose:
            journal.note(
                "The dates run across the top, so each row was read as a series. "
                "Set transpose to false if that is wrong."
            )
    journal.guess("transpose", transpose)
    return _transposed(table, times, journal) if transpose else table


def _times_across(names: list[str]) -> list[int]:
    dates = np.flatnonzero(kinds_of(texts(names)) == Kind.DATE).tolist()
    years = [i for i, name in enumerate(names) if re.fullmatch(r"(1[89]|20)[0-9]{2}([01][0-9]){0,1}", name)]
    days = [i for i, name in enumerate(names) if re.fullmatch(r"(19|20)[0-9]{2}[01][0-9][0-3][0-9]", name)]
    # Tickers such as 1901 and 2002 look like years, but do not follow one another.
    steps = np.abs(np.diff([int(names[i]) for i in years]))
    return sorted({*dates, *days, *(years if len(steps) and np.mean(steps == 1) > 0.8 else [])})


def _has_time_column(table: Columns, times: list[int]) -> bool:
    others = table.only(sorted(set(range(len(table.labels))) - set(times))[:20])
    if not others.labels:
        return False
    first_is_number = (kinds_of(others.sample(0, 10)) == Kind.NUMBER).all()
    return bool(others.date_columns) or bool(first_is_number and is_time_name(others.labels[0].name))


def seems_transposed(table: Columns) -> bool:
    """Whether a table with no time in it is wider than long, or names its rows and only numbers its columns."""
    if len(table.labels) > len(table.rows) + 1:
        return True
    named = (kinds_of(first := table.sample(0, 200)) == Kind.TEXT).all() and len(first.unique()) == len(first)
    stems = {re.sub(r"\d+$", "", key) for key in table.keys[1:]}
    return bool(named and len(stems) == 1 and len(table.labels) > 10)


def _row_names(table: Columns, positions: list[int]) -> tuple[list[int], list[str]]:
    """The fewest of these columns that tell the rows apart, such as country and province, and the names they give."""
    columns = [(i, as_text(table.columns[i])) for i in positions[:12]]
    if len(columns) == 1 and (commas := table.titles[positions[0]].count(",")):  # As in Eurostat's "freq,unit,geo".
        split = pc.split_pattern(columns[0][1], ",")
        if (np.diff(split.offsets) == commas + 1).all():
            columns = [(positions[0], pc.list_element(split, part)) for part in range(commas + 1)]
    columns = [pair for pair in columns if matches(pair[1], r"^-?\d+[.,]\d").mean() < 0.5] or columns[:1]
    # Words before numbers, and a column that is filled before one that adds detail.
    columns.sort(key=lambda pair: ((kinds_of(pair[1]) == Kind.NUMBER).mean() > 0.5, matches(pair[1], "^$").sum()))
    words = [(i, cells.to_pylist()) for i, cells in columns]
    namings = (
        ([i for i, _ in chosen], [" ".join(" ".join(row).split()) for row in zip(*(w for _, w in chosen), strict=True)])
        for size in (1, 2, 3)
        for chosen in combinations(words, size)
    )
    return max(namings, key=lambda pair: len(set(map(key_of, pair[1])) - {""}), default=([], [""] * len(table.rows)))


def _transposed(table: Columns, times: list[int], journal: Journal) -> Columns:
    count, width = len(table.rows), len(table.labels)
    require_few_series(count)
    has_names = (kinds_of(table.sample(0, 25)) == Kind.TEXT).mean() > 0.5
    body = range(times[0], times[-1] + 1) if 2 * len(times) > width else range(int(has_names), width)
    beside = [*range(body.start), *range(body.stop, width)]
    used, names = _row_names(table, beside)
    if unused := [i for i in beside if i not in used]:
        journal.note(f"Left out what is neither a time nor needed for a name: {table.called(unused)}.")
    cells = table.end_to_end(body)
    labels = [Label(name) for name in names]
    columns = [cells.take(np.arange(row, len(cells), count)) for row in range(count)]
    if any(header := [_DRESSING.sub("", table.labels[i].name) for i in body]):
        labels, columns = [Label("date" if times else "time"), *labels], [texts(header), *columns]
    return replace(table, labels=labels, columns=columns, rows=np.array(body) + 1)
