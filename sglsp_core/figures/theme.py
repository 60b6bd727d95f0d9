"""The one look of every figure.

Colours are of middle brightness or translucent, and text takes the page's colour. So one theme serves light
and dark pages, and no figure needs to know which it is on.
"""

import html
import math
from collections.abc import Iterable, Sequence
from typing import Any

import plotly.graph_objects as go

Spec = dict[str, Any]
"""A figure as plain data. Plotly's own objects check each value, which costs more than a fit of twenty series."""

ACCENT = "#2f7de1"
CONTRAST = "#e07b00"
SECTOR_OUTLINE = "#e5322d"
OPPOSITE = "#e2620c"
NOT_DRAWN = "#009e73"
MUTED = "#8a8f98"
NAMED = "#2468c4"
FAINT = "rgba(128, 134, 146, 0.2)"
PANEL = "rgba(128, 134, 146, 0.07)"
LABEL_SIZE = 11
UNSURE_OPACITY = 0.4
HOVER_LABEL = {"bgcolor": "#30343f", "font": {"color": "white"}}

# Even the weakest edge is well clear of no edge, which is left blank.
STRENGTH_SCALE = [
    (0.0, "rgba(64, 170, 225, 0.42)"),
    (0.2, "rgba(47, 140, 230, 0.8)"),
    (0.5, "rgba(52, 100, 235, 1)"),
    (1.0, "rgba(140, 50, 225, 1)"),
]

# For cells with text: Plotly can tell which colour of text stands out only on an opaque one.
OPAQUE_SCALE = [(0, "#b5dcf2"), *STRENGTH_SCALE[2:]]
_OPPOSITE_SCALE = [(0.0, "rgba(245, 160, 40, 0.5)"), (0.3, "rgba(240, 125, 20, 0.9)"), (1.0, "rgba(200, 60, 10, 1)")]
SIGNED_SCALE = [
    *((0.5 - at / 2, colour) for at, colour in reversed(_OPPOSITE_SCALE)),
    *((0.5 + at / 2, colour) for at, colour in STRENGTH_SCALE),
]

# No eleven colours are distinct to everyone, so shapes differ too. Those that share a shape have colours that
# stay apart under each kind of colour blindness; tests/figures checks that. Nodes are never orange, as that is opposite
# movement.
NODE_COLOURS = (
    "#2f7de1", "#ddc436", "#44c5b0", "#f08fb8", "#b8405e", "#8f3f97",
    "#c3a6f2", "#5a55d6", "#a3cf52", "#56b4e9", "#7d6b3a",
)  # fmt: skip
GROUP_COLOURS = (
    "#2f7de1", "#e69f00", "#009e73", "#d55e00", "#f08fb8", "#56b4e9",
    "#ddc436", "#44c5b0", "#8c6d31", "#b8405e", "#9467d8",
)  # fmt: skip
GROUP_SHAPES = ("circle", "square", "diamond", "triangle-up")

MOST_GROUPS = 16
"""A network's key lists this many groups. The others are grey."""
KEY = {"orientation": "h", "font": {"size": LABEL_SIZE}, "itemclick": False, "itemdoubleclick": False}

_SECTORS = (
    "Information Technology", "Energy", "Health Care", "Consumer Discretionary", "Financials", "Industrials",
    "Communication Services", "Utilities", "Consumer Staples", "Real Estate", "Materials",
)  # fmt: skip
_SHORT_SECTORS = {
    "Communication Services": "Comm. Services",
    "Consumer Discretionary": "Cons. Discr.",
    "Consumer Staples": "Cons. Staples",
    "Information Technology": "Info. Tech.",
}
_AXIS = {"gridcolor": FAINT, "ticks": "", "zeroline": False, "automargin": True, "title": {"standoff": 8}}
_FONT = {"family": '"Source Sans", "Source Sans Pro", system-ui, Arial, sans-serif', "size": 12}
_TEMPLATE = {"layout": {"font": _FONT, "colorway": GROUP_COLOURS, "xaxis": _AXIS, "yaxis": _AXIS}}
_TITLE_PIXELS = 22


def spec(traces: list[Any], height: int, **layout: Any) -> Spec:
    """Describe a figure in the theme."""
    usual = {
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 12}},
        "hovermode": "closest",
    }
    return {"data": traces, "layout": {"template": _TEMPLATE, "height": height, **usual, **layout}}


def figure(traces: list[Any], height: int, **layout: Any) -> go.Figure:
    """Build a figure in the theme."""
    return go.Figure(**spec(traces, height, **layout))


def titled(picture: go.Figure, lines: Sequence[str]) -> go.Figure:
    """Write lines of plain text above a figure, the first in bold, and return the figure."""
    first, *rest = map(plain, lines)
    place = {"x": 0, "xanchor": "left", "y": 1, "yanchor": "top", "pad": {"t": _TITLE_PIXELS, "l": 8}}
    title = {"text": "<br>".join([f"<b>{first}</b>", *rest]), "font": {"size": 14}, **place}
    return picture.update_layout(title=title, margin_t=(picture.layout.margin.t or 0) + _TITLE_PIXELS * len(lines) + 8)


def group_marker(code: int, colours: Sequence[str] = GROUP_COLOURS) -> dict[str, str]:
    return {"color": colours[code % len(colours)], "symbol": GROUP_SHAPES[code % len(GROUP_SHAPES)]}


def node_markers(groups: Sequence[str]) -> list[dict[str, str]]:
    """Give each group its colour and shape. A sector has the same ones in all data."""
    own = {group: _SECTORS.index(group) for group in groups if group in _SECTORS}
    free = (code for code in range(len(groups) + len(own)) if code not in own.values())
    codes = [own[group] if group in own else next(free) for group in groups]
    grey = {"color": MUTED, "symbol": "circle"}
    return [group_marker(code, NODE_COLOURS) if code < MOST_GROUPS else grey for code in codes]


def translucent(colour: str, opacity: float) -> str:
    """Give a colour, written as #rrggbb, an opacity."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red}, {green}, {blue}, {opacity})"


def tint(colour: str, strength: float, dark: bool) -> str:
    """Mix a colour, written as #rrggbb, as it would look with that opacity on a light or a dark page."""
    page = 24 if dark else 255
    return "#" + bytes(round(page + strength * (part - page)) for part in bytes.fromhex(colour[1:])).hex()


def plain(text: str) -> str:
    """Escape users' text for a label or a hover, where Plotly would read tags and LaTeX."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%", "&#37;")


def shortened(text: str, most: int) -> str:
    """Cut text to fit a label. Names often differ only at the end, so the middle goes. Hovers have it whole."""
    text = _SHORT_SECTORS.get(text, text) if len(text) > 14 else text
    return text if len(text) <= most else f"{text[: most - 5]}…{text[-4:]}"


def text_width(text: str) -> float:
    """Guess a label's width in pixels, generously. East Asian letters are twice as wide."""
    return LABEL_SIZE * sum(1.05 if ord(letter) > 0x2E7F else 0.68 if letter.isupper() else 0.56 for letter in text)


def footnote(parts: list[str]) -> list[dict[str, Any]]:
    """Return the annotation that counts what a figure leaves out. It needs a top margin of 18."""
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "xanchor": "left", "yanchor": "bottom"}
    font = {"size": LABEL_SIZE}
    return [{"text": " · ".join(parts), "showarrow": False, "font": font, **place}] if parts else []


def log_axis(values: Iterable[float], sparse: bool = False) -> dict[str, Any]:
    """Return a log axis with its ticks written in full, where Plotly would write a bare 2 for 0.02."""
    powers = [math.log10(value) for value in values if 0 < value < math.inf] or [0]
    low, high = math.floor(min(powers)), math.ceil(max(powers))
    span = (max(powers) - min(powers)) * (2 if sparse else 1)
    leads = (1,) if span > 3 else (1, 2, 5) if span > 0.7 else (1, 1.5, 2, 3, 4, 5, 7)
    ticks = [lead * 10.0**power for power in range(low, high + 1, 1 + (high - low) // 9) for lead in leads]
    return {"type": "log", "tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}
