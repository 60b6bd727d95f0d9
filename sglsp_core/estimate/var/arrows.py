"""The lagged coefficients of a VAR, kept sparse."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Indices, Mask, Reals


@dataclass(frozen=True, eq=False)
class Arrows:
    """Series ``sources[a]``, ``lags[a]`` rows back, helps to predict series ``targets[a]``."""

    sources: Indices
    targets: Indices
    lags: Indices
    coefficients: Reals

    @classmethod
    def none(cls) -> "Arrows":
        nobody = np.empty(0, np.intp)
        return cls(nobody, nobody, nobody, np.empty(0))

    def __len__(self) -> int:
        return len(self.sources)

    def only(self, kept: Mask) -> "Arrows":
        return Arrows(self.sources[kept], self.targets[kept], self.lags[kept], self.coefficients[kept])
