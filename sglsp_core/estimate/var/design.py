"""The two regressions of a fit, and the pilot fits that settle their lags and thresholds. None of it depends on λ.

The first regression predicts each series from the past of all. The second links what is left of the series within
one row. For two-sided regressors there is only the second, at leads and lags too.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csc_array

from ...common.progress import Checkpoint
from ..arrays import Indices, Mask, Reals
from ..gram import Layout
from ..stepwise import Gram, Regression
from .entry_thresholds import Candidates, Coincidences, as_share, critical_value, spectral_overlap
from .regressors import Regressors

_FIRST_LAGS = 3
_ROUNDS = 3
_SCANS = 2
# Beyond this nothing changes, and the square could overflow.
_LARGEST_RATIO = 1e6
_MOST_LAGS = 12
# Bounds the Gram matrix at 200 MB, or at what the first lags need.
_MOST_COLUMNS = 5000


@dataclass(frozen=True, eq=False)
class Terms:
    """Both regressions at one λ."""

    past: Regression
    links: Regression
    """Its support is symmetric."""

    def joined(self) -> Mask:
        """Mark the pairs of series that a term joins, shape (p, p). Every series is joined with itself."""
        size = len(self.past.variances)
        joined = np.eye(size, dtype=bool)
        for found in (self.past, self.links):
            joined[found.targets, found.columns % size] = True
        return np.asarray(joined | joined.T)


@dataclass(frozen=True, eq=False)
class Stage:
    """One regression's candidates, and their limits at the pilot's λ."""

    candidates: Candidates
    limits: Reals

    def scaled(self, scale: float) -> Reals:
        return np.multiply(self.limits, scale, out=self.limits.copy(), where=self.candidates.allowed)

    def chosen(self, regression: Regression) -> Mask:
        mask = np.zeros_like(self.candidates.allowed)
        mask[regression.targets, regression.columns] = True
        return mask


@dataclass(frozen=True, eq=False)
class Design:
    regressors: Regressors
    layout: Layout
    gram: Gram
    own: Mask
    """The terms that each series takes from its own past, if there are no others."""
    past: Stage
    links: Stage
    lam: float
    """The λ of the pilot: the partial correlation that a term between distant series had to pass."""

    @property
    def link_lags(self) -> tuple[int, ...]:
        return self.layout.lags if self.regressors.two_sided else (0,)

    def scale(self, lam: float) -> float:
        """Return the factor by which λ multiplies all limits, except those for a series' own past."""
        return min(lam / self.lam, _LARGEST_RATIO) ** 2

    def terms(self, lam: float, checkpoint: Checkpoint) -> Terms:
        past_limits, link_limits = (stage.scaled(self.scale(lam)) for stage in (self.past, self.links))
        past = self.gram.regress(self.gram.select(past_limits, self.own, checkpoint))
        left = self._left(past)
        chosen = left.select(link_limits, np.zeros(link_limits.shape, bool), checkpoint)
        chosen[self.mirrored(*np.nonzero(chosen))] = True
        # A link is judged once, by the mean of what it does for its two series.
        either = left.regress(chosen)
        shares = np.zeros(chosen.shape)
        shares[either.targets, either.columns] = either.shares * left.effective_size(chosen.sum(axis=1))[either.targets]
        here, there = (either.targets, either.columns), self.mirrored(either.targets, either.columns)
        chosen[here] = shares[here] + shares[there] > link_limits[here] + link_limits[there]
        return Terms(past, left.regress(chosen))

    def mirrored(self, targets: Indices, columns: Indices) -> tuple[Indices, Indices]:
        """Return the same links, as terms of their other series."""
        blocks, sources = np.divmod(columns, self.layout.size)
        opposite = np.array([self.link_lags.index(-lag) for lag in self.link_lags])
        return sources, opposite[blocks] * self.layout.size + targets

    def _left(self, past: Regression) -> Gram:
        if self.regressors.two_sided:
            return self.gram
        weights = weights_of(past, self.layout)
        return Gram.of(weights.T @ (weights.T @ self.gram.matrix).T, self.gram.rows)


def weights_of(past: Regression, layout: Layout) -> csc_array:
    """Return the matrix that turns the layout's columns into what the past leaves of each series."""
    own = np.arange(layout.size)
    places = (np.append(own, past.columns), np.append(own, past.targets))
    return csc_array((np.append(np.ones(layout.size), -past.slopes), places), (layout.width, layout.size))


def plan(regressors: Regressors, checkpoint: Checkpoint) -> Design:
    """Settle the lags: start with three, and add others while the pilot leaves something unexplained there."""
    coincidences = Coincidences.of(regressors.shocks)
    layout = _with_lags(
        Layout(regressors.size, (0,)), list(range(1, min(_FIRST_LAGS, regressors.reach) + 1)), regressors
    )
    design, terms = _pilot(regressors, layout, coincidences, checkpoint)
    for _ in range(_SCANS):
        wider = _widened(design, terms, coincidences, checkpoint)
        if wider.width == design.layout.width:
            break
        design, terms = _pilot(regressors, wider, coincidences, checkpoint)
    return design


def _pilot(
    regressors: Regressors, layout: Layout, coincidences: Coincidences, checkpoint: Checkpoint
) -> tuple[Design, Terms]:
    """Fit in rounds, each with thresholds set by the number and places of the terms that the last one found."""
    size = layout.size
    gram = regressors.series.gram(layout)
    gram = replace(gram, rows=max(round(gram.rows * regressors.effective_share), 2))
    block, source = np.divmod(np.arange(layout.width), size)
    same = source == np.arange(size)[:, None]
    lagged = (block > 0) & (not regressors.two_sided)
    own_limits = np.where(same & lagged, as_share(math.log(gram.rows), gram.rows), math.inf)
    own = gram.select(own_limits, np.zeros_like(same), checkpoint)
    inflation = coincidences.of_columns(layout)
    if not regressors.two_sided:
        errors = regressors.series.combined(layout, weights_of(gram.regress(own), layout))
        inflation[:, size:] *= np.tile(spectral_overlap(errors.values, regressors.series.values), block[-1])
    width = layout.width if regressors.two_sided else size
    for_past, for_links = ~same & lagged & (block < len(layout.lags)), ~same[:, :width]

    near, counts = np.zeros((size, size), bool), (0, 0)
    for _ in range(_ROUNDS):
        past = Candidates(for_past, for_past & near[:, source], inflation, 1)
        links = Candidates(for_links, for_links & near[:, source[:width]], inflation[:, :width], 2)
        past_limits, past_share = past.limits(counts[0], gram.rows)
        link_limits, link_share = links.limits(counts[1], gram.rows)
        stages = Stage(past, np.minimum(past_limits, own_limits)), Stage(links, link_limits)
        lam = math.sqrt(link_share if regressors.two_sided else past_share)
        design = Design(regressors, layout, gram, own, *stages, lam)
        terms = design.terms(lam, checkpoint)
        counts = (int(for_past[terms.past.targets, terms.past.columns].sum()), len(terms.links.targets))
        if not any(counts):
            break
        joined = terms.joined().astype(np.float32)
        near = joined @ joined > 0
    return design, terms


def _widened(design: Design, terms: Terms, coincidences: Coincidences, checkpoint: Checkpoint) -> Layout:
    """Add the lags at which the residuals are correlated beyond chance, strongest first."""
    regressors, layout, size = design.regressors, design.layout, design.layout.size
    residuals = regressors.series.combined(layout, weights_of(terms.past, layout))
    variances = np.maximum(residuals.products(0)[0].diagonal(), 1e-150)
    unused = [lag for lag in range(1, regressors.reach + 1) if lag not in layout.lags]
    # The filters already know the far past of a steep series, at the cost of one column and not of one for each lag.
    has_memory = layout.memory is None and not regressors.two_sided and len(regressors.filters) > _FIRST_LAGS + 1
    remembered = regressors.filters[_FIRST_LAGS + 1 :].any(axis=0) & has_memory
    bar = float(critical_value(1, 2 * len(unused) * size**2))
    strengths, wants_memory = {}, False
    for lag in unused:
        checkpoint()
        products, count = residuals.products(lag)
        scores = count * regressors.effective_share * products**2 / np.outer(variances, variances)
        wants_memory |= bool((scores.diagonal()[remembered] > critical_value(1, 2 * len(unused) * size)).any())
        scores[np.diag(remembered | regressors.two_sided)] = 0
        if scores.max() > bar and (strength := float((scores / coincidences.inflation(lag)).max())) > bar:
            strengths[lag] = strength
    if wants_memory:
        return replace(layout, memory=-regressors.filters[1:])
    room = (min(_MOST_LAGS + 1, _MOST_COLUMNS // size) - len(layout.lags)) // (1 + regressors.two_sided)
    return _with_lags(layout, sorted(strengths, key=strengths.__getitem__, reverse=True)[: max(room, 0)], regressors)


def _with_lags(layout: Layout, lags: list[int], regressors: Regressors) -> Layout:
    leads = [-lag for lag in lags if regressors.two_sided]
    return replace(layout, lags=(*layout.lags, *lags, *leads))
