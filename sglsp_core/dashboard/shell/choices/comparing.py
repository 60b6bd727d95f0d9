"""What is set beside what."""

from dataclasses import dataclass
from typing import Any

from ....estimate.methods import METHODS
from ....series.simulation import MAX_VALUES
from ..state import Setting, flag, whole
from .fitting import Tuning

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


LEFT, RIGHT = SideChoices.named("left", "iid"), SideChoices.named("right", "sglsp")
SAME_EDGES = flag("same_edges", False)

TIED_TO_DATA: tuple[Setting[Any], ...] = tuple(
    setting for side in (LEFT, RIGHT) for setting in (*side.tuning.tied_to_data, side.first_row, side.last_row)
)
