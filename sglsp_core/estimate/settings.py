"""Everything that a user can set about a fit, checked once."""

from dataclasses import dataclass

import numpy as np

from ..common.errors import DataError, require_choice, require_number, require_whole
from .methods import METHODS, Method
from .solving.solvers import SOLVERS

RULES = ("auto", "bic", "evidence")
USUAL_ALPHA = 0.1
_MOST_PASSES = 100


@dataclass(frozen=True)
class Settings:
    """The arguments of ``fit``, which documents them."""

    method: str = "sglsp"
    lam: float | str = "auto"
    alpha: float | None = None
    bands: int | None = None
    eps: float = 1e-4
    passes: int = 2
    standardize: bool = True
    prewhiten: bool = True
    solver: str = "descent"
    tol: float = 1e-3

    def __post_init__(self) -> None:
        if isinstance(self.lam, str) and self.lam not in RULES:
            raise DataError(f"lam is {self.lam!r}. Give a number of at least 0, or one of {', '.join(RULES)}.")
        checked = {
            "method": require_choice("method", self.method, METHODS),
            "lam": self.lam if isinstance(self.lam, str) else require_number("lam", self.lam, 0),
            "alpha": None if self.alpha is None else require_number("alpha", self.alpha, 0, 1),
            "bands": None if self.bands is None else require_whole("bands", self.bands, 1),
            "eps": require_number("eps", self.eps, 1e-12, 1e6),
            "passes": require_whole("passes", self.passes, 1, _MOST_PASSES),
            "standardize": _require_switch("standardize", self.standardize),
            "prewhiten": _require_switch("prewhiten", self.prewhiten),
            "solver": require_choice("solver", self.solver, SOLVERS),
            "tol": require_number("tol", self.tol, 1e-12, 1),
        }
        # Plain Python values, so that equal settings hash, print and store alike.
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def recipe(self) -> Method:
        return METHODS[self.method]

    @property
    def first_alpha(self) -> float:
        """The α beside a numeric λ, and the one at which a rule searches for λ."""
        if not self.recipe.has_alpha:
            return 0.0
        return USUAL_ALPHA if self.alpha is None else self.alpha


def _require_switch(name: str, value: object) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise DataError(f"{name} is {value!r}. Give True or False.")
