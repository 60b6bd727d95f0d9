"""How a graph is drawn."""

from typing import Any

from ....figures.layout import LAYOUTS
from ..state import Setting, choice, flag, names, number, whole
from .fit import LARGEST

MEASURES = {"strength": "Strength", "coherence": "As fitted", "weight": "Weight"}
MEASURE = choice("measure", "strength", MEASURES).formerly("weight")
SHOWS = {"edges": "Edges", "sure": "Sure", "main": "Main"}
SHOW = choice("show", "edges", SHOWS)
BAND = whole("band", 0, 0, LARGEST)
LAYOUT = choice("layout", "auto", ("auto", *LAYOUTS))
COLOURINGS = {"groups": "The data's groups", "communities": "Communities"}
COLOURING = choice("colour", "groups", COLOURINGS)
NODE: Setting[str | None] = Setting("node", None, str)
STABILITY = flag("stability", False)
LEAST_STABILITY = number("stable", 0.0, 0.0, 1.0)
MARKS = flag("marks", True)
SHARES = choice("shares", "0", ("0", "1", "auto")).formerly("auto")
WHOLE = flag("whole", False).formerly("1")
OPENED = names("open")

TIED_TO_DATA: tuple[Setting[Any], ...] = (NODE, BAND, STABILITY, OPENED)
