"""A graph in words: its finding in a sentence, and the title of a picture of it."""

import math
from typing import Any

import pandas as pd
from scipy.special import bdtrc

from ..common.text import counted, listed
from ..estimate.methods import METHODS
from ..graph.links import Links
from ..graph.result import Graph
from .structure import share_within_groups

_BEYOND_CHANCE = 0.01


def finding(graph: Graph, group_word: str = "group", wait: bool = True) -> str:
    """Say what was found, in plain text. Only sure links are named or summed up, so that noise makes no claim.

    Without ``wait``, it does not run the test of pairs, and only counts the edges.
    """
    estimate = graph.estimate
    settings, edges = estimate.settings, estimate.sparse.edges
    scope = [f"at {estimate.timescale.stretch(*settings.span)}"] if settings.span else []
    if settings.given:
        scope.append(f"allowing for {listed(settings.given, 3)}")
    if estimate.drivers:
        scope.append(f"with {counted(estimate.drivers.count, 'hidden driver')} taken out")
    pairs = counted(math.comb(len(graph.names), 2), "pair")
    drawn = f"the fit draws {counted(edges, 'edge') if edges else 'no edge'} among {pairs}"
    if not wait:
        sentence = f"{drawn}. The test of each pair is still to come"
    elif not (estimate.tests.q_value >= 0).any():
        sentence = f"{drawn}, but the rows are too few to test any link"
    elif sure := Links.of(graph, "strength", show="sure"):
        missed = len(sure) - int((estimate.tests.sure & estimate.shown("edges")).sum())
        sentence = f"{drawn}. {counted(len(sure), 'link is', 'links are')} sure"
        sentence += (f" ({missed:,} not drawn)" if missed else "") + _about(sure, group_word)
    elif edges:
        sentence = f"{drawn}, but no link is sure: chance alone could give as much"
    else:
        sentence = f"no direct link is found among the {pairs}"
    sentence = ", ".join([*scope, sentence])
    return f"{sentence[0].upper()}{sentence[1:]}."


def title(graph: Graph, index: "pd.Index[Any] | None" = None, name: str = "") -> list[str]:
    """Give two lines of plain text for a picture: the data with its dates, and the method with its settings."""
    method, estimate = METHODS[graph.method], graph.estimate
    settings = [method.label, f"λ = {graph.lam:.3g}"]
    settings += [f"α = {graph.alpha:g}"] * method.has_alpha + [f"M = {graph.bands}"] * method.has_bands
    if estimate.settings.span:
        settings.append(estimate.timescale.stretch(*estimate.settings.span))
    if estimate.settings.given:
        settings.append(f"allowing for {listed(estimate.settings.given, 3)}")
    if estimate.drivers:
        settings.append(f"{counted(estimate.drivers.count, 'hidden driver')} taken out")
    data = [name, counted(len(graph.names), "series", "series"), "" if index is None else dates(index)]
    return [" · ".join(filter(None, data)), ", ".join(settings)]


def dates(index: "pd.Index[Any]") -> str:
    """Give the first and last of some dates, or nothing if the rows have none."""
    if not isinstance(index, pd.DatetimeIndex):
        return ""
    first, last = index.min(), index.max()
    if first.date() == last.date():
        return f"{first:%Y-%m-%d}, {first:%H:%M:%S} to {last:%H:%M:%S}"
    return f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"


def _about(sure: Links, group_word: str) -> str:
    """Name the strongest link, and count those within a group if they are more than chance would put there."""
    best = int(sure.strength.argmax())
    said = f"{':' if len(sure) == 1 else ', the strongest'} {sure.names[sure.rows[best]]} with "
    said += sure.names[sure.columns[best]]
    share, chance = share_within_groups(sure)
    within = round(share * len(sure))
    if within and bdtrc(within - 1, len(sure), chance) < _BEYOND_CHANCE:
        usual = chance * len(sure)
        said += f"; {within:,} of them lie within a {group_word} ({usual:,.{int(usual < 1)}f} by chance)"
    return str(said)
