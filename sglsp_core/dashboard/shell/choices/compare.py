"""What is set beside what."""

from dataclasses import dataclass, fields
from typing import Any

from ....estimate.methods import METHODS
from ....series.examples import EXAMPLE_YEARS
from ....series.simulation import MAX_VALUES
from ..state import Setting, flag, reset, whole
from .fit import Tuning

TRUTH = "truth"


@dataclass(frozen=True)
class SideChoices:
    """One side of a comparison: a fit, and the rows that it sees, counting from 1."""

    name: str
    tuning: Tuning
    first_row: Setting[int | None]
    last_row: Setting[int | None]

    @classmethod
    def named(cls, name: str, method: str) -> "SideChoices":
        first, last = (whole(f"{name}_{end}_row", None, 1, 10 * MAX_VALUES) for end in ("first", "last"))
        return cls(name, Tuning.named(f"{name}_", method, [*METHODS, TRUTH]), first, last)

    def start_from(self, tuning: Tuning, method: str | None = None, rows: slice | None = None) -> None:
        """Take over another tuning, for the same method unless one is named."""
        copy(tuning, self.tuning)
        if method not in (None, tuning.method.value):
            self.tuning.method.set(str(method))
            reset(self.tuning.lam, self.tuning.alpha)  # Each method has its own scale of λ.
        self.first_row.set(None if rows is None or rows.start == 0 else rows.start + 1)
        self.last_row.set(None if rows is None else rows.stop)


def settings_in(tuning: Tuning) -> tuple[Setting[Any], ...]:
    return tuple(getattr(tuning, field.name) for field in fields(tuning))


def copy(source: Tuning, target: Tuning) -> None:
    for original, setting in zip(settings_in(source), settings_in(target), strict=True):
        setting.set(original.value)


LEFT, RIGHT = SideChoices.named("left", "iid"), SideChoices.named("right", "sglsp")
SAME_EDGES = flag("same_edges", False)
# Compare's own years of the example stocks. None follows the other pages.
YEARS = whole("compare_from", None, *EXAMPLE_YEARS), whole("compare_to", None, *EXAMPLE_YEARS)

SIDES: tuple[Setting[Any], ...] = tuple(
    setting for side in (LEFT, RIGHT) for setting in (*settings_in(side.tuning), side.first_row, side.last_row)
)
TIED_TO_DATA: tuple[Setting[Any], ...] = (
    *YEARS,
    *(setting for side in (LEFT, RIGHT) for setting in (*side.tuning.tied_to_data, side.first_row, side.last_row)),
)
