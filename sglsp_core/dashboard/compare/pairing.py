"""Two sides, made ready to be drawn together."""

from dataclasses import dataclass, replace

import numpy as np

from ...graph.links import Links
from ..controls import arrangement
from ..shell.sources import Loaded
from .sides import Side


@dataclass(frozen=True, eq=False)
class Pairing:
    """Two sides, drawn in one order and on one scale."""

    loaded: Loaded
    left: Side
    right: Side

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.left, self.right

    @property
    def titles(self) -> tuple[str, str]:
        left, right = self.left.label, self.right.label
        return (left, right) if left != right else ("left", "right")

    @property
    def top(self) -> float:
        return max((float(side.links.strength.max(initial=0)) for side in self.sides if side.graph), default=0) or 1

    @property
    def union(self) -> Links:
        """Every edge of either side, in the groups that both are drawn in."""
        either = self.left.links.with_matrix(
            np.maximum(*(self._scaled(side).matrix() for side in self.sides)), "coherence"
        )
        return either if either.groups else arrangement.by_community(either)

    def drawn(self, side: Side) -> Links:
        return replace(self._scaled(side), groups=self.union.groups)

    def side_with(self, edge: tuple[int, int]) -> Side:
        """The side to inspect an edge on: the right one, unless only the left has it."""
        return self.right if self.right.links.matrix()[edge] else self.left

    def _scaled(self, side: Side) -> Links:
        """A true edge has no strength, so it is drawn at the middle of the scale."""
        return side.links if side.graph else replace(side.links, strength=side.links.strength * self.top / 2)
