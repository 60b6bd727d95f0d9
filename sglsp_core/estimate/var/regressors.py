"""What the regressions are run on: the prepared series, with their prewhitening undone.

A filter on one series leaves the graph as it is, but it smears that series' arrows over many lags.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtbtrs

from ..arrays import Mask, Matrices, Reals
from ..gram import Lagged, Ordinates, Rows, delays
from ..preprocess.pipeline import Prepared
from ..sample import Sample
from ..settings import Settings

_FURTHEST_LAG = 30
_ROWS_A_LAG = 8
_PART_ROWS_A_LAG = 4
_LEVEL_STRETCHES = 8
_ORDINATES_A_STRETCH = 16


@dataclass(frozen=True, eq=False)
class Regressors:
    series: Lagged
    """Rows where those hold what the ordinates do, as they have no wrap from the end to the start."""
    ordinates: Ordinates
    shocks: Rows
    """The prepared rows, which show where a few large values could pass for a link."""
    filters: Reals
    levels: tuple[Reals, Reals] | None
    """Only where some frequencies are left out: frequencies, and the amplitudes there that were divided out."""
    effective_share: float
    reach: int
    """The longest lag that these rows can judge."""
    barred: Mask | None = None

    @classmethod
    def of(cls, prepared: Prepared, settings: Settings) -> "Regressors":
        sample, filters, levels = prepared.sample, prepared.filters, None
        frequencies, values = sample.frequencies, sample.ordinates
        if not sample.intact and (prepared.steps.stop_bands or settings.span is not None):
            levels = _levels(values, frequencies)
        ordinates = Ordinates(values / _gain(filters, levels, frequencies), frequencies)
        series = _unfiltered(sample, filters) if sample.intact else ordinates
        lengths = np.array(sample.lengths)
        usual_part = int(np.median(np.repeat(lengths, lengths)))
        reach = min(_FURTHEST_LAG, series.count // _ROWS_A_LAG, usual_part // _PART_ROWS_A_LAG)
        shocks = Rows(sample.series, lengths)
        return cls(series, ordinates, shocks, filters, levels, sample.effective_share, max(reach, 1), sample.barred)

    @property
    def size(self) -> int:
        return int(self.filters.shape[1])

    @property
    def two_sided(self) -> bool:
        """With frequencies left out, a series' past gives away its future, so the two must be regressed on together."""
        return self.levels is not None

    def gain(self, frequencies: Reals) -> Matrices:
        """Return what turns ``series`` into the prepared series, shape (frequencies, p)."""
        return _gain(self.filters, self.levels, frequencies)


def _gain(filters: Reals, levels: tuple[Reals, Reals] | None, frequencies: Reals) -> Matrices:
    response = delays(frequencies, np.arange(len(filters))) @ filters
    if levels is None:
        return np.asarray(response)
    # No regression on their own past will flatten these series, so only the filters' delays are undone.
    amplitudes = np.column_stack([np.interp(frequencies, levels[0], column) for column in levels[1].T])
    return np.asarray(np.exp(1j * np.angle(response)) * amplitudes)


def _levels(ordinates: Matrices, frequencies: Reals) -> tuple[Reals, Reals]:
    count = int(np.clip(len(frequencies) // _ORDINATES_A_STRETCH, 1, _LEVEL_STRETCHES))
    power = np.array([stretch.mean(axis=0) for stretch in np.array_split(np.abs(ordinates) ** 2, count)])
    middles = np.array([stretch.mean() for stretch in np.array_split(frequencies, count)])
    return middles, np.sqrt(np.maximum(power, 1e-12 * power.max(axis=0)))


def _unfiltered(sample: Sample, filters: Reals) -> Rows:
    """Run the filters backwards in each part, from the rows that they dropped at its start."""
    order, lengths = len(filters) - 1, np.array(sample.lengths)
    if not order:
        return Rows(sample.series, lengths)
    parts = []
    for lead_in, rows in zip(np.asarray(sample.lead_in), np.split(sample.series, np.cumsum(lengths)[:-1]), strict=True):
        head = np.array([(filters[: row + 1] * lead_in[row::-1]).sum(axis=0) for row in range(order)])
        part = np.concatenate([head, rows])
        # A banded triangular solve is the recursion, without the second that scipy.signal takes to import.
        for column in np.flatnonzero(filters[1:].any(axis=0)):
            band = np.repeat(filters[:, column, None], len(part), axis=1)
            part[:, column] = dtbtrs(band, part[:, column, None], uplo="L")[0][:, 0]
        parts.append(part - part.mean(axis=0))
    return Rows(np.concatenate(parts), lengths + order)
