"""GraphML and GEXF, for networkx, igraph, Cytoscape and Gephi."""

import io

import networkx as nx
import pandas as pd

from ..graph.result import Graph
from .exhibit import Exhibit
from .files import DRAWING_RADIUS, xml_text


def graphml(exhibit: Exhibit) -> bytes:
    file = io.BytesIO()
    nx.write_graphml(_annotated(exhibit), file)
    return file.getvalue()


def gexf(exhibit: Exhibit) -> bytes:
    network, file = _annotated(exhibit), io.BytesIO()
    for _, node in network.nodes(data=True):
        node["viz"] = {"position": {"x": node["x"], "y": node["y"], "z": 0.0}}
    nx.write_gexf(network, file)
    return file.getvalue()


def _annotated(exhibit: Exhibit) -> "nx.Graph[str]":
    """With positions at the scale that Gephi draws in, and only text that XML can hold."""
    graph = exhibit.graph
    network: nx.Graph[str] = nx.Graph(method=graph.method, lam=graph.lam, alpha=graph.alpha, bands=graph.bands)
    x, y = DRAWING_RADIUS * exhibit.positions.T
    for node in _records(exhibit.series_table().assign(name=list(map(str, graph.names)), x=x, y=y)):
        network.add_node(str(node["name"]), **node)
    edges, arrows = exhibit.edge_table(), _arrows_by_pair(graph)
    # Readers of an undirected graph may swap an edge's ends, so whatever has a direction names its series.
    edges["leader"] = edges["source"].where(edges["lead"] > 0, edges["target"].where(edges["lead"] < 0))
    edges["lead"] = edges["lead"].abs()
    edges["arrows"] = [arrows.get(frozenset(pair)) for pair in zip(edges["source"], edges["target"], strict=True)]
    for edge in _records(edges):
        network.add_edge(xml_text(edge.pop("source")), xml_text(edge.pop("target")), **edge)
    return network


def _arrows_by_pair(graph: Graph) -> dict[frozenset[object], str]:
    found: dict[frozenset[object], list[str]] = {}
    for source, target, lag, coefficient in graph.arrows.itertuples(index=False):
        found.setdefault(frozenset((source, target)), []).append(f"{source} → {target}, lag {lag}: {coefficient:.3g}")
    return {pair: "; ".join(texts) for pair, texts in found.items()}


def _records(table: pd.DataFrame) -> list[dict[str, object]]:
    """What is unknown is left out, as not every reader takes NaN."""
    return [
        {
            str(key): xml_text(value) if isinstance(value, str) else value
            for key, value in row.items()
            if pd.notna(value)
        }
        for row in table.to_dict("records")
    ]
