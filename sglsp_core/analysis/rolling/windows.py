"""The windows of a timeline: where they lie, and the one setting at which all are fitted."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...common.cache import Cache
from ...common.errors import DataError, require_whole
from ...common.progress import Progress, stage
from ...common.text import counted
from ...estimate.arrays import Indices, Reals
from ...estimate.preprocess.factors import count_drivers
from ...estimate.preprocess.pipeline import centred
from ...estimate.settings import Settings
from ...estimate.spectrum import RELIABLE_ORDINATES
from ...graph.clock import Clock
from ...graph.diagnostics import has_outlier
from ...graph.fit import Fitter
from ...graph.table import Table

SHORTEST_WINDOW = 4 * RELIABLE_ORDINATES + 2
_PROBES = 7
_CANDIDATES = 9
# A window of noise chooses the λ that only just empties it, which the next window of noise would pass.
_HEADROOM = 1.15
_UNEVEN_HOLES = 0.1
_CACHE_BYTES = 48 * 2**20


def longest_standstill(table: Table) -> int:
    """Count the most rows for which a series keeps one value, as rain does in a dry spell."""
    moves = np.diff(np.where(table.measured, table.values, np.nan), axis=0, prepend=np.nan, append=np.nan) != 0
    return max(int(np.diff(np.flatnonzero(column)).max()) for column in moves.T)


@dataclass(frozen=True, eq=False)
class Windows:
    """Stretches of equal length, the first of which starts at the first row."""

    table: Table
    spans: tuple[slice, ...]

    @classmethod
    def over(cls, table: Table, window: int, step: int) -> "Windows":
        rows = len(table.values)
        window, step = require_whole("window", window, 1), require_whole("step", step, 1)
        if rows < SHORTEST_WINDOW:
            raise DataError(f"The data has {rows} rows, and a window needs {SHORTEST_WINDOW}. Use a longer stretch.")
        if not SHORTEST_WINDOW <= window <= rows:
            fault = f"longer than the data, which has {rows:,}" if window > rows else "too short to fit a graph to"
            raise DataError(f"A window of {window:,} rows is {fault}. Choose from {SHORTEST_WINDOW} to {rows:,} rows.")
        return cls(table, tuple(slice(first, first + window) for first in range(0, rows - window + 1, step)))

    def fitter(self, span: slice, settings: Settings, cache: Cache | None = None) -> Fitter:
        return Fitter(self.table.rows(span), settings, cache or Cache(0))

    def loudness(self, settings: Settings) -> tuple[Reals, Indices]:
        """Measure each window's raw volatility against the usual, and find its loudest row. Holes count for nothing."""
        table = self.table.allowing_for(settings.given)
        values = np.ma.masked_array(table.values, ~table.measured)
        values = values / np.abs(values).max(axis=0)
        values = (values - values.mean(axis=0)) / values.std(axis=0)
        deviations, sizes = np.ma.stack([values[span].std(axis=0) for span in self.spans]), np.abs(values).mean(axis=1)
        volatility = (deviations / np.nanmedian(deviations.filled(np.nan), axis=0)).mean(axis=1).filled(0)
        return volatility, np.array([span.start + sizes[span].argmax() for span in self.spans])

    def outlier_notes(self) -> list[str]:
        """Name the series in which one row dwarfs the rest of a window, once for all windows."""
        found = np.any([has_outlier(centred(self.table.values[span], True)) for span in self.spans], axis=0)
        note = (
            f"In some windows, one row holds over a third of the variance of {self.table.named(found)}. Check such "
            "rows for an error, such as an unadjusted split. A window warns where that can bend its edges."
        )
        return [note] if found.any() else []

    def hole_warnings(self) -> list[str]:
        """Warn where windows differ so much in their holes that this alone moves the connectedness."""
        if self.table.observed is None:
            return []
        lacking = np.array([1 - self.table.observed[span].mean() for span in self.spans])
        warning = (
            f"The windows lack from {lacking.min():.0%} to {lacking.max():.0%} of their values, most from "
            f"{Clock(self.table.index).period(self.spans[lacking.argmax()])}. Holes hide links, so connectedness "
            "can fall there although nothing has changed."
        )
        return [warning] if np.ptp(lacking) > _UNEVEN_HOLES else []

    @contextmanager
    def blamed(self, span: slice) -> Iterator[None]:
        """Say in which window a problem arose."""
        try:
            yield
        except DataError as problem:
            still = longest_standstill(self.table)
            remedy = "A longer window may do as well."
            if still >= span.stop - span.start:
                remedy = f"Or choose a window of over {still:,} rows, the longest that any series stands still."
            raise DataError(
                f"The window {Clock(self.table.index).period(span)} cannot be fitted. {problem} {remedy}"
            ) from None

    def shared_settings(self, settings: Settings, progress: Progress) -> tuple[Settings, list[str]]:
        """Settle all that a fit would choose for itself, on windows spread over the data. Return notes too."""
        count = min(_PROBES, len(self.spans))
        spans = [self.spans[round(place)] for place in np.linspace(0, len(self.spans) - 1, count)]
        notes: list[str] = []
        if settings.factors == "auto":
            counts = sorted(self._drivers(span, settings, stage(progress, 0, 0, "Counting drivers")) for span in spans)
            settings = replace(settings, factors=counts[len(counts) // 2])
            notes.append(f"Took {counted(counts[len(counts) // 2], 'hidden driver')} out of every window.")
        if isinstance(settings.lam, str):
            lam = self._lambda(spans, replace(settings, alpha=settings.first_alpha), progress)
            settings = replace(settings, lam=lam)
            where = "the only window" if count == 1 else f"{count} windows spread over the data"
            notes.append(f"Chose λ = {lam:.3g} once, on {where}, and fitted every window at it.")
        return settings, notes

    def _drivers(self, span: slice, settings: Settings, progress: Progress) -> int:
        progress(0, "")
        with self.blamed(span):
            return count_drivers(self.fitter(span, replace(settings, factors=0)).prepared.sample)

    def _lambda(self, spans: list[slice], settings: Settings, progress: Progress) -> float:
        """Choose the λ with the best score summed over the windows, from the range in which their own choices lie."""
        cache, searches = Cache(_CACHE_BYTES), []
        shares = [stage(progress, *ends, "Choosing λ") for ends in pairwise(np.linspace(0, 1, 2 * len(spans) + 1))]
        for span, report in zip(spans, shares, strict=False):
            with self.blamed(span):
                search = self.fitter(span, settings, cache).search(report)
            assert search is not None
            searches.append(search)
        chosen = [search.chosen.lam for search in searches]
        if len(spans) == 1:
            return chosen[0]
        rule = "evidence" if any(search.rule == "evidence" for search in searches) else "bic"
        grid = np.geomspace(min(chosen), max(chosen) * (_HEADROOM if rule == "evidence" else 1), _CANDIDATES)
        candidates = [(float(lam), settings.first_alpha) for lam in grid]
        total = np.zeros(len(grid))
        for span, report in zip(spans, shares[len(spans) :], strict=True):
            total += [
                point.score(rule) for point in self.fitter(span, settings, cache).scores(rule, candidates, report)
            ]
        # Several windows are as many chances of a false edge, so a gain that small is a tie.
        best = grid[total <= total.min() + 2 * np.log(len(spans))]
        # Among ties, stand well away from the false edges, and at the top if the ties go on above the grid.
        return float(grid[-1] if best[-1] == grid[-1] else best[2 * len(best) // 3])
