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
_FEW = 30


@dataclass(frozen=True, eq=False)
class Scene:
    links: Links
    strokes: Strokes
    positions: Reals
    node: int | None
    arrows: Mask | None
    shares: Reals | None
    dark: bool
    sizes: Reals | None = None
    """How many series each node stands for, where the nodes are groups."""

    @property
    def _drawn(self) -> Mask:
        return np.asarray(~np.isnan(self.positions[:, 0]))

    def option(self, about: dict[str, Any], draggable: bool) -> dict[str, Any]:
        """Build the option. ``about`` is for behaviour.js."""
        about = {**about, "large": int(self._drawn.sum()) <= _FEW}
        key, listed = self._key(), np.unique(self.links.group_codes()[0][self._drawn])
        omitted = self.strokes.omissions(len(listed) if self.sizes is None else 0)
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
        links, size, drawn = self.links, len(self.links.names), self._drawn.tolist()
        (codes, groups), degrees = links.group_codes(), links.degrees()
        looks, lit = self._looks(groups), np.ones(size, bool)
        if self.node is not None and all(drawn):
            edges = self.strokes.edges
            lit = np.isin(np.arange(size), [self.node, *edges.neighbours(self.node)[0]])
        # Of two names that overlap, ECharts keeps that of the larger node.
        scales = 0.9 + 0.2 * degrees / max(degrees.max(), 1)
        if self.sizes is not None:
            scales = 0.7 + 1.5 * np.sqrt(self.sizes / self.sizes.max())
        if self.node is not None:
            scales[self.node] = 1.5
        diameters = (scales * np.clip(95 / np.sqrt(sum(drawn)), 5, 18)).round(2).tolist()
        points = (UNIT * np.nan_to_num(self.positions)).round().tolist()
        nodes: list[dict[str, Any]] = []
        for index, hover in enumerate(node_hovers(links, self.shares, self.sizes)):
            (colour, symbol), (x, y) = looks[codes[index]], points[index]
            nodes.append({"id": str(index), "x": x, "y": -y, "symbol": "none", "text": ""})
            if drawn[index]:
                fill = colour if self.shares is None else _filled(colour, self.shares[index], self.dark)
                style = {"color": fill, "borderColor": colour, "borderWidth": 1.5, "opacity": 1 if lit[index] else 0.2}
                nodes[-1] |= {"symbol": symbol, "diameter": diameters[index], "itemStyle": style}
                nodes[-1] |= {"text": inert(theme.shortened(links.names[index], _NAME_LETTERS)), "hover": inert(hover)}
            if not (drawn[index] and lit[index]):
                nodes[-1]["label"] = {"show": False}
        return nodes

    def _edges(self) -> list[dict[str, Any]]:
        strokes, edges, drawn = self.strokes, self.strokes.edges, self._drawn
        widths = ((1.3 + 4.2 * strokes.levels) * (1 if drawn.sum() <= 150 else 0.5)).round(1)
        opacities = np.where(strokes.faint, theme.UNSURE_OPACITY, 1) * strokes.opacity
        if self.node is not None:
            opacities[(edges.rows != self.node) & (edges.columns != self.node)] = _FADED
        each = (edges.rows, edges.columns, strokes.kinds, widths, opacities.round(2))
        lines = []
        for row, column, kind, width, opacity, hover in zip(
            *(one.tolist() for one in each), strokes.hovers, strict=True
        ):
            style: dict[str, Any] = {"width": width, "opacity": opacity, "color": theme.MUTED}
            if kind != UNMARKED:
                mark = strokes.marks[kind]
                style |= {"color": mark.colour, "type": "dashed" if mark.dashed else "solid"}
            edge = {"source": row, "target": column, "lineStyle": style, "hover": inert(hover)}
            if self.arrows is not None:
                edge["symbol"] = ["arrow" if self.arrows[pair] else "none" for pair in ((column, row), (row, column))]
                edge["symbolSize"] = 7 + 1.5 * width
            lines.append(edge)
        return lines

    def _key(self) -> list[dict[str, Any]]:
        codes, groups = self.links.group_codes()
        looks = self._looks(groups)
        listed = np.unique(codes[self._drawn])[: theme.MOST_GROUPS if self.links.groups and self.sizes is None else 0]
        entries = [(theme.shortened(groups[code], 20), *looks[code]) for code in listed]
        entries += [
            (text, colour, "path://M0 0h5v2h-5zM8 0h5v2h-5z" if dashed else "path://M0 0h13v3h-13z")
            for text, colour, dashed in self.strokes.key
        ]
        # The number keeps equal labels apart, and the key's formatter drops it.
        return [
            {"name": f"{number} {inert(label)}", "icon": icon, "itemStyle": {"color": colour}}
            for number, (label, colour, icon) in enumerate(entries)
        ]

    def _looks(self, groups: list[str]) -> list[tuple[str, str]]:
        """Give the colour and the symbol of each group. Nodes that show a share or a size are all round."""
        plain = self.shares is not None or self.sizes is not None
        return [
            (marker["color"], "circle" if plain else _SYMBOLS.get(marker["symbol"], marker["symbol"]))
            for marker in theme.node_markers(groups)
        ]


def _corners() -> list[dict[str, Any]]:
    """Add two unseen nodes beyond all others. ECharts fits the view to the nodes, so a drag would shift it."""
    return [{"id": f"corner {at}", "x": at, "y": at, "symbol": "none"} for at in (-REACH * UNIT, REACH * UNIT)]


def _filled(colour: str, share: float, dark: bool) -> dict[str, Any]:
    """Fill a node from the bottom up to ``share``, and pale above. Edges would show through a translucent one."""
    level = round(float(np.clip(np.nan_to_num(share), 0, 1)), 2)
    pale = theme.tint(colour, 0.2, dark)
    stops = [(0, colour), (level, colour), (level, pale), (1, pale)]
    upwards = {"type": "linear", "x": 0, "y": 1, "x2": 0, "y2": 0}
    return {**upwards, "colorStops": [{"offset": offset, "color": shade} for offset, shade in stops]}


def _code(function: str) -> str:
    return f"{_CODE}{function}{_CODE}"


def inert(text: str) -> str:
    return text.replace("x_x", "x_\u2060x") if _CODE in text else text
