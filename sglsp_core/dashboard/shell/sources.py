"""The data that all pages work on."""

import datetime as dt
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, cast

import pandas as pd
import streamlit as st

from ...common.errors import DataError
from ...common.wording import counted, listed
from ...graph.table import Table, as_table
from ...graph.timescale import Timescale
from ...series.dataset import Dataset
from ...series.examples import EXAMPLE_YEARS, example
from ...series.period import Day, period
from ...series.reading import NamedBytes, Reading, ReadOptions
from ...series.sectors import OTHER, groups_of, listings
from ...series.simulation import simulate_two_sided, simulate_var
from ...series.yahoo import download
from . import messages
from .choices import TIED_TO_DATA
from .choices.source import (
    CLUSTER_SIZE,
    CLUSTERS,
    DENSITY,
    DROPPED,
    FIRST_YEAR,
    KEPT,
    LAST_YEAR,
    MODEL,
    MODELS,
    ORDER,
    ROWS,
    SEED,
    SERIES,
    SOURCE,
    SOURCES,
    TICKERS,
    YAHOO,
)
from .state import Setting, reset
from .work import CACHE, cached, working

_SIMULATORS: dict[str, tuple[Callable[..., Dataset], tuple[Setting[Any], ...]]] = {
    "var": (simulate_var, (CLUSTERS, CLUSTER_SIZE, ORDER, DENSITY)),
    "two-sided": (simulate_two_sided, (SERIES,)),
}


@dataclass(frozen=True, eq=False)
class Upload:
    """Files as they were uploaded, and as they were read. The upload box forgets them when the page changes."""

    files: tuple[NamedBytes, ...]
    options: ReadOptions
    reading: Reading


@dataclass(frozen=True, eq=False)
class Loaded:
    dataset: Dataset
    """After the user's choice of series and groups."""
    offered: tuple[str, ...]
    """Every series of the source, also those that cleaning left out."""
    name: str
    """For a heading. It may be a file's name, so it is a user's text."""
    is_prices: bool = False
    """Whether words from finance apply."""

    @property
    def timescale(self) -> Timescale:
        return Timescale.of(self.dataset.frame.index)

    @property
    def group_word(self) -> str:
        groups = set(() if self.dataset.groups is None else self.dataset.groups) - {OTHER}
        if groups and groups <= {listing.sector for listing in listings()}:
            return "sector"
        return "cluster" if SOURCE.value == "synthetic" else "group"

    def table(self) -> Table:
        return as_table(self.dataset)


def current() -> Loaded:
    """The chosen data. Where a link names data that cannot be had, say so and go back to the example."""
    if SOURCE.value in ("upload", "yahoo"):
        try:
            whole = (
                _upload()
                if SOURCE.value == "upload"
                else _whole(yahoo(yahoo_request()), "Prices from Yahoo Finance", is_prices=True)
            )
        except DataError as problem:
            messages.warn([f"{problem} The example is shown instead."])
            reset(SOURCE, KEPT, DROPPED, *TIED_TO_DATA)
        else:
            return _chosen(whole)
    if SOURCE.value == "example":
        first, last = sorted((FIRST_YEAR.value, LAST_YEAR.value))
        return _chosen(_stocks(str(first), str(last)))
    return _chosen(_weather() if SOURCE.value == "weather" else _synthetic())


def span(loaded: Loaded) -> tuple[dt.date, dt.date] | None:
    """The first and last day that ``during`` can give, or None if the rows have no dates."""
    if SOURCE.value == "example":
        return dt.date(EXAMPLE_YEARS[0], 1, 1), dt.date(EXAMPLE_YEARS[1], 12, 31)
    index = loaded.dataset.frame.index
    return (index.min().date(), index.max().date()) if isinstance(index, pd.DatetimeIndex) else None


def during(loaded: Loaded, start: Day | None = None, end: Day | None = None) -> Loaded:
    """The same series and groups in another period, with no effect on other pages. None leaves that end open.

    The example stocks reach beyond the years in use. Any other data is cut from what is in use.
    """
    days, dataset = period(start, end), loaded.dataset
    if (reach := span(loaded)) is None:
        raise DataError("These rows have no dates to choose a period from.")
    if SOURCE.value == "example":
        return _picked_from(_stocks(days.start or reach[0], days.end or reach[1]))
    inside = dataset.frame.index.isin(days.cut(dataset.frame).index)
    if not inside.any():
        raise DataError(f"The data has no rows from {days}. Choose days from {reach[0]} to {reach[1]}.")
    parts = None if dataset.parts is None else dataset.parts[inside]
    return replace(loaded, dataset=replace(dataset, frame=dataset.frame[inside], parts=parts))


def available() -> list[str]:
    """The sources that can be switched to without a form."""
    ready = {"upload": upload() is not None, "yahoo": bool(TICKERS.value)}
    return [source for source in SOURCES if ready.get(source, True)]


def upload() -> Upload | None:
    return cast(Upload | None, st.session_state.get("upload"))


def use_upload(new: Upload) -> None:
    st.session_state["upload"] = new
    SOURCE.set("upload")


def yahoo_request() -> tuple[object, ...]:
    return tuple(setting.value for setting in YAHOO)


def yahoo(request: tuple[object, ...]) -> Dataset:
    """Download, unless this is the session's last download. A failure leaves that one in place."""
    last_request, dataset = st.session_state.get("download", (None, None))
    if request != last_request:
        tickers, start, end, transform, gaps = cast(tuple[str, ...], request)
        with working("Asking Yahoo Finance") as progress:
            dataset = download(tickers, start, end, transform=transform, gaps=gaps, progress=progress)
        st.session_state["download"] = request, dataset
    return cast(Dataset, dataset)


def picked(names: Iterable[str]) -> list[str]:
    """Those of the names that the user has kept."""
    kept, dropped = set(KEPT.value), set(DROPPED.value)
    return [name for name in names if (not kept or name in kept) and name not in dropped]


def own_groups() -> dict[str, str]:
    """The groups that the user gave for this source, by series."""
    return cast(dict[str, str], st.session_state.setdefault(f"groups of {SOURCE.value}", {}))


def expect_new_data() -> None:
    """A link brings data and settings that belong together, so the new data must not reset the settings."""
    st.session_state.pop("last_data", None)


def _stocks(start: Day, end: Day) -> Loaded:
    dataset = CACHE.get(("stocks", start, end), lambda: example(start=start, end=end))
    return _whole(dataset, "US stocks, daily returns", is_prices=True)


def _weather() -> Loaded:
    return _whole(CACHE.get("weather", lambda: example("weather")), "Hourly weather at New York's airports")


def _synthetic() -> Loaded:
    simulate, settings = _SIMULATORS[MODEL.value]
    arguments = {setting.name: setting.value for setting in (ROWS, *settings, SEED)}
    dataset = cached(("synthetic", *arguments.items()), "Simulating", lambda _: simulate(**arguments))
    return _whole(dataset, f"Simulated data ({MODELS[MODEL.value]})")


def _upload() -> Loaded:
    if (files := upload()) is None:
        raise DataError("A link cannot hold uploaded files. Upload them on the Data page.")
    return Loaded(
        files.reading.dataset,
        files.reading.series,
        listed((file.name for file in files.files), 2),
        files.reading.guessed.transform == "log-return",
    )


def _whole(dataset: Dataset, name: str, is_prices: bool = False) -> Loaded:
    return Loaded(dataset, tuple(dataset.frame.columns), name, is_prices)


def _chosen(source: Loaded) -> Loaded:
    whole, offered = source.dataset, source.offered
    _reset_for_new_data(offered, (source.name, len(whole.frame), str(whole.frame.index[0])))
    for setting in (KEPT, DROPPED):
        if strays := [name for name in setting.value if name not in offered]:
            messages.warn([f"The link picks series that this data does not have: {listed(strays)}."])
            setting.set(tuple(name for name in setting.value if name in offered))
    return _picked_from(source)


def _picked_from(source: Loaded) -> Loaded:
    whole, offered = source.dataset, source.offered
    names = picked(whole.frame.columns)
    dataset = whole if len(names) == whole.frame.shape[1] else _subset(whole, names)
    if own := {name: group for name, group in own_groups().items() if name in offered}:
        known = {} if dataset.groups is None else {str(name): group for name, group in dataset.groups.items()}
        dataset = replace(dataset, groups=groups_of(names, known | own))
    return replace(source, dataset=dataset)


def _subset(whole: Dataset, names: list[str]) -> Dataset:
    notes = [f"Left out {counted(whole.frame.shape[1] - len(names), 'series', 'series')}, as you chose."]
    if whole.truth is not None:
        notes.append("The true graph is not shown, as leaving series out can link the ones that remain.")
    groups = None if whole.groups is None else whole.groups[names]
    return Dataset(whole.frame[names], groups, None, (*whole.notes, *notes), whole.parts)


def _reset_for_new_data(series: tuple[str, ...], origin: tuple[object, ...]) -> None:
    last_series, last_origin = st.session_state.get("last_data", (series, origin))
    st.session_state["last_data"] = series, origin
    if (series, origin) != (last_series, last_origin):
        reset(*TIED_TO_DATA)
    if series != last_series:
        reset(KEPT, DROPPED)
