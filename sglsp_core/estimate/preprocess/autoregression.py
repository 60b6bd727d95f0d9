"""Draw the missing cells from a sparse autoregression, which is fitted to the measured ones by Monte Carlo EM.

Each series is regressed on the past of all, and on the present of those before it in one order. With B the matrix of
these equations, scaled to unit errors, a draw solves B x = ε by least squares over the missing cells, for white ε.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.sparse import csc_array, tril
from scipy.special import chdtri

from ...common.progress import Checkpoint, Progress
from ..arrays import Indices, Mask, Reals
from ..gram import Layout, Rows
from ..sample import Sample
from ..stepwise import Regression
from .holes import FEWEST_VALUES
from .periodogram import TINY, unit_variance
from .prewhitening import burg
from .row_weights import weigh_rows

_LEVEL = 0.05
_FIRST_LAGS, _MOST_LAGS, _REACH = 3, 10, 30
_MOST_COLUMNS = 5000
_MOST_ROUNDS, _MOST_DRAWS = 16, 8
_MOST_CELLS = 300_000
_FALLING = 3.0
# Of what a series' own past leaves. Twins would otherwise make the equations singular.
_LEAST_ERROR = 1e-5
_SETTLED, _MOST_STEPS = 1e-4, 300
_FIRST_ORDER = np.tanh(np.linspace(-2, 4, 37))


@dataclass(frozen=True, eq=False)
class Equations:
    """The terms of B. Each weighs a source, some rows back, in the error of a target."""

    targets: Indices
    sources: Indices
    lags: Indices
    weights: Reals

    @classmethod
    def own(cls, sample: Sample, observed: Mask) -> "Equations":
        """Fit each series its own AR(1), by the exact likelihood of the steps between its measured values."""
        slopes, spreads = np.zeros(observed.shape[1]), np.ones(observed.shape[1])
        positions = sample.positions
        for column in np.flatnonzero(observed.sum(axis=0) >= FEWEST_VALUES):
            rows = np.flatnonzero(observed[:, column])
            now, before = sample.series[rows[1:], column], sample.series[rows[:-1], column]
            gaps = np.where(np.diff(rows) <= positions[rows[1:]], np.diff(rows), len(observed))
            gaps, which, counts = np.unique(gaps, return_inverse=True, return_counts=True)
            late, both, early = (np.bincount(which, terms) for terms in (now**2, now * before, before**2))
            kept = _FIRST_ORDER[:, None] ** gaps
            variances = ((late - 2 * kept * both + kept**2 * early) / (1 - kept**2)).sum(axis=1) / len(now) + 1e-12
            loss = len(now) * np.log(variances) + np.log(1 - kept**2) @ counts
            best = len(loss) - 1 - loss[::-1].argmin()  # Even gaps cannot tell the sign, so a tie goes to the positive.
            slopes[column] = _FIRST_ORDER[best]
            spreads[column] = np.sqrt(variances[best] * (1 - slopes[column] ** 2))
        own = np.tile(np.arange(len(slopes)), 2)
        return cls(own, own, np.repeat([0, 1], len(slopes)), np.append(1 / spreads, -slopes / spreads))

    def errors(self, sample: Sample) -> Reals:
        """Return B x. Before its start, a part is taken to stand at its first row."""
        depth, size, first = self.lags.max(), sample.series.shape[1], sample.positions == 0
        copies = 1 + depth * first
        padded = np.repeat(sample.series, copies, axis=0)
        errors = np.zeros((len(padded) - depth, size))
        for lag in np.unique(self.lags):
            at, matrix, earlier = self.lags == lag, np.zeros((size, size)), padded[depth - lag : len(padded) - lag]
            matrix[self.sources[at], self.targets[at]] = self.weights[at]
            errors += earlier @ matrix if (self.sources != self.targets)[at].any() else earlier * matrix.diagonal()
        return np.asarray(errors[copies.cumsum() - 1 - depth])

    def redrawn(
        self, draws: list[Sample], observed: Mask, rng: np.random.Generator | None, checkpoint: Checkpoint
    ) -> list[Sample]:
        """Draw the missing cells of each afresh, by conjugate gradients. With no ``rng``, take their expectation."""
        rows, holes = len(observed), ~observed.T
        whole, own = self._on_holes(draws[0], holes), self._on_holes(draws[0], holes, own_only=True)
        # The ridge bounds the spectrum, so a root just beyond 1 cannot blow up in a long hole.
        ridge, products = 1 / rows, tril(own.T @ own, -1)
        band = np.zeros((1 + (products.row - products.col).max(initial=0), whole.shape[1]))
        band[products.row - products.col, products.col] = products.data
        band[0] = whole.power(2).sum(axis=0) * (1 + 1e-12) + ridge
        factor = cholesky_banded(band, lower=True), True

        cells = np.column_stack([draw.series.T[holes] for draw in draws])
        noises = (rng.standard_normal(holes.size) if rng else 0.0 for _ in draws)
        pulls = [whole.T @ (noise - self.errors(draw).T.ravel()) for noise, draw in zip(noises, draws, strict=True)]
        residual = np.column_stack(pulls) - ridge * cells
        direction, before = np.zeros_like(cells), 1.0
        for _ in range(_MOST_STEPS):
            checkpoint()
            eased = cho_solve_banded(factor, residual, check_finite=False)
            if (size := float((eased * residual).sum())) <= _SETTLED * cells.size:
                break
            direction, before = eased + size / before * direction, size
            image = whole.T @ (whole @ direction) + ridge * direction
            step = size / float((direction * image).sum())
            cells += step * direction
            residual -= step * image
        filled = [draw.series.copy() for draw in draws]
        for series, values in zip(filled, cells.T, strict=True):
            series.T[holes] = values
        return [replace(draws[0], series=series) for series in filled]

    def _on_holes(self, sample: Sample, holes: Mask, own_only: bool = False) -> csc_array:
        """Return the columns of B for the missing cells. Cells and equations are numbered series by series."""
        rows, room = holes.shape[1], np.repeat(sample.lengths, sample.lengths) - sample.positions
        places, weights, counts = [], [], []
        for source, times in enumerate(map(np.flatnonzero, holes)):
            terms = np.flatnonzero((self.sources == source) & ((self.targets == source) | (not own_only)))
            inside = self.lags[terms] < room[times, None]
            places.append((times[:, None] + (self.lags + rows * self.targets)[terms])[inside])
            weights.append(np.broadcast_to(self.weights[terms], inside.shape)[inside])
            counts.append(inside.sum(axis=1))
        starts = np.concatenate([[0], *counts]).cumsum()
        return csc_array((np.concatenate(weights), np.concatenate(places), starts), (holes.size, len(starts) - 1))


def drawn(sample: Sample, observed: Mask, linked: bool, progress: Progress) -> Sample:
    """Fit the model and fill the holes by one draw. Unless ``linked``, fill by each series' expectation from itself."""
    rows, size = observed.shape
    rng, lengths = np.random.default_rng(0), np.array(sample.lengths)
    seen = Rows(observed.astype(np.float32), lengths)
    shares = np.append(seen.products(0)[0], seen.products(1)[0])
    low = float(np.quantile(np.append(shares[shares * rows >= FEWEST_VALUES], 1), 0.1))
    # EM closes a share q of the remaining way in a round, and the noise of the draws must stay below that of the data.
    effort = round(3 * (1 - low) / low)
    rounds = min(2 + effort, _MOST_ROUNDS)
    draws = [sample] * int(max(min(effort, _MOST_DRAWS, _MOST_CELLS // observed.size), 1))
    reach = max(min(_REACH, rows // 10, int(lengths.min()) // 4), 1)
    room = min(_MOST_LAGS, max(_MOST_COLUMNS // size - 2, 1))
    layout, equations = Layout(size, tuple(range(min(_FIRST_LAGS, reach, room) + 1))), Equations.own(sample, observed)
    # For how many rounds each term has been in the model. The last block is each series' prediction of itself.
    ages, lengths = np.zeros((size, layout.width + size), np.float32), np.tile(lengths, len(draws))
    number, order, spreads = 0, 4, np.zeros(size)
    while number < rounds:
        report = partial(progress, 0.04 * number / _MOST_ROUNDS, "Filling the holes")
        draws = equations.redrawn(draws, observed, rng, report)
        errors = np.concatenate([equations.errors(draw) for draw in draws])
        factors = weigh_rows(sample.with_series(errors[:rows]), np.ones(size, bool))[1]
        factors = np.tile(np.ones(rows) if factors is None else factors, len(draws))
        white = Rows(unit_variance(errors * factors[:, None]), lengths)
        if number == 0:  # With the best connected series first, the fewest terms are needed.
            rank = np.argsort(np.argsort(-(white.products(0)[0] ** 2).sum(axis=0), kind="stable"))
        elif number == 1 and linked:
            more = _further_lags(white, seen, range(len(layout.lags), reach + 1))[: room + 1 - len(layout.lags)]
            layout, ages = (
                replace(layout, lags=(*layout.lags, *more)),
                np.insert(ages, [-size] * size * len(more), 0, 1),
            )
        filters = burg(draws[0], min(2 * order + 4, reach))
        order = max(int(np.flatnonzero(filters.any(axis=1))[-1]), 1)
        layout = replace(layout, memory=-filters[1 : order + 1])
        gram = Rows(np.concatenate([draw.series for draw in draws]), lengths).gram(layout, factors)
        gram = replace(gram, rows=gram.rows // len(draws))

        together = np.hstack([*(seen.products(lag)[0] for lag in layout.lags), np.zeros((size, size), np.float32)])
        together[:, :size] *= rank < rank[:, None]
        # A term must have had some rounds to prove itself before the last draw.
        allowed = (together * rows >= FEWEST_VALUES) & ((ages > 0) | (number < rounds - rounds // 3)) & linked
        limits, alone = (
            _limits(allowed, together, ages, len(draws), gram.rows),
            np.eye(size, layout.width, layout.width - size, bool),
        )
        chosen = gram.select(np.where(alone, 1e-9, limits), alone | (ages > 0), report)
        ages, fit, before = (ages + 1) * chosen, gram.regress(chosen), spreads
        spreads = np.sqrt(np.maximum(fit.variances, _LEAST_ERROR * gram.regress(alone).variances) + TINY)
        equations, number = _equations(layout, fit, spreads), number + 1
        # Close links take longer, as the first draws knew nothing of them.
        rounds += rounds < _MOST_ROUNDS and bool((spreads * (1 + _FALLING / np.sqrt(rows)) < before).any())
    return equations.redrawn(draws[:1], observed, rng if linked else None, report)[0]


def _limits(allowed: Mask, together: Reals, ages: Reals, draws: int, rows: int) -> Reals:
    """Return the squared partial correlation that each term must pass: by BIC for own lags, else by the FDR.

    Only the share of the rows in which its two series were measured is evidence. At first the filled rows dilute a
    chance correlation, and with each round that it stays they echo it more.
    """
    size = len(ages)
    column = np.arange(ages.shape[1])
    own = (column % size == np.arange(size)[:, None]) & (column >= size)
    found, candidates = (max(int((terms & ~own).sum()), 1) for terms in (ages > 0, (together > 0) | (ages > 0)))
    echoed = 1 - (1 - together) ** (ages + 1)
    chance = chdtri(1, _LEVEL * found / candidates) * echoed / (together + 1e-9) * (echoed + (1 - together) / draws)
    return np.where(own, np.log(rows) / rows, np.where(allowed, -np.expm1(-chance / rows), np.inf))


def _further_lags(errors: Rows, seen: Rows, lags: range) -> list[int]:
    """Find the lags at which the errors are still correlated beyond chance, strongest first."""
    heights = {}
    for lag in lags:
        products, (together, count) = errors.products(lag)[0], seen.products(lag)
        scores = count * products**2 / (together + (1 - together) * seen.count / errors.count)
        heights[lag] = (scores - np.diag(scores.diagonal())).max() - chdtri(1, _LEVEL / len(lags) / scores.size)
    return sorted((lag for lag in heights if heights[lag] > 0), key=lambda lag: -heights[lag])


def _equations(layout: Layout, fit: Regression, spreads: Reals) -> Equations:
    """Write out a regression on the layout's columns, lag by lag."""
    assert layout.memory is not None
    (blocks, sources), targets, slopes = np.divmod(fit.columns, layout.size), fit.targets, fit.slopes
    lags, cross = np.append(layout.lags, 0)[blocks], sources != targets
    own = np.zeros((layout.depth + 1, layout.size))
    own[lags[~cross], targets[~cross]] = -slopes[~cross]
    own[1 : len(layout.memory) + 1] += own[0] * layout.memory
    own[0] = 1
    back, series = np.nonzero(own)
    targets, weights = np.append(series, targets[cross]), np.append(own[back, series], -slopes[cross])
    return Equations(
        targets, np.append(series, sources[cross]), np.append(back, lags[cross]), weights / spreads[targets]
    )
