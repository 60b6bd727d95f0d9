"""Exact screening: which series can be solved apart, and the λ at which the lasso has no edge."""

import numpy as np

from ..arrays import Indices, Mask, Matrices, band_norm, magnitude
from .problem import Problem

# Below this size, a block costs more to set up than to solve, so small ones are solved together.
_SMALLEST_BATCH = 40
_BISECTIONS = 50


def independent_blocks(problem: Problem) -> list[Indices]:
    """Split the series into blocks that no edge can join, leaving out series that can have no edge.

    The order comes from the data alone, so that the order of a table's columns cannot sway a result.
    """
    sizes = magnitude(problem.spectrum)
    order = np.argsort(np.einsum("kij,kij->i", sizes, sizes), kind="stable")
    sizes -= problem.entry_weights
    linked = band_norm(np.maximum(sizes, 0, out=sizes)) > problem.group_weights
    np.fill_diagonal(linked, False)
    blocks: list[Indices] = []
    for component in _components(linked.take(order, axis=0).take(order, axis=1)):
        if blocks and len(blocks[-1]) + len(component) <= _SMALLEST_BATCH:
            blocks[-1] = np.append(blocks[-1], order[component])
        else:
            blocks.append(order[component])
    return sorted(blocks, key=len, reverse=True)


def no_edge_lambda(spectrum: Matrices, alpha: float) -> float:
    """The smallest λ at which the sparse-group lasso has no edge."""
    norms = np.triu(band_norm(spectrum), 1)
    high = float(norms.max())
    low = high / (1 - alpha + alpha * len(spectrum) ** 0.5)
    sizes = magnitude(spectrum[:, (norms >= low) & (norms > 0)])
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if (band_norm(np.maximum(sizes - alpha * middle, 0)) > (1 - alpha) * middle).any():
            low = middle
        else:
            high = middle
    return high * (1 + 1e-9)


def _components(linked: Mask) -> list[Indices]:
    """In the order of their first members. For one fit, scipy's version costs more to import than this to run."""
    rows, columns = np.nonzero(np.triu(linked, 1))
    first = np.arange(len(linked))
    while len(rows):
        # Each link joins two trees. Hang one on the other, flatten all trees, and keep the links that still join two.
        np.minimum.at(first, np.maximum(rows, columns), np.minimum(rows, columns))
        while not np.array_equal(flatter := first[first], first):
            first = flatter
        rows, columns = first[rows], first[columns]
        rows, columns = rows[rows != columns], columns[rows != columns]
    return [np.flatnonzero(first == root) for root in np.flatnonzero(np.bincount(first) > 1)]
