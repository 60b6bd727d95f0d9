"""A graph with its data, how it is drawn, and whatever else was measured of it."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..analysis.finding import finding, title
from ..analysis.structure import communities
from ..common.cache import Cache
from ..common.errors import require_choice
from ..common.progress import silent
from ..estimate.arrays import Reals
from ..estimate.selection.grid import Point
from ..figures import theme
from ..figures.band_grid import band_grid
from ..figures.heatmap import heatmap
from ..figures.hover import MOST_EDGES
from ..figures.layout import arranged
from ..figures.network import network
from ..figures.remarks import arrow_matrix, edge_remarks, shown_facts
from ..figures.score_curve import score_curve
from ..graph.fit import Fitter
from ..graph.links import Links
from ..graph.result import Graph
from ..series.dataset import Dataset
from .display import warnings_html
from .tables import ends, fitted_data, link_table

FIGURES = ("heatmap", "network", "bic", "bands")
WIDTH, HEIGHT = 900, 860
_MOST_BAND_ROWS = 25
_CACHE_BYTES = 48 * 2**20


@dataclass(frozen=True, eq=False)
class Exhibit:
    """All that an export is made from."""

    data: Dataset
    graph: Graph
    links: Links
    positions: Reals
    stability: Reals | None = None
    """The share of resamples that have each edge, shape (p, p), where it was measured."""
    communities: tuple[str, ...] | None = None
    view: Mapping[str, str] = field(default_factory=dict)
    """The dashboard's settings that are not those of the data or the fit, as in a link."""
    name: str = ""
    """What the data is called, for titles."""
    show: str = "edges"
    """The links that tables and graph files hold."""

    @classmethod
    def of(cls, graph: Graph, show: str = "edges", data: Dataset | None = None, name: str = "") -> "Exhibit":
        """Arrange a graph as the dashboard first shows it."""
        links, fitted = Links.of(graph, "strength", show=show), Links.of(graph, "coherence")
        positions, view = arranged(fitted, graph.estimate.places), {"v": "2", "show": show}
        return cls(data or fitted_data(graph), graph, links, positions, None, communities(fitted), view, name, show)

    def edge_table(self) -> pd.DataFrame:
        """List the links with all that is known of them, and their stability where it was measured."""
        table = link_table(self.graph, self.show)
        return table if self.stability is None else table.assign(stability=self.stability[*ends(self.graph, table)])

    def series_table(self) -> pd.DataFrame:
        """List the nodes, with those of their group, community and share from hidden drivers that are known."""
        graph = self.graph
        columns = {
            "name": graph.names,
            "group": None if graph.groups is None else graph.groups.to_numpy(),
            "community": self.communities,
            "driver_share": None if graph.drivers is None else graph.drivers.mean(axis=1).to_numpy(),
        }
        return pd.DataFrame({name: values for name, values in columns.items() if values is not None})

    def figure(self, kind: str, height: int = HEIGHT) -> go.Figure:
        """Draw one of ``FIGURES``, under a title that gives the data, its dates and the method."""
        graph = self.graph
        if require_choice("The figure", kind, FIGURES) == "bic":
            figure = _search_curve(graph).update_layout(margin_t=34)
        elif kind == "bands":
            figure = _strongest_by_band(graph, self.links)
        else:
            look: dict[str, Any] = {"stability": self.stability, "height": height, "pixels": height * 3 // 4}
            look["remarks"] = edge_remarks(graph, shown_facts(graph, self.links, MOST_EDGES))
            if kind == "heatmap":
                figure = heatmap(self.links, **look)
            else:
                figure = network(self.links, self.positions, arrows=arrow_matrix(graph), **look)
        return theme.titled(figure, self.title)

    @property
    def title(self) -> list[str]:
        """The data with its dates, and the method with its settings."""
        data, method = title(self.graph, self.data.frame.index, self.name)
        return [data, method if self.show == "edges" else f"{method} · {self.show} links"]

    def page(self) -> bytes:
        """Put the finding, both figures and the notes in one HTML file that needs no network."""
        graph, heading = self.graph, html.escape(self.title[0])
        about = finding(graph)
        if len(self.links) != len(graph.edges):
            about += f" The figures show {len(self.links):,} links."
        if len(graph.arrows):
            about += " An arrow says whose past predicts whom. That is prediction, not cause."
        config = {"displaylogo": False, "toImageButtonOptions": {"format": "svg"}}
        figures = "".join(
            self.figure(kind).to_html(full_html=False, include_plotlyjs=kind == "heatmap", config=config, div_id=kind)
            for kind in ("heatmap", "network")
        )
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.notes if note not in graph.warnings)
        return (
            f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{heading}</title>'
            f'<body style="font-family: system-ui, sans-serif; max-width: {WIDTH}px; margin: 2em auto">'
            f"<h1>{heading}</h1><p>{html.escape(about)}</p>{warnings_html(graph.warnings)}{figures}"
            f"<ul>{notes}</ul></body></html>"
        ).encode()

    @property
    def notes(self) -> list[str]:
        """The notes on the data and on the graph. A warning that both have is said once."""
        return list(dict.fromkeys((*self.data.notes, *self.graph.notes)))


def _search_curve(graph: Graph) -> go.Figure:
    """Draw the score along λ. With λ set by hand the search runs now, as in the dashboard."""
    if graph.path is not None and graph.rule is not None:
        tried = graph.path[graph.path["varied"] == "lam"].filter([one.name for one in fields(Point)])
        points = [Point(**{str(name): value for name, value in row.items()}) for row in tried.to_dict("records")]
        return score_curve(points, graph.rule, "lam", graph.lam, height=420)
    fitter = Fitter(graph.estimate.table, graph.estimate.settings, Cache(_CACHE_BYTES))
    search = fitter.with_settings(lam=graph.rule or "auto", alpha=graph.alpha).search(silent)
    assert search is not None
    return score_curve(search.over_lambda, search.rule, "lam", graph.lam, height=420)


def _strongest_by_band(graph: Graph, links: Links) -> go.Figure:
    """Draw the strongest of the links that are edges, band by band."""
    sparse = graph.estimate.sparse
    strength = links.matrix()[sparse.rows, sparse.columns]
    edges = np.argsort(-strength, kind="stable")[: min(_MOST_BAND_ROWS, np.count_nonzero(strength))]
    figure = band_grid(graph, graph.estimate.timescale, 140 + 26 * len(edges), edges=edges)
    return figure.update_yaxes(title_text=f"The {len(edges)} strongest of {len(links):,}" * (len(edges) < len(links)))
