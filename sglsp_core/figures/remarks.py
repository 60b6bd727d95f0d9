"""An edge's sign, lead, time scale and arrows, in words."""

import math

import numpy as np
import pandas as pd

from ..common.text import listed
from ..estimate.arrays import Mask
from ..graph.result import Graph
from ..graph.timescale import Timescale
from .hover import MOST_EDGES, Remarks

MOVEMENTS = {1: "together", -1: "in opposite directions", 0: "together in some bands, and oppositely in others"}


def details_by_pair(graph: Graph) -> pd.DataFrame:
    """``graph.details``, indexed by the positions of each edge's two series."""
    details = graph.details
    ends = [graph.names.get_indexer(pd.Index(details[end], tupleize_cols=False)) for end in ("source", "target")]
    return details.set_axis(pd.MultiIndex.from_arrays(ends))


def arrow_matrix(graph: Graph) -> Mask | None:
    """True at [i, j] where the past of i predicts j. None for a graph with no arrows."""
    arrows = graph.estimate.arrows
    if not len(arrows):
        return None
    matrix = np.zeros((len(graph.names),) * 2, bool)
    matrix[arrows.sources, arrows.targets] = True
    return matrix


def lead_phrase(first: str, second: str, lead: float, timescale: Timescale) -> str:
    """For a lead that is clear and not zero."""
    leader, follower = (first, second) if lead > 0 else (second, first)
    return f"{leader} leads {follower} by about {timescale.duration(max(round(2 * abs(lead)), 1) / 2)}"


def time_scale_phrase(graph: Graph, band: str) -> str:
    """``band`` is an edge's time scale in ``graph.details``."""
    if band != "all":
        return f"strongest at {band}"
    return "alike throughout the chosen range" if graph.estimate.settings.span else "alike at all time scales"


def arrow_phrases(graph: Graph) -> dict[tuple[int, int], list[str]]:
    arrows, names, timescale = graph.estimate.arrows, graph.names, graph.estimate.timescale
    lags: dict[tuple[int, int], list[int]] = {}
    for source, target, lag in zip(arrows.sources.tolist(), arrows.targets.tolist(), arrows.lags.tolist(), strict=True):
        lags.setdefault((source, target), []).append(lag)
    phrases: dict[tuple[int, int], list[str]] = {}
    for (source, target), each in lags.items():
        later = listed(timescale.duration(lag) for lag in sorted(each))
        phrase = f"{names[source]} predicts {names[target]} {later} later"
        phrases.setdefault((min(source, target), max(source, target)), []).append(phrase)
    return phrases


def edge_remarks(graph: Graph) -> Remarks:
    """The lines that a hover has below an edge's strength."""
    details, timescale, arrows = (
        details_by_pair(graph).head(MOST_EDGES),
        graph.estimate.timescale,
        arrow_phrases(graph),
    )
    columns = (details[name].tolist() for name in ("source", "target", "sign", "lead", "timescale"))
    remarks = {}
    for pair, source, target, sign, lead, band in zip(details.index, *columns, strict=True):
        lines = [f"they move {MOVEMENTS[sign]}"]
        if not math.isnan(lead):
            lines.append(lead_phrase(str(source), str(target), lead, timescale) if lead else "neither leads")
        if graph.bands > 1:
            lines.append(time_scale_phrase(graph, band))
        remarks[pair] = "\n".join([*lines, *arrows.get(pair, ())])
    return remarks
