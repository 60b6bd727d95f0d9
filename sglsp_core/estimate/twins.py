"""Series that nearly repeat another. Their link is all but infinite, and a search would buy it with false ones.

So a copy is left out of the fit, and joins the graph afterwards by one edge to its original.
"""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import Indices, Matrices, Precision, Reals, diagonals
from .solvers.problem import Solution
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
        power = diagonals(matrices)
        slopes = matrices[:, self.originals, self.copies] / power[:, self.originals]
        left = power[:, self.copies] - np.abs(slopes) ** 2 * power[:, self.originals]
        own = np.maximum(left, _LEAST_OWN_SHARE * power[:, self.copies])
        links = Precision(np.zeros(power.shape), self.originals, self.copies, -slopes / own)
        precision, more = links.overlaid([(self.others, found.precision)]), np.zeros(power.shape[::-1])
        more[self.copies] = 1 / own.T
        np.add.at(more, self.originals, (np.abs(slopes) ** 2 / own).T)
        loss = found.loss + float((np.log(own) + left / own).sum())
        return Solution(replace(precision, diagonal=precision.diagonal + more.T), found.residual, loss)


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
