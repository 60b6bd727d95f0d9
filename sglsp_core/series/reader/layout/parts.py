"""Recordings in parts: which subject, trial or day each row belongs to."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from ....common.errors import DataError
from ....common.text import counted, listed
from ...journal import Journal, quoted
from ..formats.sheet import Columns
from ..values.cells import as_text, matches
from ..values.names import DATE_PARTS, is_time_name, key_of
from .counters import SHORTEST_RUN, comes_in_blocks, is_identifier, run_lengths
from .symbols import Symbols
from .timeline import Timeline

FILE = "file"
"""For ``by``: each file is a part."""
_UNITS = {"day": "D", "month": "M", "year": "Y", "hour": "h"}
_SHORTEST_DAY = 20


def find_parts(table: Columns, timeline: Timeline | None, by: str, file: str, journal: Journal) -> Symbols:
    """Find the part of each row, from a column, from the calendar or from the file's name. -1 where a row has none."""
    names = table.titles
    position = names.index(by) if by in names else next((i for i, k in enumerate(table.keys) if k == key_of(by)), None)
    dated = timeline is not None and isinstance(timeline.times, pd.DatetimeIndex)
    if timeline and dated and (position in timeline.columns or (position is None and by in _UNITS)):
        unit = next((unit for part, unit in _UNITS.items() if key_of(by) in DATE_PARTS[part]), "D")
        codes, periods = pd.factorize(pd.DatetimeIndex(timeline.times).to_period(unit))
        parts = Symbols((), codes, [(str(period),) for period in periods])
    elif position is not None:
        parts = labelled(table, position)
    elif by == FILE:
        return Symbols((), np.zeros(len(table.rows), np.int64), [(file,)])
    else:
        offer = f"one of {listed(names, 8)}, or to {FILE}{' or day' * dated}"
        raise DataError(f"There is no column {quoted(by)} to name the parts. Set by to {offer}.")
    if parts.columns and (unlabelled := int((parts.codes < 0).sum())):
        journal.note(f"Dropped {counted(unlabelled, 'row')} with nothing in {quoted(by)}.")
    if 2 * len(parts.names) > (parts.codes >= 0).sum() or not parts.names:
        raise DataError(f"{quoted(by)} leaves most parts a single row. Set by to a column that names longer stretches.")
    return _nested(parts, table, timeline is None, journal)


def labelled(table: Columns, position: int) -> Symbols:
    """Find the parts that one column names. A label given only on the first row of its part holds for the rest."""
    found = as_text(table.columns[position]).dictionary_encode()
    blank = matches(found.dictionary, r"^(|NA|nan|NaN|\.)$")[found.indices.to_numpy()]
    rows = np.where(blank, -1, np.arange(len(blank)))
    rows = np.maximum.accumulate(rows) if blank.mean() > 0.5 else rows
    words = pc.replace_substring_regex(found.dictionary, r"^(\d+)\.0$", r"\1").dictionary_encode()
    codes, used = pd.factorize(np.where(rows < 0, np.nan, words.indices.to_numpy()[found.indices.to_numpy()[rows]]))
    return Symbols((position,), codes, [(word,) for word in words.dictionary.take(used.astype(int)).to_pylist()])


def _nested(parts: Symbols, table: Columns, untimed: bool, journal: Journal) -> Symbols:
    """Name parts by an outer label too, since trial 1 of one subject is not trial 1 of the next."""
    runs = len(run_lengths(parts.codes[parts.codes >= 0]))
    if runs == len(parts.names):
        return parts
    for position in reversed(range(len(table.labels))):
        named = is_identifier(table.labels[position].name)
        if position in parts.columns or not (named or (untimed and position < min(parts.columns, default=0))):
            continue
        outer = labelled(table, position)
        if 1 < len(run_lengths(outer.codes)) < runs and (outer.codes >= 0).all():
            codes, pairs = pd.factorize(np.where(parts.codes < 0, np.nan, outer.codes * runs + parts.codes))
            names = [outer.names[int(pair) // runs] + parts.names[int(pair) % runs] for pair in pairs]
            if len(names) > len(parts.names):
                parts = Symbols((position, *parts.columns), codes, names)
                journal.note(f"The parts start again with each {table.called([position])}, so they are named by both.")
    if len(run_lengths(parts.codes[parts.codes >= 0])) > len(parts.names):
        journal.note("Brought the rows of each part together.")
    return parts


def likely_parts(table: Columns, positions: Iterable[int], *, restarts: bool) -> list[Symbols]:
    """Find the columns that seem to name parts, the finest first. Unless time restarts, only names count."""
    found = []
    for position in positions:
        name = table.labels[position].name
        if is_identifier(name) or (restarts and not is_time_name(name) and key_of(name) not in DATE_PARTS["year"]):
            parts = labelled(table, position)
            runs = run_lengths(parts.codes)
            few = 1 < len(parts.names) <= len(table.rows) / SHORTEST_RUN
            days = key_of(name).startswith("day") and np.median(runs) >= _SHORTEST_DAY
            if few and (is_identifier(name) or days or comes_in_blocks(parts.codes)):
                found.append((not is_identifier(name), -len(runs) * (np.median(runs) >= SHORTEST_RUN), parts))
    return [parts for *_, parts in sorted(found, key=lambda entry: entry[:2])]


def has_nights(times: pd.Index) -> bool:
    """Tell whether rows come many a day, with a long pause before each day's first."""
    if not isinstance(times, pd.DatetimeIndex) or not times.is_monotonic_increasing:
        return False
    steps, nights = np.diff(times.to_numpy()).view(np.int64), np.diff(times.normalize().to_numpy()).astype(bool)
    many = 0 < _SHORTEST_DAY * nights.sum() < np.count_nonzero(steps)
    return bool(many and (steps[nights] > 5 * np.median(steps[steps > 0])).mean() > 0.8)
