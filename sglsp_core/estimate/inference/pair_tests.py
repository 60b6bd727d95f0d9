"""A test of conditional independence for every pair of series, with an unshrunk strength and its interval.

It reads the prepared series alone, so it is the same at any λ. docs/method.md explains each step.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, erfc, ndtri

from ...common.parallel import single_threaded_blas
from ...common.progress import Checkpoint, carry_on
from ..arrays import Indices, Mask, Matrices, Reals
from ..preprocess.periodogram import unit_variance
from ..sample import Sample
from ..twins import TWIN, Twins
from .cross_covariance import cross_covariances, shifted_rows
from .neighbourhoods import Terms, forward_selection
from .partial_correlation import FEWEST_ROWS, Correlations, partial_correlations

SURE = 0.05

_LONGEST_LAG = 48
_ROWS_A_LAG, _PART_ROWS_A_LAG = 6, 3
_FIRST_LAGS, _NEIGHBOUR_LAGS, _OWN_LAGS, _BESIDE_PEAK = 3, 6, 6, 2
_NEWCOMER = 4
_LARGEST_TABLE = 2**26
_RUNS = (1, 3, 8, 24)
_SINGLE_LAGS_WEIGHT = 0.6
# The regressions' own errors add a variance of about this over the square of the rows, as measured on simulations.
_REMAINDER = 80
_PERSISTENT = 0.8
_DWARFED = 0.4
_ROUNDING = 1e-4
_LARGEST_CORRELATION = 0.9999


@dataclass(frozen=True, eq=False)
class PairTests:
    """One value for each pair of series, in the order of ``np.triu_indices``. NaN where rows are too few."""

    size: int
    strength: Reals
    """The root mean square partial coherence."""
    low: Reals
    high: Reals
    p_value: Reals
    q_value: Reals
    sign: Indices
    """Of the partial correlation at ``lag``, where the pair is sure, and otherwise 0."""
    lag: Indices
    """The rows by which the first series leads where their partial correlation is clearest."""

    @property
    def rows(self) -> Indices:
        return np.triu_indices(self.size, 1)[0]

    @property
    def columns(self) -> Indices:
        return np.triu_indices(self.size, 1)[1]

    @property
    def sure(self) -> Mask:
        return np.asarray(self.q_value <= SURE)

    @property
    def reason(self) -> str | None:
        """Say why some pairs have no test, if any has none."""
        if not (untested := np.isnan(self.p_value)).any():
            return None
        which = "any link" if untested.all() else f"{untested.sum():,} of the {len(untested):,} pairs"
        return f"There are too few rows to test {which}: a test needs {FEWEST_ROWS} independent rows of both series."

    def at(self, rows: Indices | int, columns: Indices | int) -> Indices:
        """Return the positions of these pairs, whichever end is named first."""
        first, second = np.minimum(rows, columns), np.maximum(rows, columns)
        return np.asarray(first * (2 * self.size - first - 3) // 2 + second - 1)

    def marked(self, rows: Indices, columns: Indices) -> Mask:
        marks = np.zeros(len(self.strength), bool)
        marks[self.at(rows, columns)] = True
        return marks

    def undwarfed(self, among: Mask) -> Mask:
        """Keep those of these pairs that are not far weaker than the strongest of them at both their ends."""
        rows, columns, strength = self.rows, self.columns, np.nan_to_num(self.strength)
        strongest = np.zeros(self.size)
        for ends in (rows, columns):
            np.maximum.at(strongest, ends[among], np.where(strength > TWIN, 0, strength)[among])
        return np.asarray(among & (strength >= _DWARFED * np.minimum(strongest[rows], strongest[columns])))


@single_threaded_blas()
def pair_tests(sample: Sample, twins: Twins, checkpoint: Checkpoint = carry_on) -> PairTests:
    """Test every pair. A copy is tested by what it does not share with its original, so it hides no link."""
    series = unit_variance(sample.series)
    likeness = np.clip((series[:, twins.copies] * series[:, twins.originals]).mean(axis=0), -1, 1)
    own = np.sqrt(1 - likeness**2)
    series[:, twins.copies] -= likeness * series[:, twins.originals]
    series[:, twins.copies] *= (own > _ROUNDING) / np.maximum(own, _ROUNDING)
    found = _in_two_rounds(replace(sample, series=_without_jumps(sample, series)), checkpoint)
    if not len(twins.copies) or np.isnan(found.p_value).all():
        return found
    at, size = found.at(twins.originals, twins.copies), np.minimum(np.abs(likeness), 1 - 1e-12)
    error = ndtri(0.975) / np.sqrt(sample.usable_rows * sample.effective_share)
    low, high = np.tanh(np.arctanh(size) + np.array([[-error], [error]]))
    columns = {}
    known = {"strength": size, "low": low, "high": high, "p_value": 0, "sign": np.sign(likeness), "lag": 0}
    for name, values in known.items():
        columns[name] = getattr(found, name).copy()
        columns[name][at] = values
    return replace(found, **columns, q_value=benjamini_hochberg(columns["p_value"]))


def _without_jumps(sample: Sample, series: Reals) -> Matrices:
    """Filter the persistent series that were not prewhitened. All would jump together where a lag wraps round."""
    before = series[shifted_rows(sample.lengths, 1)] * sample.inside(1)[:, None]
    memory = (series * before).sum(axis=0) / ((before**2).sum(axis=0) + 1e-300)
    if sample.intact and (steep := np.abs(memory) > _PERSISTENT).any():
        series = np.where(steep, (series - memory * before) * sample.inside(1)[:, None], series)
        series = sample.with_series(series).series
    return np.asarray(unit_variance(series), np.float32)


def _in_two_rounds(sample: Sample, checkpoint: Checkpoint) -> PairTests:
    """Find each series' neighbours, test all pairs, add those that passed to the neighbours, and test again."""
    count, rows = sample.series.shape[1], sample.usable_rows * sample.effective_share / sample.seen_share
    if rows < FEWEST_ROWS:
        unknown, none = np.full(count * (count - 1) // 2, np.nan), np.zeros(count * (count - 1) // 2, np.intp)
        return PairTests(count, unknown, unknown, unknown, unknown, unknown, none, none)
    series = sample.series
    usual_part = int(np.median(np.repeat(sample.lengths, sample.lengths)))
    reach = min(_LONGEST_LAG, len(series) // _ROWS_A_LAG, usual_part // _PART_ROWS_A_LAG)
    # With frequencies left out, a series' past gives away its present.
    own = np.arange(1, min(_OWN_LAGS, reach) + 1 if sample.intact else 0)
    near = min(_NEIGHBOUR_LAGS, reach)
    table = cross_covariances(series, sample.lengths, 2 * near)
    terms = forward_selection(
        table, _all_others(count, min(_FIRST_LAGS, reach), own), rows, _NEWCOMER + 2 * np.log(count), checkpoint
    )
    first = _tested(sample, terms, reach, checkpoint)
    candidates = _neighbours(terms, first, near, own, max(min(reach, _LARGEST_TABLE // (4 * count**2)), near))
    if (furthest := max(np.abs(lags).max(initial=0) for _, lags in candidates)) > near:
        table = cross_covariances(series, sample.lengths, 2 * furthest)
    terms = forward_selection(table, candidates, rows, 0, checkpoint)
    del table
    return _tested(sample, terms, reach, checkpoint)


def benjamini_hochberg(p_values: Reals) -> Reals:
    """Return the q-values: the lowest false discovery rate at which each test passes. NaN stays NaN."""
    order = np.argsort(p_values)[: np.isfinite(p_values).sum()]
    q_values = np.full(len(p_values), np.nan)
    q_values[order] = np.minimum.accumulate((p_values[order] * len(order) / np.arange(1, len(order) + 1))[::-1])[::-1]
    return q_values


def _all_others(count: int, reach: int, own: Indices) -> list[tuple[Indices, Indices]]:
    lags = np.append(own, np.tile(np.arange(-reach, reach + 1), count - 1))
    others = np.repeat(np.arange(count - 1), 2 * reach + 1)
    return [(np.append(np.full(len(own), target), others + (others >= target)), lags) for target in range(count)]


def _neighbours(terms: Terms, tests: PairTests, near: int, own: Indices, reach: int) -> list[tuple[Indices, Indices]]:
    """List each series' neighbours at the short lags, and at those round the delay of a sure link."""
    count, sure = tests.size, tests.sure
    linked, peak = np.zeros((count, count), bool), np.zeros((count, count), np.intp)
    linked[terms.targets, terms.sources] = linked[tests.rows[sure], tests.columns[sure]] = True
    clear = tests.q_value <= SURE**2
    peak[tests.columns[clear], tests.rows[clear]] = tests.lag[clear]
    linked, peak, lags, candidates = linked | linked.T, peak - peak.T, np.arange(-reach, reach + 1), []
    for target in range(count):
        sources = np.union1d(np.flatnonzero(linked[target]), [target])
        wanted = (np.abs(lags) <= near) | (np.abs(lags - peak[target, sources, None]) <= _BESIDE_PEAK)
        wanted[sources == target] = (lags > 0) & (lags <= len(own))
        source, lag = np.nonzero(wanted)
        candidates.append((sources[source], lags[lag]))
    return candidates


def _tested(sample: Sample, terms: Terms, reach: int, checkpoint: Checkpoint) -> PairTests:
    bases = {run: _uncorrelated_lags(sample, run) for run in sorted({min(run, reach) for run in _RUNS})}
    batches = []
    for correlations in partial_correlations(sample, terms, reach):
        checkpoint()
        batches.append(_summary(correlations, bases))
    strength, low, high, p_value, sign, lag = map(np.concatenate, zip(*batches, strict=True))
    q_value = benjamini_hochberg(p_value)
    return PairTests(sample.series.shape[1], strength, low, high, p_value, q_value, sign * (q_value <= SURE), lag)


def _uncorrelated_lags(sample: Sample, run: int) -> Matrices:
    """Return the matrix that makes a run of lags uncorrelated, as they are not where frequencies are left out."""
    lags = np.arange(2 * run + 1)
    if sample.intact:
        return np.eye(len(lags), dtype=np.float32)
    correlation = np.cos(2 * np.pi * np.outer(lags, sample.frequencies)).mean(axis=1)
    sizes, directions = np.linalg.eigh(correlation[np.abs(lags[:, None] - lags)])
    kept = sizes > 0.1 * sizes[-1]
    return np.asarray((directions[:, kept] / np.sqrt(sizes[kept])).T, np.float32)


def _summary(found: Correlations, bases: dict[int, Matrices]) -> tuple[Matrices, ...]:
    """Reduce each pair's lags to a strength, an interval, a p-value, and the sign and lag of the clearest."""
    reach, pairs = len(found.values) // 2, np.arange(found.values.shape[1])
    values = np.clip(found.values, -_LARGEST_CORRELATION, _LARGEST_CORRELATION)
    scores = np.arctanh(values) * np.sqrt(found.rows)
    weights = (1 + np.abs(np.arange(-reach, reach + 1))) ** -1.5
    best = (scores**2 + 2 * np.log(weights, dtype=np.float32)[:, None]).argmax(axis=0)
    p_value = _harmonic_mean_p(scores, weights / weights.sum(), bases)
    # Of the runs round the clearest lag, the one that gains most over what its lags would give by chance.
    # A lag with fewer rows, as beside holes, is turned down to the same noise.
    rows = found.rows[best, pairs].astype(float)
    padded = np.pad(
        values * np.sqrt(np.minimum(found.rows / found.rows[best, pairs], 1)), ((max(bases), max(bases)), (0, 0))
    )
    around = padded[best + np.arange(2 * max(bases) + 1)[:, None], pairs]
    squares = np.array([values[best, pairs] ** 2, *(_run_norm(around, run, basis) for run, basis in bases.items())])
    freedom = np.array([1, *map(len, bases.values())]) - 1
    run = (squares * rows - (freedom + 2 * np.sqrt(freedom))[:, None]).argmax(axis=0)
    square, freedom = np.minimum(squares[run, pairs], _LARGEST_CORRELATION, dtype=float), freedom[run]
    strength = np.sqrt(np.maximum(square - freedom / rows, 0))
    # The root of a non-central χ² has a standard error of about 1, here on Fisher's scale.
    root = np.sqrt(rows * np.arctanh(strength) ** 2 + freedom)
    ends = np.maximum(root + ndtri([[0.025], [0.975]]) * np.sqrt(1 + _REMAINDER / rows), 0)
    low, high = np.tanh(np.sqrt(np.maximum(ends**2 - freedom, 0) / rows))
    too_few = found.rows.max(axis=0) < FEWEST_ROWS / 2
    figures = np.where(too_few, np.nan, [strength, low * (p_value <= SURE), high, p_value])
    return *figures, np.sign(values[best, pairs]).astype(np.intp), best - reach


def _run_norm(by_lag: Matrices, run: int, basis: Matrices) -> Matrices:
    middle = len(by_lag) // 2
    return np.asarray(((basis @ by_lag[middle - run : middle + run + 1]) ** 2).sum(axis=0))


def _harmonic_mean_p(scores: Matrices, weights: Reals, bases: dict[int, Matrices]) -> Reals:
    """Join the tests of single lags and the χ² tests of runs round lag 0 (Wilson 2019)."""
    single = erfc(np.abs(scores, dtype=float) / np.sqrt(2))
    runs = [chdtrc(len(basis), _run_norm(scores, run, basis).astype(float)) for run, basis in bases.items()]
    weights = np.append(_SINGLE_LAGS_WEIGHT * weights, np.full(len(runs), (1 - _SINGLE_LAGS_WEIGHT) / len(runs)))
    mean = weights @ (1 / np.maximum(np.vstack([single, runs]), 1e-300))
    # A mean of many inverse p-values is large by chance too, by about this much.
    return np.asarray(1 / np.maximum(mean - np.log(mean) + weights @ np.log(weights), 1))
