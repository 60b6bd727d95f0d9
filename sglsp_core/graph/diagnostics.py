"""Find what in the data or the result may mislead, and warn of it with a cause and a remedy."""

from dataclasses import dataclass

import numpy as np

from ..common.parallel import single_threaded_blas
from ..common.text import counted, listed
from ..estimate.arrays import Indices, Mask, Reals
from ..estimate.preprocess.factors import count_drivers
from ..estimate.preprocess.marginals import mostly_one_value
from ..estimate.preprocess.pipeline import Prepared, centred
from ..estimate.selection.grid import Search
from ..estimate.settings import Settings
from ..estimate.solvers.problem import Solution
from ..estimate.spectrum import RELIABLE_ORDINATES, most_bands
from ..estimate.twins import near_duplicates
from .checks import hole_warnings, spacing_warnings
from .table import Table

# Daily stock returns have rows beyond 10 standard deviations, so size alone does not make an outlier.
_OUTLIER_DEVIATIONS = 6
_OUTLIER_VARIANCE_SHARE = 0.35
_UNEXPLAINED_SHARE = 1e-4
_SPARE_ROWS = 10
# Shares are often rounded, so their sum is not exactly constant.
_STEADY_SUM = 2e-3
_NEARLY_FULL = 0.7
NO_LINK = (
    "The graph is empty: no link stands out from what chance gives. The series may be independent, or the "
    "data too short to tell. Use more rows, or set a lower λ by hand to see the strongest candidates."
)


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """The series that may mislead any method, by their positions."""

    outliers: Indices
    twins: list[tuple[int, int]]
    combinations: Indices
    rare: Indices
    constant_sum: Indices
    dominant: int


@single_threaded_blas()
def diagnose(table: Table, prepared: Prepared, is_window: bool = False) -> Diagnostics:
    sample, series = prepared.sample, centred(prepared.series, standardize=True)
    rows, count = sample.usable_rows, series.shape[1]
    raw, seen = table.values, table.measured.copy()
    if sample.observed is not None:
        seen[sample.rows] = sample.observed
        seen[prepared.steps.spikes] = table.measured[prepared.steps.spikes]
        raw = np.where(seen, raw, (raw * (seen / np.maximum(seen.sum(axis=0), 1))).sum(axis=0))
    rare = mostly_one_value(raw, seen)
    # In the raw series too: the weights tame such a row, but it may still be an error that its owner should mend.
    outliers = has_outlier(series) | (not is_window and has_outlier(centred(raw, standardize=True)))
    outliers[prepared.steps.skewed] = False
    correlation = series.T @ series / len(series)
    twins = near_duplicates(prepared.spectrum)
    whole = seen.all(axis=1)
    summed = _summing_to_a_constant(raw[whole]) if whole.sum() > _SPARE_ROWS else np.zeros(count, bool)
    # With fewer rows than series, every series is a combination of the others.
    combined = _unexplained(correlation) < _UNEXPLAINED_SHARE if rows > count + _SPARE_ROWS else np.zeros(count, bool)
    combined[np.array(twins, int).ravel()] = False
    return Diagnostics(
        np.flatnonzero(outliers),
        twins,
        np.flatnonzero(combined & ~summed),
        np.flatnonzero(rare),
        np.flatnonzero(summed),
        0 if prepared.steps.drivers or is_window else count_drivers(sample),
    )


def has_outlier(standardised: Reals) -> Mask:
    peak = np.abs(standardised).max(axis=0)
    return np.asarray((peak > _OUTLIER_DEVIATIONS) & (peak**2 > _OUTLIER_VARIANCE_SHARE * len(standardised)))


def _unexplained(correlation: Reals) -> Reals:
    """Return the share of each series' variance that the others leave."""
    ridge = _UNEXPLAINED_SHARE**2 * np.eye(len(correlation))
    return np.asarray(1 / np.linalg.inv(correlation + ridge).diagonal())


def _summing_to_a_constant(values: Reals) -> Mask:
    """Find the series whose sum is constant. Differences keep a slow drift from posing as such a sum."""
    steps = np.diff(values / np.abs(values).max(), axis=0)
    rows, count = steps.shape

    def steady(members: Mask) -> bool:
        some = steps[:, members]
        return bool(members.sum() > 2 and some.sum(axis=1).var() < _STEADY_SUM * some.var(axis=0).sum())

    members = np.ones(count, bool)
    if rows > count + _SPARE_ROWS:
        scaled = centred(steps, standardize=True)
        combined = _unexplained(scaled.T @ scaled / rows) < _STEADY_SUM * count
        members = combined if steady(combined) else members
    return members if rows > _SPARE_ROWS and steady(members) else np.zeros(count, bool)


def data_warnings(table: Table, prepared: Prepared, diagnostics: Diagnostics) -> list[str]:
    names, ordinates = table.names, prepared.spectrum.ordinates
    warnings = [*table.warnings, *spacing_warnings(table), *hole_warnings(table, prepared)]
    if ordinates < RELIABLE_ORDINATES:
        bands = most_bands(prepared.sample.usable_rows, RELIABLE_ORDINATES)
        remedy = f"Use M = {bands} or fewer, or more rows." if bands else "Use more rows."
        warnings.append(
            f"Each band averages only K = {ordinates} ordinates. Below {RELIABLE_ORDINATES}, no rule for λ is "
            f"reliable and edges may be noise. {remedy}"
        )
    if len(diagnostics.outliers):
        warnings.append(
            f"One extreme outlier holds over a third of the variance of {listed(names[diagnostics.outliers])}. "
            "It can bend the edges there: check that row for an error, such as an unadjusted split."
        )
    if diagnostics.twins:
        pairs = listed((f"{names[first]} with {names[second]}" for first, second in diagnostics.twins), 3)
        warnings.append(
            f"Some series are near-duplicates: {pairs}. Twins hide each other's links, so keep one of each pair."
        )
    if len(diagnostics.combinations):
        warnings.append(
            f"Each of {listed(names[diagnostics.combinations])} is a combination of other series, as with an index "
            "beside its members. That links series which may be independent: drop the sum or index."
        )
    if len(diagnostics.constant_sum):
        warnings.append(
            f"{listed(names[diagnostics.constant_sum])} sum to a constant, as shares or an average reference do. That "
            "alone links every pair of them, and leaving one out only hides it. Use the raw amounts, or subtract one "
            "series from the others (in logarithms, for shares) and set factors to 1."
        )
    if len(diagnostics.rare):
        warnings.append(
            f"Most rows have one value in {listed(names[diagnostics.rare])}, as with rare events or counts that are "
            "mostly zero. A few chance coincidences can then make an edge. Sum such series over longer steps."
        )
    return warnings


def result_warnings(found: Solution, search: Search | None, settings: Settings, diagnostics: Diagnostics) -> list[str]:
    edges, size = found.precision.edges, found.precision.size
    pairs = size * (size - 1) // 2
    warnings = []
    if found.residual > settings.tol:
        warnings.append(
            f"The fit did not converge: its residual is {found.residual:.2g}, above tol = {settings.tol:g}, so "
            "edges may be wrong. Raise λ, use fewer bands, or drop series that repeat others."
        )
    if edges == 0 and search is not None:
        warnings.append(NO_LINK)
    elif edges == 0:
        warnings.append(
            "The graph is empty: at this λ the penalty outweighs every link. Lower λ, or let a rule choose."
        )
    elif edges > _NEARLY_FULL * pairs and size > 3:
        cause = "λ may be too small, or a trend or hidden driver may move all series. Raise λ, or use differences."
        warnings.append(
            f"The graph is {'' if edges == pairs else 'nearly '}full: {edges:,} of {pairs:,} pairs are linked. "
            + ("The constant sum explains that." if 2 * len(diagnostics.constant_sum) > size else cause)
        )
    if search is not None and (better := search.beyond) and better.bic < search.chosen.bic:
        warnings.append(
            f"A lower BIC lies beyond the range that the paper searches: by {search.chosen.bic - better.bic:,.0f}, at "
            f'λ = {better.lam:.3g}, with {counted(better.edges, "edge")}. The rule "auto" searches the whole range.'
        )
    if search is not None and search.end and 0 < edges < pairs:
        advice = {
            "high": 'A sparser graph, even the empty one, may be better: try the rule "auto" or "evidence".',
            "low": "A smaller λ may score better, but gives more edges than these rows can support. Use more rows.",
        }
        warnings.append(f"The best λ lies at the {search.end} end of the range searched. {advice[search.end]}")
    return warnings
