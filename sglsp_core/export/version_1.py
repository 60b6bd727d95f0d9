"""Zips of version 1. They hold each edge's weight and coherence, but not the inverse spectrum behind them."""

import io
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from ..common.cache import Cache, cached_property
from ..common.errors import DataError
from ..common.progress import silent
from ..estimate.arrays import Precision, Reals, band_norm
from ..estimate.path import PenalisedPath
from ..estimate.settings import Settings
from ..graph.estimate import timing_of
from ..graph.fit import Fitter
from ..graph.result import Graph
from ..graph.stages import Stages
from ..graph.table import Table
from .archive import Archive, texts
from .files import DRAWING_RADIUS, defused
from .stored_data import read_csv
from .stored_graph import chosen

# One list held the notes on the data, then those on the fit, then its warnings. These are how 1.0.0 began them.
_ON_THE_FIT = re.compile(r"Prewhitened |Used M = |\w+ has no (bands|α), so |λ = ")
_WARNING = re.compile(
    r"Each band averages |One extreme outlier |Some series are near-dup|Each of .* is a combination |"
    r"The fit did not converge|The graph is |The best λ"
)
_XML_MEGABYTES = 200
_GRAPHML = "{http://graphml.graphdrawing.org/xmlns}"


def upgraded(archive: Archive, entries: dict[str, Any], table: bytes) -> dict[str, Any]:
    """Rewrite its settings.json as version 2 would have it. ``robust`` did not exist yet, so it was off."""
    notes = texts(entries["notes"])
    first = next((at for at, note in enumerate(notes) if _ON_THE_FIT.match(note) or _WARNING.match(note)), len(notes))
    label = table[:200].partition(b",")[0].decode(errors="ignore").strip('"')
    return {
        **entries,
        "fit": {**entries["fit"], "robust": False},
        "data": {"index": {"name": None if label == "row" else label}, "notes": notes[:first], "warnings": ()},
        "graph": {"notes": notes[first:], "warnings": [note for note in notes[first:] if not _ON_THE_FIT.match(note)]},
        "positions": dict(zip(entries["names"], _positions(archive), strict=False)),
        "view": {},
    }


def restore(archive: Archive, entries: dict[str, Any], table: Table, settings: Settings) -> Graph:
    edges = read_csv(archive.read("edges.csv"), [str, str, float, float])
    edges.columns = pd.Index(["source", "target", "weight", "coherence"])
    names = {defused(name): name for name in table.names}
    for end in ("source", "target"):
        edges[end] = pd.Series([names[cell] for cell in edges[end]], dtype=table.names.dtype)
    warnings = texts(entries["graph"]["warnings"])
    known = {
        "names": table.names,
        "groups": table.groups,
        "method": settings.method,
        **chosen(entries),
        "converged": not any(warning.startswith("The fit did not converge") for warning in warnings),
        "notes": texts(entries["graph"]["notes"]),
        "warnings": warnings,
        "path": None,
    }
    return ListedGraph(known, edges, partial(_fitted, table, settings, known, edges))


class ListedGraph(Graph):
    """A graph with stored edges and weights. The first question that needs more costs one fit, at the stored λ."""

    _edges: pd.DataFrame
    _fit: Callable[[], Graph]

    def __init__(self, known: dict[str, Any], edges: pd.DataFrame, fit: Callable[[], Graph]) -> None:
        vars(self).update(known, _edges=edges, _fit=fit)

    def __getattr__(self, name: str) -> Any:
        if name in ("estimate", "bic"):
            return getattr(self.fitted, name)
        raise AttributeError(f"'Graph' object has no attribute {name!r}")

    @cached_property
    def fitted(self) -> Graph:
        return self._fit()

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(vars(self)["notes"])

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(vars(self)["warnings"])

    @property
    def edges(self) -> pd.DataFrame:
        return self._edges.copy()

    @property
    def weights(self) -> pd.DataFrame:
        return pd.DataFrame(_weights(self.names, self._edges), index=self.names, columns=self.names)

    @property
    def details(self) -> pd.DataFrame:
        more = self.fitted.details.drop(columns=["weight", "coherence"])
        return self._edges.merge(more, how="left", on=["source", "target"])

    def __repr__(self) -> str:
        return (
            f"Graph({self.method}, {len(self.names)} series, {len(self._edges)} edges, "
            f"lam={self.lam:.4g}, alpha={self.alpha:g}, {len(self.warnings)} warnings)"
        )


def _fitted(table: Table, settings: Settings, known: dict[str, Any], edges: pd.DataFrame) -> Graph:
    fitter = Fitter(table, settings, Cache(0)).with_settings(lam=known["lam"], alpha=known["alpha"])
    graph = fitter.graph()
    sparse = _with_weights(graph.estimate.sparse, Precision.from_dense(_weights(table.names, edges)[None]), fitter)
    # Today's warnings know of more that can go wrong.
    notes = (*(note for note in known["notes"] if note not in known["warnings"]), *graph.estimate.warnings)
    stages, timing = Stages(table, settings), partial(timing_of, fitter, sparse)
    describe = partial(replace, graph.estimate.remarks, notes=notes)
    inner = replace(graph.estimate, stages=stages, sparse=sparse, timing=timing, describe=describe)
    return replace(graph, rule=known["rule"], estimate=inner)


def _with_weights(near: Precision, stored: Precision, fitter: Fitter) -> Precision:
    """Give a new fit the stored weights, as today's solver can gain or lose a faint edge.

    The fit says how each weight is spread over the bands. For an edge that it lacks, a fit with no penalty does.
    """
    values = near.dense()[:, stored.rows, stored.columns]
    if (lost := band_norm(values) == 0).any():
        values[:, lost] = _unpenalised(stored, fitter).dense()[:, stored.rows[lost], stored.columns[lost]]
    found = replace(stored, diagonal=near.diagonal, values=values * stored.values / band_norm(values))
    try:
        np.linalg.cholesky(found.dense())
    except np.linalg.LinAlgError:
        return _unpenalised(stored, fitter)
    return found


def _unpenalised(support: Precision, fitter: Fitter) -> Precision:
    estimator = fitter.estimator(silent)
    if not isinstance(estimator, PenalisedPath) or (found := estimator.whole.refit(support)) is None:
        raise DataError("The edges in this zip cannot be fitted to its data. Fit the data again for a new graph.")
    return found.precision


def _weights(names: "pd.Index[Any]", edges: pd.DataFrame) -> Reals:
    matrix = np.zeros((len(names),) * 2)
    rows, columns = (names.get_indexer(pd.Index(edges[end])) for end in ("source", "target"))
    matrix[rows, columns] = matrix[columns, rows] = edges["weight"]
    return matrix


def _positions(archive: Archive) -> list[list[float]]:
    """Read the positions in graph.graphml, whose nodes are in the order of the series and come before its edges."""
    content = archive.read("graph.graphml", _XML_MEGABYTES) if archive.has("graph.graphml") else b""
    if b"<!DOCTYPE" in content:  # Entities could unfold without end, and we never wrote any.
        raise ValueError("the XML declares entities")
    keys, found = {}, []
    for _, element in ElementTree.iterparse(io.BytesIO(content)) if content else ():
        if element.tag == f"{_GRAPHML}key":
            keys[element.get("id")] = element.get("attr.name")
        elif element.tag == f"{_GRAPHML}node":
            values = {keys[cell.get("key")]: cell.text or "" for cell in element}
            found.append([float(values[axis]) / DRAWING_RADIUS for axis in "xy"])
        elif element.tag == f"{_GRAPHML}edge":
            break
    return found
