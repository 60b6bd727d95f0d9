"""Connectedness: the share of a series' movements that its neighbours explain, on average over the series.

In a band with Σ = Φ⁻¹, that share is 1 − 1 / (Φᵢᵢ Σᵢᵢ). As ΦΣ = I, it equals the sum over the neighbours j of
−Re(Φᵢⱼ Σⱼᵢ) / (Φᵢᵢ Σᵢᵢ). So it splits exactly among the edges, and from there among the groups.
"""

from dataclasses import dataclass

import numpy as np

from ...estimate.arrays import Indices, Precision, Reals
from ...estimate.settings import Settings
from ...graph.clock import Clock
from ...graph.links import Links
from ...graph.result import Graph

_LOUD, _MOST_PEAKS = 1.5, 3


def edge_shares(precision: Precision) -> Reals:
    """Return what each edge adds to the connectedness of its graph."""
    rows, columns = precision.rows, precision.columns
    shares = np.zeros(precision.edges)
    for inverse, diagonal, values in zip(precision.dense(), precision.diagonal, precision.values, strict=True):
        spectrum = np.linalg.inv(inverse)
        unexplained = 1 / (diagonal * spectrum.diagonal().real)
        shares -= (values * spectrum[columns, rows]).real * (unexplained[rows] + unexplained[columns])
    return shares / precision.diagonal.size


@dataclass(frozen=True, eq=False)
class Snapshot:
    """What is kept of one window's graph."""

    links: Links
    """The edges, with the coherence as the strength."""
    shares: Reals
    """What each edge adds to the connectedness."""
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, graph: Graph) -> "Snapshot":
        sparse = graph.estimate.sparse
        # That a window has no edge is a finding here, and no reason for doubt.
        return cls(Links.of(graph, "coherence"), edge_shares(sparse), graph.warnings if sparse.edges else ())


@dataclass(frozen=True, eq=False)
class History:
    """The windows of a timeline, in order. Not part of the public interface."""

    clock: Clock
    spans: tuple[slice, ...]
    """The rows of each window."""
    snapshots: tuple[Snapshot, ...]
    settings: Settings
    """The settings of every window, so with a number for λ."""

    def __len__(self) -> int:
        return len(self.spans)

    @property
    def last_rows(self) -> Indices:
        return np.array([span.stop - 1 for span in self.spans])

    def period(self, window: int) -> str:
        return self.clock.period(self.spans[window])

    def links(self, window: int) -> Links:
        return self.snapshots[window].links

    def edge_counts(self) -> Indices:
        return np.array([len(snapshot.links) for snapshot in self.snapshots])

    def connectedness(self) -> Reals:
        return np.array([snapshot.shares.sum() for snapshot in self.snapshots])

    def within(self, codes: Indices) -> Reals:
        """Return the part of the connectedness that edges within a group make, given each series' group."""
        return np.array([one.shares[codes[one.links.rows] == codes[one.links.columns]].sum() for one in self.snapshots])

    def overall(self) -> Links:
        """Return every pair that is ever linked, with its mean coherence over all windows."""
        first = self.links(0)
        total = np.zeros((len(first.names),) * 2)
        for snapshot in self.snapshots:
            total[snapshot.links.rows, snapshot.links.columns] += snapshot.links.strength
        return first.with_matrix(total / len(self), "coherence")

    def fleeting(self) -> Links:
        """Return the pairs never linked in two windows that share no row, so that one accident can explain them."""
        overall = self.overall()
        size = len(overall.names)
        first_end, last_start = np.full((size, size), np.inf), np.zeros((size, size))
        for span, snapshot in zip(self.spans, self.snapshots, strict=True):
            pairs = snapshot.links.rows, snapshot.links.columns
            first_end[pairs], last_start[pairs] = np.minimum(first_end[pairs], span.stop), span.start
        return overall.only((last_start < first_end)[overall.rows, overall.columns])

    def coherences(self, rows: Indices, columns: Indices) -> Reals:
        """Return each pair's coherence in each window, shape (pairs, windows), with 0 where it has no edge."""
        size = len(self.links(0).names)
        wanted = np.minimum(rows, columns) * size + np.maximum(rows, columns)
        found = np.zeros((len(wanted), len(self)))
        for window, snapshot in enumerate(self.snapshots):
            links = snapshot.links
            _, asked, held = np.intersect1d(wanted, links.rows * size + links.columns, return_indices=True)
            found[asked, window] = links.strength[held]
        return found

    def volatility(self, values: Reals) -> Reals:
        """Return each window's raw standard deviation over the median window's, averaged over the series."""
        scaled = values / np.abs(values).max(axis=0)
        deviations = np.array([scaled[span].std(axis=0) for span in self.spans])
        return np.asarray((deviations / np.median(deviations, axis=0)).mean(axis=1))

    def loudest(self, values: Reals, volatility: Reals) -> dict[int, int]:
        """Find the highest peaks of the volatility that lie far enough apart to label, and each one's loudest row."""
        scaled = values / np.abs(values).max(axis=0)
        size, left = np.abs((scaled - scaled.mean(axis=0)) / scaled.std(axis=0)).mean(axis=1), volatility.copy()
        apart, found = max(self.spans[0].stop, len(values) / 6), dict[int, int]()
        while left.max() >= _LOUD and len(found) < _MOST_PEAKS:
            span = self.spans[window := int(left.argmax())]
            found[window] = span.start + int(size[span].argmax())
            left[np.abs(self.last_rows - span.stop) < apart] = 0
        return found
