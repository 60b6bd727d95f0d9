"""A timeline as a dynamic GEXF file, which Gephi can play."""

from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import pandas as pd

from ..analysis.rolling.history import History
from ..estimate.arrays import Reals
from .files import DRAWING_RADIUS, xml_text

_SCHEMA = "http://www.gexf.net/1.2draft"


def dynamic_gexf(history: History, positions: Reals) -> bytes:
    """Write a timeline. An edge lasts while the latest window has it, and its weight is its coherence there."""
    overall, (starts, ends) = history.overall(), _reigns(history)
    root = Element("gexf", {"xmlns": _SCHEMA, "xmlns:viz": f"{_SCHEMA}/viz", "version": "1.2"})
    timeformat = "date" if history.clock.counts_days else "double"
    graph = SubElement(root, "graph", mode="dynamic", defaultedgetype="undirected", timeformat=timeformat)
    for owner, mode, name, kind in (("node", "static", "group", "string"), ("edge", "dynamic", "weight", "double")):
        declared = SubElement(graph, "attributes", {"class": owner, "mode": mode})
        SubElement(declared, "attribute", id=name, title=name, type=kind)

    names = [xml_text(name) for name in overall.names]
    nodes = SubElement(graph, "nodes")
    for number, (x, y) in enumerate((DRAWING_RADIUS * positions).tolist()):
        node = SubElement(nodes, "node", id=names[number], label=names[number], start=starts[0], end=ends[-1])
        if overall.groups is not None:
            group = {"for": "group", "value": xml_text(overall.groups[number])}
            SubElement(SubElement(node, "attvalues"), "attvalue", group)
        SubElement(node, "viz:position", x=f"{x:.1f}", y=f"{y:.1f}", z="0.0")

    lives: dict[tuple[int, int], dict[int, float]] = {}
    for window in range(len(history)):
        links = history.links(window)
        for row, column, coherence in zip(links.rows.tolist(), links.columns.tolist(), links.strength, strict=True):
            lives.setdefault((row, column), {})[window] = coherence
    edges = SubElement(graph, "edges")
    for number, ((row, column), life) in enumerate(sorted(lives.items())):
        edge = SubElement(edges, "edge", id=str(number), source=names[row], target=names[column])
        weights, spells = SubElement(edge, "attvalues"), SubElement(edge, "spells")
        for window, coherence in life.items():
            weight = {"for": "weight", "value": f"{coherence:.4g}"}
            SubElement(weights, "attvalue", weight, start=starts[window], end=ends[window])
        for _, run in groupby(enumerate(life), lambda counted: counted[1] - counted[0]):
            windows = [window for _, window in run]
            SubElement(spells, "spell", start=starts[windows[0]], end=ends[windows[-1]])
    indent(root)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True))


def _reigns(history: History) -> tuple[list[str], list[str]]:
    """Date each window from its end until just before the next one ends: in days, or else in rows from 1."""
    last = history.last_rows
    if not history.clock.counts_days:
        return [str(row) for row in last + 1], [str(row) for row in np.append(last[1:], last[-1] + 1)]
    days = [moment.date() for moment in history.clock.moments(last)]
    eves = [day - pd.Timedelta(days=1) for day in days[1:]]
    return [day.isoformat() for day in days], [day.isoformat() for day in (*eves, days[-1])]
