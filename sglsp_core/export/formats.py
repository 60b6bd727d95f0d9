"""Figures as files, and the table of every format that a graph can be saved in."""

import html
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import plotly.graph_objects as go

from ..common.errors import DataError
from ..estimate.arrays import Reals
from ..estimate.methods import METHODS
from ..figures.heatmap import heatmap
from ..figures.layout import force_directed
from ..figures.network import network
from ..graph.links import Links
from ..graph.result import Graph
from ..series.dataset import Dataset
from . import files
from .bundle import bundle

_WIDTH, _HEIGHT, _PIXELS = 900, 860, 640


@dataclass(frozen=True, eq=False)
class Exhibit:
    """A graph with its data, and how it is drawn."""

    data: Dataset
    graph: Graph
    links: Links
    positions: Reals
    stability: Reals | None = None
    """The share of resamples that have each edge, shape (p, p), where it was measured."""
    communities: tuple[str, ...] | None = None
    view: Mapping[str, str] = field(default_factory=dict)
    """The dashboard's settings that are not those of the data or the fit, as in a link."""

    def figure(self, kind: str) -> go.Figure:
        if kind == "heatmap":
            return heatmap(self.links, height=_HEIGHT, pixels=_PIXELS)
        return network(self.links, self.positions, height=_HEIGHT, pixels=_PIXELS)

    def page(self) -> bytes:
        """Both figures and the notes in one HTML file that needs no network."""
        graph = self.graph
        title = f"{METHODS[graph.method].label} graph of {len(graph.names):,} series"
        settings = f"{len(graph.edges):,} edges at λ = {graph.lam:.4g}, α = {graph.alpha:g} and M = {graph.bands}."
        if hidden := len(graph.edges) - len(self.links):
            settings += f" The figures hide {hidden:,} of them."
        config = {"displaylogo": False, "toImageButtonOptions": {"format": "svg"}}
        figures = "".join(
            self.figure(kind).to_html(full_html=False, include_plotlyjs=kind == "heatmap", config=config, div_id=kind)
            for kind in ("heatmap", "network")
        )
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in (*self.data.notes, *graph.notes))
        return (
            f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>'
            f'<body style="font-family: system-ui, sans-serif; max-width: {_WIDTH}px; margin: 2em auto">'
            f"<h1>{title}</h1><p>{settings}</p>{figures}<ul>{notes}</ul></body></html>"
        ).encode()


FORMATS: dict[str, Callable[[Exhibit], bytes]] = {
    ".matrix.csv": lambda exhibit: files.matrix_csv(exhibit.graph),
    ".csv": lambda exhibit: files.edges_csv(exhibit.graph),
    ".graphml": lambda exhibit: files.graphml(exhibit.graph, exhibit.positions),
    ".gexf": lambda exhibit: files.gexf(exhibit.graph, exhibit.positions),
    ".html": Exhibit.page,
    ".zip": lambda exhibit: bundle(exhibit.data, exhibit.graph, exhibit.positions, exhibit.page()),
}
IMAGES = (".svg", ".png")


def download(suffix: str, exhibit: Exhibit) -> bytes:
    """A file as the dashboard hands it out."""
    content = FORMATS[suffix](exhibit)
    return files.for_excel(content) if suffix.endswith(".csv") else content


def writer_for(path: Path, figure: str) -> Callable[[Dataset, Graph], bytes]:
    """What makes the content of ``path``, by its suffix."""
    suffix = next((suffix for suffix in (*FORMATS, *IMAGES) if f".{path.name.lower()}".endswith(suffix)), None)
    if suffix is None:
        raise DataError(f"{path} has no known format. End its name in one of {', '.join([*FORMATS, *IMAGES])}.")
    if not path.parent.is_dir():
        raise DataError(f"There is no folder {path.parent}. Make it, or choose another place with --out.")

    def write(data: Dataset, graph: Graph) -> bytes:
        exhibit = Exhibit(data, graph, Links.of(graph), force_directed(Links.of(graph, "coherence")))
        if suffix in IMAGES:
            from .images import render

            return render(exhibit.figure(figure), suffix[1:], _WIDTH, _HEIGHT)
        return FORMATS[suffix](exhibit)

    return write
