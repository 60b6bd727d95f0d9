"""The sentence that Compare opens with: which side predicts better, or whether a change is real."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import TypeVar

import streamlit as st

from ...analysis.change.permutation_test import LEVEL
from ...analysis.change.result import USUAL_PERMUTATIONS, Change, assess_change, drivers_found
from ...analysis.predictability.score import Scores, held_out_scores
from ...common.errors import DataError
from ...common.progress import Progress, stage
from ...common.text import counted
from ...graph.clock import Clock
from ...graph.fit import Fitter
from ..shell import messages
from ..shell.work import CACHE, later
from .pair import Pairing
from .sides import Side

Value = TypeVar("Value")

_CANCELLED = "compare cancelled"
_PATIENCE_SECONDS = 0.5
_CAVEAT = "Predicting well is not the same as having the right edges."


@dataclass(frozen=True)
class Verdict:
    sentence: str
    explanation: str

    def show(self) -> None:
        st.markdown(f"##### {messages.literal(self.sentence)}", anchors=False)
        st.caption(messages.literal(self.explanation))


def on_change(pairing: Pairing) -> Change | None:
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
    found = _cancellable((key, left.links.names), "Testing whether the change is real", test)
    if found is None:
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
    if not alike:
        remarks.append("Both periods were tested with the settings of the right side.")
    remarks += [warning for warning in found.warnings if not warning.startswith("On the ")]
    Verdict(_change_in_words(found, pairing), " ".join(remarks)).show()
    return found


def on_one_period(pairing: Pairing) -> None:
    """Hold a fit against the truth, or else let both sides predict rows that they have not seen."""
    if any(side.graph is None for side in pairing.sides):
        _against_truth(pairing).show()
        return
    fitters, doing = [side.fitter for side in pairing.sides], "Measuring which side predicts better"

    def measure(progress: Progress) -> list[Scores]:
        return [held_out_scores(one, stage(progress, at / 2, (at + 1) / 2, doing)) for at, one in enumerate(fitters)]

    if scores := _cancellable(("predicted", *((one.key, one.settings) for one in fitters)), doing, measure):
        _by_prediction(pairing, *scores).show()


def _change_in_words(found: Change, pairing: Pairing) -> str:
    least = found.p_value <= 1 / (USUAL_PERMUTATIONS + 1)
    odds = f"p {'≤' if least else '='} {found.p_value:.2g}"
    if found.p_value > LEVEL:
        return f"No clear change: the two periods differ no more than chance can explain ({odds})."
    pairs = counted(len(found.edges), "pair stands", "pairs stand") if len(found.edges) else "no single pair stands"
    if found.closer is None:
        return f"The graph changed by more than chance ({odds}), {'and' if len(found.edges) else 'but'} {pairs} out."
    period = pairing.left.period if found.closer == "first" else pairing.right.period
    return (
        f"The graph changed by more than chance ({odds}): the series moved together more closely "
        f"{f'from {period}' if period else 'in the longer period'}, and {pairs} out."
    )


def _by_prediction(pairing: Pairing, left: Scores, right: Scores) -> Verdict:
    how = (
        f"Each side was fitted again without the last {left.rows:,} rows, and there predicts each series from the "
        "others. ± is a 95% interval."
    )
    if any(side.held for side in pairing.sides):
        how += " It is scored at its own λ, before the edges were matched."
    if len({_question(side) for side in pairing.sides}) > 1:
        first, second = (f"{score.mean:.0%} ± {100 * score.margin():.0f}" for score in (left, right))
        return Verdict(
            _what_remains(pairing),
            f"The sides keep different movements, so neither wins. Of those that it keeps, the left side explains "
            f"{first} and the right side {second}. {how}",
        )
    ranked = sorted(zip((left, right), pairing.titles, strict=True), key=lambda scored: -scored[0].mean)
    (better, winner), (worse, loser) = ranked
    lead, margin = 100 * (better.mean - worse.mean), 100 * better.margin(worse)
    digits = int(lead < 10)
    shares = f"explains {better.mean:.{digits}%} of unseen movements, {loser} {worse.mean:.{digits}%}"
    gap = f"a lead of {lead:.{digits}f} ± {margin:.{digits}f} points"
    if lead > max(margin, 0.1):
        return Verdict(f"{winner[0].upper()}{winner[1:]} predicts better: it {shares} ({gap}).", f"{how} {_CAVEAT}")
    return Verdict(f"No clear difference: {winner} {shares} ({gap}).", f"{how} {_CAVEAT}")


def _what_remains(pairing: Pairing) -> str:
    kept, rest = sorted(pairing.sides, key=lambda side: drivers_found(side.fitter))
    if drivers_found(kept.fitter) or not drivers_found(rest.fitter) or kept.label != rest.label:
        sizes = (f"{len(side.links):,}" for side in pairing.sides)
        return f"The sides share {counted(pairing.shared, 'edge')}, of {' on the left and '.join(sizes)} on the right."
    new = len(rest.links) - pairing.shared
    gained = f", and brings out {counted(new, 'new one')}" if new else ""
    return f"Taking out {pairing.driver_word} leaves {pairing.shared:,} of {counted(len(kept.links), 'edge')}{gained}."


def _question(side: Side) -> tuple[object, ...]:
    """Return what decides which movements a side is asked to predict."""
    settings = side.fitter.settings
    return frozenset(settings.given or ()), settings.span, drivers_found(side.fitter)


def _against_truth(pairing: Pairing) -> Verdict:
    fit, truth = sorted(pairing.sides, key=lambda side: side.graph is None)
    about = "The true graph is that of the model that made the data."
    if fit.graph is None:
        return Verdict("Both sides show the true graph.", about)
    hits = pairing.shared
    false = counted(len(fit.links) - hits, "false one")
    return Verdict(f"{fit.label} finds {hits:,} of {counted(len(truth.links), 'true edge')}, and {false}.", about)


def _apart(first: slice, second: slice) -> tuple[slice, slice]:
    """Make two periods disjoint, leaving the rows that they share to the shorter one."""
    if first.stop <= second.start or second.stop <= first.start:
        return first, second
    if first.stop - first.start < second.stop - second.start:
        return _apart(second, first)[::-1]
    pieces = slice(first.start, second.start), slice(second.stop, first.stop)
    return max(pieces, key=lambda rows: rows.stop - rows.start), second


def _cancellable(key: Hashable, doing: str, work: Callable[[Progress], Value]) -> Value | None:
    """Return the result, or None with the reason on the page. The figures do not wait, and any click stops it."""

    def cancel(which: Hashable) -> None:
        st.session_state[_CANCELLED] = which

    def offer(text: str, label: str, which: Hashable) -> None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"##### :gray[{text}]", width="content", anchors=False)
            st.button(label, on_click=cancel, args=(which,))

    if st.session_state.get(_CANCELLED) == key:
        offer(f"{doing} was cancelled.", "Start again", None)
        return None
    try:
        found = later("verdict", key, lambda progress: CACHE.get(key, lambda: work(progress)), _PATIENCE_SECONDS)
    except DataError as problem:
        st.info(messages.literal(messages.worded(f"There is no verdict. {problem}")), icon=":material/info:")
        return None
    if found is None:
        offer(f"{doing}…", "Cancel", key)
    return found
