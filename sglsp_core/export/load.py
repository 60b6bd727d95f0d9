"""``load``: from an exported zip back to the data and the graph."""

from __future__ import annotations

import hashlib
import json
import math
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from ..common.errors import DataError
from ..estimate.settings import Settings
from ..graph.fit import Fitter
from ..graph.result import Graph
from ..graph.table import as_table
from ..series.dataset import Dataset
from ..series.reader import NamedBytes
from . import stored_data, stored_graph, version_1
from .archive import FORMAT, MAX_MEGABYTES, SETTINGS, VERSION, Archive, blamed_on, texts

_SETTINGS_MEGABYTES = 20


@dataclass(frozen=True, eq=False)
class Saved:
    """All that a zip holds."""

    data: Dataset
    graph: Graph
    settings: Settings
    data_key: str
    positions: dict[str, tuple[float, float]]
    view: dict[str, str]

    @property
    def predates_robust(self) -> bool:
        """Whether robust preparation is off only because it did not exist yet."""
        return isinstance(self.graph, version_1.ListedGraph) and self.settings.prewhiten

    def graph_for(self, fitter: Fitter) -> Graph | None:
        """Return the stored graph if it is the one that the fitter would look for, with any edited groups."""
        ours, theirs = (replace(one, robust=one.is_robust) for one in (self.settings, fitter.settings))
        if (ours, self.data_key) != (theirs, fitter.table.key):
            return None
        graph = self.graph.fitted if isinstance(self.graph, version_1.ListedGraph) else self.graph
        return replace(graph, groups=fitter.table.groups)


def load(path: str | os.PathLike[str] | IO[bytes]) -> tuple[Dataset, Graph]:
    """Open a zip that the dashboard, ``Graph.save`` or ``sglsp fit`` wrote.

    Nothing is fitted, and nothing in the zip is run. A zip of version 1 has only the edges and weights, so the first
    use of more, such as ``precision`` or ``pairs``, fits once at the stored λ.

    Parameters
    ----------
    path : path or open binary file
        The zip, from any release.

    Returns
    -------
    data : Dataset
        The series, with their groups, parts, holes and notes.
    graph : Graph
        The graph as it was saved.

    Raises
    ------
    DataError
        If the file is no such zip, or is damaged, too large or from a newer release.

    Examples
    --------
    >>> sg.fit(sg.example("stocks"), lam=0.2).save("stocks.zip")
    >>> data, graph = sg.load("stocks.zip")
    >>> data.frame.shape[1], graph.lam
    (20, 0.2)
    """
    saved = open_bundle(_file(path))
    return saved.data, saved.graph


def open_bundle(file: NamedBytes) -> Saved:
    with blamed_on(file.name):
        archive = Archive(file.content)
        entries = json.loads(archive.read(SETTINGS, _SETTINGS_MEGABYTES))
        if entries["format"] != FORMAT or entries["version"] < 1:
            raise ValueError("another program's settings")
        if entries["version"] > VERSION:
            raise DataError("It is from a newer release. Upgrade SGLSP to open it.")
        content, restore = archive.read("data.csv"), stored_graph.restore
        if entries["version"] == 1:
            entries, restore = version_1.upgraded(archive, entries, content), version_1.restore
        elif entries["sha256"] != hashlib.sha256(content).hexdigest():
            raise DataError("Its data.csv has been changed, so the graph is not of that data. Read data.csv by itself.")
        data, settings = stored_data.restore(archive, entries, content), Settings(**entries["fit"])
        table = as_table(data).allowing_for(settings.given)
        positions = {name: (float(x), float(y)) for name, (x, y) in entries["positions"].items()}
        if not all(math.isfinite(x + y) for x, y in positions.values()):
            raise ValueError("a position is no number")
        view = dict(zip(entries["view"], texts(list(entries["view"].values())), strict=True))
        return Saved(data, restore(archive, entries, table, settings), settings, table.key, positions, view)


def _file(source: str | os.PathLike[str] | IO[bytes]) -> NamedBytes:
    most = MAX_MEGABYTES * 2**20
    if isinstance(source, str | os.PathLike):
        try:
            with Path(source).expanduser().open("rb") as file:
                return _file(file)
        except OSError as error:
            raise DataError(f"{source} cannot be opened: {error.strerror}. Give the path of an exported zip.") from None
    name = Path(str(getattr(source, "name", "The file"))).name
    if not hasattr(source, "read") or not isinstance(source.read(0), bytes):
        raise DataError(f"A {type(source).__name__} is no zip. Give a path, or a file that is open in binary mode.")
    if len(content := source.read(most + 1)) > most:
        raise DataError(f"{name} is past the limit of {MAX_MEGABYTES} MB. Export less data.")
    return NamedBytes(name, content)
