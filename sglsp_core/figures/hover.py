"""What hovering over an edge or a node says, and what clicking on one returns."""

from collections.abc import Mapping

from ..common.text import counted
from ..estimate.arrays import Reals
from ..graph.links import Links
from .theme import plain

MOST_EDGES = 6000
"""More edges than this make a browser lag, so only the strongest are drawn or given a hover."""

Remarks = Mapping[tuple[int, int], str]
"""Further lines of plain text about some edges, by their positions, the lower first."""


def edge_hovers(links: Links, stability: Reals | None = None, remarks: Remarks | None = None) -> list[str]:
    names = [plain(name) for name in links.names]
    hovers, digits = [], {"weight": ".3g", "links": ",.0f"}.get(links.measure, ".2f")
    for row, column, strength in zip(links.rows.tolist(), links.columns.tolist(), links.strength.tolist(), strict=True):
        text = f"<b>{names[row]}</b> – <b>{names[column]}</b>"
        remark = remarks.get((row, column), "") if remarks else ""
        if links.measure and strength and not remark.startswith(links.label):
            text += f"<br>{links.label} {strength:{digits}}"
        if remark:
            text += "<br>" + plain(remark).replace("\n", "<br>")
        if stability is not None:
            text += f"<br>in {stability[row, column]:.0%} of resamples"
        hovers.append(text)
    return hovers


def node_hovers(links: Links, shares: Reals | None = None, sizes: Reals | None = None) -> list[str]:
    """Describe each node. With ``sizes``, the nodes are groups of that many series."""
    if sizes is not None:
        return [f"<b>{plain(name)}</b><br>{size:,.0f} series" for name, size in zip(links.names, sizes, strict=True)]
    return [
        f"<b>{plain(name)}</b><br>"
        + (f"{plain(links.groups[index])}<br>" if links.groups else "")
        + counted(degree, "edge")
        + ("" if shares is None else f"<br>the others explain {max(shares[index], 0):.0%} of its unseen movements")
        for index, (name, degree) in enumerate(zip(links.names, links.degrees().tolist(), strict=True))
    ]
