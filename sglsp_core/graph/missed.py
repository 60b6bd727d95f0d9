"""Sentences on the sure links that a fit did not draw, and on the λ or M that would draw them."""

import math

import numpy as np

from ..common.errors import DataError
from ..common.progress import silent
from ..common.text import counted, listed
from ..estimate.arrays import Indices, Mask, Precision
from ..estimate.inference.pair_tests import PairTests
from ..estimate.sample import Sample
from ..estimate.selection.grid import most_edges
from ..estimate.spectrum import RELIABLE_ORDINATES, USUAL_BANDS, most_bands
from .stages import Stages

# A warning is for what chance gives in one data set in a thousand.
_CLEAR = 1e-3
# The turns of phase across a band at which under half of a link is left.
_TURNS = 0.66
_BANDS_A_ROW = 1.5
_USUAL_MOST_BANDS = 32
# The λ that are tried are round numbers, five a decade, so that another λ of the same data finds them cached.
_STEPS_A_DECADE, _MOST_STEPS = 5, 20
_ROOM_SHARE, _ROOM_EDGES = 1.25, 20


def missed_warnings(stages: Stages, fit: Precision) -> list[str]:
    """Warn of clear links with a delay that the bands average away, and of an empty graph of related series."""
    tests, missed = stages.tests(), _missed(stages.tests(), fit)
    clear = tests.q_value <= _CLEAR
    # Bands that draw such a link at all still lose most of it.
    if (delayed := clear & _too_delayed(stages, tests) & (missed | stages.settings.recipe.fits_by_band)).any():
        return [_on_delays(stages, tests, _surest_first(tests, delayed))]
    if clear.any() and not fit.edges:
        return [f"The graph is empty, but the series are not unrelated: {_named(stages, tests, missed)}."]
    return []


def missed_notes(stages: Stages, fit: Precision, lam: float, alpha: float) -> list[str]:
    tests, missed = stages.tests(), _missed(stages.tests(), fit)
    notes = [tests.reason] if tests.reason else []
    if missed.any():
        key = (stages.key, stages.settings, "missed", lam, alpha, fit.edges)
        advice = stages.cache.get(key, lambda: _advice(stages, missed, fit.edges, lam, alpha))
        verb = "is" if missed.sum() == 1 else "are"
        notes.append(
            f"{counted(int(missed.sum()), 'sure link')} {verb} not drawn: {_named(stages, tests, missed)}. {advice}"
        )
    return notes


def _missed(tests: PairTests, fit: Precision) -> Mask:
    return np.asarray(tests.sure & ~tests.marked(fit.rows, fit.columns))


def _surest_first(tests: PairTests, which: Mask) -> Indices:
    return np.flatnonzero(which)[np.argsort(tests.p_value[which], kind="stable")]


def _named(stages: Stages, tests: PairTests, which: Mask) -> str:
    names, pairs = stages.table.names, _surest_first(tests, which)
    return listed(
        (f"{names[i]} with {names[j]}" for i, j in zip(tests.rows[pairs], tests.columns[pairs], strict=True)), 3
    )


def _too_delayed(stages: Stages, tests: PairTests) -> Mask:
    """Find the delays that turn the phase too far within a band. A method without bands is held to the usual ones."""
    sample, spectrum = stages.prepared.sample, stages.prepared.spectrum
    bands = len(spectrum.matrices) if stages.settings.recipe.fits_by_band else USUAL_BANDS
    return np.asarray(np.abs(tests.lag) * (np.ptp(sample.frequencies) + 1 / max(sample.lengths)) / bands >= _TURNS)


def _advice(stages: Stages, missed: Mask, edges: int, lam: float, alpha: float) -> str:
    tests, recipe = stages.tests(), stages.settings.recipe
    unseen = missed & (_too_delayed(stages, tests) if recipe.has_bands else tests.lag != 0)
    advice = [_on_lambda(stages, missed & ~unseen, edges, lam, alpha)] if (missed & ~unseen).any() else []
    if unseen.any():
        subject = (
            "It has" if missed.sum() == 1 else f"{unseen.sum():,} of them {'has' if unseen.sum() == 1 else 'have'}"
        )
        advice.append(f"{subject} a delay that this fit cannot follow. {_on_bands(stages, tests.lag[unseen])}")
    return " ".join(advice)


def _on_lambda(stages: Stages, wanted: Mask, edges: int, lam: float, alpha: float) -> str:
    """Fit at lower λ until all are drawn or the graph grows much denser, so that what is named has been seen."""
    tests, path = stages.tests(), stages.estimator(silent)
    room = min(_ROOM_SHARE * (max(edges, tests.sure.sum()) + _ROOM_EDGES), most_edges(stages.prepared.spectrum))
    start = min(0.9 * lam, 2 * path.lambda_scale(alpha))
    first, most, advice = math.floor(_STEPS_A_DECADE * math.log10(start or 1)), 0, ""
    for step in range(first, first - _MOST_STEPS * (start > 0), -1):
        lower = float(f"{10 ** (step / _STEPS_A_DECADE):.2g}")
        try:
            found = path.fit(lower, alpha).precision
        except DataError:
            break
        if (drawn := int(wanted[tests.at(found.rows, found.columns)].sum())) > most:
            which = "it" if wanted.sum() == tests.sure.sum() == 1 else f"{drawn:,} of them"
            most, advice = drawn, f"λ = {lower:g} draws {which}, among {counted(found.edges, 'edge')} in all."
        if most == wanted.sum() or found.edges > room:
            break
    return advice or "A lower λ would add many doubtful edges first, so look at the sure links instead."


def _on_delays(stages: Stages, tests: PairTests, pairs: Indices) -> str:
    names, timescale = stages.table.names, stages.timescale

    def described(first: int, second: int, lag: int) -> str:
        leader, follower = (first, second) if lag > 0 else (second, first)
        time = "" if timescale.unit == "row" else f" ({timescale.duration(abs(lag))})"
        return f"{names[follower]} follows {names[leader]} by {counted(abs(int(lag)), 'row')}{time}"

    delays = listed(map(described, tests.rows[pairs], tests.columns[pairs], tests.lag[pairs]))
    return f"A long delay can hide a link or misplace its edge: {delays}. {_on_bands(stages, tests.lag[pairs])}"


def _on_bands(stages: Stages, lags: Indices) -> str:
    if not (bands := _bands_for(int(np.abs(lags).max()), stages.prepared.sample)):
        return "Shift the series, or use more rows."
    remedy = f"Set bands to M = {bands}" if stages.settings.recipe.fits_by_band else f"Use SGLSP with M = {bands}"
    return f"{remedy} to follow it, or shift the series."


def _bands_for(delay: int, sample: Sample) -> int | None:
    """Return the M that best finds a link with this delay, or None if the rows are too few for it."""
    across = 2 * np.ptp(sample.frequencies) * delay
    bands = min(math.ceil(_BANDS_A_ROW * across), _USUAL_MOST_BANDS, most_bands(sample.usable_rows, RELIABLE_ORDINATES))
    return bands if across / 2 < _TURNS * bands else None
