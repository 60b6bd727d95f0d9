"""A graph as figures and summaries see it: names as text, and one strength an edge."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..common.cache import digest
from ..estimate.arrays import Indices, Mask, Reals, band_norm
from .result import Graph

# A strength of zero would read as no edge.
_LEAST = 1e-9


@dataclass(frozen=True, eq=False)
class Links:
    """Edges between ``rows`` and ``columns``, which are positions in ``names``."""

    names: tuple[str, ...]
    groups: tuple[str, ...] | None
    rows: Indices
    columns: Indices
    strength: Reals
    measure: str
    """What the strength is: "strength", "coherence", "weight", or a word of the caller's."""
    sign: Indices | None = None
    """1 or −1 at the best delay, and 0 if the bands disagree. None where edges have no sign."""
    sure: Mask | None = None
    """Which edges pass the test of pairs. None where that is not to be shown."""
    missed: "Links | None" = None
    """The sure pairs that the fit did not draw, where those are to be shown beside its edges."""

    @classmethod
    def of(cls, graph: Graph, measure: str = "weight", band: int | None = None, show: str | None = None) -> "Links":
        """Return the edges of a graph, or those that are not zero in one band.

        "strength" is the unshrunk partial coherence from the test of pairs, and "coherence" is the fit's own estimate
        of it, which stands in for one band and where rows are too few for a test. ``show`` is "edges", "sure" or
        "main". Both it and "strength" wait for the test.
        """
        estimate, sparse = graph.estimate, graph.estimate.sparse
        values = sparse.values if measure == "weight" else sparse.partial_coherency()
        values = values if band is None else values[band : band + 1]
        fitted = band_norm(values) / (1 if measure == "weight" else np.sqrt(len(values)))
        names, groups = tuple(map(str, graph.names.tolist())), None if graph.groups is None else tuple(graph.groups)
        own = "weight" if measure == "weight" else "coherence"
        links = cls(names, groups, sparse.rows, sparse.columns, fitted, own, estimate.timed.sign).only(fitted > 0)
        if show is None and measure != "strength":
            return links
        tests = estimate.tests
        at, shown = tests.at(links.rows, links.columns), estimate.shown(show or "edges")
        if np.isnan(tests.q_value).all():
            return links.only(shown[at])
        strength = np.fmax(tests.strength, _LEAST)
        strength[at] = np.where(np.isnan(tests.strength[at]), links.strength, strength[at])
        if measure == "strength" and band is None:
            links = replace(links, strength=strength[at], measure=measure)
        if show is None:
            return links
        if band is not None:
            return replace(links, sure=tests.sure[at]).only(shown[at])
        sign = tests.sign.copy()
        sign[at] = estimate.timed.sign[fitted > 0]
        every = cls(names, groups, tests.rows, tests.columns, strength, "strength", sign, tests.sure)
        if show == "edges":
            return replace(links, sure=tests.sure[at], missed=every.only(tests.sure & ~shown))
        return every.only(shown)

    @property
    def label(self) -> str:
        """Name the measure for a reader."""
        return "fitted strength" if self.measure == "coherence" else self.measure

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def key(self) -> str:
        """Return a digest of the edges and their strengths."""
        return digest(np.stack([self.rows, self.columns, self.strength]), len(self.names))

    def only(self, kept: Mask) -> "Links":
        each = {name: getattr(self, name) for name in ("rows", "columns", "strength", "sign", "sure")}
        return replace(self, **{name: values[kept] for name, values in each.items() if values is not None})

    def among(self, members: Mask) -> "Links":
        """Keep the edges that have both ends among these series."""
        missed = None if self.missed is None else self.missed.among(members)
        return replace(self.only(members[self.rows] & members[self.columns]), missed=missed)

    def strongest(self, count: int) -> "Links":
        kept = np.zeros(len(self), bool)
        kept[np.argsort(-self.strength, kind="stable")[:count]] = True
        return self.only(kept)

    def with_matrix(self, matrix: Reals | Mask, measure: str) -> "Links":
        """Return the same series, with the non-zero entries of a symmetric matrix as the edges."""
        rows, columns = np.nonzero(np.triu(matrix, 1))
        return Links(self.names, self.groups, rows, columns, matrix[rows, columns].astype(float), measure)

    def matrix(self) -> Reals:
        matrix = np.zeros((len(self.names),) * 2)
        matrix[self.rows, self.columns] = matrix[self.columns, self.rows] = self.strength
        return matrix

    def degrees(self) -> Indices:
        return np.bincount(np.append(self.rows, self.columns), minlength=len(self.names))

    def neighbours(self, node: int) -> tuple[Indices, Reals]:
        """Return the series linked with one, strongest first, and those strengths."""
        mine = self.only((self.rows == node) | (self.columns == node))
        order = np.argsort(-mine.strength, kind="stable")
        return (mine.rows + mine.columns - node)[order], mine.strength[order]

    def group_codes(self) -> tuple[Indices, list[str]]:
        """Return each series' place in the sorted groups, and those groups. With no groups, all are in one."""
        groups = self.groups or ("",) * len(self.names)
        labels = sorted(dict.fromkeys(groups), key=_numbers_by_value)
        codes = {label: code for code, label in enumerate(labels)}
        return np.array([codes[group] for group in groups], np.intp), labels

    def order(self) -> Indices:
        """Return the series group by group, and as in the data within a group."""
        return np.argsort(self.group_codes()[0], kind="stable")


def _numbers_by_value(label: str) -> str:
    """Sort "Cluster 2" before "Cluster 10"."""
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(12), label.casefold())
