"""Stepwise regression of every series at once, from a Gram matrix alone.

The first p columns of the Gram matrix are the targets. ``limits[i, c]`` is the squared partial correlation that
column c must exceed to serve as a regressor of target i; infinity bars it.
"""

from dataclasses import dataclass

import numpy as np

from ..common.progress import Checkpoint
from .arrays import Indices, Mask, Reals

MOST_TERMS = 40
_ROWS_A_TERM = 4
_SWEEPS = 3
# As shares of a column's variance: the ridge keeps duplicates solvable, and below the other nothing new is left.
_RIDGE = 1e-11
_NOTHING_LEFT = 1e-9
_CHUNK_ENTRIES = 100_000


@dataclass(frozen=True, eq=False)
class Regression:
    """Least squares of each target on its chosen columns. All but ``variances`` have one value a term."""

    targets: Indices
    columns: Indices
    slopes: Reals
    shares: Reals
    """Squared partial correlations."""
    variances: Reals
    """What is left of each target."""


@dataclass(frozen=True, eq=False)
class Gram:
    """Mean products of columns, over this many rows."""

    matrix: Reals
    rows: int

    @classmethod
    def of(cls, matrix: Reals, rows: int) -> "Gram":
        """Add the ridge to ``matrix`` in place, and wrap it."""
        matrix[np.diag_indices_from(matrix)] = np.maximum(matrix.diagonal() * (1 + _RIDGE), 1e-150)
        return cls(matrix, rows)

    @property
    def most_terms(self) -> int:
        return max(1, min(MOST_TERMS, self.rows // _ROWS_A_TERM))

    def regress(self, chosen: Mask) -> Regression:
        """Fit each target on its chosen columns. Targets with equally many terms are solved together."""
        targets, columns = np.nonzero(chosen)
        counts = np.bincount(targets, minlength=len(chosen))
        slopes, shares = np.empty(len(targets)), np.empty(len(targets))
        variances = self.matrix.diagonal()[: len(chosen)].copy()
        for count in np.unique(counts[counts > 0]):
            members, terms = np.flatnonzero(counts == count), counts[targets] == count
            used = columns[terms].reshape(-1, count)
            inverse = np.linalg.inv(self.matrix[used[:, :, None], used[:, None, :]])
            products = self.matrix[members[:, None], used]
            found = (inverse @ products[..., None])[..., 0]
            left = np.maximum(variances[members] - (found * products).sum(axis=1), _RIDGE * variances[members])
            explained = found**2 / np.abs(np.diagonal(inverse, axis1=1, axis2=2))
            variances[members], slopes[terms] = left, found.ravel()
            shares[terms] = (explained / (explained + left[:, None])).ravel()
        return Regression(targets, columns, slopes, shares, variances)

    def select(self, limits: Reals, start: Mask, checkpoint: Checkpoint) -> Mask:
        """Add terms while one passes its limit, drop those that no longer do, and repeat where any was dropped."""
        chosen, unsettled = start.copy(), np.arange(len(start))
        for _ in range(_SWEEPS):
            chunks = 1 + len(unsettled) * limits.shape[1] // _CHUNK_ENTRIES
            for targets in np.array_split(unsettled, chunks):
                checkpoint()
                chosen[targets] = self._forward(targets, limits[targets], chosen[targets])
            unsettled = self._backward(chosen, limits, unsettled)
            if not len(unsettled):
                break
        return chosen

    def effective_size(self, terms: Indices | int) -> Reals:
        """Return the share of the rows that is left once each term has used one up."""
        return np.asarray(np.maximum(self.rows - terms - 1, 0) / self.rows)

    def _forward(self, targets: Indices, limits: Reals, start: Mask) -> Mask:
        """Add terms by Gram-Schmidt on every target's candidates in step. Those in ``start`` go in first."""
        chosen, waiting, active = start.copy(), start.copy(), np.arange(len(targets))
        whole = self.matrix.diagonal()
        products, left = self.matrix[targets], whole[targets]
        spreads = np.tile(whole, (len(targets), 1))
        basis: list[Reals] = []
        for step in range(self.most_terms):
            usable = spreads > _NOTHING_LEFT * whole
            waiting &= usable
            margins = products**2 / np.where(usable, spreads, np.inf)
            margins *= (self.effective_size(step + 1) / left)[:, None]
            margins -= limits
            margins[waiting] = np.inf
            best = margins.argmax(axis=1)
            going = (margins.max(axis=1) > 0) & (left > _NOTHING_LEFT * whole[targets[active]])
            if not going.all():
                active, best, left = active[going], best[going], left[going]
                products, spreads, limits, waiting = products[going], spreads[going], limits[going], waiting[going]
                basis = [earlier[going] for earlier in basis]
            if not len(active):
                break
            at = (np.arange(len(active)), best)
            direction = self.matrix[best]
            for earlier in basis:
                direction -= earlier * earlier[at][:, None]
            length = np.sqrt(spreads[at])
            direction /= length[:, None]
            explained = products[at] / length
            products -= direction * explained[:, None]
            spreads -= direction**2
            left = np.maximum(left - explained**2, _RIDGE * whole[targets[active]])
            basis.append(direction)
            chosen[active, best], waiting[at], spreads[at] = True, False, 0
        return chosen

    def _backward(self, chosen: Mask, limits: Reals, targets: Indices) -> Indices:
        """Drop each target's weakest term from ``chosen`` until all pass. Return the targets that lost one."""
        losers = np.empty(0, np.intp)
        while len(targets):
            asked = np.zeros_like(chosen)
            asked[targets] = chosen[targets]
            fit = self.regress(asked)
            terms = np.bincount(fit.targets)[fit.targets]
            margins = fit.shares * self.effective_size(terms) - limits[fit.targets, fit.columns]
            failing = np.flatnonzero(margins < 0)
            failing = failing[np.argsort(margins[failing], kind="stable")]
            targets, weakest = np.unique(fit.targets[failing], return_index=True)
            chosen[targets, fit.columns[failing[weakest]]] = False
            losers = np.union1d(losers, targets)
        return losers
