"""How a graph is drawn."""

from typing import Any

from ....figures.layout import LAYOUTS
from ..state import Setting, choice, flag, number, whole
from .fit import MOST_BANDS

MEASURES = {"weight": "Weight", "coherence": "Coherence"}
MEASURE = choice("measure", "weight", MEASURES)
BAND = whole("band", 0, 0, MOST_BANDS)
LAYOUT = choice("layout", "force", LAYOUTS)
COLOURINGS = {"groups": "The data's groups", "communities": "Communities"}
COLOURING = choice("colour", "groups", COLOURINGS)
NODE: Setting[str | None] = Setting("node", None, str)
STABILITY = flag("stability", False)
LEAST_STABILITY = number("stable", 0.0, 0.0, 1.0)
MARKS = flag("marks", True)
SHARES: Setting[bool | None] = Setting("shares", None, flag("shares", True).parse)

TIED_TO_DATA: tuple[Setting[Any], ...] = (NODE, BAND, STABILITY)
