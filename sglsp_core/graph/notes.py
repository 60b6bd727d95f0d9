"""Plain sentences on what a fit did to the data, in the data's own names and times."""

import numpy as np
import pandas as pd

from ..common.text import counted, listed
from ..estimate.arrays import Indices, Reals
from ..estimate.preprocess.pipeline import Prepared
from ..estimate.selection.grid import Search
from ..estimate.settings import Settings
from ..estimate.spectrum import USUAL_BANDS
from .diagnostics import Diagnostics
from .table import Table
from .timescale import Timescale

RULE_NAMES = {"bic": "BIC", "evidence": "the evidence rule"}

_NEARLY_ALL = 0.995
_LOUD = 0.5
_FEW_TURNS = 8
_SPELL_GAP = 5
_SPELLS_NAMED = 3


def preparation_notes(table: Table, prepared: Prepared, settings: Settings, timescale: Timescale) -> list[str]:
    return [
        *table.notes,
        *_on_holes(table, prepared),
        *_on_what_was_asked(table, prepared, settings, timescale),
        *_on_robust_steps(table, prepared, timescale),
        *_on_settings(prepared, settings),
    ]


def search_note(search: Search, settings: Settings) -> str:
    note = f"λ = {search.chosen.lam:.3g} was chosen by {RULE_NAMES[search.rule]}"
    if settings.lam == "auto" and search.rule == "evidence" and settings.recipe.tries_bic_first:
        return f"{note}, because BIC's minimum lay where BIC cannot tell links from noise."
    return f"{note}."


def driver_notes(prepared: Prepared, diagnostics: Diagnostics) -> list[str]:
    if drivers := prepared.steps.drivers:
        share = f"{drivers.shares.mean():.0%} of a series' movements on average"
        return [f"Took out {counted(drivers.count, 'hidden driver')}, which explained {share}."]
    if not diagnostics.dominant:
        return []
    subject = (
        "One hidden driver dominates"
        if diagnostics.dominant == 1
        else f"{diagnostics.dominant} hidden drivers dominate"
    )
    return [
        f"{subject}: most series move together, so many edges may only reflect that. Set factors to "
        f"{diagnostics.dominant} to see the links that remain."
    ]


def _on_holes(table: Table, prepared: Prepared) -> list[str]:
    repairs, sample, notes = prepared.steps.repairs, prepared.sample, []
    names = table.names.append((table.whole or table).names[table.given_columns])
    for kind, cells in repairs.disguised.items():
        rows, columns = np.nonzero(cells)
        notes.append(
            f"Took {counted(len(rows), 'value')} of {listed(names[np.unique(columns)])} for holes ({kind}), first at "
            f"{_label(table, rows[0])}. Turn the robust steps off if they are real."
        )
    if len(repairs.totals):
        notes.append(f"Fitted the rises of {listed(names[repairs.totals])}, which are running totals that restart.")
    if len(repairs.rescaled) and table.parts is not None:
        where = listed(f"{names[column]} in part {table.parts.unique()[part]}" for part, column in repairs.rescaled)
        notes.append(f"Rescaled {where}, as the other parts vary by quite another amount, as if in other units.")
    if sample.observed is not None and sample.seen_share < _NEARLY_ALL:
        notes.append(
            f"Holes are {1 - sample.observed.mean():.1%} of the values. Only the measured ones are evidence, so the "
            f"data counts as {sample.seen_share:.0%} of its length in the choice of λ."
        )
    return notes


def _on_what_was_asked(table: Table, prepared: Prepared, settings: Settings, timescale: Timescale) -> list[str]:
    steps, lengths, notes = prepared.steps, table.lengths, []
    if len(lengths) > 1:
        rows = f"{min(lengths):,}" if min(lengths) == max(lengths) else f"{min(lengths):,} to {max(lengths):,}"
        notes.append(
            f"Fitted {len(lengths):,} parts of {rows} rows. Each lost its own mean, and no lag crosses a join."
        )
    if steps.given_lags and table.whole is not None:
        first, last = steps.given_lags
        reach = [
            f"up to {timescale.duration(abs(lag))} {word}" for lag, word in ((last, "before"), (first, "after")) if lag
        ]
        cost = counted((last - first) * len(lengths), "row")
        when = (
            f"at the same time and {' and '.join(reach)}, which cost {cost}" if reach else "with no delay that mattered"
        )
        notes.append(f"Allowed for {table.whole.named(table.given_columns)}, {when}.")
    if steps.evoked:
        notes.append("Removed the response that all parts share at the same position, such as an evoked response.")
    if settings.span:
        notes.append(f"The graph is that of {timescale.stretch(*settings.span)} only.")
    if settings.factors == "auto" and not steps.drivers:
        notes.append("No hidden driver stands out, so none was taken out.")
    return notes


def _on_robust_steps(table: Table, prepared: Prepared, timescale: Timescale) -> list[str]:
    steps, notes = prepared.steps, []
    if len(steps.skewed):
        notes.append(f"Replaced the values of {table.named(steps.skewed)} by their ranks, as they are very skewed.")
    if len(steps.spikes):
        rows = listed(_label(table, row) for row in steps.spikes)
        notes.append(f"Most series jump away and straight back at {rows}, so those rows count as holes.")
    if len(steps.trending):
        notes.append(f"Removed a straight trend from {table.named(steps.trending)}.")
    if len(steps.shifts):
        rows = listed(_label(table, row) for row in steps.shifts)
        notes.append(f"Removed {'a shift' if len(steps.shifts) == 1 else 'shifts'} in level at {rows}.")
    if steps.cycles:
        cycles = listed(dict.fromkeys(map(timescale.cycle, steps.cycles)), 6)
        notes.append(f"Removed {'an exact cycle' if len(steps.cycles) == 1 else 'exact cycles'}: {cycles}.")
    if steps.stop_bands:
        empty = listed(timescale.stretch(*ends) for ends in steps.stop_bands)
        notes.append(f"Left out the frequencies that a filter or interpolation has emptied: {empty}.")
    if prepared.filtered.any():
        dropped = counted((len(prepared.filters) - 1) * len(table.lengths), "row")
        notes.append(
            f"Prewhitened {counted(int(prepared.filtered.sum()), 'series', 'series')} with a steep spectrum "
            f"({table.named(prepared.filtered)}), which cost {dropped} at the start."
        )
    if steps.weights is not None and (steps.weights[steps.weights > 0] != 1).any():
        notes.append(_on_weights(table, steps.weights))
    if len(steps.damped):
        slow = steps.damped * max(table.lengths) < _FEW_TURNS
        named = ["the slowest (as with a drift)"] * int(slow.any())
        where = listed(dict.fromkeys([*named, *map(timescale.cycle, steps.damped[~slow])]), 3)
        notes.append(f"Turned down narrow peaks, so that a few frequencies cannot decide the graph: {where}.")
    if steps.inflation > 1:
        notes.append(
            f"The series are strong in the same rows or frequencies, so the data counts as {1 / steps.inflation:.0%} "
            "of its length in the choice of λ."
        )
    return notes


def _on_weights(table: Table, weights: Reals) -> str:
    loud = np.flatnonzero(weights < max(_LOUD, 1.01 * weights[weights > 0].min()))
    spells: list[Indices] = np.split(loud, np.flatnonzero(np.diff(loud) > _SPELL_GAP) + 1)
    loudest = sorted(spells, key=lambda rows: -(1 / np.maximum(weights[rows], 1e-6)).sum())[:_SPELLS_NAMED]
    named = [" to ".join(dict.fromkeys((_label(table, rows[0]), _label(table, rows[-1])))) for rows in loudest]
    return f"Rows with unusually large moves counted less: {counted(len(loud), 'row')}, above all {listed(named)}."


def _label(table: Table, row: int) -> str:
    index = table.index
    part = "" if table.parts is None else f" of part {table.parts.iloc[row]}"
    if isinstance(index, pd.DatetimeIndex) and not index.isna()[row]:
        label = index[row].tz_localize(None).isoformat(" ", "milliseconds")
        return label.removesuffix(".000").removesuffix(":00").removesuffix(" 00:00") + part
    if isinstance(index, pd.PeriodIndex):
        return f"{index[row]}{part}"
    starts = np.cumsum([0, *table.lengths])
    return f"row {row - starts[starts <= row][-1] + 1}{part}"


def _on_settings(prepared: Prepared, settings: Settings) -> list[str]:
    method, bands, notes = settings.recipe, len(prepared.spectrum.matrices), []
    if method.has_bands and settings.bands is None and bands < USUAL_BANDS:
        notes.append(
            f"Used M = {bands} in place of {USUAL_BANDS} bands, as {prepared.sample.usable_rows} rows are few."
        )
    if not method.has_bands and settings.bands not in (None, 1):
        notes.append(f"{method.label} has no bands, so bands = {settings.bands} was not used.")
    if not method.has_alpha and settings.alpha:
        notes.append(f"{method.label} has no α, so alpha = {settings.alpha:g} was not used. To set λ, give lam.")
    solved = method.estimator == "penalised"
    heeded = {"eps": method.has_eps and settings.passes > 1, "passes": method.penalty, "solver": solved, "tol": solved}
    for name, is_heeded in heeded.items():
        if not is_heeded and (value := getattr(settings, name)) != getattr(Settings, name):
            where = "With one pass," if name == "eps" and method.has_eps else f"In {method.label}"
            notes.append(f"{where} {name} plays no part, so {name} = {value} was not used.")
    return notes
