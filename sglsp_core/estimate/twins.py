"""Series that nearly repeat another. Their link is all but infinite, and a search would buy it with false ones.

So a copy is left out of the fit, and joins the graph afterwards by one edge to its original.
"""

from dataclasses import dataclass

import numpy as np

from .arrays import Indices, Matrices, Precision, Reals, diagonals
from .solvers.problem import Solution, loss_of
from .spectrum import Spectrum

TWIN, _EXACT = 0.98, 0.9999
# Where more are that alike, they are sensors of one thing, and none of them is the original.
_MOST_PARTNERS = 2
_FEWEST_ROWS = 10
_LEAST_OWN_SHARE = 1e-4


@dataclass(frozen=True, eq=False)
class Twins:
    """Series ``copies[t]`` repeats the earlier series ``originals[t]``, which is no copy itself."""

    size: int
    originals: Indices
    copies: Indices

    @classmethod
    def of(cls, spectrum: Spectrum) -> "Twins":
        likeness = _likeness(spectrum)
        few = (likeness > TWIN).sum(axis=0) <= _MOST_PARTNERS
        alike = np.triu((likeness > _EXACT) | ((likeness > TWIN) & few & few[:, None]))
        alike[alike.any(axis=0)] = False
        copies = np.flatnonzero(alike.any(axis=0))
        copies = copies if spectrum.size - len(copies) > 1 else copies[:0]
        return cls(spectrum.size, alike.argmax(axis=0)[copies], copies)

    @property
    def others(self) -> Indices:
        return np.setdiff1d(np.arange(self.size), self.copies)

    def joined(self, found: Solution, matrices: Matrices) -> Solution:
        """Extend a fit of the others by the regression of each copy on its original."""
        if not len(self.copies):
            return found
        power, none = diagonals(matrices), self.copies[:0]
        slopes = matrices[:, self.originals, self.copies] / power[:, self.originals]
        explained = np.abs(slopes) ** 2 * power[:, self.originals]
        own = np.maximum(power[:, self.copies] - explained, _LEAST_OWN_SHARE * power[:, self.copies])
        unlinked = Precision(np.zeros(power.shape), none, none, matrices[:, none, none])
        dense = unlinked.overlaid([(self.others, found.precision)]).dense()
        dense[:, self.copies, self.copies] = 1 / own
        dense[:, self.originals, self.copies] = -slopes / own
        for original, more in zip(self.originals, (np.abs(slopes) ** 2 / own).T, strict=True):
            dense[:, original, original] += more
        precision = Precision.from_dense(dense)
        return Solution(precision, found.residual, loss_of(matrices, precision))


def near_duplicates(spectrum: Spectrum) -> list[tuple[int, int]]:
    return [(int(first), int(second)) for first, second in np.argwhere(np.triu(_likeness(spectrum) > TWIN))]


def _likeness(spectrum: Spectrum) -> Reals:
    """Return the size of each correlation, with 0 on the diagonal and wherever the rows are too few to tell."""
    covariance = spectrum.matrices.real.sum(axis=0)
    root = np.sqrt(covariance.diagonal())
    likeness = np.abs(covariance / root / root[:, None]) * (
        spectrum.observations * len(spectrum.matrices) > _FEWEST_ROWS
    )
    np.fill_diagonal(likeness, 0)
    return np.asarray(likeness)
