"""Connectedness: the share of a series' movements that its neighbours explain, on average over the series.

In a band with Σ = Φ⁻¹, that share is 1 − 1 / (Φᵢᵢ Σᵢᵢ). As ΦΣ = I, it equals the sum over the neighbours j of
−Re(Φᵢⱼ Σⱼᵢ) / (Φᵢᵢ Σᵢᵢ). So it splits exactly among the edges, and from there among the groups.
"""

import numpy as np

from ..estimate.arrays import Precision, Reals


def edge_shares(precision: Precision) -> Reals:
    """What each edge adds to the connectedness of its graph."""
    rows, columns = precision.rows, precision.columns
    shares = np.zeros(precision.edges)
    for inverse, diagonal, values in zip(precision.dense(), precision.diagonal, precision.values, strict=True):
        spectrum = np.linalg.inv(inverse)
        unexplained = 1 / (diagonal * spectrum.diagonal().real)
        shares -= (values * spectrum[columns, rows]).real * (unexplained[rows] + unexplained[columns])
    return shares / precision.diagonal.size
