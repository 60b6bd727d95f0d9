"""The ECharts option of a network.

Users' text reaches it only as values that a formatter hands back, so none is read as a template.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....estimate.arrays import Mask, Reals
from ....figures import theme
from ....figures.hover import node_hovers
from ....figures.marks import UNMARKED, Strokes
from ....graph.links import Links
from ...shell.places import REACH

UNIT = 1000
"""ECharts snaps lines to whole units, so positions are scaled up by this."""

# The component runs any string between two of these as JavaScript.
_CODE = "--x_x--0_0--"
_SYMBOLS = {"square": "rect", "triangle-up": "triangle"}
_NAME_LETTERS = 24
_FADED = 0.08


@dataclass(frozen=True, eq=False)
class Scene:
    links: Links
    strokes: Strokes
    positions: Reals
    node: int | None
    arrows: Mask | None
    shares: Reals | None
    dark: bool

    def option(self, about: dict[str, str], draggable: bool) -> dict[str, Any]:
        """``about`` is for behaviour.js."""
        key, omitted = self._key(), self.strokes.omissions
        series = {
            "type": "graph",
            "layout": "none",
            "about": {**about, "reach": REACH * UNIT, "size": len(self.links.names), "omitted": omitted},
            "data": [*self._nodes(), *_corners()],
            "links": self._edges(),
            "categories": [{"name": entry["name"]} for entry in key],
            "roam": True,
            "roamTrigger": "global",
            "scaleLimit": {"min": 0.1, "max": 200},
            "nodeScaleRatio": 0.04,
            "draggable": draggable,
            "edgeSymbolSize": 9,
            "label": {
                "show": True,
                "position": "top",
                "distance": 2,
                "silent": True,
                "formatter": _code("node => node.data.text"),
            },
            "labelLayout": {"hideOverlap": True},
            "emphasis": {"focus": "adjacency", "itemStyle": {"opacity": 1}, "lineStyle": {"opacity": 1}},
            "blur": {"itemStyle": {"opacity": 0.15}, "lineStyle": {"opacity": _FADED / 2}},
            "stateAnimation": {"duration": 0},
        }
        legend = {
            "data": key,
            "formatter": _code("name => name.slice(name.indexOf(' ') + 1)"),
            "selectedMode": False,
            "left": 0,
            "bottom": 0,
            "itemGap": 8,
            "itemWidth": 12,
            "itemHeight": 10,
        }
        return {
            "animation": False,
            "hoverLayerThreshold": 10**6,
            "tooltip": {
                "triggerOn": "none",
                "confine": True,
                "transitionDuration": 0,
                "hideDelay": 0,
                "className": "network-hover",
            },
            "legend": legend,
            "series": [series],
        }

    def _nodes(self) -> list[dict[str, Any]]:
        links, size = self.links, len(self.links.names)
        codes, degrees = links.group_codes()[0], links.degrees()
        lit = np.ones(size, bool)
        if self.node is not None:
            lit = np.isin(np.arange(size), [self.node, *links.neighbours(self.node)[0]])
        diameter = float(np.clip(95 / np.sqrt(size), 5, 18))
        nodes = []
        for index, hover in enumerate(node_hovers(links, self.shares)):
            colour, symbol = _look(codes[index])
            x, y = (UNIT * self.positions[index]).round().tolist()
            fill = colour if self.shares is None else _filled(colour, self.shares[index], self.dark)
            style = {"color": fill, "borderColor": colour, "borderWidth": 1.5, "opacity": 1 if lit[index] else 0.2}
            # Of two names that overlap, ECharts keeps that of the larger node.
            importance = 0.6 if index == self.node else 0.2 * degrees[index] / max(degrees.max(), 1)
            nodes.append(
                {
                    "id": str(index),
                    "x": x,
                    "y": -y,
                    "symbol": symbol,
                    "diameter": round(diameter * (0.9 + importance), 2),
                    "itemStyle": style,
                    "text": _inert(theme.shortened(links.names[index], _NAME_LETTERS)),
                    "hover": _inert(hover),
                    **({} if lit[index] else {"label": {"show": False}}),
                }
            )
        return nodes

    def _edges(self) -> list[dict[str, Any]]:
        strokes, edges = self.strokes, self.strokes.edges
        widths = ((0.9 + 4.1 * strokes.levels) * (1 if len(edges.names) <= 150 else 0.6)).round(1).tolist()
        usual = 0.65 if len(edges) < 500 else 0.4
        drawn = []
        for row, column, kind, width, hover in zip(
            edges.rows.tolist(), edges.columns.tolist(), strokes.kinds.tolist(), widths, strokes.hovers, strict=True
        ):
            opacity = usual if self.node is None else 1 if self.node in (row, column) else _FADED
            style: dict[str, Any] = {"width": width, "opacity": opacity, "color": theme.MUTED}
            if kind != UNMARKED:
                mark = strokes.marks[kind]
                style |= {"color": mark.colour, "type": "dashed" if mark.dashed else "solid"}
            edge = {"source": row, "target": column, "lineStyle": style, "hover": _inert(hover)}
            if self.arrows is not None:
                edge["symbol"] = ["arrow" if self.arrows[pair] else "none" for pair in ((column, row), (row, column))]
                edge["symbolSize"] = 7 + 1.5 * width
            drawn.append(edge)
        return drawn

    def _key(self) -> list[dict[str, Any]]:
        groups = self.links.group_codes()[1][: theme.MOST_GROUPS] if self.links.groups else []
        entries = [(theme.shortened(group, 20), *_look(code)) for code, group in enumerate(groups)]
        entries += [
            (mark.key, mark.colour, "path://M0 0h5v2h-5zM8 0h5v2h-5z" if mark.dashed else "path://M0 0h13v3h-13z")
            for mark in self.strokes.marks
        ]
        # The number keeps equal labels apart, and the key's formatter drops it.
        return [
            {"name": f"{number} {_inert(label)}", "icon": icon, "itemStyle": {"color": colour}}
            for number, (label, colour, icon) in enumerate(entries)
        ]


def _corners() -> list[dict[str, Any]]:
    """ECharts fits the view to the nodes. Two unseen ones beyond all others keep a drag from shifting it."""
    return [{"id": f"corner {at}", "x": at, "y": at, "symbol": "none"} for at in (-REACH * UNIT, REACH * UNIT)]


def _look(code: int) -> tuple[str, str]:
    """The colour and the symbol of a group."""
    marker = theme.node_marker(code)
    return marker["color"], _SYMBOLS.get(marker["symbol"], marker["symbol"])


def _filled(colour: str, share: float, dark: bool) -> dict[str, Any]:
    """Full from the bottom up to ``share``, and pale above. Edges would show through a translucent node."""
    level = round(float(np.clip(np.nan_to_num(share), 0, 1)), 2)
    pale = theme.tint(colour, 0.2, dark)
    stops = [(0, colour), (level, colour), (level, pale), (1, pale)]
    upwards = {"type": "linear", "x": 0, "y": 1, "x2": 0, "y2": 0}
    return {**upwards, "colorStops": [{"offset": offset, "color": shade} for offset, shade in stops]}


def _code(function: str) -> str:
    return f"{_CODE}{function}{_CODE}"


def _inert(text: str) -> str:
    return text.replace("x_x", "x_\u2060x") if _CODE in text else text
