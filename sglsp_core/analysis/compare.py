"""``compare``: the edges that two graphs share, and those they do not."""

from __future__ import annotations

import math
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..common.errors import DataError
from ..common.parallel import at_most_threads, in_parallel
from ..common.progress import Checkpoint, Progress
from ..common.text import listed
from ..estimate.arrays import Mask, Reals
from ..estimate.inference.coherence import Pair
from ..estimate.preprocess.pipeline import Prepared
from ..graph.fit import Fitter
from ..graph.links import Links
from ..graph.result import Graph

if TYPE_CHECKING:
    import plotly.graph_objects as go

_MOST_FITS = 24
_SMALLEST_SHARE = 1e-4
_CURVE_STEPS_A_DECADE = 12
_CURVE_STEPS = 40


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

    Examples
    --------
    >>> import sglsp_core as sg
    >>> graph = sg.fit(sg.simulate_var(256, clusters=1), lam=0.1)
    >>> same = sg.compare(graph, graph)
    >>> same.f1, len(same.only_graph)
    (1.0, 0)
    """

    shared: pd.DataFrame
    only_graph: pd.DataFrame
    only_other: pd.DataFrame
    precision: float
    recall: float
    f1: float
    _drawn: tuple[Links, Links] | None = None

    def plot(self) -> go.Figure:
        """Draw a heatmap of the edges that both graphs have, and of those that only one has.

        Returns
        -------
        plotly.graph_objects.Figure
            The Difference figure of the Compare page.

        Examples
        --------
        >>> import sglsp_core as sg
        >>> data = sg.simulate_var(256, clusters=1)
        >>> figure = sg.compare(sg.fit(data, lam=0.1), data.truth).plot()
        """
        from ..figures.difference import difference

        if self._drawn is None:
            raise DataError("This Comparison does not know its series. Plot one that compare() returned.")
        return difference(*self._drawn, ("in the graph", "in the other"))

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
        A fit.
    other : Graph, DataFrame or array, shape (p, p)
        Another fit, or a true adjacency in which any non-zero entry is an edge, in either direction.
        Graphs and DataFrames are matched by name; arrays by position.

    Returns
    -------
    Comparison
        The shared and the differing edges, with precision, recall and F1.

    See Also
    --------
    change : Test whether two periods differ by more than chance.
    predictability : Score a graph where no truth is known.

    Examples
    --------
    >>> import sglsp_core as sg
    >>> data = sg.simulate_var(1024, clusters=1)
    >>> found = sg.compare(sg.fit(data, lam=0.1), data.truth)
    >>> found.precision > 0.8, list(found.shared)
    (True, ['source', 'target'])
    """
    require_graph(graph)
    own, theirs = graph.estimate.sparse.adjacency(), _adjacency(other, graph)

    def edges(linked: Mask) -> pd.DataFrame:
        rows, columns = np.nonzero(np.triu(linked, 1))
        return pd.DataFrame({"source": graph.names[rows], "target": graph.names[columns]})

    names, groups = tuple(map(str, graph.names)), None if graph.groups is None else tuple(graph.groups)
    links = Links(names, groups, np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), "")
    drawn = links.with_matrix(own, ""), links.with_matrix(theirs, "")
    return Comparison(edges(own & theirs), edges(own & ~theirs), edges(theirs & ~own), *accuracy(own, theirs), drawn)


def accuracy(found: Mask, truth: Mask) -> tuple[float, float, float]:
    """Return the precision, recall and F1 of one symmetric adjacency against another."""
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


def lambda_for_edges(fitter: Fitter, lam: float, alpha: float, edges: int, progress: Progress) -> float:
    """Search from ``lam`` for the λ whose graph comes closest to this many edges."""
    estimator, floor = fitter.estimator(progress), lam * _SMALLEST_SHARE
    low, high = 0.0, math.inf
    misses: dict[float, int] = {}
    for _ in range(_MOST_FITS):
        found = estimator.fit(lam, alpha, lambda: progress(len(misses) / _MOST_FITS, "Matching the number of edges"))
        misses[lam] = abs(found.precision.edges - edges)
        low, high = (lam, high) if found.precision.edges > edges else (low, lam)
        lam = 2 * low if math.isinf(high) else math.sqrt(low * high) or high / 2
        if min(misses.values()) == 0 or lam < floor:
            break
    return min(misses, key=lambda tried: misses[tried])


def accuracy_along_lambda(fitter: Fitter, alpha: float, truth: Mask, progress: Progress) -> pd.DataFrame:
    """Follow edges, precision, recall and F1 from the empty graph down, to five times the true number of edges."""
    estimator = fitter.estimator(progress)
    points: list[tuple[float, ...]] = []

    def report() -> None:
        progress(len(points) / _CURVE_STEPS, "Following precision and recall along λ")

    def visit(lam: float, checkpoint: Checkpoint) -> tuple[float, ...]:
        found = estimator.fit(lam, alpha, checkpoint).precision
        return (lam, found.edges, *accuracy(found.adjacency(), truth))

    top = estimator.lambda_max(alpha, report)
    grid = [top * 10 ** (-step / _CURVE_STEPS_A_DECADE) for step in range(1, _CURVE_STEPS + 1)]
    most = min(max(5 * truth.sum() // 2, 10), len(truth) * (len(truth) - 1) // 2 - 1)
    with at_most_threads(fitter.prepared.fits_at_once), closing(in_parallel(visit, grid, report)) as visits:
        for point in visits:
            points.append(point)
            if point[1] > most:
                break
    return pd.DataFrame(points, columns=["lam", "edges", "precision", "recall", "f1"])


def disagreements(left: Links, right: Links) -> pd.DataFrame:
    """List the edges that only one side has, strongest first: row, column, side and that side's strength."""
    tables = []
    for side, own, other in (("left", left, right), ("right", right, left)):
        alone = own.only(other.matrix()[own.rows, own.columns] == 0)
        tables.append(
            pd.DataFrame({"row": alone.rows, "column": alone.columns, "side": side, "strength": alone.strength})
        )
    return pd.concat(tables).sort_values("strength", ascending=False, kind="stable", ignore_index=True)


def measure_pairs(pairs: pd.DataFrame, prepared: Prepared, strengths: Reals) -> Reals:
    """Measure each pair's partial coherence by band, shape (pairs, M); for a covariance, its partial correlation."""
    values = np.array(
        [
            Pair.among(prepared, strengths, row, column).partial_coherency()
            for row, column in zip(pairs["row"], pairs["column"], strict=True)
        ]
    ).reshape(len(pairs), len(prepared.spectrum.matrices))
    return np.asarray(values if prepared.spectrum.is_real else np.abs(values))
