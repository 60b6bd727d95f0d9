"""The data that all pages work on."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, cast

import streamlit as st

from ...common.errors import DataError
from ...common.wording import counted, listed
from ...graph.table import Table, as_table
from ...graph.timescale import Timescale
from ...series.dataset import Dataset
from ...series.examples import example
from ...series.reading import NamedBytes, Reading, ReadOptions
from ...series.sectors import OTHER, groups_of, listings
from ...series.simulation import simulate_var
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
    ORDER,
    ROWS,
    SEED,
    SOURCE,
    SOURCES,
    TICKERS,
    YAHOO,
)
from .state import reset
from .work import CACHE, cached, working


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
            whole = _upload() if SOURCE.value == "upload" else _whole(yahoo(yahoo_request()))
        except DataError as problem:
            messages.warn([f"{problem} The example is shown instead."])
            reset(SOURCE, KEPT, DROPPED, *TIED_TO_DATA)
        else:
            return _chosen(whole)
    return _chosen(_whole(_synthetic() if SOURCE.value == "synthetic" else _example()))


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


def _example() -> Dataset:
    first, last = str(FIRST_YEAR.value), str(LAST_YEAR.value)
    return CACHE.get(("example", first, last), lambda: example(start=first, end=last))


def _synthetic() -> Dataset:
    settings = (
        ROWS,
        CLUSTERS,
        CLUSTER_SIZE,
        ORDER,
        DENSITY,
        SEED,
    )
    arguments: dict[str, Any] = {setting.name: setting.value for setting in settings}
    return cached(("synthetic", *arguments.values()), "Simulating", lambda _: simulate_var(**arguments))


def _upload() -> Loaded:
    if (files := upload()) is None:
        raise DataError("A link cannot hold uploaded files. Upload them on the Data page.")
    return Loaded(files.reading.dataset, files.reading.series)


def _whole(dataset: Dataset) -> Loaded:
    return Loaded(dataset, tuple(dataset.frame.columns))


def _chosen(source: Loaded) -> Loaded:
    whole, offered = source.dataset, source.offered
    _reset_for_new_data(offered, (SOURCE.value, len(whole.frame), str(whole.frame.index[0])))
    for setting in (KEPT, DROPPED):
        if strays := [name for name in setting.value if name not in offered]:
            messages.warn([f"The link picks series that this data does not have: {listed(strays)}."])
            setting.set(tuple(name for name in setting.value if name in offered))
    names = picked(whole.frame.columns)
    dataset = whole if len(names) == whole.frame.shape[1] else _subset(whole, names)
    if own := {name: group for name, group in own_groups().items() if name in offered}:
        known = {} if dataset.groups is None else {str(name): group for name, group in dataset.groups.items()}
        dataset = replace(dataset, groups=groups_of(names, known | own))
    return Loaded(dataset, offered)


def _subset(whole: Dataset, names: list[str]) -> Dataset:
    notes = [f"Left out {counted(whole.frame.shape[1] - len(names), 'series', 'series')}, as you chose."]
    if whole.truth is not None:
        notes.append("The true graph is not shown, as leaving series out can link the ones that remain.")
    groups = None if whole.groups is None else whole.groups[names]
    return Dataset(whole.frame[names], groups, None, (*whole.notes, *notes))


def _reset_for_new_data(series: tuple[str, ...], origin: tuple[object, ...]) -> None:
    last_series, last_origin = st.session_state.get("last_data", (series, origin))
    st.session_state["last_data"] = series, origin
    if (series, origin) != (last_series, last_origin):
        reset(*TIED_TO_DATA)
    if series != last_series:
        reset(KEPT, DROPPED)
