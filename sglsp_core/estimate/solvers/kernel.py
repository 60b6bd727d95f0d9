"""The compiled inner loops of column descent.

Matrices are packed as (p, M, parts, width): row, band, real or imaginary part, padded column. One row of
every band then lies together in memory. Real problems have one part.

For series j the unknowns are the regression coefficients γₖ = −Φₖ[j] / θₖ and θₖ = Φₖ[j, j]. With C the
current covariance, and the gap s − Cγ kept up to date, they minimise

    Σₖ [−log θₖ + θₖ (Sₖ[j, j] − 2 Re sₖᴴγₖ + γₖᴴCₖγₖ)] + 2 penalty(θγ)

Entries are handled in chunks of LANES neighbours.
"""

import math
from typing import Any

import numpy as np

from .jit import entry_point, helper
from .rows import gap_from_scratch, mirror_rows, refresh, take_rows
from .simd import LANES, first_equal, keep_loops_plain, larger, largest, load, root, store, total, where_positive, zeros
from .workspace import FUSED, Array, Column, Count, Pace, Packed, Scratch

_MOST_ROUNDS = 200
# A column's slack stays below this share of its unexplained variance, 1/θ. A larger error could leave C singular.
_SAFE_SHARE = 0.1
_MOST_NEWTON_STEPS = 20
_TINY = 1e-36
# A move below this share of the slack is not worth a pass along a row.
_LEAST_MOVE = 0.6
# A proposed move stands until other moves have made this share of it. Up to ½ it is sure to descend.
_OVERLAP = 0.25


@helper
def _take_locally(scratch: Scratch, cov: Array, theta: Array, c: int, n: Count) -> Any:
    """Take waiting move n off the copy of chunk c alone. Return its overlap with each proposed move."""
    local, proposed, i = scratch.local, scratch.proposed, scratch.rows[n]
    overlap = zero = zeros(load(local, (0, 0, 0)))
    for k in range(len(local)):
        x = load(cov, (i, k, 0, c))
        y = load(cov, (i, k, 1, c)) if cov.shape[2] == 2 else zero
        real, imag = scratch.steps[k, n, 0], scratch.steps[k, n, 1]
        x, y = x * real - y * imag, x * imag + y * real
        store(local, (k, 0, 0), load(local, (k, 0, 0)) - x)
        store(local, (k, 1, 0), load(local, (k, 1, 0)) - y)
        overlap += (x * load(proposed, (k, 0, 0)) + y * load(proposed, (k, 1, 0))) * theta[k]
    return overlap


@helper
def _list_chunks(gap: Array, a: Array, b: Array, used: Array, chunks: Array, state: int) -> int:
    """List the chunks with an entry that is in use, or whose gradient would move it off zero. Return how many.

    They are shuffled: in a fixed order, coordinate descent crawls when one factor drives all series.
    """
    bands, parts, width = gap.shape
    held = 0
    for c in range(0, width, LANES):
        limit = load(b, (c,))
        power = zeros(limit)
        for k in range(bands):
            x = load(gap, (k, 0, c))
            y = load(gap, (k, 1, c)) if parts == 2 else zeros(x)
            excess = larger(root(x * x + y * y) - load(a, (k, c)), 0)
            power += excess * excess
        if largest(larger(power - limit * limit, load(used, (c,)))) > 0:
            state = (state * 1103515245 + 12345) & 0x7FFFFFFF
            other = (state * (held + 1)) >> 31
            chunks[held] = chunks[other]
            chunks[other] = c
            held += 1
    return held


@helper
def _propose(c: int, column: Column, variance: Array, scratch: Scratch, slack: float) -> tuple[Any, Any, Any]:
    """Find the minimum for each entry of chunk c on its own: in band k it is gain · (gap + variance · γ).

    Leave the moves in ``scratch.proposed``. Return their squared sizes (0 if not worth making), the least that each
    lowers the objective, and 1 where the entry is then in use.

    The length t of the entry over all bands solves Σ power / (curvature · t + b)² = 1. The inverse root of that
    sum is nearly linear in t, so Newton's method is quick.
    """
    local, kept, powers, proposed = scratch.local, scratch.kept, scratch.powers, scratch.proposed
    coef, theta = column.coef, column.theta
    bands, parts, _ = coef.shape
    b = load(column.b, (c,))
    power = weighted = moves = worth = zero = zeros(b)
    for k in range(bands):
        own = load(variance, (k, c))
        x = load(local, (k, 0, 0)) + own * load(coef, (k, 0, c))
        y = load(local, (k, 1, 0)) + own * load(coef, (k, 1, c)) if parts == 2 else zero
        size = root(x * x + y * y)
        excess = larger(size - load(column.a, (k, c)), 0)
        curvature = own / theta[k]
        store(kept, (k, 0), excess / larger(size, _TINY))
        store(powers, (k, 0, 0), excess * excess)
        store(powers, (k, 1, 0), curvature)
        power += excess * excess
        weighted += excess * excess * curvature
    # By Jensen's inequality this lies below the root, from where the steps rise to it.
    length = larger(root(power) - b, 0) * (power / larger(weighted, _TINY))
    b = where_positive(length, b, 1)
    for _ in range(_MOST_NEWTON_STEPS if bands > 1 else 0):
        value = slope = zero
        for k in range(bands):
            curvature = load(powers, (k, 1, 0))
            inverse = (zero + 1) / (curvature * length + b)
            term = load(powers, (k, 0, 0)) * inverse * inverse
            value += term
            slope += term * curvature * inverse
        step = where_positive(length, (root(value) - 1) * value / slope, 0)
        length += step
        if largest(step * step - length * length * slack) <= 0:
            break
    for k in range(bands):
        own = load(variance, (k, c))
        gain = load(kept, (k, 0)) * length / (own * length + b * theta[k])
        for part in range(parts):
            old = load(coef, (k, part, c))
            step = gain * (load(local, (k, part, 0)) + own * old) - old
            store(proposed, (k, part, 0), step)
            squared = step * step * own
            moves, worth = larger(moves, squared * own), worth + squared * theta[k]
    kept_moves = where_positive(moves - _LEAST_MOVE * _LEAST_MOVE * slack * slack, moves, 0)
    dropped = larger(moves, _TINY) * load(column.used, (c,))
    return where_positive(length, kept_moves, dropped), worth, where_positive(length, zero + 1, 0)


@helper
def _improve_entries(j: int, column: Column, packed: Packed, scratch: Scratch, held: Count, slack: float) -> float:
    """Go once through the listed chunks, moving each entry that is worth it, longest first. Return the longest move.

    Proposing is slow, so a chunk is proposed again only when the moves made in it have spoilt those that are left.
    """
    gap, rows, steps, cov, coef = scratch.gap, scratch.rows, scratch.steps, packed.cov, column.coef
    bands, parts, _ = gap.shape
    longest, waiting = 0.0, np.uintp(0)
    for place in range(held):
        c = scratch.chunks[place]
        for k in range(bands):
            for part in range(parts):
                store(scratch.local, (k, part, 0), load(gap, (k, part, c)))
        for n in range(waiting):
            _take_locally(scratch, cov, column.theta, c, n)
        unmoved, more = zeros(load(gap, (0, 0, c))) + 1, True
        while more:
            moves, worth, used = _propose(c, column, packed.variance, scratch, slack)
            moves, room, before = moves * unmoved, worth * _OVERLAP, unmoved
            ready, best = moves, largest(moves)
            while best > 0:
                lane = first_equal(ready, best)
                i = c + np.intp(lane)
                for k in range(bands):
                    for part in range(parts):
                        steps[k, waiting, part] = scratch.proposed[k, part, lane]
                rows[waiting], longest = i, max(longest, best)
                others = load(scratch.others, (lane, 0))
                moves, unmoved = moves * others, unmoved * others
                refresh(cov, scratch.fresh, i, j)
                room -= _take_locally(scratch, cov, column.theta, c, waiting)
                ready = where_positive(room, moves, 0)
                best = largest(ready)
                waiting += np.uintp(1)
                if waiting == FUSED:
                    take_rows(gap, cov, rows, steps, waiting)
                    waiting = np.uintp(0)
            moved = before - unmoved
            for k in range(bands):
                for part in range(parts):
                    store(coef, (k, part, c), load(coef, (k, part, c)) + load(scratch.proposed, (k, part, 0)) * moved)
            store(column.used, (c,), where_positive(moved, used, load(column.used, (c,))))
            more = largest(moves) > 0 and largest(moved) > 0
    take_rows(gap, cov, rows, steps, waiting)
    return math.sqrt(longest)


@helper
def _update_diagonal(j: int, column: Column, scratch: Scratch, held: Count) -> None:
    """Lower the objective in θ with γ held, bounding each group norm by the parabola that touches it."""
    target, a, b, coef, theta, _ = column
    gap, weights, chunks = scratch.gap, scratch.weights, scratch.chunks
    bands, parts, _ = gap.shape
    zero = zeros(load(b, (0,)))
    for n in range(held):
        c, squares = chunks[n], zero
        for k in range(bands):
            x, y = load(coef, (k, 0, c)), load(coef, (k, 1, c)) if parts == 2 else zero
            squares += (x * x + y * y) * (theta[k] * theta[k])
        store(weights, (c,), where_positive(squares, load(b, (c,)) / root(squares), 0))
    for k in range(bands):
        linears = quadratics = zero
        for n in range(held):
            c, squares = chunks[n], zero
            for part in range(parts):
                x = load(coef, (k, part, c))
                squares += x * x
                linears -= x * (load(gap, (k, part, c)) + load(target, (k, part, c)))
            linears += root(squares) * load(a, (k, c)) * 2
            quadratics += squares * load(weights, (c,))
        linear = target[k, 0, j] + 1.0 * total(linears)
        spread = linear + math.sqrt(linear * linear + 8.0 * total(quadratics))
        if spread > 0:
            theta[k] = 2.0 / spread


@helper
def _store_row(j: int, cov: Array, column: Column, scratch: Scratch, held: Count, stride: float) -> float:
    """Move row j of C to Cγ, or beyond it by ``stride``, and return the largest distance to Cγ.

    θ first takes its exact minimum with θγ held. The Schur complement of C at Cγ is then 1/θ, however roughly γ was
    solved for. It was positive at the old row too, so with d the move between the two, it stays positive for less
    than 1 / (1 + 2θ Re γᴴd) of d beyond Cγ. So C is always positive definite.
    """
    target, coef, theta, gap = column.target, column.coef, column.theta, scratch.gap
    bands, parts, width = gap.shape
    changes = zero = zeros(load(gap, (0, 0, 0)))
    for k in range(bands):
        variance, news, olds = target[k, 0, j], zero, zero
        for part in range(parts):
            for n in range(held):
                at = (k, part, scratch.chunks[n])
                news += load(coef, at) * (load(target, at) - load(gap, at))
                olds += load(coef, at) * load(cov, (j, k, part, at[2]))
        explained = max(total(news), 0.0)
        exact = (1.0 + math.sqrt(1.0 + 4.0 * variance * explained * theta[k] * theta[k])) / (2.0 * variance)
        ratio, theta[k] = theta[k] / exact, exact
        reach = 1.0 + (stride - 1.0) / (1.0 + 2.0 * exact * max(ratio * (ratio * explained - total(olds)), 0.0))
        for part in range(parts):
            for n in range(held):
                at = (k, part, scratch.chunks[n])
                store(coef, at, load(coef, at) * ratio)
            gap[k, part, j], cov[j, k, part, j] = target[k, part, j], 0
            for c in range(0, width, LANES):
                old = load(cov, (j, k, part, c))
                change = (load(target, (k, part, c)) - load(gap, (k, part, c))) * ratio - old
                changes = larger(changes, change * change)
                store(cov, (j, k, part, c), old + change * reach)
        cov[j, k, 0, j] = variance
    return math.sqrt(largest(changes))


@entry_point
def update_columns(first: int, end: int, packed: Packed, scratch: Scratch, pace: Pace, seed: int) -> float:
    """Solve the columns from ``first`` to ``end`` in turn. Return the largest change in C."""
    cov, fresh = packed.cov, scratch.fresh
    for i in range(len(cov)):
        fresh[i] = first
    change = 0.0
    keep_loops_plain()
    for j in range(first, end):
        column = Column(packed.spectrum[j], packed.a[j], packed.b[j], packed.coef[j], packed.theta[j], packed.used[j])
        gap_from_scratch(j, cov, column, scratch)
        held: Count = np.intp(0)
        rounds, solved = 0, False
        while not solved and rounds < _MOST_ROUNDS:
            slack = pace.slack
            for k in range(len(column.theta)):
                slack = min(slack, _SAFE_SHARE / column.theta[k])
            seed = (seed * 69069 + 1) & 0x7FFFFFFF
            held = _list_chunks(scratch.gap, column.a, column.b, column.used, scratch.chunks, seed)
            solved = _improve_entries(j, column, packed, scratch, held, slack) <= slack
            _update_diagonal(j, column, scratch, held)
            rounds += 1
        refresh(cov, fresh, j, j)
        change = max(change, _store_row(j, cov, column, scratch, held, pace.stride if solved else 1.0))
        fresh[j] = j + 1
        if (j + 1) % LANES == 0 or j + 1 == end:
            mirror_rows(cov, fresh, j - j % LANES + LANES)
    return change
