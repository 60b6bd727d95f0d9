"""The sentence that Compare opens with: which side predicts better, or whether a change is real."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...analysis.changes import LEVEL, USUAL_PERMUTATIONS, Change, assess_change, drivers_found
from ...analysis.clock import Clock
from ...analysis.predictability import Scores, held_out_scores
from ...common.errors import DataError
from ...common.progress import Progress
from ...common.wording import counted
from ...graph.fitting import Fitter
from ..shell import messages
from ..shell.work import CACHE, working
from .pairing import Pairing
from .sides import Side

Value = TypeVar("Value")

_CANCELLED = "compare cancelled"
_CAVEAT = "Predicting well is not the same as having the right edges."


@dataclass(frozen=True)
class Verdict:
    sentence: str
    explanation: str

    def show(self, place: DeltaGenerator) -> None:
        with place.container(gap="xsmall"):
            st.markdown(f"##### {messages.literal(self.sentence)}", anchors=False)
            st.caption(messages.literal(self.explanation))


def on_change(pairing: Pairing, place: DeltaGenerator) -> Change | None:
    """Test two periods against each other, and say what came of it."""
    left, right = pairing.sides
    first, second = _apart(left.rows, right.rows)
    # Whatever else sets the sides apart would pass for a change.
    alike = replace(left.fitter.settings, lam="auto", alpha=None) == replace(
        right.fitter.settings, lam="auto", alpha=None
    )

    def test(progress: Progress) -> Change:
        models = (left if alike else right).fitter, right.fitter
        fitters = [
            Fitter(pairing.loaded.table().rows(rows), model.settings, CACHE)
            for rows, model in zip((first, second), models, strict=True)
        ]
        return assess_change(fitters, progress)

    key = ("change", *((side.fitter.key, side.fitter.settings, side.rows.indices(2**62)) for side in pairing.sides))
    found = _cancellable((key, left.links.names), place, "Testing whether the change is real", test)
    if found is None:
        return None
    remarks = [
        f"{counted(found.observed, 'edge differs', 'edges differ')}, where chance alone would make about "
        f"{found.expected:,.0f} differ.",
        found.notes[0],
    ]
    if found.p_value > LEVEL:
        remarks.append("A small change could go unseen in this many rows.")
    if (first, second) != (left.rows, right.rows):
        clock = Clock(pairing.loaded.table().index)
        remarks.append(f"The periods overlap, so this tests {clock.period(first)} against {clock.period(second)}.")
    if not alike:
        remarks.append("Both periods were tested with the settings of the right side.")
    remarks += [warning for warning in found.warnings if not warning.startswith("On the ")]
    Verdict(_change_in_words(found), " ".join(remarks)).show(place)
    return found


def on_one_period(pairing: Pairing, place: DeltaGenerator) -> None:
    """Hold a fit against the truth, or else let both sides predict rows that they have not seen."""
    if any(side.graph is None for side in pairing.sides):
        _against_truth(pairing).show(place)
        return
    key = ("predicted", *((side.fitter.key, side.fitter.settings) for side in pairing.sides))
    scores = _cancellable(
        key,
        place,
        "Measuring which side predicts better",
        lambda progress: [held_out_scores(side.fitter, progress) for side in pairing.sides],
    )
    if scores is not None:
        _by_prediction(pairing, *scores).show(place)


def _change_in_words(found: Change) -> str:
    least = found.p_value <= 1 / (USUAL_PERMUTATIONS + 1)
    odds = f"p {'≤' if least else '='} {found.p_value:.2g}"
    if found.p_value > LEVEL:
        return f"No clear change: the two periods differ no more than chance can explain ({odds})."
    pairs = counted(len(found.edges), "pair stands", "pairs stand") if len(found.edges) else "no single pair stands"
    return f"The graph changed by more than chance ({odds}), {'and' if len(found.edges) else 'but'} {pairs} out."


def _by_prediction(pairing: Pairing, left: Scores, right: Scores) -> Verdict:
    how = (
        f"Each side was fitted again without the last {left.rows:,} rows, and there predicts each series from the "
        "others. ± is a 95% interval."
    )
    if any(side.held for side in pairing.sides):
        how += " It is scored at its own λ, before the edges were matched."
    if len({_question(side) for side in pairing.sides}) > 1:
        first, second = (
            f"{score.mean:.0%} ± {100 * score.margin():.0f} ({title})"
            for score, title in zip((left, right), pairing.titles, strict=True)
        )
        return Verdict(
            f"The edges explain {first} and {second} of the unseen movements that each side keeps.",
            f"{how} The sides keep different movements, so neither wins. {_CAVEAT}",
        )
    ranked = sorted(zip((left, right), pairing.titles, strict=True), key=lambda scored: -scored[0].mean)
    (better, winner), (worse, loser) = ranked
    lead, margin = 100 * (better.mean - worse.mean), 100 * better.margin(worse)
    digits = int(min(lead, margin) < 1)
    shares = f"explains {better.mean:.{digits}%} of unseen movements, {loser} {worse.mean:.{digits}%}"
    gap = f"a lead of {lead:.{digits}f} ± {margin:.{digits}f} points"
    if lead > max(margin, 0.1):
        return Verdict(f"{winner[0].upper()}{winner[1:]} predicts better: it {shares} ({gap}).", f"{how} {_CAVEAT}")
    return Verdict(f"No clear difference: {winner} {shares} ({gap}).", f"{how} {_CAVEAT}")


def _question(side: Side) -> tuple[object, ...]:
    """What decides which movements a side is asked to predict."""
    settings = side.fitter.settings
    return frozenset(settings.given or ()), settings.span, drivers_found(side.fitter)


def _against_truth(pairing: Pairing) -> Verdict:
    fit, truth = sorted(pairing.sides, key=lambda side: side.graph is None)
    about = "The true graph is that of the model that made the data."
    if fit.graph is None:
        return Verdict("Both sides show the true graph.", about)
    hits = np.count_nonzero(fit.links.matrix() * truth.links.matrix()) // 2
    false = counted(len(fit.links) - hits, "false one")
    return Verdict(f"{fit.label} finds {hits:,} of {counted(len(truth.links), 'true edge')}, and {false}.", about)


def _apart(first: slice, second: slice) -> tuple[slice, slice]:
    """The rows that two periods share are left to the shorter one."""
    if first.stop <= second.start or second.stop <= first.start:
        return first, second
    if first.stop - first.start < second.stop - second.start:
        return _apart(second, first)[::-1]
    pieces = slice(first.start, second.start), slice(second.stop, first.stop)
    return max(pieces, key=lambda rows: rows.stop - rows.start), second


def _cancellable(key: Hashable, place: DeltaGenerator, doing: str, work: Callable[[Progress], Value]) -> Value | None:
    """The result, or None with the reason in ``place``. A click on Cancel starts a new run, which stops this one."""

    def cancel(which: Hashable) -> None:
        st.session_state[_CANCELLED] = which

    def offer(text: str, label: str, which: Hashable) -> None:
        with place.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"##### :gray[{text}]", width="content", anchors=False)
            st.button(label, on_click=cancel, args=(which,))

    def compute() -> Value:
        offer(f"{doing}…", "Cancel", key)
        with working(doing) as progress:
            return work(progress)

    if st.session_state.get(_CANCELLED) == key:
        offer(f"{doing} was cancelled.", "Start again", None)
        return None
    try:
        return CACHE.get(key, compute)
    except DataError as problem:
        place.info(messages.literal(f"There is no verdict. {problem}"), icon=":material/info:")
        return None
