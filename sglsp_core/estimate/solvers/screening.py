"""Exact screening: which series can be solved apart, and the λ at which the lasso has no edge."""

import math

import numpy as np

from ..arrays import Indices, Mask, Matrices, Reals, band_norm, magnitude, pairs_in
from .problem import Problem

# Below this size, a block costs more to set up than to solve, so small ones are solved together.
_SMALLEST_BATCH = 40
_BISECTIONS = 40
_ROUGH_BISECTIONS = 9


def independent_blocks(problem: Problem) -> list[Indices]:
    """Split the series into blocks that no edge can join, leaving out series that can have no edge.

    The order comes from the data alone, so that the order of a table's columns cannot sway a result.
    """
    norms = band_norm(problem.spectrum)
    order = np.argsort(np.einsum("ij,ij->i", norms, norms), kind="stable")
    linked = norms > problem.group_weights
    # Only near the limit do the weights of single entries decide.
    pairs = (..., *pairs_in(linked & (norms <= problem.group_weights + problem.entry_weights.sum(axis=0))))
    excess = np.maximum(magnitude(problem.spectrum[pairs]) - problem.entry_weights[pairs], 0)
    linked[pairs] = linked.T[pairs] = band_norm(excess) > problem.group_weights[pairs]
    np.fill_diagonal(linked, False)
    blocks: list[Indices] = []
    for component in _components(linked.take(order, axis=0).take(order, axis=1)):
        if blocks and len(blocks[-1]) + len(component) <= _SMALLEST_BATCH:
            blocks[-1] = np.append(blocks[-1], order[component])
        else:
            blocks.append(order[component])
    return sorted(blocks, key=len, reverse=True)


def lasso_lambda_max(spectrum: Matrices, alpha: float) -> float:
    """Return the smallest λ at which the sparse-group lasso has no edge."""
    norms = np.triu(band_norm(spectrum), 1)
    high = float(norms.max())
    low = high / (1 - alpha + alpha * len(spectrum) ** 0.5)
    sizes = magnitude(spectrum[:, (norms >= low) & (norms > 0)])
    return _least_factor(sizes, alpha, 1 - alpha, low, high, _BISECTIONS) * (1 + 1e-9)


def lambda_max_factor(problem: Problem) -> float:
    """Return the least factor on all the weights that leaves no edge, rounded up a little."""
    norms, entry, group = band_norm(problem.spectrum), problem.entry_weights, problem.group_weights
    np.fill_diagonal(norms, 0)
    if not (low := float((norms / (group + entry.sum(axis=0))).max())):
        return 0.0
    highs = norms / (group + entry.min(axis=0))
    pairs = (..., *pairs_in(highs >= low))
    sizes = magnitude(problem.spectrum[pairs])
    return _least_factor(sizes, entry[pairs], group[pairs], low, float(highs.max()), _ROUGH_BISECTIONS)


def _least_factor(
    sizes: Reals, entry: Reals | float, group: Reals | float, low: float, high: float, steps: int
) -> float:
    for _ in range(steps):
        middle = math.sqrt(low) * math.sqrt(high)
        if (band_norm(np.maximum(sizes - entry * middle, 0)) > group * middle).any():
            low = middle
        else:
            high = middle
    return high


def _components(linked: Mask) -> list[Indices]:
    """Find the connected components, in order. For one fit, scipy's takes longer to import than this to run."""
    # Sets of series are the bits of integers, so a dense row takes no longer than a sparse one.
    neighbours = [int.from_bytes(row, "little") for row in np.packbits(linked, axis=1, bitorder="little")]
    unseen, components = (1 << len(linked)) - 1, []
    for first in range(len(linked)):
        if neighbours[first] & unseen:
            members, unseen = [first], unseen ^ (1 << first)
            for member in members:
                new = neighbours[member] & unseen
                unseen ^= new
                while new:
                    members.append(new.bit_length() - 1)
                    new ^= 1 << members[-1]
            components.append(np.array(sorted(members)))
    return components
