"""How series are grouped and placed on screen."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...analysis.structure import communities
from ...common.cache import digest
from ...estimate.arrays import Reals
from ...figures.layout import LAYOUTS, arranged
from ...graph.links import Links
from ..shell import places
from ..shell.work import cached

_QUICK_UP_TO = 150
LAYOUT_NAMES = {"force": "Linked series together", "grouped": "Group by group", "circular": "In a circle"}


def by_community(links: Links) -> Links:
    """Return the same edges, with their communities as the groups."""
    return replace(
        links, groups=cached(("communities", links.key), "Finding communities", lambda _: communities(links))
    )


def positions(
    links: Links, layout: str, page: str, data: object, settle: bool = True, sites: pd.DataFrame | None = None
) -> Reals:
    """Place the nodes. ``data`` is anything whose ``repr`` changes when the data or its groups do.

    The layout "auto" is by ``sites``, the data's own places, or else "force".

    The first graph with edges fixes the places for that data, so nodes stay put until they are dragged.
    A graph that is only rough should not ``settle`` them, and is not worth a slow layout.
    """
    sites = sites if layout == "auto" else None
    layout = "force" if layout == "auto" else layout
    held_for = digest(np.empty(0) if sites is None else sites.to_numpy(float), data, layout)
    found = places.settled(page, held_for, links.names)
    if found is None:
        if not settle and layout == "force" and len(links.names) > _QUICK_UP_TO:
            layout = "grouped"
        key = ("layout", layout, links.key, links.groups)
        if sites is None:
            found = cached(key, "Arranging the network", lambda _: LAYOUTS[layout](links))
        else:
            found = arranged(links, sites)
        places.put(
            page, dict(zip(links.names, found.tolist(), strict=True)), held_for, settled=settle and len(links) > 0
        )
    return found


def rearrange(page: str) -> None:
    """Let the next graph place the nodes afresh."""
    places.forget(page)
