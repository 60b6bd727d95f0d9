"""The data that all pages work on."""

import datetime as dt
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import pandas as pd
import streamlit as st

from ...common.errors import DataError
from ...common.text import counted, listed
from ...graph.fit import Fitter
from ...graph.result import Graph
from ...graph.table import Table, as_table
from ...graph.timescale import Timescale
from ...series.dataset import Dataset
from ...series.examples import EXAMPLE_YEARS, example
from ...series.period import Day, period
from ...series.sectors import OTHER, groups_of, listings
from ...series.simulation import simulate_two_sided, simulate_var
from ...series.yahoo import download
from . import kept, messages, places, uploads
from .choices import TIED_TO_DATA
from .choices.source import (
    CLUSTER_SIZE,
    CLUSTERS,
    CORRECTIONS,
    DENSITY,
    DROPPED,
    FILES,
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
    UPLOAD,
    YAHOO,
)
from .knowledge import Knowledge
from .state import Setting, reset
from .work import CACHE, cached, weigh, working

_LAST_DATA = "last data"
_TABLES: WeakKeyDictionary[Dataset, Table] = WeakKeyDictionary()
_SIMULATORS: dict[str, tuple[Callable[..., Dataset], tuple[Setting[Any], ...]]] = {
    "var": (simulate_var, (CLUSTERS, CLUSTER_SIZE, ORDER, DENSITY)),
    "two-sided": (lambda size, **rest: simulate_two_sided(series=size, **rest), (SERIES,)),
}


@dataclass(frozen=True, eq=False)
class Loaded:
    dataset: Dataset
    """The data after the user's choice of series and groups."""
    offered: tuple[str, ...]
    """Every series of the source, also those that cleaning left out."""
    name: str
    """What a heading calls the data. It may be a file's name, so it is a user's text."""
    is_prices: bool = False
    """Whether words from finance apply."""

    @property
    def timescale(self) -> Timescale:
        return Timescale.of(self.dataset.frame.index)

    @property
    def group_word(self) -> str:
        groups = set(() if self.dataset.groups is None else self.dataset.groups) - {OTHER}
        if self.is_prices and groups and groups <= {listing.sector for listing in listings()}:
            return "sector"
        return "cluster" if SOURCE.value == "synthetic" else "group"

    @property
    def truth_is_own(self) -> bool:
        """Tell whether the truth is a list of known links, and not the model behind simulated data."""
        return SOURCE.value != "synthetic" or bool(knowledge().links)

    def holes(self) -> dict[str, pd.DataFrame]:
        """Mark the holes of each kind that there is: missing values, and those that only look measured."""
        kinds = {"Missing or marked": ~self.dataset.observed}
        with suppress(DataError):  # Data that cannot be fitted is explained elsewhere.
            table = self.table()
            disguised = CACHE.get(("disguised holes", table.key), table.disguised_holes)
            masks = {"Missing or marked": ~table.measured} | {kind.capitalize(): at for kind, at in disguised.items()}
            kinds = {kind: pd.DataFrame(mask, table.index, table.names) for kind, mask in masks.items()}
        return {kind: mask for kind, mask in kinds.items() if mask.to_numpy().any()}

    def table(self) -> Table:
        if self.dataset not in _TABLES:
            _TABLES[self.dataset] = as_table(self.dataset)
        return _TABLES[self.dataset]


def current() -> Loaded:
    """Load the chosen data, and tell the queue for heavy jobs how large it is."""
    loaded = _loaded()
    weigh(*loaded.dataset.frame.shape)
    return loaded


def _loaded() -> Loaded:
    """Load the chosen data. Where a link names data that cannot be had, say so and go back to the example."""
    if SOURCE.value in ("upload", "yahoo"):
        try:
            whole = (
                _upload()
                if SOURCE.value == "upload"
                else _whole(yahoo(yahoo_request()), "Prices from Yahoo Finance", is_prices=True)
            )
        except DataError as problem:
            messages.notify([f"{problem} The example is shown instead."])
            reset(SOURCE, *UPLOAD, KEPT, DROPPED, *TIED_TO_DATA)
        else:
            return _chosen(whole)
    if SOURCE.value == "example":
        first, last = sorted((FIRST_YEAR.value, LAST_YEAR.value))
        return _chosen(_stocks(str(first), str(last)))
    return _chosen(_weather() if SOURCE.value == "weather" else _synthetic())


def span(loaded: Loaded) -> tuple[dt.date, dt.date] | None:
    """Return the first and last day that ``during`` can give, or None if the rows have no dates."""
    if SOURCE.value == "example":
        return dt.date(EXAMPLE_YEARS[0], 1, 1), dt.date(EXAMPLE_YEARS[1], 12, 31)
    index = loaded.dataset.frame.index
    return (index.min().date(), index.max().date()) if isinstance(index, pd.DatetimeIndex) else None


def during(loaded: Loaded, start: Day | None = None, end: Day | None = None) -> Loaded:
    """Return the same series in another period, with no effect on other pages. None leaves that end open.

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
    dataset = replace(dataset, frame=dataset.frame[inside], observed=dataset.observed[inside], parts=parts)
    return replace(loaded, dataset=dataset)


def available() -> list[str]:
    """List the sources that can be switched to without a form."""
    ready = {"upload": uploads.exists(), "yahoo": bool(TICKERS.value)}
    return [source for source in SOURCES if ready.get(source, True)]


def yahoo_request() -> tuple[object, ...]:
    return tuple(setting.value for setting in YAHOO)


def yahoo(request: tuple[Any, ...], refresh: bool = False) -> Dataset:
    """Download, unless the session has just done so. A failure leaves the data in use in place."""
    recent: dict[object, Dataset] = st.session_state.setdefault("downloads", {})
    if refresh or request not in recent:
        options = {setting.name: value for setting, value in zip(YAHOO, request, strict=True)}
        with working("Asking Yahoo Finance") as progress:
            dataset = _lacking_controls(download(**options, refresh=refresh, progress=progress), "max_gap")
        others = [] if refresh else list(recent.items())[-1:]
        recent = st.session_state["downloads"] = dict([*others, (request, dataset)])
    return recent[request]


def picked(names: Iterable[str]) -> list[str]:
    """Return those of the names that the user has kept."""
    wanted, dropped = set(KEPT.value), set(DROPPED.value)
    return [name for name in names if (not wanted or name in wanted) and name not in dropped]


def own_groups() -> dict[str, str]:
    """Return the groups that the user gave for the data in use, by series."""
    return kept.get(f"groups of {_identity()}")


def set_own_groups(groups: dict[str, str]) -> None:
    kept.put(f"groups of {_identity()}", groups)


def knowledge() -> Knowledge:
    """Return the places, known links and bad stretches that the user gave for the data in use."""
    return Knowledge.from_record(kept.get(f"knowledge of {_identity()}"))


def set_knowledge(known: Knowledge) -> None:
    kept.put(f"knowledge of {_identity()}", known.record())


def stored_graph(fitter: Fitter) -> Graph | None:
    """Return the graph in the zip that is open, for as long as the data and the settings are the zip's."""
    upload = uploads.in_use()
    return upload.saved.graph_for(fitter) if upload and upload.saved else None


def keep_places() -> None:
    """Let the nodes' places outlast a reload, and a visit to other data."""
    if _LAST_DATA in st.session_state:
        kept.put(f"places of {st.session_state[_LAST_DATA][1]}", st.session_state.get(places.KEY, {}))


def expect_new_data() -> None:
    """Keep the next new data from resetting the settings, as a link brings both and they belong together."""
    st.session_state.pop(_LAST_DATA, None)


def _identity() -> str:
    """Name the data in a way that lasts while the user corrects it, or picks its series and dates."""
    telling = {"upload": (FILES, CORRECTIONS["table"]), "synthetic": (MODEL, *_SIMULATORS[MODEL.value][1])}
    return " ".join(setting.text for setting in (SOURCE, *telling.get(SOURCE.value, ())))


def example_stocks(start: Day, end: Day) -> Dataset:
    return CACHE.get(("stocks", start, end), lambda: example(start=start, end=end))


def _stocks(start: Day, end: Day) -> Loaded:
    return _whole(example_stocks(start, end), "US stocks, daily returns", is_prices=True)


def _weather() -> Loaded:
    return _whole(CACHE.get("weather", lambda: example("weather")), "Hourly weather at New York's airports")


def _synthetic() -> Loaded:
    simulate, settings = _SIMULATORS[MODEL.value]
    arguments = {setting.name: setting.value for setting in (ROWS, *settings, SEED)}
    weigh(ROWS.value, CLUSTERS.value * CLUSTER_SIZE.value if MODEL.value == "var" else SERIES.value)
    dataset = cached(("synthetic", *arguments.items()), "Simulating", lambda _: simulate(**arguments))
    return _whole(dataset, f"Simulated data ({MODELS[MODEL.value]})")


def _upload() -> Loaded:
    upload = uploads.current()
    if upload.reading:
        return Loaded(upload.dataset, upload.series, upload.name, upload.reading.prices)
    # A zip is not read again, so only its notes tell what it is.
    prices = any("log returns" in note for note in upload.dataset.notes)
    return _whole(_lacking_controls(upload.dataset, *CORRECTIONS), upload.name, prices)


def _lacking_controls(dataset: Dataset, *arguments: str) -> Dataset:
    def shortened(notes: Iterable[str]) -> tuple[str, ...]:
        return tuple(messages.without_advice_on(arguments, note) for note in notes)

    return replace(dataset, notes=shortened(dataset.notes), warnings=shortened(dataset.warnings))


def _whole(dataset: Dataset, name: str, is_prices: bool = False) -> Loaded:
    return Loaded(dataset, tuple(dataset.frame.columns), name, is_prices)


def _chosen(source: Loaded) -> Loaded:
    offered = source.offered
    _meet(source)
    for setting in (KEPT, DROPPED):
        if strays := [name for name in setting.value if name not in offered]:
            messages.notify([f"The link picks series that this data does not have: {listed(strays)}."])
            setting.set(tuple(name for name in setting.value if name in offered))
    if (upload := uploads.in_use()) and upload.reading:
        source = replace(source, dataset=uploads.narrowed(upload, tuple(picked(offered))))
    elif SOURCE.value == "yahoo" and source.dataset.warnings and 1 < len(picked(offered)) < len(offered):
        # The prices are cached by now, and a warning about several markets goes once only one is left.
        with messages.explained():
            source = replace(source, dataset=yahoo((" ".join(picked(offered)), *yahoo_request()[1:])))
    return _picked_from(source)


def _picked_from(source: Loaded) -> Loaded:
    whole, offered = source.dataset, source.offered
    names = picked(whole.frame.columns)
    dataset = whole if len(names) == whole.frame.shape[1] else _subset(whole, names)
    if own := {name: group for name, group in own_groups().items() if name in offered}:
        known = {} if dataset.groups is None else {str(name): group for name, group in dataset.groups.items()}
        dataset = replace(dataset, groups=groups_of(names, known | own))
    return replace(source, dataset=knowledge().added_to(dataset))


def _subset(whole: Dataset, names: list[str]) -> Dataset:
    notes = [f"Left out {counted(whole.frame.shape[1] - len(names), 'series', 'series')}, as you chose."]
    if whole.truth is not None and not knowledge().links:
        notes.append("The true graph is not shown, as leaving series out can link the ones that remain.")
    groups = None if whole.groups is None else whole.groups[names]
    frame, observed = whole.frame[names], whole.observed[names]
    return replace(whole, frame=frame, observed=observed, groups=groups, truth=None, notes=(*whole.notes, *notes))


def _meet(source: Loaded) -> None:
    """Reset what was set for the old data if this data is new, and bring back its own node positions."""
    frame = source.dataset.frame
    series, origin = (_identity(), source.offered), f"{_identity()} {len(frame)} {frame.index[0]}"
    last = st.session_state.get(_LAST_DATA)
    if last == (series, origin):
        return
    st.session_state[places.KEY] = kept.get(f"places of {origin}")
    if last is not None:
        reset(*TIED_TO_DATA, *((KEPT, DROPPED) if series != last[0] else ()))
    st.session_state[_LAST_DATA] = series, origin
