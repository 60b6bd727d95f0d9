"""Neighbourhood selection: regress each series on its own past, and on other series at leads and lags.

All regressions read one table of cross-covariances, so their cost does not grow with the rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ...common.progress import Checkpoint
from ..arrays import Indices, Matrices, Reals
from .cross_covariance import shifted_rows

_MOST_TERMS = 60
_ROWS_A_TERM = 6
# Below these shares of its variance, a candidate repeats the chosen terms, and a target is their exact sum.
_COLLINEAR, _EXACT = 1e-3, 1e-4
_CANDIDATES_AT_ONCE = 2**15


@dataclass(frozen=True, eq=False)
class Terms:
    """Series ``sources[t]``, ``lags[t]`` rows back, in the regression of series ``targets[t]``."""

    targets: Indices
    sources: Indices
    lags: Indices
    coefficients: Reals

    def residuals(self, series: Matrices, lengths: Sequence[int]) -> Matrices:
        """Return what the terms leave unexplained of each series."""
        left, across = series.copy(), np.ascontiguousarray(series.T)
        for lag in np.unique(self.lags):
            at = self.lags == lag
            entries = self.coefficients[at].astype(series.dtype), (self.targets[at], self.sources[at])
            left -= (csr_array(entries, shape=(len(across),) * 2) @ across).T[shifted_rows(lengths, lag)]
        return left


def forward_selection(
    table: Matrices, candidates: list[tuple[Indices, Indices]], rows: float, newcomer: float, checkpoint: Checkpoint
) -> Terms:
    """Add to each regression its best candidate (source, lag), for as long as that gains more χ² than its price.

    The price is mild, as a missed term does more harm than a needless one. The first term of another series costs
    ``newcomer`` more. ``table`` is from ``cross_covariances``, of series with unit variance.
    """
    sizes = np.array([len(sources) for sources, _ in candidates])
    waiting, found = np.argsort(-sizes, kind="stable"), []
    while len(waiting):
        checkpoint()
        width = max(sizes[waiting[0]], 1)
        targets, waiting = np.split(waiting, [max(_CANDIDATES_AT_ONCE // width, 1)])
        # The padding is the target itself, which is never chosen.
        sources, lags = np.repeat(targets[:, None], width, axis=1), np.zeros((len(targets), width), np.intp)
        for row, target in enumerate(targets):
            sources[row, : sizes[target]], lags[row, : sizes[target]] = candidates[target]
        found.append(_select(table, targets, sources, lags, rows, newcomer))
    return Terms(*(np.concatenate(column) for column in zip(*found, strict=True)))


def _select(
    table: Matrices, targets: Indices, sources: Indices, lags: Indices, rows: float, newcomer: float
) -> tuple[Indices, Indices, Indices, Reals]:
    """Run a few regressions in step, by Gram-Schmidt on the table."""
    (count, width, _), each, kind = table.shape, np.arange(len(targets)), table.dtype
    places = sources - lags * count

    def products(source: Indices, lag: Indices | int) -> Matrices:
        return np.asarray(table.take(((source * width + width // 2 + lag) * count)[:, None] + places))

    is_own = sources == targets[:, None]
    mild = np.where(is_own & (lags == 0), rows**2, 4 + 2 * np.log1p(np.abs(lags))).astype(kind)
    price = mild + (newcomer * ~is_own).astype(kind)
    most = max(min(_MOST_TERMS, int(rows // _ROWS_A_TERM)), 1)
    basis = np.empty((len(targets), most, sources.shape[1]), kind)
    chosen, gains = np.zeros((len(targets), most), np.intp), np.zeros((len(targets), most))
    covariance, spare, left = products(targets, 0), np.ones(sources.shape, kind), np.ones(len(targets), kind)
    for step in range(most):
        profit = covariance**2 / spare * ((rows - step) / np.maximum(left, _EXACT))[:, None] - price
        chosen[:, step] = best = profit.argmax(axis=1)
        pays = (profit[each, best] > 0) & (left > _EXACT) & (step == 0 or gains[:, step - 1] != 0)
        scale = pays / np.sqrt(spare[each, best])
        earlier = (basis[each, :step, best][:, None] @ basis[:, :step])[:, 0]
        basis[:, step] = new = (products(sources[each, best], lags[each, best]) - earlier) * scale[:, None]
        if not pays.any():
            break
        gains[:, step] = gain = covariance[each, best] * scale
        covariance -= gain[:, None] * new
        spare -= new**2
        spare[spare < _COLLINEAR] = np.inf
        left -= gain**2
        if newcomer:
            np.copyto(price, mild, where=sources == sources[each, best][:, None])
    chosen, gains = chosen[:, : step + 1], gains[:, : step + 1]
    used = gains != 0
    triangle = np.triu(np.take_along_axis(basis[:, : step + 1], chosen[:, None], axis=2)) * used[:, None]
    coefficients = np.linalg.solve(triangle + np.eye(step + 1) * ~used[:, None], gains[..., None])[..., 0]
    row, column = np.nonzero(used)[0], chosen[used]
    return targets[row], sources[row, column], lags[row, column], coefficients[used]
