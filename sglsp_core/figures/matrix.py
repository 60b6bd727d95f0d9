"""The frame that all heatmaps share: order, names, the dashed group squares and the groups' labels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from ..common.cache import digest
from ..estimate.arrays import Indices, Reals
from ..graph.links import Links
from . import theme

# Beyond this many series a cell is too small to see, so edges are drawn as dots.
CELLS_UP_TO = 160
_WEBGL_FROM = 1000
_LINE_PIXELS, _KEY_PIXELS = 13, 48
_NAME_LETTERS, _GROUP_LETTERS = 18, 15


@dataclass(frozen=True)
class Matrix:
    """``pixels`` is the least width that the square will be drawn at, which decides how many labels fit."""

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
        """The row of each series."""
        return np.argsort(self.links.order())

    @property
    def _rows(self) -> NDArray[np.object_]:
        """The axes' categories. Names would not do, as two can be alike once shortened."""
        return np.arange(self.size).astype(str).astype(object)

    def cells(self, values: Reals, **style: Any) -> go.Heatmap:
        order = self.links.order()
        shown = np.where(values == 0, np.nan, values)[np.ix_(order, order)].astype(np.float32)
        gap = 1 if self.size <= 40 else 0
        return go.Heatmap(x=self._rows, y=self._rows, z=shown, hoverinfo="skip", xgap=gap, ygap=gap, **style)

    def dots(self, edges: Links, hovers: list[str], **marker: Any) -> go.Scatter | go.Scattergl:
        """A marker on both cells of each edge. Over cells it is invisible, and takes the hovers and clicks."""
        rows, columns = self.place[edges.rows], self.place[edges.columns]
        if self.has_cells:
            # Points that are not drawn still take hovers and clicks, and drawing them is most of Plotly's work.
            marker = {"color": "rgba(0, 0, 0, 0)", "maxdisplayed": 1}
        kind = go.Scattergl if len(edges) > _WEBGL_FROM and not self.has_cells else go.Scatter
        return kind(
            x=np.append(columns, rows),
            y=np.append(rows, columns),
            mode="markers",
            marker={"symbol": "square", "size": max(self.pixels / self.size, 2.5), **marker},
            # Plotly checks and copies a list item by item, but an array whole.
            customdata=np.tile(np.column_stack([edges.rows, edges.columns]), (2, 1)),
            hovertext=np.array(2 * hovers, dtype=object),
            hoverinfo="text",
            hoverlabel=theme.HOVER_LABEL,
            showlegend=False,
        )

    def figure(
        self, traces: list[Any], height: int, left_out: int, node: int | None = None, **layout: Any
    ) -> go.Figure:
        """``left_out`` counts the edges that have no dot."""
        names = [theme.shortened(self.links.names[index], _NAME_LETTERS) for index in self.links.order()]
        widest = round(max(map(theme.text_width, names))) + 10
        # Plotly names as many categories as fit, so zooming in names them all.
        axis = {
            "type": "category",
            "categoryarray": self._rows,
            "labelalias": dict(zip(self._rows, map(theme.plain, names), strict=True)),
            "tickfont": {"size": theme.LABEL_SIZE},
            "showgrid": False,
            "automargin": False,
            "constrain": "domain",
        }
        squares, labels, room = self._groups()
        remarks = ["Drag a box to zoom in for more names"] if self.size * _LINE_PIXELS > self.pixels else []
        if left_out:
            remarks.append(f"{left_out:,} weakest edges {'have no hover' if self.has_cells else 'hidden'}")
        return theme.figure(
            traces,
            height,
            xaxis={**axis, "range": [-0.5, self.size - 0.5], "tickangle": -90, "constraintoward": "left"},
            yaxis={**axis, "range": [self.size - 0.5, -0.5], "scaleanchor": "x", "constraintoward": "top"},
            shapes=[*self._cross(node), *squares],
            annotations=[*labels, *theme.footnote(remarks)],
            plot_bgcolor=theme.PANEL,
            # Margins that Plotly finds by itself cost it a second drawing.
            margin={"l": widest, "r": room, "t": 20, "b": widest + _KEY_PIXELS, "pad": 3, "autoexpand": False},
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

    def _groups(self) -> tuple[list[dict[str, Any]], list[dict[str, Any]], int]:
        """The squares as one path, the labels of the largest groups that fit, and the margin that those need."""
        if self.links.groups is None:
            return [], [], 10
        codes, groups = self.links.group_codes()
        sizes = np.bincount(codes)
        ends = np.cumsum(sizes) - 0.5
        path = "".join(f"M{a},{a}L{b},{a}L{b},{b}L{a},{b}Z" for a, b in zip(ends - sizes, ends, strict=True))
        line = {"color": self.outline, "width": 1.3, "dash": "4px,3px"}

        named = np.sort(np.argsort(-sizes, kind="stable")[: self.pixels // _LINE_PIXELS])
        heights = _spread((ends - sizes / 2)[named], self.size * _LINE_PIXELS / self.pixels, self.size)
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


def _spread(wanted: Reals, gap: float, size: int) -> Reals:
    """Move ascending positions apart until each has ``gap``, by the mean of pushing them down and up."""
    steps = gap * np.arange(len(wanted))
    slack = wanted - steps
    level = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    return np.asarray(np.clip(level, gap / 2 - 0.5, size - 0.5 - gap / 2 - steps[-1]) + steps)
