"""What the rest of the package asks of a method, whichever estimator stands behind it."""

from typing import Protocol

from ..common.progress import Checkpoint, Progress, carry_on
from .arrays import Precision, Reals
from .grid import Point, Search
from .settings import Settings
from .solving.problem import Solution
from .var.arrows import Arrows


class Fits(Protocol):
    """One method's fits of one set of prepared data, at any λ and α. They may run side by side in threads."""

    @property
    def settings(self) -> Settings: ...

    def load(self, progress: Progress) -> None:
        """Do whatever slow work all fits share."""

    def fit(self, lam: float, alpha: float, checkpoint: Checkpoint = carry_on) -> Solution: ...

    def search(self, rule: str, progress: Progress) -> Search:
        """Choose λ and α by a rule."""

    def scores(self, rule: str, settings: list[tuple[float, float]], checkpoint: Checkpoint) -> tuple[Point, ...]:
        """Score each (λ, α) by a rule."""

    def empty_lambda(self, alpha: float, checkpoint: Checkpoint) -> float:
        """The smallest λ that leaves no edge, to 2%."""

    def lambda_scale(self, alpha: float) -> float:
        """A λ near the one that leaves no edge, known without a fit."""

    def bic(self, found: Solution) -> float: ...

    def precision_at(self, found: Solution, frequencies: Reals) -> Precision:
        """The fitted inverse spectrum of the prepared series, with one matrix for each frequency."""

    def arrows(self, found: Solution) -> Arrows: ...

    def notes(self, found: Solution) -> list[str]:
        """What a reader of this fit must know about the method."""
