"""Connectedness: the share of a series' movements that its neighbours explain, on average over the series.

In a band with Σ = Φ⁻¹, that share is 1 − 1 / (Φᵢᵢ Σᵢᵢ). As ΦΣ = I, it equals the sum over the neighbours j of
−Re(Φᵢⱼ Σⱼᵢ) / (Φᵢᵢ Σᵢᵢ). So it splits exactly among the edges, and from there among the groups.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...estimate.arrays import Indices, Precision, Reals, band_norm
from ...estimate.settings import Settings
from ...graph.clock import Clock
from ...graph.links import Links
from ...graph.result import Graph

_LOUD, _MOST_PEAKS = 1.5, 5
# Standard errors beyond the usual highest of the windows that share no row.
_ROOM = 0.7
# About this many letters fit along an axis of time.
_LETTERS = 75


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
        """Keep what needs no test, as testing every window would take far longer than fitting it."""
        sparse = graph.estimate.sparse
        coherency, groups = sparse.partial_coherency(), None if graph.groups is None else tuple(graph.groups)
        strength = band_norm(coherency) / np.sqrt(graph.bands)
        # An edge has a sign where all bands show it within the same row.
        sign = (coherency.real.min(axis=0) >= 0).astype(np.intp) - (coherency.real.max(axis=0) <= 0)
        links = Links(tuple(map(str, graph.names)), groups, sparse.rows, sparse.columns, strength, "coherence", sign)
        # That a window has no edge is a finding here, and no reason for doubt.
        return cls(links, edge_shares(sparse), graph.estimate.warnings if sparse.edges else ())


@dataclass(frozen=True, eq=False)
class History:
    """The windows of a timeline, in order. Not part of the public interface."""

    clock: Clock
    spans: tuple[slice, ...]
    """The rows of each window."""
    snapshots: tuple[Snapshot, ...]
    settings: Settings
    """The settings of every window, so with a number for λ."""
    volatility: Reals
    """Each window's raw standard deviation over that of the median window, averaged over the series."""
    loudest_rows: Indices
    """The row of each window in which the series moved most."""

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

    def peaks(self) -> dict[int, str]:
        """Find the main peaks of the connectedness that chance would not make, highest first, and name their dates.

        The root of a share explained is a correlation. For two series its atanh has a variance of 1 / rows, or
        half as much again with heavy tails. For many it has at most 0.5 / rows, from the power of a common driver.
        """
        heights, rows = np.arctanh(np.sqrt(self.connectedness().clip(0, 0.999))), self.spans[0].stop
        low, high = self.settings.span or (0, 0.5)
        variance = (0.5 + 2 / len(self.links(0).names)) / (2 * (high - low) * rows)
        highest_by_chance = np.sqrt(2 * np.log(self.spans[-1].stop / rows)) + _ROOM
        least = np.median(heights) + highest_by_chance * np.sqrt(variance)
        # A peak is flat for as long as the windows hold its cause, so it is dated by the middle of the high ones.
        high_ends = self.last_rows[heights >= least]

        def label(window: int) -> str:
            end = int(high_ends[np.abs(high_ends - self.last_rows[window]) <= rows].mean()) + 1
            return self.clock.middle(slice(end - rows, end))

        return self._labelled(heights, least, label)

    def loudest(self) -> dict[int, str]:
        """Find the main peaks of the volatility, and name the loudest row of each."""
        return self._labelled(self.volatility, _LOUD, lambda at: self.clock.rough_moment(self.loudest_rows[at]))

    def _labelled(self, heights: Reals, least: float, label: Callable[[int], str]) -> dict[int, str]:
        """Label the top of each spell above ``least``, highest first, as far as the labels have room."""
        spells, left, found = np.cumsum(heights < least), heights >= least, dict[int, str]()
        while left.any() and len(found) < _MOST_PEAKS:
            window = int(np.where(left, heights, -np.inf).argmax())
            apart = max(self.spans[0].stop, self.spans[-1].stop * len(label(window)) / _LETTERS)
            if np.abs(self.last_rows[list(found)] - self.last_rows[window]).min(initial=2**62) >= apart:
                found[window] = label(window)
            left &= spells != spells[window]
        return found
