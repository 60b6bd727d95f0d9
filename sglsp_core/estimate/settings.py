"""Everything that a user can set about a fit, checked once."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..common.errors import DataError, require_choice, require_number, require_whole
from ..common.text import listed
from .methods import METHODS, Method
from .solvers.dispatch import SOLVERS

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
    robust: bool | None = None
    factors: int | str = 0
    given: Sequence[Hashable] | None = None
    frequencies: tuple[float, float] | None = None
    rate: float = 1.0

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
            "robust": None if self.robust is None else _require_switch("robust", self.robust),
            "factors": _require_factors(self.factors),
            "given": _require_names(self.given),
            "rate": (rate := require_number("rate", self.rate, 1e-12, 1e12)),
            "frequencies": _require_range(self.frequencies, rate),
        }
        # Plain Python values, so that equal settings hash, print and store alike.
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def recipe(self) -> Method:
        return METHODS[self.method]

    @property
    def is_robust(self) -> bool:
        return self.prewhiten if self.robust is None else self.robust

    @property
    def span(self) -> tuple[float, float] | None:
        """``frequencies`` in cycles a row."""
        return self.frequencies and (self.frequencies[0] / self.rate, self.frequencies[1] / self.rate)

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


def _require_factors(value: object) -> int | str:
    if not isinstance(value, str):
        return require_whole("factors", value, 0)
    if value != "auto":
        raise DataError(f'factors is {value!r}. Give the number of hidden drivers, or "auto".')
    return value


def _require_names(value: object) -> tuple[Hashable, ...] | None:
    if value is None:
        return None
    names = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if getattr(value, "ndim", 1) > 1 or not all(isinstance(name, Hashable) for name in names):
        raise DataError("given takes names, not values. Add the drivers to the data as columns, and give their names.")
    return tuple(dict.fromkeys(name.item() if isinstance(name, np.generic) else name for name in names)) or None


def _require_range(value: object, rate: float) -> tuple[float, float] | None:
    if value is None:
        return None
    ends = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else []
    if len(ends) != 2:
        raise DataError(f"frequencies is {value!r}. Give the two ends of a range, such as (8, 13).")
    low, high = (require_number("frequencies", end, 0) for end in ends)
    if low >= high:
        raise DataError(f"frequencies runs from {low:g} to {high:g}. Give the lower end first, and then a higher one.")
    if high > rate / 2 * (1 + 1e-9):
        raise DataError(
            f"frequencies reaches {high:g}, but at rate = {rate:g} the data holds nothing above {rate / 2:g}. "
            "Lower the range, or set rate to the rows in one unit of time, such as 256 for 256 Hz."
        )
    return low, high


def as_settings(options: Mapping[str, Any], own_rate: float | None = None) -> Settings:
    """Check options by name. The data's own rate stands in for 1, unless the range makes sense in cycles a row."""
    known = [field.name for field in fields(Settings)]
    if unknown := [name for name in options if name not in known]:
        raise DataError(f"There is no option {listed(unknown)}. The options of a fit are {', '.join(known)}.")
    if own_rate and np.array_equal(options.get("rate", 1), 1):
        span = _require_range(options.get("frequencies"), max(own_rate, 1))
        options = options if span and span[1] <= 0.5 else {**options, "rate": own_rate}
    return Settings(**options)
