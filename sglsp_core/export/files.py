"""Graphs and data as files. Names stay text in all of them."""

import codecs
import io
import re

import networkx as nx
import pandas as pd

from ..estimate.arrays import Reals
from ..graph.result import Graph

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")
_NOT_IN_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_DRAWING_RADIUS = 500.0


def defused(name: object) -> str:
    """A name for a CSV cell. An apostrophe goes before any that a spreadsheet would run as a formula."""
    text = str(name)
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def for_excel(csv: bytes) -> bytes:
    """Excel takes a CSV for UTF-8 only if it starts with this mark, which pandas skips."""
    return codecs.BOM_UTF8 + csv


def edges_csv(graph: Graph) -> bytes:
    return table_csv(graph.edges)


def table_csv(table: pd.DataFrame) -> bytes:
    """Any table of names and numbers, without its index."""
    safe = table.apply(lambda column: column if pd.api.types.is_numeric_dtype(column) else column.map(defused))
    return _csv(safe.rename(columns=defused), index=False)


def matrix_csv(graph: Graph) -> bytes:
    return _csv(graph.weights.rename(index=defused, columns=defused).rename_axis(index="series"))


def data_csv(frame: pd.DataFrame) -> bytes:
    """The series with their time first, to the last digit."""
    dated = isinstance(frame.index, pd.DatetimeIndex)
    label = defused(frame.index.name or ("time" if dated else "row"))
    return _csv(frame.rename(columns=defused).rename_axis(index=label, columns=None))


def graphml(graph: Graph, positions: Reals) -> bytes:
    file = io.BytesIO()
    nx.write_graphml(_annotated(graph, positions), file)
    return file.getvalue()


def gexf(graph: Graph, positions: Reals) -> bytes:
    network, file = _annotated(graph, positions), io.BytesIO()
    for _, node in network.nodes(data=True):
        node["viz"] = {"position": {"x": node["x"], "y": node["y"], "z": 0.0}}
    nx.write_gexf(network, file)
    return file.getvalue()


def _annotated(graph: Graph, positions: Reals) -> "nx.Graph[str]":
    """With positions at the scale that Gephi draws in, and only text that XML can hold."""
    network = graph.to_networkx()
    for (_, node), (x, y) in zip(network.nodes(data=True), (_DRAWING_RADIUS * positions).tolist(), strict=True):
        node.update(x=x, y=y)
        if "group" in node:
            node["group"] = _xml_text(node["group"])
    return nx.relabel_nodes(network, {name: _xml_text(name) for name in network})


def _xml_text(name: object) -> str:
    return _NOT_IN_XML.sub(lambda letter: f"\\u{ord(letter[0]):04x}", str(name))


def _csv(table: pd.DataFrame, index: bool = True) -> bytes:
    return table.to_csv(index=index, lineterminator="\n").encode()
