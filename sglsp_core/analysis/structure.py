"""The shape of a graph: agreement with groups, communities and central series."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..graph.links import Links

# networkx loads where it is used, because the first screen does without it.
if TYPE_CHECKING:
    import networkx as nx

EXACT_BETWEENNESS_UP_TO = 500
UNLINKED = "Unlinked"


def share_within_groups(links: Links) -> tuple[float, float]:
    """Return the share of edges that join two series of one group (NaN with no edges), and that share of all pairs."""
    codes = links.group_codes()[0]
    within = float(np.mean(codes[links.rows] == codes[links.columns])) if len(links) else np.nan
    return within, _pairs(np.bincount(codes)) / _pairs(len(links.names))


def between_groups(links: Links) -> Links:
    """Return the graph of the groups, in which an edge's strength is the number of links that it stands for."""
    codes, labels = links.group_codes()
    counts = np.zeros((len(labels),) * 2)
    np.add.at(counts, (codes[links.rows], codes[links.columns]), 1)
    return replace(links, names=tuple(labels), groups=tuple(labels)).with_matrix(counts + counts.T, "links")


def edges_by_group(links: Links) -> pd.DataFrame:
    """Count each group's series, the edges within it and the edges that leave it."""
    codes, labels = links.group_codes()
    first, second = codes[links.rows], codes[links.columns]
    inside = first == second
    sizes = np.bincount(codes)
    return pd.DataFrame(
        {
            "series": sizes,
            "within": np.bincount(first[inside], minlength=len(labels)),
            "outward": np.bincount(np.append(first[~inside], second[~inside]), minlength=len(labels)),
        },
        index=pd.Index(labels, name="group"),
    )


def communities(links: Links, seed: int = 0) -> tuple[str, ...]:
    """Return the Louvain community of each series, numbered from the largest."""
    import networkx as nx

    found = nx.community.louvain_communities(_as_networkx(links), seed=seed)
    labels = [UNLINKED] * len(links.names)
    linked = sorted((members for members in found if len(members) > 1), key=lambda nodes: (-len(nodes), min(nodes)))
    for number, members in enumerate(linked, 1):
        for node in members:
            labels[node] = f"Community {number}"
    return tuple(labels)


def agreement(first: Sequence[str], second: Sequence[str]) -> float:
    """Return the adjusted Rand index of two groupings: 1 if they are the same, about 0 by chance."""
    counts = pd.crosstab(np.array(first), np.array(second)).to_numpy()
    rows, columns = _pairs(counts.sum(axis=1)), _pairs(counts.sum(axis=0))
    expected, most = rows * columns / _pairs(len(first)), (rows + columns) / 2
    return 1.0 if most == expected else (_pairs(counts) - expected) / (most - expected)


def centrality(links: Links) -> pd.DataFrame:
    """Measure each series' degree, strength and betweenness. On a large graph, the last is from a sample."""
    import networkx as nx

    size = len(links.names)
    sample = None if size <= EXACT_BETWEENNESS_UP_TO else EXACT_BETWEENNESS_UP_TO // 2
    between = nx.betweenness_centrality(_as_networkx(links), k=sample, seed=0)
    return pd.DataFrame(
        {
            "degree": links.degrees(),
            "strength": links.matrix().sum(axis=0),
            "betweenness": [between[node] for node in range(size)],
        }
    )


def _as_networkx(links: Links) -> "nx.Graph[int]":
    """Build the graph with positions as nodes, which keep seeded algorithms repeatable where strings do not."""
    import networkx as nx

    network: nx.Graph[int] = nx.Graph()
    network.add_nodes_from(range(len(links.names)))
    network.add_weighted_edges_from(
        zip(links.rows.tolist(), links.columns.tolist(), links.strength.tolist(), strict=True)
    )
    return network


def _pairs(counts: ArrayLike) -> float:
    sizes = np.asarray(counts)
    return float((sizes * (sizes - 1)).sum() / 2)
