"""Straight lines through missing values."""

import numpy as np
from numpy.typing import NDArray


def straight_lines(values: NDArray[np.float64], known: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Join each column's known values, and hold them level beyond the ends. A column with none becomes 0."""
    lines = np.where(known, values, 0)
    for column in np.flatnonzero(known.any(axis=0) & ~known.all(axis=0)):
        rows, holes = np.flatnonzero(known[:, column]), np.flatnonzero(~known[:, column])
        lines[holes, column] = np.interp(holes, rows, values[rows, column])
    return lines
