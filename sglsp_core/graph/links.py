"""A graph as figures and summaries see it: names as text, and one strength an edge."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..common.cache import digest
from ..estimate.arrays import Indices, Mask, Reals, band_norm
from .result import Graph


@dataclass(frozen=True, eq=False)
class Links:
    """Edges between ``rows`` and ``columns``, which are positions in ``names``."""

    names: tuple[str, ...]
    groups: tuple[str, ...] | None
    rows: Indices
    columns: Indices
    strength: Reals
    measure: str
    """What the strength is: "weight", "coherence" and so on."""
    sign: Indices | None = None
    """1 or −1 at the best delay, and 0 if the bands disagree. None where edges have no sign."""

    @classmethod
    def of(cls, graph: Graph, measure: str = "weight", band: int | None = None) -> "Links":
        """The whole graph, or the edges that are not zero in one band."""
        sparse = graph.estimate.sparse
        bands = slice(None) if band is None else slice(band, band + 1)
        values = (sparse.values if measure == "weight" else sparse.partial_coherency())[bands]
        strength = band_norm(values) / (1 if measure == "weight" else np.sqrt(len(values)))
        groups = None if graph.groups is None else tuple(graph.groups)
        links = cls(tuple(map(str, graph.names)), groups, sparse.rows, sparse.columns, strength, measure)
        links = replace(links, sign=graph.estimate.timed.sign)
        return links.only(strength > 0)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def key(self) -> str:
        """A digest of the edges and their strengths."""
        return digest(np.stack([self.rows, self.columns, self.strength]), len(self.names))

    def only(self, kept: Mask) -> "Links":
        sign = None if self.sign is None else self.sign[kept]
        return replace(self, rows=self.rows[kept], columns=self.columns[kept], strength=self.strength[kept], sign=sign)

    def strongest(self, count: int) -> "Links":
        kept = np.zeros(len(self), bool)
        kept[np.argsort(-self.strength, kind="stable")[:count]] = True
        return self.only(kept)

    def with_matrix(self, matrix: Reals | Mask, measure: str) -> "Links":
        """The same series, with the non-zero entries of a symmetric matrix as the edges."""
        rows, columns = np.nonzero(np.triu(matrix, 1))
        return Links(self.names, self.groups, rows, columns, matrix[rows, columns].astype(float), measure)

    def matrix(self) -> Reals:
        matrix = np.zeros((len(self.names),) * 2)
        matrix[self.rows, self.columns] = matrix[self.columns, self.rows] = self.strength
        return matrix

    def degrees(self) -> Indices:
        return np.bincount(np.append(self.rows, self.columns), minlength=len(self.names))

    def neighbours(self, node: int) -> tuple[Indices, Reals]:
        """The series linked with one, strongest first, and those strengths."""
        mine = self.only((self.rows == node) | (self.columns == node))
        order = np.argsort(-mine.strength, kind="stable")
        return (mine.rows + mine.columns - node)[order], mine.strength[order]

    def group_codes(self) -> tuple[Indices, list[str]]:
        """Each series' place in the sorted groups, and those groups. With no groups, all are in one."""
        groups = self.groups or ("",) * len(self.names)
        labels = sorted(dict.fromkeys(groups), key=_numbers_by_value)
        return pd.Index(labels).get_indexer(pd.Index(groups)), labels

    def order(self) -> Indices:
        """The series group by group, and as in the data within a group."""
        return np.argsort(self.group_codes()[0], kind="stable")


def _numbers_by_value(label: str) -> str:
    """Sort "Cluster 2" before "Cluster 10"."""
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(12), label.casefold())
