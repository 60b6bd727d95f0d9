"""One pair of series up close: coherence by band, and which of the two leads.

Partial measures here come from regressing out the pair's neighbours in the graph, with no penalty. So they
are not shrunk, they mean the same for every method, and they exist for pairs with no edge too.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Indices, Matrices, Reals
from ..preprocess.pipeline import Prepared
from .lead_lag import chance_coherence, in_phase, time_residuals

# Each series regressed out uses up one ordinate, so most must be left to measure with.
_ORDINATES_A_NEIGHBOUR = 3


@dataclass(frozen=True, eq=False)
class Pair:
    """Series ``first`` and ``second``, given the series ``given``."""

    prepared: Prepared
    first: int
    second: int
    given: Indices

    @classmethod
    def among(cls, prepared: Prepared, strengths: Reals, first: int, second: int) -> "Pair":
        """Condition on the strongest neighbours of either series, as many as the data can bear."""
        closeness = np.maximum(strengths[first], strengths[second])
        closeness[[first, second]] = 0
        most = min(np.count_nonzero(closeness), prepared.spectrum.ordinates // _ORDINATES_A_NEIGHBOUR)
        return cls(prepared, first, second, np.argsort(-closeness, kind="stable")[:most])

    def coherency(self) -> Matrices:
        """Return the coherency by band. Its size is the coherence; for a covariance it is the correlation."""
        return _normalised(self._block()[:, :2, :2])

    def partial_coherency(self) -> Matrices:
        residual = self._residual_filter()
        return _normalised(residual @ self._block() @ residual.conj().swapaxes(1, 2))

    def chance_level(self) -> float:
        """Return the partial coherence that unrelated series exceed in one band in twenty."""
        return chance_coherence(self.prepared.spectrum.ordinates - len(self.given))

    def lead(self) -> float | None:
        """Return the rows by which ``first`` leads: negative if it follows, and None if that is unclear."""
        prepared, members = self.prepared, self._members
        sample = replace(prepared.sample, series=prepared.series[:, members])
        ordinates, frequencies = sample.banded(len(prepared.spectrum.matrices))
        residuals = ordinates @ self._residual_filter().swapaxes(1, 2)
        residuals *= in_phase(prepared.filters[:, members[:2]], frequencies)
        evidence = sample.effective_share * ordinates.shape[1] - len(self.given)
        lead = time_residuals(residuals[..., :1], residuals[..., 1:], frequencies, evidence)[0].lead[0]
        return None if np.isnan(lead) else float(lead)

    @property
    def _members(self) -> Indices:
        return np.append([self.first, self.second], self.given)

    def _block(self) -> Matrices:
        return np.asarray(self.prepared.spectrum.matrices[:, self._members[:, None], self._members])

    def _residual_filter(self) -> Matrices:
        """Return the map, shape (M, 2, members), from the members to what the given ones leave of the pair."""
        block = self._block()
        slopes = block[:, :2, 2:] @ np.linalg.pinv(block[:, 2:, 2:], hermitian=True, rcond=1e-10)
        return np.concatenate([np.broadcast_to(np.eye(2), (len(block), 2, 2)), -slopes], axis=2)


def _normalised(blocks: Matrices) -> Matrices:
    power = np.maximum(blocks[:, 0, 0].real, 1e-12) * np.maximum(blocks[:, 1, 1].real, 1e-12)
    return np.asarray(blocks[:, 0, 1] / np.sqrt(power))
