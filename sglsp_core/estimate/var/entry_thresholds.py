"""What a term must earn to stay in a regression: more than chance gives the best of its kind."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from ..arrays import Mask, Matrices, Reals
from ..gram import Layout, Rows
from ..selection.evidence import FALSE_DISCOVERY_LEVEL

_CLIPPED_AT = 2.5
_RARE_KURTOSIS = 8
# A real slow link raises the overlap too, and without a limit it would keep itself out.
_CLEAR_OVERLAP, _MOST_OVERLAP = 1.5, 3.0
# In standard errors of a mean product of squares.
_USUAL_SCATTER = 4


def critical_value(found: Reals | int, candidates: int) -> Reals:
    """Return the χ²₁ quantile that holds false terms to a twentieth, if this many are found among the candidates."""
    return np.asarray(chdtri(1, FALSE_DISCOVERY_LEVEL * np.minimum(np.maximum(found, 1) / max(candidates, 1), 1)))


def as_share(threshold: Reals | float, rows: int) -> Reals:
    """Return the squared partial correlation that lowers n log RSS by the threshold."""
    return np.asarray(-np.expm1(-threshold / rows))


def spectral_overlap(errors: Matrices, sources: Matrices) -> Reals:
    """Return the factor on each pair's threshold where a target's errors are strong at a source's own frequencies.

    A few lags cannot follow a drift under noise, and any other drifting series would then seem to help.
    """
    if not np.iscomplexobj(sources):
        errors, sources = (np.fft.rfft(rows, len(sources), axis=0)[1:] for rows in (errors, sources))
    first, second = (power / (power.mean(axis=0) + 1e-300) for power in (np.abs(errors) ** 2, np.abs(sources) ** 2))
    overlap = first.T @ second / len(first)
    return np.where(overlap > _CLEAR_OVERLAP, np.minimum(overlap, _MOST_OVERLAP), 1)


@dataclass(frozen=True, eq=False)
class Candidates:
    """The terms that may join two series. Every array has a row for each target, and the layout's columns."""

    allowed: Mask
    near: Mask
    """Those between series that are already within two steps of each other. They are far fewer, so cheaper."""
    inflation: Reals
    copies: int
    """How often each term stands here: twice if it belongs to the regressions of both its series."""

    def limits(self, found: int, rows: int) -> tuple[Reals, float]:
        """Return each term's limit once this many are found, and that of a term neither near nor inflated."""
        near, far = (
            float(as_share(critical_value(found, int(kind.sum())), rows)) for kind in (self.near, self.allowed)
        )
        return np.where(self.allowed, np.where(self.near, near, far) * self.inflation, math.inf), far

    def penalty(self, chosen: Mask) -> float:
        """Return the thresholds of the chosen terms: the first pays most, as in the evidence rule."""
        terms = chosen & self.allowed
        if not terms.any():
            return 0.0
        near, every = (int(kind.sum()) // self.copies for kind in (terms & self.near, terms))
        ranks = np.arange(1.0, every + 1)
        total = critical_value(ranks[:near], int(self.near.sum()) // self.copies).sum()
        total += critical_value(ranks[near:], int(self.allowed.sum()) // self.copies).sum()
        return float(total * self.inflation[terms].mean())


@dataclass(frozen=True, eq=False)
class Coincidences:
    """Finds the pairs whose correlation rests on a few rows, as two outliers that meet by chance pass for a link."""

    plain: Rows
    squared: Rows
    clipped: Rows

    @classmethod
    def of(cls, shocks: Rows) -> "Coincidences":
        def scaled(values: Reals) -> Reals:
            values = values - values.mean(axis=0)
            return np.asarray((values / np.maximum(values.std(axis=0), 1e-150)).astype(np.float32))

        plain = scaled(shocks.values)
        clipped = scaled(plain.clip(-_CLIPPED_AT, _CLIPPED_AT))
        # A series of rare events is nothing but its outliers, so clipping it proves nothing.
        clipped[:, (clipped**4).mean(axis=0) > _RARE_KURTOSIS] = 0
        return cls(*(Rows(values, shocks.lengths) for values in (plain, plain**2, clipped)))

    def inflation(self, lag: int) -> Reals:
        """Return the factor on each pair's threshold at this lag, shape (p, p).

        It is the variance of the pair's product, against that for normal series. A real link between heavy-tailed
        series raises that too, so the factor is at most what clipping the series takes from the squared correlation.
        """
        (plain, count), (squared, _), (clipped, _) = (
            rows.products(lag) for rows in (self.plain, self.squared, self.clipped)
        )
        excess = squared / (1 + 2 * plain**2) - _USUAL_SCATTER / math.sqrt(max(count, 1))
        return np.asarray(np.maximum(np.minimum(excess, plain**2 / (clipped**2 + 1e-12)), 1))

    def of_columns(self, layout: Layout) -> Reals:
        inflation = np.ones((layout.size, layout.width), np.float32)
        inflation[:, : layout.size * len(layout.lags)] = np.hstack([self.inflation(lag) for lag in layout.lags])
        return np.asarray(inflation)
