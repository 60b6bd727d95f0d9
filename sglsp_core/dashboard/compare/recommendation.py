"""Which of two graphs of the same rows to use, from their overlap, their sure edges and their held-out scores."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...analysis.predictability.score import Scores
from ...common.text import counted
from ...estimate.arrays import Mask
from ...graph.result import Graph

_AGREEMENT = 0.8
# A smaller lead in the share explained is no reason to choose, however clear it is.
_LEAST_LEAD = 0.005
# An edge that is not sure may still be real, so it costs less than a sure one earns. See benchmarks/recommendation.py.
_UNSURE_COST = 0.25
_A_FEW = 3


@dataclass(frozen=True, eq=False)
class Candidate:
    """One side. ``edges`` and ``sure`` are masks over all pairs."""

    title: str
    edges: Mask
    sure: Mask | None
    """None where the rows are too few for a test."""
    scores: Scores


def candidates(titles: Sequence[str], graphs: Sequence[Graph], scores: Sequence[Scores]) -> list[Candidate]:
    """Describe two graphs of the same series.

    Crises and trends fool the test of pairs as they fool a fit. So where only one side guards against them, its test
    judges both.
    """
    guarded = [graph for graph in graphs if graph.estimate.settings.is_robust]
    found = []
    for title, graph, score in zip(titles, graphs, scores, strict=True):
        tests = (guarded[0] if len(guarded) == 1 else graph).estimate.tests
        sure = None if np.isnan(tests.q_value).all() else tests.sure
        found.append(Candidate(title, graph.estimate.shown("edges"), sure, score))
    return found


def recommend(left: Candidate, right: Candidate) -> tuple[Candidate | None, str]:
    """Return the side to use, or None if neither is clearly better, and a sentence or two that say why."""
    ahead, behind = sorted((left, right), key=lambda side: -side.scores.mean)
    predicts_better = ahead.scores.mean - behind.scores.mean > max(ahead.scores.margin(behind.scores), _LEAST_LEAD)
    shares = f"{ahead.scores.mean:.1%} of unseen movements against {behind.scores.mean:.1%}"
    dense, sparse = sorted((left, right), key=lambda side: -side.edges.sum())
    shared, either = int((left.edges & right.edges).sum()), int((left.edges | right.edges).sum())
    overlap, own = f"share {shared:,} of {counted(either, 'edge')}", _own_edges(dense, sparse)
    if not either:
        return None, "Neither side finds an edge, so there is nothing to choose between."
    if shared >= _AGREEMENT * either and not predicts_better:
        return None, f"The two nearly agree, so either will do: they {overlap}, and neither clearly predicts better."
    surer, more_sure = _surer(left, right), _counts(behind, ahead)[0] - _counts(ahead, behind)[0]
    if predicts_better and (surer is behind or (more_sure >= _A_FEW and _earned(behind, ahead) > 0)):
        return behind, f"Use {behind.title} for the links, although {ahead.title} predicts better. {own}"
    if predicts_better:
        return ahead, f"Use {ahead.title}: it predicts better, explaining {shares}. {own}"
    if surer is not None:
        return surer, f"Use {surer.title}: neither clearly predicts better, but its edges are surer. {own}"
    sure, unsure = _counts(dense, sparse)
    if dense.sure is not None and _beyond_chance(unsure - sure - sum(_counts(sparse, dense)), either - shared):
        fewer = counted(int(dense.edges.sum() - sparse.edges.sum()), "fewer edge")
        return sparse, f"Use {sparse.title}: it predicts about as well with {fewer}. {own}"
    return None, f"Neither is clearly better: they {overlap}, so lean on those. {own}"


def _counts(side: Candidate, other: Candidate) -> tuple[int, int]:
    """Count the edges of one side alone that are sure, and those that are not."""
    own = side.edges & ~other.edges
    sure = 0 if side.sure is None else int(np.count_nonzero(own & side.sure))
    return sure, int(own.sum()) - sure


def _earned(side: Candidate, other: Candidate) -> float:
    """Return by how much one side's own edges outweigh the other's."""
    sure, unsure = np.subtract(_counts(side, other), _counts(other, side))
    return float(sure - _UNSURE_COST * unsure)


def _surer(left: Candidate, right: Candidate) -> Candidate | None:
    """Return the side whose own edges earn clearly more, if there is one."""
    if left.sure is None or right.sure is None:
        return None
    sure, unsure = np.add(_counts(left, right), _counts(right, left))
    lead, variance = _earned(left, right), sure + _UNSURE_COST**2 * unsure
    return left if _beyond_chance(lead, variance) else right if _beyond_chance(-lead, variance) else None


def _beyond_chance(lead: float, variance: float) -> bool:
    """Tell whether a lead exceeds two standard errors. A few edges never do."""
    return lead > 2 * math.sqrt(variance + _A_FEW)


def _own_edges(dense: Candidate, sparse: Candidate) -> str:
    """Say how many of the edges that only one side has are sure."""
    if dense.sure is None or sparse.sure is None:
        return "The rows are too few to tell which edges are sure."
    said = []
    for side, other in ((dense, sparse), (sparse, dense)):
        sure, unsure = _counts(side, other)
        if sure + unsure:
            said.append(f"{side.title} alone has {counted(sure + unsure, 'edge')} ({sure or 'none'} sure)")
    sentence = ", and ".join(said) or "both have the same edges"
    return f"{sentence[0].upper()}{sentence[1:]}."
