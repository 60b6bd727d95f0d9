"""A fitted graph."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..common.cache import cached_property
from ..estimate.arrays import Matrices, band_norm
from .diagnostics import NO_LINK
from .estimate import Estimate
from .missed import missed_notes, missed_warnings

if TYPE_CHECKING:
    import networkx as nx
    import plotly.graph_objects as go


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A conditional independence graph, as ``fit`` returns it.

    Attributes
    ----------
    names : Index
        The series, in the order of the data.
    groups : Series or None
        The sector or cluster of each series.
    method : str
        As given to ``fit``.
    lam, alpha : float
        As given, or as the rule chose them. ``alpha`` is 0 for methods that have none.
    bands : int
        M; 1 for ``iid``.
    rule : str or None
        "bic" or "evidence", whichever decided; None for a numeric ``lam``.
    bic : float
        The Bayesian information criterion of this fit. Lower is better, within one method.
    converged : bool
        Whether every pass met ``tol``.
    path : DataFrame or None
        A row for each fit of the search: lam, alpha, bic, evidence, edges, converged, varied, chosen, sketched.
        A sketched point lay far from the best, so it was fitted only roughly and its figures are approximate.

    Examples
    --------
    >>> graph = sg.fit(sg.example("stocks"))
    >>> list(graph.edges.columns)
    ['source', 'target', 'weight', 'coherence']
    >>> sure = graph.pairs.query("q_value <= 0.05")
    """

    names: pd.Index[Any]
    groups: pd.Series[str] | None
    method: str
    lam: float
    alpha: float
    bands: int
    rule: str | None
    bic: float
    converged: bool
    path: pd.DataFrame | None
    estimate: Estimate

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data, how λ was chosen and which sure links are not drawn, and then the warnings."""
        estimate = self.estimate
        if estimate.is_stored:
            return estimate.notes
        done = [note for note in estimate.notes if note not in estimate.warnings]
        return (*done, *self._on_missed_links, *self.warnings)

    @cached_property
    def _on_missed_links(self) -> list[str]:
        return missed_notes(self.estimate.stages, self.estimate.sparse, self.lam, self.alpha)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The reasons to doubt this graph. Empty on a clean run."""
        estimate = self.estimate
        if estimate.is_stored or not (more := missed_warnings(estimate.stages, estimate.sparse)):
            return estimate.warnings
        return (*(warning for warning in estimate.warnings if warning != NO_LINK), *more)

    @property
    def pairs(self) -> pd.DataFrame:
        """A row for every pair of series, drawn or not, surest first. The test runs on first use.

        ``edge`` says whether this fit draws the pair. ``strength`` is its partial coherence from 0 to 1, not shrunk,
        and ``low`` and ``high`` are a 95% interval. ``p_value`` tests whether the two are independent given all
        other series, at all lags, and ``q_value`` allows for the number of pairs: a link is *sure* at 0.05 or less.
        ``main`` marks the links, drawn or sure, that are not dwarfed at both ends. Where the rows are too few for a
        test the numbers are NaN, and a note says so.
        """
        estimate, tests = self.estimate, self.estimate.tests
        figures = {name: getattr(tests, name) for name in ("strength", "low", "high", "p_value", "q_value")}
        ends = {"source": self.names[tests.rows], "target": self.names[tests.columns]}
        table = pd.DataFrame({**ends, "edge": estimate.shown("edges"), **figures, "main": estimate.shown("main")})
        return table.sort_values(["p_value", "strength"], ascending=[True, False], ignore_index=True)

    @cached_property
    def precision(self) -> Matrices:
        """The inverse spectrum of the series as fitted, shape (M, p, p): Hermitian and positive definite."""
        return self.estimate.sparse.dense()

    @property
    def weights(self) -> pd.DataFrame:
        """The norm over the bands of each entry of ``precision``, p × p, with a zero diagonal."""
        sparse = self.estimate.sparse
        return pd.DataFrame(sparse.on_edges(band_norm(sparse.values), 0.0), index=self.names, columns=self.names)

    @property
    def edges(self) -> pd.DataFrame:
        """A row for each edge, strongest first: source, target, weight and coherence. Edges have no direction."""
        return self._edge_table()

    @property
    def details(self) -> pd.DataFrame:
        """The rows and columns of ``edges``, and three more.

        ``sign`` is 1 or −1 at the best delay, and 0 if that is unclear. ``lead`` is the rows by which the source
        leads the target: negative if it follows, NaN if that is unclear. ``timescale`` names the strongest band
        where the bands differ beyond chance, and is "all" otherwise.
        """
        estimate = self.estimate
        return self._edge_table(sign=estimate.timed.sign, lead=estimate.timed.lead, timescale=estimate.timescales)

    @property
    def drivers(self) -> pd.DataFrame | None:
        """The share of each series' power that the hidden drivers explain, by band. None if none was taken out."""
        found = self.estimate.drivers
        if found is None:
            return None
        return pd.DataFrame(found.shares.T, index=self.names, columns=self.estimate.timescale.band_labels(found.limits))

    @property
    def arrows(self) -> pd.DataFrame:
        """Whose past predicts whom, strongest first: source, target, lag and coefficient. Only "var" has any.

        A rise of 1 in the source predicts a rise of ``coefficient`` in the target, ``lag`` rows later, in the units
        of the fit: standard deviations, unless ``standardize`` is off. This is prediction, not cause.
        """
        arrows = self.estimate.arrows
        table = pd.DataFrame(
            {
                "source": self.names[arrows.sources],
                "target": self.names[arrows.targets],
                "lag": arrows.lags,
                "coefficient": arrows.coefficients,
            }
        )
        return table.sort_values("coefficient", key=np.abs, ascending=False, kind="stable", ignore_index=True)

    @property
    def frequencies(self) -> pd.DataFrame:
        """The ``low`` and ``high`` limit of each band of ``precision``, in cycles per ``rate`` rows, such as hertz."""
        limits = self.estimate.limits * self.estimate.settings.rate
        return pd.DataFrame(limits, columns=["low", "high"]).rename_axis("band")

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """A row for each series, by name: the dashboard's Series table. The first use takes a second fit.

        ``group`` is there if it is known, and ``community`` is found from the edges. ``degree`` counts a series' edges,
        and ``strength`` adds up their strengths. ``betweenness`` is the share of shortest paths that run through it.
        ``explained`` is its ``predictability``, or NaN if the rows are too few to hold any out.
        """
        from ..export.tables import node_table

        return node_table(self)

    def plot(self, kind: str = "heatmap", show: str = "edges") -> go.Figure:
        """Draw one of the dashboard's figures.

        Parameters
        ----------
        kind : {"heatmap", "network", "bic", "bands"}
            The network is laid out by place where the data has places. "bic" is the score that chooses λ, along λ.
            "bands" is the strongest edges in each band.
        show : {"edges", "sure", "main"}
            Which links to draw. Under "edges", those that are not sure are faint, and sure pairs with no edge dashed.

        Returns
        -------
        plotly.graph_objects.Figure
            A notebook shows it. Elsewhere, call its ``show``.

        Examples
        --------
        >>> figure = sg.fit(sg.example("stocks")).plot("network", show="main")
        """
        from ..export.exhibit import Exhibit

        return Exhibit.of(self, show).figure(kind, height=600)

    def save(self, path: str | os.PathLike[str], show: str = "edges", *, figure: str = "heatmap") -> None:
        """Write the graph to a file, whole or not at all.

        Parameters
        ----------
        path : path
            Its ending chooses the format: .csv, .matrix.csv, .arrows.csv, .graphml, .gexf, .html, .svg, .png or .zip.
            Pictures need Chrome or Chromium.
        show : {"edges", "sure", "main"}
            Which links to list or draw. A zip holds the data and the whole graph in any case.
        figure : {"heatmap", "network", "bic", "bands"}
            What a picture shows.

        Returns
        -------
        None

        Examples
        --------
        >>> graph = sg.fit(sg.example("stocks"))
        >>> graph.save("sure.graphml", show="sure")
        """
        from ..export.formats import save

        save(self, path, show, figure)

    def to_networkx(self, show: str = "edges") -> nx.Graph[Any]:
        """Convert to networkx, with all that a GraphML export carries.

        Parameters
        ----------
        show : {"edges", "sure", "main"}
            Which links become edges. Those that the fit did not draw have a ``weight`` of 0.

        Returns
        -------
        networkx.Graph
            Every series is a node, with its ``community``, ``x``, ``y`` and any ``group``. Edges have the columns of
            ``details`` and ``pairs``, and any ``arrows``. ``leader`` names the series that leads, by ``lead`` rows.

        Examples
        --------
        >>> network = sg.fit(sg.example("stocks")).to_networkx(show="sure")
        >>> network.edges["BAC", "JPM"]["sign"]
        1
        """
        from ..export.exhibit import Exhibit
        from ..export.networks import annotated

        return annotated(Exhibit.of(self, show))

    def _repr_html_(self) -> str:
        from ..export.display import graph_html

        return graph_html(self)

    def _edge_table(self, **more: object) -> pd.DataFrame:
        sparse = self.estimate.sparse
        table = pd.DataFrame(
            {
                "source": self.names[sparse.rows],
                "target": self.names[sparse.columns],
                "weight": band_norm(sparse.values),
                "coherence": band_norm(sparse.partial_coherency()) / np.sqrt(self.bands),
                **more,
            }
        )
        return table.sort_values("weight", ascending=False, kind="stable", ignore_index=True)

    def __repr__(self) -> str:
        return (
            f"Graph({self.method}, {len(self.names)} series, {self.estimate.sparse.edges} edges, "
            f"lam={self.lam:.4g}, alpha={self.alpha:g}, {len(self.warnings)} warnings)"
        )
