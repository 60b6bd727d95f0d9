"""Warnings: the reasons to doubt a graph, each with its cause and a remedy."""

from ..common.wording import counted, listed
from ..estimate.delays import Delay, bands_for
from ..estimate.grid import Search
from ..estimate.preparation import Prepared
from ..estimate.settings import Settings
from ..estimate.solving.problem import Solution
from ..estimate.spectrum import RELIABLE_ORDINATES, most_bands
from .oddities import Oddities
from .spacing import spacing_warnings
from .table import Table
from .timescale import Timescale

_NEARLY_FULL = 0.7


def data_warnings(
    table: Table, prepared: Prepared, oddities: Oddities, settings: Settings, timescale: Timescale
) -> list[str]:
    names, ordinates = table.names, prepared.spectrum.ordinates
    warnings = [*table.warnings, *spacing_warnings(table)]
    if ordinates < RELIABLE_ORDINATES:
        bands = most_bands(prepared.sample.usable_rows, RELIABLE_ORDINATES)
        remedy = f"Use M = {bands} or fewer, or more rows." if bands else "Use more rows."
        warnings.append(
            f"Each band averages only K = {ordinates} ordinates. Below {RELIABLE_ORDINATES}, no rule for λ is "
            f"reliable and edges may be noise. {remedy}"
        )
    if len(oddities.outliers):
        warnings.append(
            f"One extreme outlier holds over a third of the variance of {listed(names[oddities.outliers])}. "
            "It can bend the edges there: check that row for an error, such as an unadjusted split."
        )
    if oddities.twins:
        pairs = listed((f"{names[first]} with {names[second]}" for first, second in oddities.twins), 3)
        warnings.append(
            f"Some series are near-duplicates: {pairs}. Twins hide each other's links and can tempt BIC into "
            "false ones, so keep one of each pair."
        )
    if len(oddities.combinations):
        warnings.append(
            f"Each of {listed(names[oddities.combinations])} is a combination of other series, as with an index "
            "beside its members. That links series which may be independent: drop the sum or index."
        )
    if len(oddities.constant_sum):
        warnings.append(
            f"{listed(names[oddities.constant_sum])} sum to a constant, as shares or an average reference do. That "
            "alone links every pair of them, and leaving one out only hides it. Use the raw amounts, or subtract one "
            "series from the others (in logarithms, for shares) and set factors to 1."
        )
    if len(oddities.rare):
        warnings.append(
            f"Most rows have one value in {listed(names[oddities.rare])}, as with rare events or counts that are "
            "mostly zero. A few chance coincidences can then make an edge. Sum such series over longer steps."
        )
    if oddities.delays:
        warnings.append(_on_delays(table, oddities.delays, prepared, settings, timescale))
    return warnings


def result_warnings(found: Solution, search: Search | None, settings: Settings, oddities: Oddities) -> list[str]:
    edges, size = found.precision.edges, found.precision.size
    pairs = size * (size - 1) // 2
    warnings = []
    if found.residual > settings.tol:
        warnings.append(
            f"The fit did not converge: its residual is {found.residual:.2g}, above tol = {settings.tol:g}, so "
            "edges may be wrong. Raise λ, use fewer bands, or drop series that repeat others."
        )
    if edges == 0 and oddities.delays:
        warnings.append("The graph is empty, but the series are not unrelated: see the warning on long delays.")
    elif edges == 0 and search is not None:
        warnings.append(
            "The graph is empty: no link stands out from what chance gives. The series may be independent, or the "
            "data too short to tell. Use more rows, or set a lower λ by hand to see the strongest candidates."
        )
    elif edges == 0:
        warnings.append(
            "The graph is empty: at this λ the penalty outweighs every link. Lower λ, or let a rule choose."
        )
    elif edges > _NEARLY_FULL * pairs and size > 3:
        cause = "λ may be too small, or a trend or hidden driver may move all series. Raise λ, or use differences."
        warnings.append(
            f"The graph is {'' if edges == pairs else 'nearly '}full: {edges:,} of {pairs:,} pairs are linked. "
            + ("The constant sum explains that." if 2 * len(oddities.constant_sum) > size else cause)
        )
    if search is not None and search.end and 0 < edges < pairs:
        advice = {
            "high": 'A sparser graph, even the empty one, may be better: try the rule "auto" or "evidence".',
            "low": "A smaller λ may score better, but gives more edges than these rows can support. Use more rows.",
        }
        warnings.append(f"The best λ lies at the {search.end} end of the range searched. {advice[search.end]}")
    return warnings


def _on_delays(table: Table, delays: list[Delay], prepared: Prepared, settings: Settings, timescale: Timescale) -> str:
    def described(delay: Delay) -> str:
        time = "" if timescale.unit == "row" else f" ({timescale.duration(delay.rows)})"
        return (
            f"{table.names[delay.follower]} follows {table.names[delay.leader]} by {counted(delay.rows, 'row')}{time}"
        )

    bands = bands_for(max(delay.rows for delay in delays), prepared.sample)
    remedy = f"Set bands to M = {bands}" if settings.recipe.fits_by_band else f"Use SGLSP with M = {bands}"
    remedy = f"{remedy} to find it, or shift the series." if bands else "Shift the series, or use more rows."
    return f"A long delay can hide a link or misplace its edge: {listed(map(described, delays))}. {remedy}"
