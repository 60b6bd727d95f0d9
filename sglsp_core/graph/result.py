"""A fitted graph."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..estimate.arrays import Matrices, Precision, Reals, band_norm
from ..estimate.inference.lead_lag import Timing
from ..estimate.preprocess.factors import Drivers
from ..estimate.settings import Settings
from ..estimate.var.arrows import Arrows
from .timescale import Timescale

if TYPE_CHECKING:
    import networkx as nx

# An edge has no time scale of its own if its weakest band has this share of its strongest.
_EVEN = 0.5


@dataclass(frozen=True, eq=False)
class Estimate:
    """What the rest of this package needs to know of a fit. Not part of the public interface."""

    data_key: str
    settings: Settings
    """As asked for, so ``lam`` may name a rule."""
    sparse: Precision
    ordinates: int
    limits: Reals
    arrows: Arrows = field(default_factory=Arrows.none)
    timing: Callable[[], Timing] | None = None
    """Measures the sign and lead of each edge, which only some callers need. None leaves them unclear."""
    timescale: Timescale = field(default_factory=Timescale)
    drivers: Drivers | None = None
    dominant: int = 0
    """How many hidden drivers seem to move most series, where none was taken out."""

    @cached_property
    def timed(self) -> Timing:
        """In the order of the edges of ``sparse``."""
        return self.timing() if self.timing else Timing.unclear(self.sparse.edges)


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
    lam, alpha : float
        As given, or as the rule chose them. ``alpha`` is 0 for methods that have none.
    bands : int
        M; 1 for ``iid``.
    rule : str or None
        "bic" or "evidence", whichever decided; None for a numeric ``lam``.
    bic : float
    converged : bool
        Whether every pass met ``tol``.
    notes : tuple of str
        What was done to the data and how λ was chosen, followed by the warnings.
    warnings : tuple of str
        The reasons to doubt this graph. Empty on a clean run.
    path : DataFrame or None
        A row for each fit of the search: lam, alpha, bic, evidence, edges, converged, varied, chosen, sketched.
        A sketched point lay far from the best, so it was fitted only roughly and its figures are approximate.
    """

    names: "pd.Index[Any]"
    groups: "pd.Series[str] | None"
    method: str
    lam: float
    alpha: float
    bands: int
    rule: str | None
    bic: float
    converged: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    path: pd.DataFrame | None
    estimate: Estimate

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

        ``sign`` is 1 or −1 at the best delay, and 0 if the bands disagree. ``lead`` is the rows by which the source
        leads the target: negative if it follows, NaN if that is unclear. ``timescale`` names the strongest band.
        """
        estimate = self.estimate
        strength = np.abs(estimate.sparse.partial_coherency())
        labels = np.array([*estimate.timescale.band_labels(estimate.limits), "all"])
        band = np.where(strength.min(axis=0) >= _EVEN * strength.max(axis=0), -1, strength.argmax(axis=0))
        return self._edge_table(sign=estimate.timed.sign, lead=estimate.timed.lead, timescale=labels[band])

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

    def to_networkx(self) -> "nx.Graph[Any]":
        """All series as nodes, with ``group`` where it is known; edges with ``weight`` and ``coherence``."""
        import networkx as nx

        network: nx.Graph[Any] = nx.Graph(method=self.method, lam=self.lam, alpha=self.alpha, bands=self.bands)
        network.add_nodes_from(self.names)
        if self.groups is not None:
            nx.set_node_attributes(network, self.groups.to_dict(), "group")
        for source, target, weight, coherence in self.edges.itertuples(index=False):
            network.add_edge(source, target, weight=weight, coherence=coherence)
        return network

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
