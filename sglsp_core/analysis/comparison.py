"""``compare``: the edges that two graphs share, and those they do not."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..common.errors import DataError
from ..common.wording import listed
from ..estimate.arrays import Mask
from ..graph.result import Graph


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """One graph held against another, which plays the part of the truth.

    Attributes
    ----------
    shared, only_graph, only_other : DataFrame
        Edges, as source and target.
    precision : float
        The share of the graph's edges that the other has; 1 if the graph has none.
    recall : float
        The share of the other's edges that the graph has; 1 if the other has none.
    f1 : float
        Their harmonic mean.
    """

    shared: pd.DataFrame
    only_graph: pd.DataFrame
    only_other: pd.DataFrame
    precision: float
    recall: float
    f1: float

    def __repr__(self) -> str:
        return (
            f"Comparison(shared={len(self.shared)}, only_graph={len(self.only_graph)}, "
            f"only_other={len(self.only_other)}, precision={self.precision:.3f}, recall={self.recall:.3f}, "
            f"f1={self.f1:.3f})"
        )


def compare(graph: Graph, other: Graph | pd.DataFrame | ArrayLike) -> Comparison:
    """Compare a graph with another on the same series.

    Parameters
    ----------
    graph : Graph
    other : Graph, DataFrame or array, shape (p, p)
        Another fit, or a true adjacency in which any non-zero entry is an edge, in either direction.
        Graphs and DataFrames are matched by name; arrays by position.

    Returns
    -------
    Comparison
    """
    require_graph(graph)
    own, theirs = graph.internals.sparse.adjacency(), _adjacency(other, graph)

    def edges(linked: Mask) -> pd.DataFrame:
        rows, columns = np.nonzero(np.triu(linked, 1))
        return pd.DataFrame({"source": graph.names[rows], "target": graph.names[columns]})

    return Comparison(edges(own & theirs), edges(own & ~theirs), edges(theirs & ~own), *accuracy(own, theirs))


def accuracy(found: Mask, truth: Mask) -> tuple[float, float, float]:
    """Precision, recall and F1 of one symmetric adjacency against another."""
    hits, claimed, real = (int(np.count_nonzero(linked)) for linked in (found & truth, found, truth))
    return (
        hits / claimed if claimed else 1.0,
        hits / real if real else 1.0,
        2 * hits / (claimed + real) if claimed + real else 1.0,
    )


def require_graph(graph: object) -> None:
    if not isinstance(graph, Graph):
        raise DataError(f"graph is of type {type(graph).__name__}. Pass the Graph that fit() returned.")


def _adjacency(other: object, graph: Graph) -> Mask:
    size = len(graph.names)
    if isinstance(other, Graph):
        other = other.weights
    if isinstance(other, pd.DataFrame):
        for labels in (other.index, other.columns):
            strays = labels.symmetric_difference(graph.names, sort=False).append(labels[labels.duplicated()])
            if len(strays):
                raise DataError(
                    f"The two graphs do not have the same series: they differ in {listed(strays)}. Fit both to the "
                    "same columns, or pass an array to match them by position."
                )
        other = other.reindex(index=graph.names, columns=graph.names)
    try:
        matrix = np.asarray(other, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.shape != (size, size) or np.isnan(matrix).any():
        raise DataError(f"other is no adjacency. Pass a Graph, or a {size} × {size} table of numbers with no holes.")
    return np.asarray(((matrix != 0) | (matrix.T != 0)) & ~np.eye(size, dtype=bool))
