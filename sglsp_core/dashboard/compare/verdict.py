"""The sentences that Compare opens with: which side to use, or whether a change is real and what it is."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from ...analysis.change.permutation_test import LEVEL
from ...analysis.change.result import USUAL_PERMUTATIONS, Change, assess_change, drivers_found
from ...analysis.predictability.score import Scores, held_out_scores
from ...common.errors import DataError
from ...common.progress import Progress, stage
from ...common.text import counted, listed
from ...graph.clock import Clock
from ...graph.fit import Fitter
from ..shell import messages
from ..shell.work import CACHE, later
from .pair import Pairing
from .recommendation import candidates, recommend
from .sides import PATIENCE_SECONDS, Side

Value = TypeVar("Value")

_CLEAR_RATIO = 1.5


@dataclass(frozen=True)
class Verdict:
    sentence: str
    explanation: str = ""
    change: Change | None = None
    """The test, where the sides are two periods."""


def of(pairing: Pairing) -> Verdict:
    """Judge two sides. The figures do not wait: until the work is done, the sentence says what is going on."""
    if any(side.graph is None for side in pairing.sides):
        return _against_truth(pairing)
    try:
        if pairing.are_periods:
            return _on_change(pairing) or Verdict("Testing whether the change is real…")
        return _on_one_period(pairing) or Verdict("Measuring which side to use…")
    except DataError as problem:
        return Verdict(messages.worded(f"There is no verdict. {problem}"))


def changes(pairing: Pairing) -> pd.DataFrame:
    """List the pairs that changed beyond chance: source, target, what happened, both strengths, and the p-value."""
    assert pairing.change is not None
    names, ends = pairing.left.links.names, np.array(pairing.changed_pairs, np.intp).reshape(-1, 2)
    strengths, signs = [], []
    for side in pairing.sides:
        assert side.graph is not None
        tests = side.graph.estimate.tests
        at = tests.at(*side.places[ends].T)
        strengths.append(tests.strength[at])
        signs.append(tests.sign[at])
    before, after = strengths if pairing.left.rows.stop <= pairing.right.rows.stop else strengths[::-1]
    kinds = signs[0] * signs[1] < 0, after > _CLEAR_RATIO * before, before > _CLEAR_RATIO * after
    edges = pairing.change.edges.astype({"source": str, "target": str})
    edges = edges[edges["source"].isin(names) & edges["target"].isin(names)]
    how = np.select(kinds, ["reversed its sign", "grew stronger", "grew weaker"], "changed")
    return edges[["source", "target"]].assign(how=how, left=strengths[0], right=strengths[1], p=edges["p_value"])


def _on_change(pairing: Pairing) -> Verdict | None:
    """Test two periods against each other, and say what came of it."""
    left, right = pairing.sides
    first, second = _apart(left.rows, right.rows)
    table, overlap = pairing.loaded.table(), (first, second) != (left.rows, right.rows)
    # Whatever else sets the sides apart would pass for a change.
    alike = len({replace(side.fitter.settings, lam="auto", alpha=None) for side in pairing.sides}) == 1

    def test(progress: Progress) -> Change:
        models = (left if alike else right).fitter, right.fitter
        sides = zip((first, second), models, strict=True)
        try:
            return assess_change([Fitter(table.rows(rows), model.settings, CACHE) for rows, model in sides], progress)
        except DataError:
            if overlap:
                raise DataError("The periods overlap too much to be tested. Choose two that share no rows.") from None
            raise

    key = ("change", *((side.fitter.key, side.fitter.settings, side.rows.indices(2**62)) for side in pairing.sides))
    found = _later((key, left.links.names), test, heavy=True)
    if found is None or not pairing.is_tested:
        return None
    remarks = [
        f"{counted(found.observed, 'edge differs', 'edges differ')}, and chance alone would make about "
        f"{found.expected:,.0f} differ."
    ]
    if found.p_value > LEVEL:
        remarks.append("A small change could go unseen in this many rows.")
    elif len(found.edges):
        remarks.append("The pairs that stand out are red. Any other difference may be noise.")
    else:
        remarks.append("So any one of these differences may be noise.")
    if overlap:
        clock = Clock(table.index)
        remarks.append(f"The periods overlap, so this tests {clock.period(first)} against {clock.period(second)}.")
    if any(side.held for side in pairing.sides):
        remarks.append("The test and these counts are of the graphs before either was thinned.")
    if not alike:
        remarks.append("Both periods were tested with the settings of the right side.")
    remarks += [warning for warning in found.warnings if not warning.startswith("On the ")]
    return Verdict(_change_in_words(found, replace(pairing, change=found)), " ".join(remarks), found)


def _change_in_words(found: Change, pairing: Pairing) -> str:
    least = found.p_value <= 1 / (USUAL_PERMUTATIONS + 1)
    odds = f"p {'≤' if least else '='} {found.p_value:.2g}"
    if found.p_value > LEVEL:
        return f"No clear change: the two periods differ no more than chance can explain ({odds})."
    said = [f"The graph changed by more than chance ({odds})."]
    if found.closer is not None:
        closer, looser = pairing.sides if found.closer == "first" else pairing.sides[::-1]
        when = f"from {closer.period}" if closer.period else "in the longer period"
        high, low = _closeness(closer), _closeness(looser)
        levels = f": a typical pair's coherence was {high:.2f} against {low:.2f}"
        said.append(f"The series moved together more closely {when}{levels if high > low else ''}.")
    if len(pairs := changes(pairing)):
        named = (f"{source}–{target} {how}" for source, target, how in pairs.to_numpy()[:, :3])
        said.append(f"In the later period, {listed(named, 3)}.")
    elif found.closer is None:
        said.append("The change is spread over many links, and no single pair stands out.")
    return " ".join(said)


def _closeness(side: Side) -> float:
    """Return the root mean square coherence of all pairs, less what chance adds."""
    spectrum = side.fitter.prepared.spectrum
    power, chance = spectrum.matrices.diagonal(0, 1, 2).real, 1 / spectrum.ordinates
    squares = (np.abs(spectrum.matrices) ** 2 / (power[:, :, None] * power[:, None])).mean(axis=0)
    return float(np.sqrt(max(squares[np.triu_indices(len(squares), 1)].mean() - chance, 0) / (1 - chance)))


def _on_one_period(pairing: Pairing) -> Verdict | None:
    """Let both sides predict rows that they have not seen, and recommend one."""
    held = any(side.held for side in pairing.sides)
    graphs = [side.graph for side in pairing.sides if side.graph]
    fitters = [
        side.fitter.with_settings(lam=graph.lam, alpha=graph.alpha) if held else side.fitter
        for side, graph in zip(pairing.sides, graphs, strict=True)
    ]

    def measure(progress: Progress) -> list[Scores]:
        doing = "Measuring which side predicts better"
        return [held_out_scores(one, stage(progress, at / 2, (at + 1) / 2, doing)) for at, one in enumerate(fitters)]

    scores = _later(("predicted", *((one.key, one.settings) for one in fitters)), measure)
    if scores is None or not pairing.is_tested:
        return None
    left, right = scores
    how = (
        f"Each side was fitted again without the last {left.rows:,} rows{', at the λ shown' * held}, and there "
        f"predicts each series from the others. The left side explains {left.mean:.1%} of their movements and the "
        f"right side {right.mean:.1%}"
    )
    if len({_question(side) for side in pairing.sides}) > 1:
        return Verdict(_what_remains(pairing), f"{how}, but they keep different movements, so neither wins.")
    how += (
        f", a gap of {100 * abs(left.mean - right.mean):.1f} ± {100 * left.margin(right):.1f} points (95%). Predicting "
        "well is not the same as having the right edges, and an edge that is not sure may still be real."
    )
    if pairing.loaded.dataset.truth is not None:
        how += " The verdict does not look at the known links."
    return Verdict(recommend(*candidates(pairing.titles, graphs, scores))[1], how)


def _what_remains(pairing: Pairing) -> str:
    kept, rest = sorted(pairing.sides, key=lambda side: drivers_found(side.fitter))
    if drivers_found(kept.fitter) or not drivers_found(rest.fitter) or kept.label != rest.label:
        sizes = (f"{len(side.links):,}" for side in pairing.sides)
        return (
            f"The sides share {counted(pairing.shared, 'edge')}, of {' on the left and '.join(sizes)} on the right. "
            "They answer different questions, so use the one that asks yours."
        )
    new = len(rest.links) - pairing.shared
    gained = f", and brings out {counted(new, 'new one')}" if new else ""
    return (
        f"Taking out {pairing.driver_word} leaves {pairing.shared:,} of {counted(len(kept.links), 'edge')}{gained}. "
        "Use that side for the links that no common driver explains."
    )


def _question(side: Side) -> tuple[object, ...]:
    """Return what decides which movements a side is asked to predict."""
    settings = side.fitter.settings
    return frozenset(settings.given or ()), settings.span, drivers_found(side.fitter)


def _against_truth(pairing: Pairing) -> Verdict:
    fit, truth = sorted(pairing.sides, key=lambda side: side.graph is None)
    if fit.graph is None:
        return Verdict(f"Both sides show the {truth.label.lower()}.")
    real, other = ("known link", "other edge") if pairing.loaded.truth_is_own else ("true edge", "false one")
    found = f"{pairing.shared:,} of {counted(len(truth.links), real)}"
    return Verdict(f"{fit.label} finds {found}, and {counted(len(fit.links) - pairing.shared, other)}.")


def _apart(first: slice, second: slice) -> tuple[slice, slice]:
    """Make two periods disjoint, leaving the rows that they share to the shorter one."""
    if first.stop <= second.start or second.stop <= first.start:
        return first, second
    if first.stop - first.start < second.stop - second.start:
        return _apart(second, first)[::-1]
    pieces = slice(first.start, second.start), slice(second.stop, first.stop)
    return max(pieces, key=lambda rows: rows.stop - rows.start), second


def _later(key: Hashable, work: Callable[[Progress], Value], heavy: bool = False) -> Value | None:
    return later("verdict", key, lambda progress: CACHE.get(key, lambda: work(progress)), PATIENCE_SECONDS, heavy)
