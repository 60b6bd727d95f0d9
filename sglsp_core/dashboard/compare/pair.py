"""Two sides, made ready to be drawn together."""

from dataclasses import dataclass, replace

import numpy as np

from ...analysis.change.result import Change, drivers_found
from ...common.cache import cached_property
from ...estimate.arrays import Mask
from ...figures import theme
from ...figures.marks import Mark, scale_top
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
    is_tested: bool
    """Whether the sides have the results of the test of pairs yet."""
    change: Change | None = None
    """The test of two periods, once it is done."""

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.left, self.right

    @property
    def are_periods(self) -> bool:
        return self.left.rows != self.right.rows and all(side.graph for side in self.sides)

    @property
    def titles(self) -> tuple[str, str]:
        """Return the shortest words that tell the sides apart."""
        left, right = self.sides
        if left.label != right.label:
            return left.label, right.label
        if self.are_periods and left.rows.stop != right.rows.stop:
            return ("earlier", "later") if left.rows.stop < right.rows.stop else ("later", "earlier")
        if left.graph and (kept := not drivers_found(left.fitter)) != (not drivers_found(right.fitter)):
            what = self.driver_word
            return (f"with {what}", f"without {what}") if kept else (f"without {what}", f"with {what}")
        return "the left side", "the right side"

    @property
    def driver_word(self) -> str:
        several = max(drivers_found(side.fitter) for side in self.sides) > 1
        return "the hidden drivers" if several else "the market" if self.loaded.is_prices else "the main driver"

    @cached_property
    def shared(self) -> int:
        """Count the edges that both sides have."""
        return int(np.count_nonzero(self.left.links.matrix() * self.right.links.matrix())) // 2

    @cached_property
    def top(self) -> float:
        return max((scale_top(side.links.strength) for side in self.sides if side.graph and len(side.links)), default=1)

    @cached_property
    def union(self) -> Links:
        """Return every edge of either side, in the groups that both are drawn in."""
        strengths = np.maximum(*(self._scaled(side).matrix() for side in self.sides))
        either = self.left.links.with_matrix(strengths, "strength")
        return either if either.groups else arrangement.by_community(either)

    @property
    def changed_pairs(self) -> list[tuple[int, int]]:
        """List the pairs whose change exceeds chance, clearest first."""
        if self.change is None:
            return []
        place = {name: position for position, name in enumerate(self.left.links.names)}
        named = self.change.edges[["source", "target"]].astype(str).to_numpy()
        return [(place[source], place[target]) for source, target in named if source in place and target in place]

    @property
    def changed(self) -> Mask:
        pairs = np.zeros((len(self.left.links.names),) * 2, bool)
        for row, column in self.changed_pairs:
            pairs[row, column] = pairs[column, row] = True
        return pairs

    def marks(self, side: Side) -> list[Mark]:
        """Mark the changed pairs among the side's own edges. A mark on any other pair would draw it."""
        changed = self.changed & (side.links.matrix() > 0)
        return [Mark("Changed beyond chance", theme.SECTOR_OUTLINE, changed)] if self.changed_pairs else []

    def drawn(self, side: Side) -> Links:
        return replace(self._scaled(side), groups=self.union.groups)

    def side_with(self, edge: tuple[int, int]) -> Side:
        """Choose the side to inspect an edge on: the right one, unless only the left has it."""
        return self.left if self.left.links.matrix()[edge] and not self.right.links.matrix()[edge] else self.right

    def _scaled(self, side: Side) -> Links:
        """Return the side's edges on the shared scale. A true edge has no strength, so it gets the middle."""
        return side.links if side.graph else replace(side.links, strength=side.links.strength * self.top / 2)
