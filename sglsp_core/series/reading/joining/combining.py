"""Bring the series of several files into one table."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import pandas as pd

from ....common.errors import DataError
from ....common.wording import listed
from ...cleaning.calendar import on_one_calendar
from ...journal import Journal
from ..formats.limits import require_few_series
from ..formats.sources import stem_of


@dataclass(frozen=True, eq=False)
class Piece:
    """The series of one file, as levels. Names may still be empty or repeated."""

    file: str
    levels: pd.DataFrame
    prices: frozenset[str]
    fields: list[str]


def combine(pieces: list[Piece], journal: Journal) -> tuple[pd.DataFrame, set[str]]:
    """One table with unique names, and the names that their files call prices."""
    _require_one_kind_of_time(pieces)
    pieces = _end_to_end(_by_day(pieces, journal), journal)
    require_few_series(sum(piece.levels.shape[1] for piece in pieces))
    levels = on_one_calendar([piece.levels for piece in pieces], journal)
    names = _unique_names(pieces, journal)
    is_price = [name in piece.prices for piece in pieces for name in piece.levels.columns]
    prices = {name for name, price in zip(names, is_price, strict=True) if price}
    return levels.set_axis(pd.Index(names, dtype=str), axis=1), prices


def _require_one_kind_of_time(pieces: list[Piece]) -> None:
    undated = [piece for piece in pieces if not isinstance(piece.levels.index, pd.DatetimeIndex)]
    if undated and len(undated) < len(pieces):
        raise DataError(
            f"No dates were found in {listed(piece.file for piece in undated)}, so the files cannot be lined "
            "up. Add a date column, or leave out what has none."
        )
    untimed = any(isinstance(piece.levels.index, pd.RangeIndex) for piece in undated)
    if untimed and not all(piece.levels.index.equals(pieces[0].levels.index) for piece in pieces):
        lengths = listed(f"{piece.file} has {len(piece.levels):,}" for piece in pieces)
        raise DataError(f"The files have no dates and their rows do not match ({lengths}). Add a date column to each.")


def _by_day(pieces: list[Piece], journal: Journal) -> list[Piece]:
    """Daily files are matched by date, whatever hour each stamps its rows with."""
    indexes = [piece.levels.index for piece in pieces]
    days = [index.normalize() for index in indexes if isinstance(index, pd.DatetimeIndex)]
    if len(days) < 2 or not all(day.is_unique for day in days):
        return pieces
    if not all(day.equals(index) for day, index in zip(days, indexes, strict=True)):
        journal.note("Matched the files by date and dropped the time of day.")
    return [replace(piece, levels=piece.levels.set_axis(day)) for piece, day in zip(pieces, days, strict=True)]


def _end_to_end(pieces: list[Piece], journal: Journal) -> list[Piece]:
    """Join files that hold the same series for periods that follow one another."""
    alike: dict[object, list[Piece]] = defaultdict(list)
    for piece in pieces:
        names = piece.levels.columns
        alike[frozenset(names) if names.is_unique else id(piece)].append(piece)
    joined = []
    for group in alike.values():
        if len(group) > 1:
            rows = pd.concat([piece.levels for piece in group])
            repeats = rows.index.duplicated(keep="last")
            if repeats.sum() <= 0.1 * len(rows):
                overlap = ", keeping the later file where they overlap" if repeats.any() else ""
                journal.note(f"Joined {listed(piece.file for piece in group)} end to end{overlap}.")
                joined.append(replace(group[0], levels=rows.loc[~repeats].sort_index()))
                continue
        joined.extend(group)
    return joined


def _unique_names(pieces: list[Piece], journal: Journal) -> list[str]:
    files_with = Counter(name for piece in pieces for name in set(piece.levels.columns))
    wanted, unnamed, shared = [], [], []
    for piece in pieces:
        stem, alone = stem_of(piece.file), piece.levels.shape[1] == 1
        for position, name in enumerate(piece.levels.columns, 1):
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
