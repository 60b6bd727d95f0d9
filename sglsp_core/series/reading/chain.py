"""The whole chain, with a result that tells what was guessed and what else there was to choose."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import pandas as pd

from ...common.errors import DataError
from ...common.progress import Progress, silent
from ...common.wording import listed
from ..cleaning import prepare
from ..dataset import Dataset
from ..journal import Journal
from ..period import period
from .formats.sources import Source, name_of
from .groups import Groups, assign_groups
from .joining.combining import combine
from .options import ReadOptions
from .single import read_file


@dataclass(frozen=True, eq=False)
class Reading:
    """A dataset, and what a form needs to let the user correct it."""

    dataset: Dataset
    guessed: ReadOptions
    """The options as given, with each guess filled in. One stays open if it does not apply, or if
    files or series differ in it."""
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


def read_files(
    files: Sequence[Source],
    options: ReadOptions,
    groups: Groups | None = None,
    progress: Progress = silent,
) -> Reading:
    """Read each file, combine them, pick series and dates, clean, transform and group."""
    if not files:
        raise DataError("There is no file to read. Give at least one.")
    names = [name_of(file) for file in files]
    found = []
    for done, file in enumerate(files):
        progress(done / (len(files) + 1), f"Reading {names[done]}")
        found.append(read_file(file, options))
    progress(len(files) / (len(files) + 1), "Cleaning")
    journal = Journal()
    journal.absorb([(name, file.journal) for name, file in zip(names, found, strict=True)])
    levels, prices = combine([piece for file in found for piece in file.pieces], journal)
    try:
        frame = prepare(
            _picked(levels, options),
            journal,
            transform=options.transform,
            known_prices=prices,
            gaps=options.gaps,
            max_gap=options.max_gap,
        )
    except DataError as error:
        raise DataError(f"{listed(names, 3)}: {error}") from None
    assigned = assign_groups(list(frame.columns), groups, journal)
    times = levels.index
    return Reading(
        dataset=Dataset(frame, assigned, notes=tuple(journal.notes)),
        guessed=_with_guesses(options, journal.guesses),
        tables=_distinct(file.tables for file in found),
        columns=_distinct(file.columns for file in found),
        fields=_distinct(file.fields for file in found),
        series=tuple(levels.columns),
        span=(times[0].date(), times[-1].date()) if isinstance(times, pd.DatetimeIndex) else None,
    )


def _picked(levels: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """Picking comes before cleaning, so that a late starter is whole within a later period."""
    if options.series is not None:
        unknown = [name for name in options.series if name not in levels.columns]
        if unknown or not options.series:
            cause = f"There is no series {listed(unknown)}" if unknown else "No series is chosen"
            raise DataError(f"{cause}. Choose from {listed(levels.columns)}.")
        levels = levels.loc[:, levels.columns.isin(options.series)]
    if options.start is None and options.end is None:
        return levels
    if not isinstance(levels.index, pd.DatetimeIndex):
        raise DataError("The rows have no dates to choose a period from. Clear start and end.")
    return period(options.start, options.end).cut(levels)


def _with_guesses(options: ReadOptions, guesses: dict[str, Any]) -> ReadOptions:
    left_open = [field.name for field in fields(options) if getattr(options, field.name) == field.default]
    return replace(options, **{name: guesses[name] for name in left_open if name in guesses})


def _distinct(lists: Iterable[list[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(item for items in lists for item in items))
