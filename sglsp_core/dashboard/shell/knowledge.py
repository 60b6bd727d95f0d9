"""What the user knows of a data set besides its groups: places, known links and bad stretches."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ...common.text import counted
from ...figures.series import time_axis
from ...series.dataset import Dataset

_VERSION = 1


@dataclass(frozen=True)
class Knowledge:
    """Plain lists by the series' names, so that they can be kept as JSON and outlast a new choice of series."""

    places: dict[str, list[float]] = field(default_factory=dict)
    """The x and y of each series."""
    links: list[list[str]] = field(default_factory=list)
    """The two ends of each known link."""
    bad: list[list[Any]] = field(default_factory=list)
    """Each bad stretch as its first moment, its last, and its series (none for all). See ``moments``."""

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Knowledge":
        return cls(record["places"], record["links"], record["bad"]) if record.get("version") == _VERSION else cls()

    def record(self) -> dict[str, Any]:
        return {} if self == Knowledge() else {"version": _VERSION, **asdict(self)}

    def added_to(self, dataset: Dataset) -> Dataset:
        """Return the data with these places, with the links as its truth, and with holes at the bad stretches."""
        names = dataset.frame.columns
        if self.places:
            dataset = replace(dataset, places=pd.DataFrame.from_dict(self.places, "index", columns=["x", "y"]))
        if self.links:
            ends = names.get_indexer(pd.Index(np.ravel(self.links))).reshape(-1, 2)
            truth = np.zeros((len(names),) * 2, bool)
            truth[tuple(ends[(ends >= 0).all(axis=1)].T)] = True
            dataset = replace(dataset, truth=pd.DataFrame(truth | truth.T, names, names))
        if self.bad:
            times, bad = moments(dataset.frame.index), np.zeros(dataset.frame.shape, bool)
            for first, last, series in self.bad:
                if isinstance(first, str) == isinstance(times, pd.DatetimeIndex):
                    bad[times.slice_indexer(first, last), names.isin(series or names)] = True
            if count := int((bad & dataset.observed.to_numpy()).sum()):
                note = f"Left out {counted(count, 'value')} that you marked as bad."
                dataset = replace(dataset, observed=dataset.observed & ~bad, notes=(*dataset.notes, note))
        return dataset


def moments(index: "pd.Index[Any]") -> "pd.Index[Any]":
    """Return what a stretch is marked by: the rows' times, or their numbers from 1 if all lie within an hour."""
    times = time_axis(index)
    is_brief = isinstance(times, pd.DatetimeIndex) and times[-1] - times[0] < pd.Timedelta(hours=1)
    return pd.RangeIndex(1, len(index) + 1) if is_brief else times
