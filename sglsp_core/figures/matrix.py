"""The frame that all heatmaps share: order, names, the dashed group squares and the groups' labels."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common.cache import digest
from ..estimate.arrays import Indices, Reals
from ..graph.links import Links
from . import theme

# Beyond this many series a cell is too small to see, so edges are drawn as dots.
CELLS_UP_TO = 160
_WEBGL_FROM = 1000
_LINE_PIXELS, _KEY_PIXELS = 13, 52
_NAME_LETTERS, _GROUP_LETTERS = 18, 15


@dataclass(frozen=True)
class Matrix:
    """A heatmap's frame. ``pixels``, the least width of its square, decides how many labels fit."""

    links: Links
    pixels: int
    outline: str = theme.SECTOR_OUTLINE

    @property
    def size(self) -> int:
        return len(self.links.names)

    @property
    def has_cells(self) -> bool:
        return self.size <= CELLS_UP_TO

    @property
    def place(self) -> Indices:
        """Return the row of each series."""
        return np.argsort(self.links.order())

    @property
    def _rows(self) -> list[str]:
        """List the axes' categories. Names would not do, as two can be alike once shortened."""
        return [str(row) for row in range(self.size)]

    def cells(self, values: Reals, **style: Any) -> theme.Spec:
        """Draw the values that are not zero."""
        order = self.links.order()
        ordered = values[np.ix_(order, order)]
        shown = np.full(ordered.shape, None)
        shown[ordered != 0] = ordered[ordered != 0]
        gap = 1 if self.size <= 40 else 0
        grid = {"x": self._rows, "y": self._rows, "z": shown.tolist(), "xgap": gap, "ygap": gap}
        return {"type": "heatmap", "hoverinfo": "skip", **grid, **style}

    def dots(self, edges: Links, hovers: list[str], unseen: bool, **marker: Any) -> theme.Spec:
        """Put a marker on both cells of each edge, to take the hovers and clicks. Over a cell it is ``unseen``."""
        place = self.place
        rows, columns = place[edges.rows].tolist(), place[edges.columns].tolist()
        if unseen:
            # Points that are not drawn still take hovers and clicks, and drawing them is most of Plotly's work.
            marker = {"color": "rgba(0, 0, 0, 0)", "maxdisplayed": 1}
        return {
            "type": "scattergl" if len(edges) > _WEBGL_FROM and not self.has_cells else "scatter",
            "x": columns + rows,
            "y": rows + columns,
            "mode": "markers",
            "marker": {"symbol": "square", "size": max(0.75 * self.pixels / self.size, 2.5), **marker},
            "customdata": 2 * np.column_stack([edges.rows, edges.columns]).tolist(),
            "hovertext": 2 * hovers,
            "hoverinfo": "text",
            "hoverlabel": theme.HOVER_LABEL,
            "showlegend": False,
        }

    def figure(
        self, traces: list[Any], height: int, remarks: list[str], node: int | None = None, **layout: Any
    ) -> theme.Spec:
        """Put the traces in the frame, below the ``remarks``. The row and column of ``node`` are lit and named."""
        names = [theme.shortened(self.links.names[index], _NAME_LETTERS) for index in self.links.order()]
        widest = round(max(map(theme.text_width, names))) + (10 if node is None else 14)
        aliases = dict(zip(self._rows, map(theme.plain, names), strict=True))
        # Plotly names as many categories as fit, so zooming in names them all.
        axis = {
            "type": "category",
            "categoryarray": self._rows,
            "labelalias": aliases,
            "tickfont": {"size": theme.LABEL_SIZE},
            "showgrid": False,
            "automargin": False,
            "constrain": "domain",
        }
        squares, labels, room = self._groups()
        # The rows that the lit name covers go without theirs.
        reach = round(self.size * _LINE_PIXELS / self.pixels - 0.5)
        covered = [] if node is None else range(int(self.place[node]) - reach, int(self.place[node]) + reach + 1)
        unnamed = {"labelalias": aliases | dict.fromkeys(map(str, covered), " ")}
        return theme.spec(
            traces,
            height,
            xaxis={**axis, "range": [-0.5, self.size - 0.5], "tickangle": -90, "constraintoward": "left"},
            yaxis={**axis, **unnamed, "range": [self.size - 0.5, -0.5], "scaleanchor": "x", "constraintoward": "top"},
            shapes=[*self._cross(node), *squares],
            annotations=[*labels, *self._name(node), *theme.footnote(remarks)],
            plot_bgcolor=theme.PANEL,
            # Margins that Plotly finds by itself cost it a second drawing.
            margin={
                "l": widest,
                "r": room,
                "t": 24,
                "b": widest + _KEY_PIXELS,
                "pad": 3,
                "autoexpand": False,
            },
            legend={**theme.KEY, "yref": "container", "y": 0, "yanchor": "bottom"},
            hoverdistance=8,
            dragmode="zoom",
            uirevision=digest(np.empty(0), self.links.names),
            **layout,
        )

    def _cross(self, node: int | None) -> list[dict[str, Any]]:
        if node is None:
            return []
        at, far = int(self.place[node]), self.size - 0.5
        style = {"type": "rect", "fillcolor": theme.MUTED, "opacity": 0.3, "line": {"width": 0}}
        return [
            {"x0": -0.5, "x1": far, "y0": at - 0.5, "y1": at + 0.5, **style},
            {"y0": -0.5, "y1": far, "x0": at - 0.5, "x1": at + 0.5, **style},
        ]

    def _name(self, node: int | None) -> list[dict[str, Any]]:
        """Write a series' name beside its row, since an axis of many series names only some."""
        if node is None:
            return []
        name = theme.plain(theme.shortened(self.links.names[node], _NAME_LETTERS))
        place = {"xref": "x domain", "x": 0, "xanchor": "right", "y": int(self.place[node]), "showarrow": False}
        font = {"color": "white", "size": theme.LABEL_SIZE}
        return [{"text": f"<b>{name}</b>", "bgcolor": theme.NAMED, "font": font, **place}]

    def _groups(self) -> tuple[list[dict[str, Any]], list[dict[str, Any]], int]:
        """Return the squares as one path, the labels of the groups that fit, and the margin that those need."""
        if self.links.groups is None:
            return [], [], 10
        codes, groups = self.links.group_codes()
        sizes = np.bincount(codes)
        ends = np.cumsum(sizes) - 0.5
        path = "".join(f"M{a},{a}L{b},{a}L{b},{b}L{a},{b}Z" for a, b in zip(ends - sizes, ends, strict=True))
        line = {"color": self.outline, "width": 1.3, "dash": "4px,3px"}

        # A label lies level with its block or is left out, the larger groups' first.
        middles, gap = ends - sizes / 2, self.size * _LINE_PIXELS / self.pixels
        named: list[int] = []
        for code in np.argsort(-sizes, kind="stable").tolist():
            if all(abs(middles[code] - middles[other]) >= 0.9 * gap for other in named):
                named.append(code)
        heights = middles[named].tolist()
        texts = [theme.shortened(groups[code], _GROUP_LETTERS) for code in named]
        place = {
            "xref": "x domain",
            "x": 1,
            "xanchor": "left",
            "xshift": 3,
            "showarrow": False,
            "font": {"size": theme.LABEL_SIZE},
        }
        labels = [
            {"text": theme.plain(text), "y": height, "hovertext": theme.plain(groups[code]), **place}
            for code, text, height in zip(named, texts, heights, strict=True)
        ]
        return (
            [{"type": "path", "path": path, "line": line}],
            labels,
            round(max(map(theme.text_width, texts))) + 10,
        )
