"""What is known of a link, in numbers and in words: its test, sign, lead, time scale and arrows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common.text import listed
from ..estimate.arrays import Indices, Mask
from ..graph.links import Links
from ..graph.result import Graph
from ..graph.timescale import Timescale
from .hover import MOST_EDGES, Remarks
from .marks import NOT_DRAWN

MOVEMENTS = {1: "move together", -1: "move in opposite directions", 0: "show no clear direction"}
SURE, NOT_SURE, UNTESTED = "Sure", "Not sure", "Not tested"


@dataclass(frozen=True)
class Facts:
    """One pair of series. The test's four numbers are NaN where there is no test, and a lead where it is unclear."""

    pair: tuple[int, int]
    names: tuple[str, str]
    drawn: bool
    sure: bool
    strength: float
    low: float
    high: float
    q_value: float
    sign: int
    lead: float
    timescale: str
    """As in ``graph.details``. Empty for a pair that is no edge."""

    @property
    def verdict(self) -> str:
        if math.isnan(self.q_value):
            return UNTESTED
        return (SURE if self.drawn else NOT_DRAWN) if self.sure else NOT_SURE

    @property
    def evidence(self) -> str:
        """Give the test's result in one line."""
        q_value = "q < 0.001" if self.q_value < 0.001 else f"q = {self.q_value:.2g}"
        return f"strength {self.strength:.2f} ({self.low:.2f} to {self.high:.2f}), {q_value}: {self.verdict.lower()}"


def facts_of(graph: Graph, rows: Indices, columns: Indices, tested: bool = True) -> list[Facts]:
    """Gather the facts of some pairs, the lower position first. With ``tested``, this waits for the test of pairs."""
    estimate, names, unknown = graph.estimate, [str(name) for name in graph.names.tolist()], math.nan
    ends = zip(estimate.sparse.rows.tolist(), estimate.sparse.columns.tolist(), strict=True)
    fitted = zip(estimate.timed.sign.tolist(), estimate.timed.lead.tolist(), estimate.timescales.tolist(), strict=True)
    edges = dict(zip(ends, fitted, strict=True))
    results: list[Any] = [(False, unknown, unknown, unknown, unknown, 0, unknown)] * len(rows)
    if tested:
        tests = estimate.tests
        each = (tests.sure, tests.strength, tests.low, tests.high, tests.q_value, tests.sign, tests.lag)
        results = list(zip(*(values[tests.at(rows, columns)].tolist() for values in each), strict=True))
    found = []
    for row, column, (sure, *numbers, sign, lag) in zip(rows.tolist(), columns.tolist(), results, strict=True):
        timing = edges.get((row, column)) or (sign, lag if sure else unknown, "")
        found.append(Facts((row, column), (names[row], names[column]), (row, column) in edges, sure, *numbers, *timing))
    return found


def shown_facts(graph: Graph, links: Links, most: int | None = None) -> list[Facts]:
    """Gather the facts of the links that a figure shows, the strongest first, and then those of the missed pairs."""
    found = []
    for part in filter(None, (links, links.missed)):
        order = np.argsort(-part.strength, kind="stable")[:most]
        found += facts_of(graph, part.rows[order], part.columns[order], links.sure is not None)
    return found


def arrow_matrix(graph: Graph) -> Mask | None:
    """Mark [i, j] where the past of i predicts j. Return None for a graph with no arrows."""
    arrows = graph.estimate.arrows
    if not len(arrows):
        return None
    matrix = np.zeros((len(graph.names),) * 2, bool)
    matrix[arrows.sources, arrows.targets] = True
    return matrix


def lead_phrase(first: str, second: str, lead: float, timescale: Timescale) -> str:
    """Put a lead that is clear and not zero into words."""
    leader, follower = (first, second) if lead > 0 else (second, first)
    return f"{leader} leads {follower} by about {timescale.duration(max(round(2 * abs(lead)), 1) / 2)}"


def time_scale_phrase(graph: Graph, band: str) -> str:
    """Put an edge's time scale in ``graph.details`` into words."""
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


def edge_remarks(graph: Graph, facts: Sequence[Facts] | None = None) -> Remarks:
    """Write the lines that a hover has below an edge's names. With no ``facts``, they leave out the test."""
    timescale, arrows, remarks = graph.estimate.timescale, arrow_phrases(graph), {}
    for link in shown_facts(graph, Links.of(graph), MOST_EDGES) if facts is None else facts:
        lines = [] if link.verdict == UNTESTED else [link.evidence]
        lines.append(f"they {MOVEMENTS[link.sign]}")
        if not math.isnan(link.lead):
            lines.append(lead_phrase(*link.names, link.lead, timescale) if link.lead else "neither leads")
        if graph.bands > 1 and link.drawn:
            lines.append(time_scale_phrase(graph, link.timescale))
        remarks[link.pair] = "\n".join([*lines, *arrows.get(link.pair, ())])
    return remarks
