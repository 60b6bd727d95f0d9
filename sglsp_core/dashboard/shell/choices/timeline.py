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
YEARS = whole("timeline_from", EXAMPLE_YEARS[0], *EXAMPLE_YEARS), whole("timeline_to", EXAMPLE_YEARS[1], *EXAMPLE_YEARS)

TIED_TO_DATA: tuple[Setting[Any], ...] = (WINDOW, STEP, SHOWN, *TUNING.tied_to_data)
