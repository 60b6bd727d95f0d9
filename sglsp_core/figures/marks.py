"""Kinds of edge that get a colour of their own, and the list of edges that a figure draws."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..common.text import counted
from ..estimate.arrays import Indices, Mask, Reals
from ..graph.links import Links
from . import theme
from .hover import MOST_EDGES, Remarks, edge_hovers

UNMARKED = -1
NOT_DRAWN = "Sure, not drawn"
_OUTLIER = 4.0


@dataclass(frozen=True, eq=False)
class Mark:
    """A kind of edge. ``pairs`` is symmetric, p × p, and is drawn even beyond the graph. ``colour`` is #rrggbb."""

    label: str
    colour: str
    pairs: Mask
    dashed: bool = False

    @property
    def key(self) -> str:
        return f"{self.label}: {np.count_nonzero(np.triu(self.pairs, 1)):,}"


def against_truth(links: Links, truth: Mask, found: Mask | None = None, known: bool = False) -> tuple[Mark, ...]:
    """Mark the edges as true, false or missed. With ``known``, the truth is only a user's list, and is called that.

    ``found`` is the whole graph, where ``links`` is only a part of it: a hidden edge is not a missed one.
    """
    shown = links.matrix() > 0
    return (
        Mark("Known" if known else "True", theme.ACCENT, shown & truth),
        Mark("Not in the list" if known else "False", theme.SECTOR_OUTLINE, shown & ~truth),
        Mark("Missed", theme.MUTED, truth & ~(shown if found is None else found), dashed=True),
    )


def by_sign(links: Links) -> tuple[Mark, ...]:
    """Mark opposite movement, if there is any. This is the one mark of a figure that is given none."""
    if links.sign is None or not (links.sign < 0).any():
        return ()
    return (Mark("Opposite movement", theme.OPPOSITE, links.only(links.sign < 0).matrix() > 0),)


def scale_top(strength: Reals) -> float:
    """Find the strength that gets the full colour and width. One far above the rest would wash them out."""
    if not len(strength):
        return 1.0
    return float(strength[strength <= _OUTLIER * np.quantile(strength, 0.75, method="lower")].max()) or 1.0


@dataclass(frozen=True, eq=False)
class Strokes:
    """The edges that a figure draws. A marked pair that is no edge has a strength of zero."""

    edges: Links
    marks: tuple[Mark, ...]
    kinds: Indices
    """Each edge's place in ``marks``, or UNMARKED."""
    faint: Mask
    """The edges that are not sure."""
    hovers: list[str]
    top: float
    left_out: int

    @classmethod
    def of(
        cls,
        links: Links,
        marks: Sequence[Mark] = (),
        stability: Reals | None = None,
        remarks: Remarks | None = None,
        top: float | None = None,
    ) -> "Strokes":
        strength, shown = links.matrix(), tuple(marks) or by_sign(links)
        if links.missed:
            shown += (Mark(NOT_DRAWN, theme.NOT_DRAWN, links.missed.matrix() > 0, dashed=True),)
        kinds = np.full(strength.shape, UNMARKED)
        for kind, mark in enumerate(shown):
            kinds[mark.pairs] = kind
        rows, columns = np.nonzero(np.triu((strength > 0) | (kinds != UNMARKED), 1))
        every = Links(links.names, links.groups, rows, columns, strength[rows, columns], links.measure)
        edges = every.strongest(MOST_EDGES)
        kinds = kinds[edges.rows, edges.columns]
        hovers = edge_hovers(edges, stability, remarks)
        if marks or not remarks:  # Remarks tell the sign themselves.
            labels = [f"<br>{theme.plain(mark.label)}" for mark in shown]
            hovers = [
                text if kind == UNMARKED else text + labels[kind] for text, kind in zip(hovers, kinds, strict=True)
            ]
        faint = np.zeros(len(edges), bool)
        if links.sure is not None:
            faint = links.only(~links.sure).matrix()[edges.rows, edges.columns] > 0
        return cls(edges, shown, kinds, faint, hovers, top or scale_top(links.strength), len(every) - len(edges))

    @property
    def key(self) -> list[tuple[str, str, bool]]:
        """List the entries of a key: the text, the colour, and whether the line is dashed."""
        faint = [(f"Not sure: {self.faint.sum():,}", theme.translucent(theme.MUTED, theme.UNSURE_OPACITY), False)]
        return [(mark.key, mark.colour, mark.dashed) for mark in self.marks] + faint * bool(self.faint.any())

    def omissions(self, groups: int) -> list[str]:
        """Say what a network of these leaves out, if its nodes are of so many groups."""
        said = [f"{self.left_out:,} weakest edges hidden"] if self.left_out else []
        if (unlisted := groups - theme.MOST_GROUPS) > 0:
            said.append(f"{counted(unlisted, 'group')} not in the key")
        return said

    @property
    def opacity(self) -> float:
        """Give the opacity of a usual line, which is lower in a crowd."""
        return 0.8 if len(self.edges) < 500 else 0.5

    @property
    def levels(self) -> Reals:
        """Return the strengths, from 0 to 1."""
        return np.minimum(self.edges.strength / self.top, 1)
