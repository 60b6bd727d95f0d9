"""How a graph is fitted."""

from dataclasses import dataclass
from typing import Any

from ....estimate.methods import METHODS
from ....estimate.settings import RULES
from ..state import Setting, choice, flag, number, whole

MOST_BANDS = 32


@dataclass(frozen=True)
class Tuning:
    """How one graph is fitted. Where λ, α or M is None, it is chosen automatically."""

    method: Setting[str]
    rule: Setting[str]
    lam: Setting[float | None]
    alpha: Setting[float | None]
    bands: Setting[int | None]
    eps: Setting[float]
    paper: Setting[bool]
    standardize: Setting[bool]
    prewhiten: Setting[bool]

    @classmethod
    def named(cls, prefix: str, method: str, methods: list[str]) -> "Tuning":
        return cls(
            choice(f"{prefix}method", method, methods),
            choice(f"{prefix}rule", "auto", RULES),
            number(f"{prefix}lam", None, 1e-120, 1e120),
            number(f"{prefix}alpha", None, 0.0, 1.0),
            whole(f"{prefix}bands", None, 1, MOST_BANDS),
            number(f"{prefix}eps", 1e-4, 1e-8, 10.0),
            flag(f"{prefix}paper", False),
            flag(f"{prefix}standardize", True),
            flag(f"{prefix}prewhiten", True),
        )

    @property
    def tied_to_data(self) -> tuple[Setting[Any], ...]:
        return self.lam, self.bands


TUNING = Tuning.named("", "sglsp", [*METHODS])

TIED_TO_DATA = TUNING.tied_to_data
