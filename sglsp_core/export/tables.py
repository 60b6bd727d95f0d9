"""A graph's links, pairs and nodes as tables, and the data that it was fitted to."""

from contextlib import suppress

import numpy as np
import pandas as pd

from ..analysis import structure
from ..analysis.predictability.score import predictability
from ..common.errors import DataError
from ..estimate.arrays import Indices
from ..graph.links import Links
from ..graph.result import Graph
from ..series.dataset import Dataset

TESTED = ("strength", "low", "high", "p_value", "q_value")


def link_table(graph: Graph, show: str = "edges") -> pd.DataFrame:
    """List the links that ``show`` names, with the columns of ``details`` and then those of ``pairs``.

    Pairs that the fit did not draw come last, with a weight of 0 and no time scale.
    """
    estimate, details = graph.estimate, graph.details
    tests, shown, is_edge = estimate.tests, estimate.shown(show), estimate.shown("edges")
    drawn, missed = tests.at(*ends(graph, details)), np.flatnonzero(shown & ~is_edge)
    at = np.append(drawn[shown[drawn]], missed[np.argsort(tests.p_value[missed], kind="stable")])
    table = details.set_axis(drawn).reindex(at).fillna({"weight": 0.0, "coherence": 0.0}).reset_index(drop=True)
    return table.assign(
        source=graph.names[tests.rows[at]],
        target=graph.names[tests.columns[at]],
        sign=np.where(is_edge[at], table["sign"].fillna(0), tests.sign[at]).astype(int),
        lead=np.where(is_edge[at], table["lead"], tests.lag[at]),
        edge=is_edge[at],
        **{name: getattr(tests, name)[at] for name in TESTED},
        main=estimate.shown("main")[at],
    )


def pair_table(graph: Graph, show: str | None = None) -> pd.DataFrame:
    """Return the rows of ``graph.pairs`` that ``show`` names, or all of them."""
    pairs, estimate = graph.pairs, graph.estimate
    return pairs if show is None else pairs[estimate.shown(show)[estimate.tests.at(*ends(graph, pairs))]]


def ends(graph: Graph, table: pd.DataFrame) -> list[Indices]:
    """Find the positions of a table's sources, and of its targets."""
    return [graph.names.get_indexer(pd.Index(table[end], tupleize_cols=False)) for end in ("source", "target")]


def node_table(graph: Graph) -> pd.DataFrame:
    """Describe each series, as the dashboard's Series table does."""
    table = structure.centrality(Links.of(graph, "strength")).set_axis(graph.names).assign(explained=np.nan)
    table.insert(0, "community", structure.communities(Links.of(graph, "coherence")))
    if graph.groups is not None:
        table.insert(0, "group", graph.groups.to_numpy())
    with suppress(DataError):  # Too few rows to hold any out.
        table["explained"] = predictability(fitted_data(graph), graph).to_numpy()
    return table


def fitted_data(graph: Graph) -> Dataset:
    """Rebuild the data that a graph was fitted to, with any given columns."""
    table = graph.estimate.table.whole or graph.estimate.table
    frame = pd.DataFrame(table.values, table.index, table.names)
    observed = frame.notna() if table.observed is None else pd.DataFrame(table.observed, table.index, table.names)
    known = {name: getattr(table, name) for name in ("groups", "truth", "parts", "warnings", "rate", "places")}
    return Dataset(frame, notes=table.data_notes, observed=observed, **known)
