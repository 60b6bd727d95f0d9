"""Plain sentences on what a fit did, and on when its answer is doubtful."""

from dataclasses import dataclass

import numpy as np

from ..common.errors import DataError
from ..common.wording import counted, listed
from ..estimate.arrays import Mask, Reals, diagonals
from ..estimate.preparation import Prepared, centred
from ..estimate.selection import Search
from ..estimate.settings import Settings
from ..estimate.solving.problem import Solution
from ..estimate.spectrum import RELIABLE_ORDINATES, USUAL_BANDS, most_bands
from .table import Table

RULE_NAMES = {"bic": "BIC", "evidence": "the evidence rule"}

# Daily stock returns have rows beyond 10 standard deviations, so size alone does not make an outlier.
_OUTLIER_DEVIATIONS = 6
_OUTLIER_VARIANCE_SHARE = 0.35
_TWIN_CORRELATION = 0.98
_UNEXPLAINED_SHARE = 1e-4
_SPARE_ROWS = 10
_NEARLY_FULL = 0.7
_NO_POWER = 1e-13
_RAW_SCALE_RATIO = 1e6
_RAW_SCALE_RANGE = 1e50


@dataclass(frozen=True)
class Oddities:
    """The positions of series that may mislead any method."""

    outliers: list[int]
    twins: list[tuple[int, int]]
    combinations: list[int]


def require_comparable_scales(table: Table) -> None:
    """Without standardising, one λ and one tolerance must serve all series."""
    spread = table.values.max(axis=0) / 2 - table.values.min(axis=0) / 2
    largest, smallest = float(spread.max()), float(spread.min())
    if largest > _RAW_SCALE_RATIO * smallest or largest > _RAW_SCALE_RANGE or smallest < 1 / _RAW_SCALE_RANGE:
        raise DataError(
            f"Column {table.names[spread.argmax()]} varies by {largest:.2g} and column "
            f"{table.names[spread.argmin()]} by {smallest:.2g}, which cannot be fitted in those units. "
            "Leave standardize on, or rescale the series."
        )


def require_power_in_every_band(table: Table, prepared: Prepared) -> None:
    """The inverse spectrum of a series with an empty band is infinite."""
    silent = (diagonals(prepared.spectrum.matrices) <= _NO_POWER * prepared.series.var(axis=0)).any(axis=0)
    if silent.any():
        raise DataError(
            f"At some frequencies there is no variation at all in {table.named(silent)}, as in an exact cycle. "
            "Drop such columns, or use fewer bands."
        )


def find_oddities(prepared: Prepared) -> Oddities:
    series = centred(prepared.series, standardize=True)
    rows, count = series.shape
    peak = np.abs(series).max(axis=0)
    outliers = (peak > _OUTLIER_DEVIATIONS) & (peak**2 > _OUTLIER_VARIANCE_SHARE * rows)
    correlation = series.T @ series / rows
    twins = np.argwhere(np.triu(np.abs(correlation) > _TWIN_CORRELATION, 1) & (rows > _SPARE_ROWS))
    # With fewer rows than series, every series is a combination of the others.
    combined = _explained_by_others(correlation) if rows > count + _SPARE_ROWS else np.zeros(count, bool)
    combined[twins.ravel()] = False
    pairs = [(int(first), int(second)) for first, second in twins]
    return Oddities(np.flatnonzero(outliers).tolist(), pairs, np.flatnonzero(combined).tolist())


def preparation_notes(table: Table, prepared: Prepared, settings: Settings) -> list[str]:
    method, bands = settings.recipe, len(prepared.spectrum.matrices)
    notes = []
    if prepared.filtered.any():
        dropped = counted(len(table.values) - len(prepared.series), "row")
        notes.append(
            f"Prewhitened {counted(int(prepared.filtered.sum()), 'series', 'series')} with a steep spectrum "
            f"({table.named(prepared.filtered)}), which cost {dropped} at the start."
        )
    if method.has_bands and settings.bands is None and bands < USUAL_BANDS:
        notes.append(f"Used M = {bands} in place of {USUAL_BANDS} bands, as {len(prepared.series)} rows are few.")
    if not method.has_bands and settings.bands not in (None, 1):
        notes.append(f"{method.label} has no bands, so bands = {settings.bands} was not used.")
    if not method.has_alpha and settings.alpha:
        notes.append(f"{method.label} has no α, so alpha = {settings.alpha:g} was not used.")
    return notes


def search_note(search: Search, settings: Settings) -> str:
    note = f"λ = {search.chosen.lam:.3g} was chosen by {RULE_NAMES[search.rule]}"
    if settings.lam == "auto" and search.rule == "evidence":
        return f"{note}, because BIC's minimum lay where BIC cannot tell links from noise."
    return f"{note}."


def data_warnings(table: Table, prepared: Prepared, oddities: Oddities) -> list[str]:
    names, ordinates = table.names, prepared.spectrum.ordinates
    warnings = []
    if ordinates < RELIABLE_ORDINATES:
        bands = most_bands(len(prepared.series), RELIABLE_ORDINATES)
        remedy = f"Use M = {bands} or fewer, or more rows." if bands else "Use more rows."
        warnings.append(
            f"Each band averages only K = {ordinates} ordinates. Below {RELIABLE_ORDINATES}, no rule for λ is "
            f"reliable and edges may be noise. {remedy}"
        )
    if oddities.outliers:
        warnings.append(
            f"One extreme outlier holds over a third of the variance of {listed(names[oddities.outliers])}. "
            "Edges there may reflect that row alone: check it for an error, such as an unadjusted split."
        )
    if oddities.twins:
        pairs = listed((f"{names[first]} with {names[second]}" for first, second in oddities.twins), 3)
        warnings.append(
            f"Some series are near-duplicates: {pairs}. Twins hide each other's links and can tempt BIC into "
            "false ones, so keep one of each pair."
        )
    if oddities.combinations:
        warnings.append(
            f"Each of {listed(names[oddities.combinations])} is a combination of other series, as with an index "
            "beside its members. That links series which may be independent: drop the sum or index."
        )
    return warnings


def result_warnings(found: Solution, search: Search | None, settings: Settings) -> list[str]:
    edges, size = found.precision.edges, found.precision.size
    pairs = size * (size - 1) // 2
    warnings = []
    if found.residual > settings.tol:
        warnings.append(
            f"The fit did not converge: its residual is {found.residual:.2g}, above tol = {settings.tol:g}, so "
            "edges may be wrong. Raise λ, use fewer bands, or drop series that repeat others."
        )
    if edges == 0 and search is not None:
        warnings.append(
            "The graph is empty: no link stands out from what chance gives. The series may be independent, or the "
            "data too short to tell. Use more rows, or set a lower λ by hand to see the strongest candidates."
        )
    elif edges == 0:
        warnings.append(
            "The graph is empty: at this λ the penalty outweighs every link. Lower λ, or let a rule choose."
        )
    elif edges > _NEARLY_FULL * pairs and size > 3:
        warnings.append(
            f"The graph is {'' if edges == pairs else 'nearly '}full: {edges:,} of {pairs:,} pairs are linked. λ may "
            "be too small, or a trend or hidden driver may move all series. Raise λ, or use returns or differences."
        )
    if search is not None and search.end and 0 < edges < pairs:
        advice = {
            "high": 'A sparser graph, even the empty one, may be better: try the rule "auto" or "evidence".',
            "low": "A smaller λ may score better, but gives more edges than these rows can support. Use more rows.",
        }
        warnings.append(f"The best λ lies at the {search.end} end of the range searched. {advice[search.end]}")
    return warnings


def _explained_by_others(correlation: Reals) -> Mask:
    ridge = _UNEXPLAINED_SHARE**2 * np.eye(len(correlation))
    return np.asarray(1 / np.linalg.inv(correlation + ridge).diagonal() < _UNEXPLAINED_SHARE)
