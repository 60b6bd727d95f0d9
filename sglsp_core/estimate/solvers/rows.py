"""The kernel's passes along whole rows of C, which is where a large problem spends its time.

A solved column is written to its own row at once. It reaches the other rows only when they are read, or when a whole
chunk of columns can be copied across together.
"""

import numpy as np

from .jit import helper
from .simd import LANES, keep_loops_plain, load, mirror, store
from .workspace import FUSED, Array, Column, Count, Scratch


@helper
def refresh(cov: Array, fresh: Array, i: int, end: int) -> None:
    """Bring row i of C up to date with the rows before ``end``."""
    _, bands, parts, _ = cov.shape
    keep_loops_plain()
    row = np.uintp(i)  # An unsigned index needs no test for counting from the end.
    for c in range(np.uintp(fresh[row]), np.uintp(end)):
        for k in range(bands):
            cov[row, k, 0, c] = cov[c, k, 0, row]
            if parts == 2:
                cov[row, k, 1, c] = -cov[c, k, 1, row]
    fresh[row] = end


@helper
def mirror_rows(cov: Array, fresh: Array, end: int) -> None:
    """Bring all of C up to date with the LANES rows before ``end``."""
    width, bands, parts, _ = cov.shape
    first = end - LANES
    for i in range(first, end):
        refresh(cov, fresh, i, end)
    for c in range(0, width, LANES):
        for k in range(bands if c != first else 0):
            for part in range(parts):
                mirror(cov, (first, k, part, c), (c, k, part, first), 1 - 2 * part)
    for i in range(width):
        fresh[i] = end


@helper
def take_rows(gap: Array, cov: Array, rows: Array, steps: Array, waiting: Count) -> None:
    """Subtract C[row] · step from the gap for each waiting move. Taking FUSED at once saves reads and writes."""
    bands, parts, width = gap.shape
    for n in range(waiting, FUSED):
        rows[n] = rows[0]
        for k in range(bands):
            steps[k, n, 0] = steps[k, n, 1] = 0
    own = (rows[0], rows[1], rows[2], rows[3])
    for k in range(bands if waiting else 0):
        real = (steps[k, 0, 0], steps[k, 1, 0], steps[k, 2, 0], steps[k, 3, 0])
        imag = (steps[k, 0, 1], steps[k, 1, 1], steps[k, 2, 1], steps[k, 3, 1])
        for c in range(0, width, LANES):
            left = load(gap, (k, 0, c))
            if parts == 1:
                for n in range(FUSED):
                    left -= load(cov, (own[n], k, 0, c)) * real[n]
            else:
                right = load(gap, (k, 1, c))
                for n in range(FUSED):
                    x, y = load(cov, (own[n], k, 0, c)), load(cov, (own[n], k, 1, c))
                    left, right = left - x * real[n] + y * imag[n], right - x * imag[n] - y * real[n]
                store(gap, (k, 1, c), right)
            store(gap, (k, 0, c), left)


@helper
def gap_from_scratch(j: int, cov: Array, column: Column, scratch: Scratch) -> None:
    """Compute s − Cγ. Other columns have changed C since this one was last solved."""
    gap, rows, steps = scratch.gap, scratch.rows, scratch.steps
    bands, parts, width = gap.shape
    for k in range(bands):
        for part in range(parts):
            for c in range(0, width, LANES):
                store(gap, (k, part, c), load(column.target, (k, part, c)))
    waiting = np.uintp(0)
    for i in range(width):
        if column.used[i] > 0:
            for k in range(bands):
                for part in range(parts):
                    steps[k, waiting, part] = column.coef[k, part, i]
            refresh(cov, scratch.fresh, i, j)
            rows[waiting] = i
            waiting += np.uintp(1)
        if waiting == FUSED or i == width - 1:
            take_rows(gap, cov, rows, steps, waiting)
            waiting = np.uintp(0)
