"""Stage 4, tables to one frame: a field for each security, one calendar, and a name for each series."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....common.errors import DataError
from ....common.text import listed
from ...cleaning import Hints
from ...cleaning.calendar import are_interleaved, on_one_calendar
from ...cleaning.codes import blank_codes
from ...cleaning.runs import times_of
from ...journal import Journal
from ..formats.sources import require_few_series, stem_of
from ..layout import Table
from ..options import ReadOptions
from .fields import choose_fields

_DATE_THEM = "Give each a column of dates, and set date_format if their spelling is unusual"
_OR_PARTS = "or set by to file if each is a subject or trial."
_PERIOD_AT_END = re.compile(r"(?<=.)[-_ ](19|20)\d\d([-_]?\d\d){0,2}$")


@dataclass(frozen=True, eq=False)
class Piece:
    """The series of one file, as levels. Names may still be empty or repeated."""

    file: str
    levels: pd.DataFrame
    hints: Hints


def piece_of(file: str, table: Table, options: ReadOptions, journal: Journal) -> Piece:
    series, prices = choose_fields(table.labels, table.columns, table.owner, options.field, journal)
    require_few_series(len(series))
    names, columns = zip(*series, strict=True)
    levels = pd.DataFrame(np.stack(columns).T, index=table.index, columns=list(names), copy=False)
    hints = Hints(prices, dict.fromkeys(names, table.about), table.codes)
    return Piece(file, blank_codes(levels, options.missing, journal), hints)


def combine(pieces: list[Piece], journal: Journal) -> Piece:
    _require_one_kind_of_time(pieces)
    pieces = _end_to_end(_by_day(pieces, journal), journal)
    require_few_series(sum(piece.levels.shape[1] for piece in pieces))
    frames = [piece.levels for piece in pieces]
    if len(frames) > 1 and isinstance(frames[0].index, pd.RangeIndex):
        risk = "Unless they start together, leads and edges between them are wrong"
        journal.warn(f"The files have no dates, so they were paired by row. {risk}. {_DATE_THEM}, {_OR_PARTS}")
    in_parts = frames[0].index.nlevels > 1 and len(frames) > 1
    levels = _in_order(pd.concat(frames, axis=1, sort=False)) if in_parts else on_one_calendar(frames, journal)
    origins = [(piece.hints, name) for piece in pieces for name in piece.levels.columns.tolist()]
    named = dict(zip(_unique_names(pieces, journal), origins, strict=True))
    hints = Hints(
        {new for new, (own, old) in named.items() if old in own.prices},
        {new: own.about.get(old, "") for new, (own, old) in named.items()},
        {new: own.codes[old] for new, (own, old) in named.items() if old in own.codes},
    )
    return Piece("", levels.set_axis(pd.Index(list(named), dtype=str), axis=1), hints)


def _require_one_kind_of_time(pieces: list[Piece]) -> None:
    undated = [piece for piece in pieces if not isinstance(times_of(piece.levels), pd.DatetimeIndex)]
    if undated and len(undated) < len(pieces):
        files = listed(piece.file for piece in undated)
        raise DataError(f"No dates were found in {files}, so the files cannot be lined up. {_DATE_THEM}.")
    if len({piece.levels.index.nlevels for piece in pieces}) > 1:
        raise DataError("Only some of the files come in parts. Set by to none, or to a column that all of them have.")
    untimed = any(isinstance(piece.levels.index, pd.RangeIndex) for piece in undated)
    if untimed and not all(piece.levels.index.equals(pieces[0].levels.index) for piece in pieces):
        lengths = listed(f"{piece.file} has {len(piece.levels):,}" for piece in pieces)
        raise DataError(f"The files have no dates and their rows do not match ({lengths}). {_DATE_THEM}, {_OR_PARTS}")


def _in_order(levels: pd.DataFrame) -> pd.DataFrame:
    """Sort by time, within parts in the order in which they appear."""
    if levels.index.nlevels == 1:
        return levels.sort_index()
    return levels.iloc[np.lexsort((times_of(levels), levels.index.get_level_values(0).factorize()[0]))]


def _by_day(pieces: list[Piece], journal: Journal) -> list[Piece]:
    """Match daily files by date, whatever hour each stamps its rows with."""
    indexes = [piece.levels.index for piece in pieces]
    days = [index.normalize() for index in indexes if isinstance(index, pd.DatetimeIndex) and len(pieces) > 1]
    if len(days) < 2 or not all(day.is_unique for day in days):
        return pieces
    if not all(day.equals(index) for day, index in zip(days, indexes, strict=True)):
        journal.note("Matched the files by date and dropped the time of day.")
    return [replace(piece, levels=piece.levels.set_axis(day)) for piece, day in zip(pieces, days, strict=True)]


def _end_to_end(pieces: list[Piece], journal: Journal) -> list[Piece]:
    """Join files that hold the same series for periods, or parts, that follow one another."""
    alike: dict[object, list[Piece]] = defaultdict(list)
    for piece in pieces:
        names = _lasting_names(piece)
        alike[frozenset(names) if len(set(names)) == len(names) else len(names)].append(piece)
    return [piece for group in alike.values() for piece in (_joined(group, journal) if len(group) > 1 else group)]


def _joined(group: list[Piece], journal: Journal) -> list[Piece]:
    frames = [piece.levels.set_axis(_lasting_names(piece), axis=1) for piece in group]
    if not (frames[0].columns.is_unique or all(frame.columns.equals(frames[0].columns) for frame in frames)):
        return group
    rows = pd.concat(frames)
    if rows.index.nlevels > 1 and rows.shape[1] > 1 and rows.index.duplicated().mean() > 0.1:
        journal.note("The files have parts of the same name, so each is named after its file too.")
        rows = pd.concat(map(_with_file_in_parts, group, frames))
    repeats = rows.index.duplicated(keep="last")
    if repeats.sum() > 0.1 * len(rows) or are_interleaved(frames):
        return group
    overlap = ", keeping the later file where they overlap" if repeats.any() else ""
    journal.note(f"Joined {listed(piece.file for piece in group)} end to end{overlap}.")
    hints = replace(hints := group[0].hints, prices={*hints.prices, *(_PERIOD_AT_END.sub("", n) for n in hints.prices)})
    return [Piece(group[0].file, _in_order(rows.loc[~repeats]), hints)]


def _lasting_names(piece: Piece) -> list[str]:
    """Strip the period from names, so that BTCUSDT-1h-2021-01.csv goes on in BTCUSDT-1h-2021-02.csv."""
    stem = stem_of(piece.file)
    return [_PERIOD_AT_END.sub("", name) if name == stem else name for name in piece.levels.columns.tolist()]


def _with_file_in_parts(piece: Piece, levels: pd.DataFrame) -> pd.DataFrame:
    return levels.rename(index=lambda part: f"{stem_of(piece.file)} {part}", level=0)


def _unique_names(pieces: list[Piece], journal: Journal) -> list[str]:
    files_with = Counter(name for piece in pieces for name in set(piece.levels.columns.tolist()))
    wanted, unnamed, shared = [], [], []
    for piece in pieces:
        stem, alone = stem_of(piece.file), piece.levels.shape[1] == 1
        for position, name in enumerate(piece.levels.columns.tolist(), 1):
            label = name or f"x{position}"
            if files_with[name] > 1:
                label = stem if alone else f"{stem} {label}"
            wanted.append(label)
            if not name:
                unnamed.append(label)
            elif files_with[name] > 1:
                shared.append(name)
    if unnamed:
        journal.note(f"Gave names to columns that have none: {listed(unnamed)}.")
    if shared:
        journal.note(f"Named series after their files, as these names recur: {listed(dict.fromkeys(shared))}.")
    names: dict[str, None] = {}
    taken, copies = set(wanted), Counter[str]()
    for name in wanted:
        unique = name
        while unique in names or (unique != name and unique in taken):
            copies[name] += 1
            unique = f"{name} ({copies[name] + 1})"
        names[unique] = None
    if copies:
        journal.note(f"Numbered the columns with duplicate names: {listed(copies)}.")
    return list(names)
