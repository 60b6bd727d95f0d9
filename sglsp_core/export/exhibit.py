"""A graph with its data, how it is drawn, and whatever else was measured of it."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..common.text import counted, listed
from ..estimate.arrays import Reals
from ..estimate.methods import METHODS
from ..figures.heatmap import heatmap
from ..figures.network import network
from ..graph.links import Links
from ..graph.result import Graph
from ..series.dataset import Dataset

WIDTH, HEIGHT = 900, 860
_PIXELS = 640


@dataclass(frozen=True, eq=False)
class Exhibit:
    data: Dataset
    graph: Graph
    links: Links
    positions: Reals
    stability: Reals | None = None
    """The share of resamples that have each edge, shape (p, p), where it was measured."""
    communities: tuple[str, ...] | None = None
    view: Mapping[str, str] = field(default_factory=dict)
    """The dashboard's settings that are not those of the data or the fit, as in a link."""

    def edge_table(self) -> pd.DataFrame:
        """The graph's details, with stability where it was measured."""
        table = self.graph.details
        if self.stability is None:
            return table
        sources, targets = (self.graph.names.get_indexer(pd.Index(table[end])) for end in ("source", "target"))
        return table.assign(stability=self.stability[sources, targets])

    def series_table(self) -> pd.DataFrame:
        """A row for each node, with those of its group, community and share from hidden drivers that are known."""
        graph = self.graph
        columns = {
            "name": graph.names,
            "group": None if graph.groups is None else graph.groups.to_numpy(),
            "community": self.communities,
            "driver_share": None if graph.drivers is None else graph.drivers.mean(axis=1).to_numpy(),
        }
        return pd.DataFrame({name: values for name, values in columns.items() if values is not None})

    def figure(self, kind: str) -> go.Figure:
        if kind == "heatmap":
            return heatmap(self.links, stability=self.stability, height=HEIGHT, pixels=_PIXELS)
        arrows, heads = self.graph.estimate.arrows, np.zeros((len(self.links.names),) * 2, bool)
        heads[arrows.sources, arrows.targets] = True
        return network(
            self.links, self.positions, stability=self.stability, arrows=heads, height=HEIGHT, pixels=_PIXELS
        )

    def page(self) -> bytes:
        """Both figures and the notes in one HTML file that needs no network."""
        graph = self.graph
        method = METHODS[graph.method]
        title = f"{method.label} graph of {len(graph.names):,} series"
        tuning = {f"λ = {graph.lam:.4g}": True, f"α = {graph.alpha:g}": method.has_alpha}
        tuning[f"M = {graph.bands}"] = method.has_bands
        settings = f"{counted(len(graph.edges), 'edge')} at {listed(text for text in tuning if tuning[text])}."
        if hidden := len(graph.edges) - len(self.links):
            settings += f" The figures hide {hidden:,} of them."
        if len(graph.arrows):
            settings += " An arrow says whose past predicts whom. That is prediction, not cause."
        config = {"displaylogo": False, "toImageButtonOptions": {"format": "svg"}}
        figures = "".join(
            self.figure(kind).to_html(full_html=False, include_plotlyjs=kind == "heatmap", config=config, div_id=kind)
            for kind in ("heatmap", "network")
        )
        warnings = "".join(f"<p><b>Warning:</b> {html.escape(warning)}</p>" for warning in graph.warnings)
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.notes if note not in graph.warnings)
        return (
            f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>'
            f'<body style="font-family: system-ui, sans-serif; max-width: {WIDTH}px; margin: 2em auto">'
            f"<h1>{title}</h1><p>{settings}</p>{warnings}{figures}<ul>{notes}</ul></body></html>"
        ).encode()

    @property
    def notes(self) -> list[str]:
        """A warning about the data is the graph's too, and is said once."""
        return list(dict.fromkeys((*self.data.notes, *self.graph.notes)))
