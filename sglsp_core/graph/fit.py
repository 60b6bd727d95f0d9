"""``fit``: from named series to a Graph."""

from collections.abc import Hashable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial

import pandas as pd

from ..common.cache import Cache
from ..common.errors import DataError
from ..common.parallel import at_most_threads, meanwhile
from ..common.progress import Progress, silent
from ..estimate.inference.lead_lag import time_edges
from ..estimate.path import RegularisationPath, path_for
from ..estimate.preprocess.pipeline import NothingLeft, Prepared, preparation_key, prepare
from ..estimate.selection.grid import Point, Search
from ..estimate.settings import Settings
from . import checks, notes
from .diagnostics import Diagnostics, data_warnings, diagnose, result_warnings
from .result import Estimate, Graph
from .table import Data, Table, as_table
from .timescale import Timescale

# Enough for a search to find its own fits again, and never a dense copy of each.
_SEARCH_CACHE_BYTES = 48 * 2**20


def fit(
    data: Data,
    method: str = "sglsp",
    *,
    lam: float | str = "auto",
    alpha: float | None = None,
    bands: int | None = None,
    eps: float = 1e-4,
    passes: int = 2,
    standardize: bool = True,
    prewhiten: bool = True,
    solver: str = "descent",
    tol: float = 1e-3,
    robust: bool | None = None,
    factors: int | str = 0,
    given: Sequence[Hashable] | None = None,
    frequencies: tuple[float, float] | None = None,
    rate: float = 1.0,
    progress: Progress | None = None,
) -> Graph:
    """Estimate which series depend on each other directly.

    Parameters
    ----------
    data : Dataset, table or array, shape (n, p)
        Evenly spaced rows in time order. It is not changed, and prices are not turned into returns. A table is from
        pandas, polars or Arrow, or a dict of columns. A recording in parts is a list of tables, or an array of
        shape (parts, rows, series).
    method : {"sglsp", "sgl", "sgscad", "iid", "gms", "var"}
    lam : float, "auto", "bic" or "evidence"
        The strength of the penalty, or the rule that chooses it. "bic" is the paper's search.
    alpha : float from 0 to 1, optional
        The share of the penalty on single bands, against whole edges. None is 0.1 beside a numeric
        ``lam``; otherwise the rule decides.
    bands : int, optional
        M. None is 4, or fewer for very short data.
    eps : float
        ε of the log-sum penalty. The smaller it is, the harder weak edges are pruned.
    passes : int
        The lasso, and then ``passes − 1`` reweightings.
    standardize : bool
        Scale each series to unit variance, which makes the graph independent of units.
    prewhiten : bool
        Filter the series whose spectrum is steep within a band. The paper does not.
    solver : {"descent", "admm"}
        The fast solver, or the paper's algorithm.
    tol : float
        The largest optimality residual that counts as converged.
    robust : bool, optional
        Remove trends, exact cycles and emptied frequencies, and let loud rows count less, each only where its test
        finds a need. None follows ``prewhiten``.
    factors : int or "auto"
        How many hidden drivers to take out, such as the market among stocks.
    given : list of names, optional
        Columns that are allowed for at all leads and lags, and are no nodes of the graph.
    frequencies : (low, high), optional
        The range that the bands divide, in cycles per ``rate`` rows.
    rate : float
        The rows in one unit of time: 256 for a recording at 256 Hz.
    progress : callable, optional
        Called as ``progress(fraction, message)`` in the caller's thread. Raising from it cancels the fit.

    Returns
    -------
    Graph

    Raises
    ------
    DataError
        If the data or a setting cannot be used. The message gives the cause and the remedy.
    """
    paper = (method, lam, alpha, bands, eps, passes, standardize, prewhiten, solver, tol)
    settings = Settings(*paper, robust, factors, given, frequencies, rate)
    return Fitter(as_table(data), settings, Cache(_SEARCH_CACHE_BYTES)).graph(checked_progress(progress))


def checked_progress(progress: Progress | None) -> Progress:
    if progress is not None and not callable(progress):
        raise DataError(f"progress is {progress!r}. Give a function of (fraction, message), or None.")
    return silent if progress is None else progress


@dataclass(frozen=True, eq=False)
class Fitter:
    """The stages of a fit. Each is cached under only the settings that it depends on."""

    table: Table
    settings: Settings
    cache: Cache
    # Holds a spectrum too large for the cache. Before Python 3.12, cached_property would lock out other users.
    _prepared: list[Prepared] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "table", self.table.allowing_for(self.settings.given))

    def with_settings(self, **changes: object) -> "Fitter":
        return replace(self, settings=Settings(**{**asdict(self.settings), **changes}))

    @property
    def key(self) -> tuple[object, ...]:
        """Names the spectrum."""
        return (*self._data_key, *preparation_key(self.settings))

    @property
    def _data_key(self) -> tuple[object, ...]:
        return self.table.key, tuple(self.table.given_columns.tolist())

    @property
    def timescale(self) -> Timescale:
        return Timescale.of(self.table.index, self.settings.rate)

    @property
    def prepared(self) -> Prepared:
        return self.prepare(silent)

    def prepare(self, progress: Progress) -> Prepared:
        def compute() -> Prepared:
            table = self.table
            if not self.settings.standardize:
                checks.require_comparable_scales(table)
            try:
                prepared = prepare(
                    table.values, self.settings, table.lengths, table.given, progress, self.cache, self._data_key
                )
            except NothingLeft as problem:
                raise checks.nothing_left(table, problem.which) from None
            checks.require_power_in_every_band(table, prepared)
            return prepared

        if not self._prepared:
            self._prepared.append(self.cache.get(self.key, compute))
        return self._prepared[0]

    def estimator(self, progress: Progress) -> RegularisationPath:
        estimator = path_for(self.prepared, self.settings, self.cache, self.key)
        estimator.load(progress)
        return estimator

    def search(self, progress: Progress) -> Search | None:
        """What the rule tries and chooses; None for a numeric λ."""
        rule = self.settings.lam
        if not isinstance(rule, str):
            return None
        with at_most_threads(self.prepared.fits_at_once):
            return self.cache.get((self.key, self.settings), lambda: self.estimator(progress).search(rule, progress))

    def scores(self, rule: str, settings: list[tuple[float, float]], progress: Progress) -> tuple[Point, ...]:
        """Score each (λ, α) by a rule."""
        estimator = self.estimator(progress)
        with at_most_threads(self.prepared.fits_at_once):
            return estimator.scores(rule, settings, lambda: progress(0.5, "Trying each α"))

    def graph(self, progress: Progress = silent) -> Graph:
        table, settings, prepared = self.table, self.settings, self.prepare(progress)
        with meanwhile(self._diagnostics) as looked_over:
            search = self.search(progress)
            lam = search.chosen.lam if search else float(settings.lam)
            alpha = search.chosen.alpha if search else settings.first_alpha
            share = 0.95 if search else 0.5
            estimator = self.estimator(progress)
            found = estimator.fit(lam, alpha, lambda: progress(share, f"Fitting at λ = {lam:.3g}"))
            arrows = estimator.arrows(found)
            diagnostics = looked_over().beyond(arrows)

        timescale = self.timescale
        done = notes.preparation_notes(table, prepared, settings, timescale)
        done += notes.driver_notes(prepared, diagnostics) + estimator.notes(found)
        if search:
            done.append(notes.search_note(search, settings))
        warnings = data_warnings(table, prepared, diagnostics, settings, timescale)
        warnings += result_warnings(found, search, settings, diagnostics)
        progress(1.0, "Done")
        spectrum = prepared.spectrum
        return Graph(
            names=table.names,
            groups=table.groups,
            method=settings.method,
            lam=lam,
            alpha=alpha,
            bands=len(spectrum.matrices),
            rule=search.rule if search else None,
            bic=estimator.bic(found),
            converged=found.residual <= settings.tol,
            notes=(*done, *warnings),
            warnings=tuple(warnings),
            path=_path(search) if search else None,
            estimate=Estimate(
                table.key,
                settings,
                found.precision,
                spectrum.ordinates,
                spectrum.limits,
                arrows,
                timing=partial(time_edges, prepared.sample, prepared.filters, found.precision),
                timescale=timescale,
                drivers=prepared.steps.drivers,
                dominant=diagnostics.dominant,
            ),
        )

    def _diagnostics(self) -> Diagnostics:
        return self.cache.get((self.key, "diagnostics"), lambda: diagnose(self.table, self.prepared, self.cache))


def _path(search: Search) -> pd.DataFrame:
    points = [*search.over_lambda, *search.over_alpha]
    columns = {
        name: [getattr(point, name) for point in points] for name in ("lam", "alpha", "bic", "evidence", "edges")
    }
    # False means that the solver failed, and a sketch asks no more of it.
    columns["converged"] = [point.converged or point.sketched for point in points]
    columns["varied"] = ["lam"] * len(search.over_lambda) + ["alpha"] * len(search.over_alpha)
    columns["chosen"] = [point is search.chosen for point in points]
    columns["sketched"] = [point.sketched for point in points]
    return pd.DataFrame(columns)
