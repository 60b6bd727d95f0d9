"""What in the data may mislead any method."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..common.cache import Cache, digest
from ..common.parallel import single_threaded_blas
from ..estimate.arrays import Indices, Mask, Reals
from ..estimate.delays import Delay, long_delays
from ..estimate.factors import count_drivers
from ..estimate.preparation import Prepared, centred
from ..estimate.preparing.shapes import mostly_one_value
from ..estimate.var.arrows import Arrows
from .table import Table

# Daily stock returns have rows beyond 10 standard deviations, so size alone does not make an outlier.
_OUTLIER_DEVIATIONS = 6
_OUTLIER_VARIANCE_SHARE = 0.35
_TWIN_CORRELATION = 0.98
_UNEXPLAINED_SHARE = 1e-4
_SPARE_ROWS = 10
# Shares are often rounded, so their sum is not exactly constant.
_STEADY_SUM = 2e-3


@dataclass(frozen=True, eq=False)
class Oddities:
    """Series are known by their positions."""

    outliers: Indices
    twins: list[tuple[int, int]]
    combinations: Indices
    rare: Indices
    constant_sum: Indices
    dominant: int
    delays: list[Delay] = field(default_factory=list)

    def beyond(self, arrows: Arrows) -> "Oddities":
        """Without the long delays that a fit has found by itself."""
        found = set(zip(arrows.sources.tolist(), arrows.targets.tolist(), strict=True))
        return replace(self, delays=[delay for delay in self.delays if (delay.leader, delay.follower) not in found])


@single_threaded_blas()
def find_oddities(table: Table, prepared: Prepared, cache: Cache) -> Oddities:
    """Another M often leaves the prepared series as they were, and then only the delays are looked for again."""
    sample = prepared.sample
    key = digest(sample.series, table.key, table.given_columns.tolist(), sample.usable_rows)
    found = cache.get((key, "oddities"), lambda: _in_the_series(table, prepared))
    among = ~np.isin(np.arange(len(table.names)), found.rare)
    return replace(found, delays=long_delays(sample, prepared.filters, prepared.spectrum, among, cache, key))


def _in_the_series(table: Table, prepared: Prepared) -> Oddities:
    sample, series = prepared.sample, centred(prepared.series, standardize=True)
    rows, count = sample.usable_rows, series.shape[1]
    rare = mostly_one_value(table.values)
    # In the raw series too: the weights tame such a row, but it may still be an error that its owner should mend.
    outliers = _has_outlier(series) | _has_outlier(centred(table.values, standardize=True))
    outliers[prepared.steps.skewed] = False
    correlation = series.T @ series / len(series)
    twins = np.argwhere(np.triu(np.abs(correlation) > _TWIN_CORRELATION, 1) & (rows > _SPARE_ROWS))
    summed = _summing_to_a_constant(table.values)
    # With fewer rows than series, every series is a combination of the others.
    combined = _unexplained(correlation) < _UNEXPLAINED_SHARE if rows > count + _SPARE_ROWS else np.zeros(count, bool)
    combined[twins.ravel()] = False
    return Oddities(
        np.flatnonzero(outliers),
        [(int(first), int(second)) for first, second in twins],
        np.flatnonzero(combined & ~summed),
        np.flatnonzero(rare),
        np.flatnonzero(summed),
        0 if prepared.steps.drivers else count_drivers(sample),
    )


def _has_outlier(standardised: Reals) -> Mask:
    peak = np.abs(standardised).max(axis=0)
    return np.asarray((peak > _OUTLIER_DEVIATIONS) & (peak**2 > _OUTLIER_VARIANCE_SHARE * len(standardised)))


def _unexplained(correlation: Reals) -> Reals:
    """The share of each series' variance that the others leave."""
    ridge = _UNEXPLAINED_SHARE**2 * np.eye(len(correlation))
    return np.asarray(1 / np.linalg.inv(correlation + ridge).diagonal())


def _summing_to_a_constant(values: Reals) -> Mask:
    """All series, or those that are combinations of each other. Differences keep a slow drift from posing as one."""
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
