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
    # A search on the dense matrix. For one fit, scipy's sparse version costs more to import than to run.
    waiting = np.asarray(linked.any(axis=0))
    components = []
    while waiting.any():
        members = np.zeros_like(waiting)
        frontier = np.arange(len(waiting)) == waiting.argmax()
        while frontier.any():
            members |= frontier
            frontier = linked[frontier].any(axis=0) & ~members
        waiting &= ~members
        components.append(np.flatnonzero(members))
    return components
