"""The windows of the Timeline page."""

from typing import Any

from ....estimate.methods import METHODS
from ....series.examples import EXAMPLE_YEARS
from ....series.simulation import MAX_VALUES
from ..state import Setting, whole
from .fit import Tuning

MOST_WINDOWS = 3000

TUNING = Tuning.named("timeline_", "sglsp", [*METHODS])
# Where one of these is None, it is chosen to suit the data.
WINDOW = whole("window", None, 1, MAX_VALUES)
STEP = whole("step", None, 1, MAX_VALUES)
SHOWN = whole("at", None, 1, MOST_WINDOWS)
"""The window on screen, counting from 1."""
USUAL_WINDOWS = whole("windows", 60, 1, MOST_WINDOWS).formerly("200")
"""About how many windows a step that is left open makes at most."""
# Early in the 1990s RRC was hardly traded, which brings warnings.
YEARS = (
    whole("timeline_from", 2000, *EXAMPLE_YEARS).formerly(str(EXAMPLE_YEARS[0])),
    whole("timeline_to", EXAMPLE_YEARS[1], *EXAMPLE_YEARS),
)

TIED_TO_DATA: tuple[Setting[Any], ...] = (WINDOW, STEP, SHOWN, *TUNING.tied_to_data)
