"""``change``: whether two periods or groups differ by more than chance, and in which pairs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...common.cache import Cache
from ...common.errors import DataError, require_whole
from ...common.parallel import at_most_threads
from ...common.progress import Progress, stage
from ...common.text import listed
from ...estimate.arrays import Mask
from ...estimate.settings import as_settings
from ...graph.fit import Fitter, checked_progress
from ...graph.links import Links
from ...graph.result import Graph
from ...graph.table import Data, Table, as_table
from .common_fill import filled_alike
from .null_edges import edges_differing_by_chance
from .permutation_test import LEVEL, p_values
from .pool import FEWEST_STRETCHES, Pool

if TYPE_CHECKING:
    import plotly.graph_objects as go

USUAL_PERMUTATIONS = 199
_FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS = 19, 100_000
_CACHE_BYTES = 48 * 2**20
_SIDES = ("first", "second")


@dataclass(frozen=True, eq=False, repr=False)
class Change:
    """The outcome of ``change``.

    Attributes
    ----------
    p_value : float
        How often the two sides would differ as much if nothing had changed.
    edges : DataFrame
        The pairs that changed, clearest first: source, target, coherence_first, coherence_second, p_value. A
        coherence is 0 where that side's graph has no edge. The chance of naming any pair wrongly is about 5%.
    observed : int
        How many edges only one of the two graphs has.
    expected : float
        How many would differ by chance alone. With many holes it runs somewhat low.
    closer : "first", "second" or None
        The side on which the series as a whole move together more closely, if that is what shows the change.
    notes : tuple of str
        How the test was made, followed by the warnings.
    warnings : tuple of str
        The reasons to doubt either side's graph.

    Examples
    --------
    >>> frame = sg.simulate_var(400, clusters=1).frame
    >>> list(sg.change(frame[:200], frame[200:], permutations=19, lam=0.2).edges.columns)
    ['source', 'target', 'coherence_first', 'coherence_second', 'p_value']
    """

    p_value: float
    edges: pd.DataFrame
    observed: int
    expected: float
    closer: str | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _drawn: tuple[Links, Links, Mask] | None = None

    def plot(self) -> go.Figure:
        """Draw a heatmap of the edges that each side has, with the pairs that changed beyond chance in red.

        Returns
        -------
        plotly.graph_objects.Figure
            The Difference figure of the Compare page.

        Examples
        --------
        >>> frame = sg.simulate_var(400, clusters=1).frame
        >>> figure = sg.change(frame[:200], frame[200:], permutations=19, lam=0.2).plot()
        """
        from ...figures.difference import difference

        if self._drawn is None:
            raise DataError("This Change does not know its series. Plot one that change() returned.")
        first, second, changed = self._drawn
        return difference(first, second, ("on the first side", "on the second side"), changed)

    def __repr__(self) -> str:
        return (
            f"Change(p_value={self.p_value:.3g}, {len(self.edges)} pairs changed, observed={self.observed}, "
            f"expected={self.expected:.1f})"
        )


def change(
    first: Data,
    second: Data,
    permutations: int = USUAL_PERMUTATIONS,
    seed: int = 0,
    *,
    progress: Progress | None = None,
    **fit_options: Any,
) -> Change:
    """Test whether the graph differs between two periods, or two groups, of the same series.

    Parameters
    ----------
    first, second : Dataset, DataFrame or array
        As for ``fit``. They must share no rows, and may differ in length. Columns are matched by name.
    permutations : int
        How often the two are shuffled. The smallest p-value is 1 / (permutations + 1).
    seed : int
        The same seed gives the same shuffles.
    progress : callable, optional
        As for ``fit``.
    **fit_options
        Any option of ``fit``, for both sides.

    Returns
    -------
    Change
        The p-value of the whole graph, and the pairs that changed.

    Examples
    --------
    >>> first, second = (sg.simulate_var(300, clusters=1, seed=seed) for seed in (0, 1))
    >>> sg.change(first, second, permutations=19, lam=0.2).p_value
    0.05
    """
    permutations = require_whole("permutations", permutations, _FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS)
    seed, tables = require_whole("seed", seed, 0), []
    for name, data in zip(_SIDES, (first, second), strict=True):
        try:
            tables.append(as_table(data))
        except DataError as problem:
            raise DataError(f"The {name} side cannot be used. {problem}") from None
    settings, cache = as_settings(fit_options, tables[0].rate), Cache(_CACHE_BYTES)
    fitters = Fitter(tables[0], settings, cache), Fitter(_in_order_of(*tables), settings, cache)
    return assess_change(fitters, checked_progress(progress), permutations, seed)


def assess_change(
    fitters: Sequence[Fitter], progress: Progress, permutations: int = USUAL_PERMUTATIONS, seed: int = 0
) -> Change:
    """Test for a change between two fitters of the same series, whose settings differ only in the penalty."""
    graphs = _graphs(fitters, progress)
    if fitters[0].settings.factors == "auto" and len(counts := set(map(drivers_found, fitters))) > 1:
        # A driver that is taken out of one side only would pass for a change.
        return assess_change(
            [side.with_settings(factors=max(counts)) for side in fitters], progress, permutations, seed
        )
    pool = Pool.of(*filled_alike(fitters, stage(progress, 0.3, 0.3, "Filling the holes")))
    with at_most_threads(fitters[0].prepared.fits_at_once):
        found = p_values(pool, permutations, seed, stage(progress, 0.3, 0.7, "Shuffling the two sides"))
    expected = edges_differing_by_chance(fitters, graphs, seed, stage(progress, 0.7, 1, "Fitting shuffled sides"))

    rows, columns = np.nonzero(np.triu(found.pairs <= LEVEL, 1))
    order = np.argsort(-found.sizes[rows, columns], kind="stable")
    rows, columns = rows[order], columns[order]
    first, second = (Links.of(graph, "coherence") for graph in graphs)
    before, after = first.matrix(), second.matrix()
    edges = pd.DataFrame(
        {
            "source": graphs[0].names[rows],
            "target": graphs[0].names[columns],
            "coherence_first": before[rows, columns],
            "coherence_second": after[rows, columns],
            "p_value": found.pairs[rows, columns],
        }
    )
    warnings = _warnings(fitters, graphs, pool)
    what = "parts" if pool.by_part else "stretches of rows"
    notes = [f"Shuffled {len(pool.is_first):,} {what} between the two sides, {permutations:,} times."]
    closer = None if found.closer is None else _SIDES[found.closer]
    if closer:
        notes.append(f"As a whole, the series move together more closely on the {closer} side.")
    progress(1.0, "Done")
    observed = int(np.count_nonzero((before > 0) != (after > 0))) // 2
    drawn = first, second, (found.pairs <= LEVEL) & ~np.eye(len(before), dtype=bool)
    return Change(found.whole, edges, observed, expected, closer, (*notes, *warnings), warnings, drawn)


def drivers_found(fitter: Fitter) -> int:
    drivers = fitter.prepared.steps.drivers
    return 0 if drivers is None else drivers.count


def _in_order_of(first: Table, second: Table) -> Table:
    if len(strays := first.names.symmetric_difference(second.names, sort=False)):
        raise DataError(
            f"The two sides do not have the same series: they differ in {listed(strays)}. Keep the same columns."
        )
    values = np.where(second.measured, second.values, np.nan).take(second.names.get_indexer(first.names), axis=1)
    return replace(second, names=first.names, groups=first.groups, places=first.places).holding(values)


def _graphs(fitters: Sequence[Fitter], progress: Progress) -> list[Graph]:
    graphs = []
    for start, name, fitter in zip((0, 0.15), _SIDES, fitters, strict=True):
        try:
            graphs.append(fitter.graph(stage(progress, start, start + 0.15, f"Fitting the {name} side")))
        except DataError as problem:
            raise DataError(f"The {name} side cannot be fitted. {problem}") from None
    return graphs


def _warnings(fitters: Sequence[Fitter], graphs: Sequence[Graph], pool: Pool) -> tuple[str, ...]:
    # An empty graph on one side is a finding, and no reason for doubt.
    warnings = [
        f"On the {name} side: {warning}"
        for name, graph in zip(_SIDES, graphs, strict=True)
        for warning in graph.estimate.warnings
        if graph.estimate.sparse.edges
    ]
    if not pool.by_part and any(len(fitter.table.lengths) > 1 for fitter in fitters):
        warnings.append(
            f"A side has fewer than {FEWEST_STRETCHES} parts, so stretches of rows were shuffled and not whole parts. "
            "A change then says that these recordings differ, not that the groups behind them do."
        )
    return tuple(warnings)
