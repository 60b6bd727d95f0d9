"""GraphML and GEXF, for networkx, igraph, Cytoscape and Gephi."""

import io
from typing import Any

import networkx as nx
import pandas as pd

from ..graph.result import Graph
from .exhibit import Exhibit
from .files import DRAWING_RADIUS, xml_text

_NAMES = ("name", "source", "target", "leader")


def graphml(exhibit: Exhibit) -> bytes:
    """Write the graph as GraphML."""
    file = io.BytesIO()
    nx.write_graphml(annotated(exhibit, for_xml=True), file)
    return file.getvalue()


def gexf(exhibit: Exhibit) -> bytes:
    """Write the graph as GEXF. Where links may have no weight, which Gephi would drop, their strength stands in."""
    network, file = annotated(exhibit, for_xml=True), io.BytesIO()
    for _, node in network.nodes(data=True):
        node["viz"] = {"position": {"x": node["x"], "y": node["y"], "z": 0.0}}
    if exhibit.show != "edges":
        nx.set_edge_attributes(network, nx.get_edge_attributes(network, "strength"), "weight")
    nx.write_gexf(network, file)
    return file.getvalue()


def annotated(exhibit: Exhibit, for_xml: bool = False) -> "nx.Graph[Any]":
    """Build a networkx graph with all that is known, and positions at the scale that Gephi draws in."""
    graph = exhibit.graph
    network: nx.Graph[Any] = nx.Graph(method=graph.method, lam=graph.lam, alpha=graph.alpha, bands=graph.bands)
    x, y = DRAWING_RADIUS * exhibit.positions.T
    for node in _records(exhibit.series_table().assign(x=x, y=y), for_xml):
        network.add_node(node["name"], **node)
    edges, arrows = exhibit.edge_table(), _arrows_by_pair(graph)
    # Readers of an undirected graph may swap an edge's ends, so whatever has a direction names its series.
    sources, targets = edges["source"].astype(object), edges["target"].astype(object)
    edges["leader"] = sources.where(edges["lead"] > 0, targets.where(edges["lead"] < 0))
    edges["lead"] = edges["lead"].abs()
    edges["arrows"] = [arrows.get(frozenset(pair)) for pair in zip(sources, targets, strict=True)]
    for edge in _records(edges, for_xml):
        network.add_edge(edge.pop("source"), edge.pop("target"), **edge)
    return network


def _arrows_by_pair(graph: Graph) -> dict[frozenset[object], str]:
    found: dict[frozenset[object], list[str]] = {}
    for source, target, lag, coefficient in graph.arrows.itertuples(index=False):
        found.setdefault(frozenset((source, target)), []).append(f"{source} → {target}, lag {lag}: {coefficient:.3g}")
    return {pair: "; ".join(texts) for pair, texts in found.items()}


def _records(table: pd.DataFrame, for_xml: bool) -> list[dict[str, Any]]:
    """List the rows without what is unknown, as not every reader takes NaN. For XML, names become safe text."""
    return [
        {
            str(key): xml_text(value) if for_xml and (key in _NAMES or isinstance(value, str)) else value
            for key, value in row.items()
            if pd.notna(value)
        }
        for row in table.to_dict("records")
    ]
