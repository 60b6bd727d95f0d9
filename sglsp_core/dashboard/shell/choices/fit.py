"""How a graph is fitted."""

from dataclasses import dataclass
from typing import Any

from ....common.errors import DataError, require_number
from ....estimate.methods import METHODS
from ....estimate.settings import RULES, Settings
from ....estimate.solvers.dispatch import SOLVERS
from ..state import Setting, choice, flag, names, number, whole

MOST_BANDS = 32
"""Where the slider of M ends."""
LARGEST = 10**6
"""A link takes all that a zip's settings may hold, which is more than any widget offers."""


@dataclass(frozen=True)
class Tuning:
    """How one graph is fitted. Where λ, α or M is None, it is chosen automatically.

    Beside ``rule`` and ``paper``, the names are those of the arguments of ``fit``. The last three have no control.
    """

    method: Setting[str]
    rule: Setting[str]
    lam: Setting[float | None]
    alpha: Setting[float | None]
    bands: Setting[int | None]
    eps: Setting[float]
    paper: Setting[bool]
    standardize: Setting[bool]
    prewhiten: Setting[bool]
    robust: Setting[bool | None]
    factors: Setting[int | str]
    given: Setting[tuple[str, ...]]
    frequencies: Setting[tuple[float, float] | None]
    rate: Setting[float]
    passes: Setting[int]
    solver: Setting[str]
    tol: Setting[float]

    @classmethod
    def named(cls, prefix: str, method: str, methods: list[str]) -> "Tuning":
        usual = Settings()
        return cls(
            choice(f"{prefix}method", method, methods),
            choice(f"{prefix}rule", "auto", RULES),
            number(f"{prefix}lam", None, 0.0, 1e120),
            number(f"{prefix}alpha", None, 0.0, 1.0),
            whole(f"{prefix}bands", None, 1, LARGEST),
            number(f"{prefix}eps", usual.eps, 1e-12, LARGEST),
            flag(f"{prefix}paper", False),
            flag(f"{prefix}standardize", True),
            flag(f"{prefix}prewhiten", True),
            Setting(f"{prefix}robust", None, flag(f"{prefix}robust", True).parse),
            _factors(f"{prefix}factors"),
            names(f"{prefix}given"),
            _frequencies(f"{prefix}frequencies"),
            number(f"{prefix}rate", 1.0, 1e-12, 1e12),
            whole(f"{prefix}passes", usual.passes, 1, 100),
            choice(f"{prefix}solver", usual.solver, SOLVERS),
            number(f"{prefix}tol", usual.tol, 1e-12, 1.0),
        )

    @property
    def tied_to_data(self) -> tuple[Setting[Any], ...]:
        return self.lam, self.bands, self.factors, self.given, self.frequencies, self.rate

    def adopt(self, settings: Settings) -> None:
        """Take on the settings of a fit that was made elsewhere."""
        rule = settings.lam if isinstance(settings.lam, str) else None
        values = vars(settings) | {
            "rule": rule or self.rule.default,
            "lam": None if rule else settings.lam,
            "paper": False,
            "given": tuple(map(str, vars(settings).get("given") or ())),
        }
        for name, setting in vars(self).items():
            setting.set(values.get(name, setting.default))


def _factors(name: str) -> Setting[int | str]:
    counted = whole(name, 0, 0, LARGEST).parse
    return Setting(name, 0, lambda text: text if text == "auto" else counted(text))


def _frequencies(name: str) -> Setting[tuple[float, float] | None]:
    def parse(text: str) -> tuple[float, float]:
        try:
            low, high = map(float, text.strip("[]()").split(","))
        except ValueError:
            raise DataError(f"{name} is {text!r}. Give the two ends of a range, such as [8,13].") from None
        return require_number(name, low, 0), require_number(name, high, 0)

    return Setting(name, None, parse)


TUNING = Tuning.named("", "sglsp", [*METHODS])

TIED_TO_DATA = TUNING.tied_to_data
