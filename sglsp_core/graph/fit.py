"""``fit``: from named series to a Graph."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial

import pandas as pd

from ..common.cache import Cache
from ..common.errors import DataError
from ..common.progress import Progress, silent
from ..estimate.selection.grid import Search
from ..estimate.settings import as_settings
from ..estimate.solvers.problem import Solution
from . import notes
from .diagnostics import data_warnings, diagnose, result_warnings
from .estimate import Estimate, Remarks, timing_of
from .result import Graph
from .stages import Stages
from .table import Data, as_table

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
        Evenly spaced rows in time order, with NaN or a mask for holes. It is not changed, and prices are not turned
        into returns. A table is from pandas, polars, Arrow, xarray or MNE, or a dict of columns. A recording in parts
        is a list of tables, or an array of shape (parts, rows, series).
    method : {"sglsp", "sgl", "sgscad", "iid", "gms", "var"}
        The paper's penalty, its four rivals, or a sparse vector autoregression. "iid" ignores the order of the rows.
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
        The rows in one unit of time: 256 for a recording at 256 Hz. Left at 1, a file's or object's own rate is used,
        unless ``frequencies`` reach no higher than 0.5, which is read as cycles a row.
    progress : callable, optional
        Called as ``progress(fraction, message)`` in the caller's thread. Raising from it cancels the fit.

    Returns
    -------
    Graph
        Its ``edges`` are the estimate, and its ``pairs`` say which links to believe.

    Raises
    ------
    DataError
        If the data or a setting cannot be used. The message gives the cause and the remedy.

    References
    ----------
    J. K. Tugnait, "Sparse-Group Log-Sum Penalized Graphical Model Learning for Time Series", ICASSP 2022,
    arXiv:2204.13824.

    Examples
    --------
    >>> model = sg.simulate_var(n=512, clusters=2, seed=1)
    >>> graph = sg.fit(model)
    >>> graph.weights.shape
    (16, 16)
    >>> as_in_the_paper = sg.fit(model, lam="bic", prewhiten=False)
    """
    table = as_table(data)
    options: dict[str, object] = {"method": method, "lam": lam, "alpha": alpha, "bands": bands, "eps": eps}
    options |= {"standardize": standardize, "prewhiten": prewhiten, "solver": solver, "tol": tol, "robust": robust}
    options |= {"factors": factors, "given": given, "frequencies": frequencies, "rate": rate, "passes": passes}
    fitter = Fitter(table, as_settings(options, table.rate), Cache(_SEARCH_CACHE_BYTES))
    graph = fitter.graph(checked_progress(progress))
    fitter.leave_cache()  # The graph holds on to its stages, and need not hold the whole search.
    return graph


def checked_progress(progress: Progress | None) -> Progress:
    if progress is not None and not callable(progress):
        raise DataError(f"progress is {progress!r}. Give a function of (fraction, message), or None.")
    return silent if progress is None else progress


class Fitter(Stages):
    """Runs the stages of a fit, and writes the graph with its notes."""

    def graph(self, progress: Progress = silent, is_window: bool = False) -> Graph:
        """Fit at the λ that is given or chosen. A window gets only warnings, and none of tamed outliers."""
        table, settings, prepared = self.table, self.settings, self.prepare(progress)
        search = self.search(progress)
        lam = search.chosen.lam if search else float(settings.lam)
        alpha = search.chosen.alpha if search else settings.first_alpha
        share = 0.95 if search else 0.5
        estimator = self.estimator(progress)
        found = estimator.fit(lam, alpha, lambda: progress(share, f"Fitting at λ = {lam:.3g}"))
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
            path=_path(search) if search else None,
            estimate=Estimate(
                self,
                found.precision,
                spectrum.ordinates,
                spectrum.limits,
                describe=partial(self._remarks, found, search, estimator.notes(found), is_window),
                arrows=estimator.arrows(found),
                timing=partial(timing_of, self, found.precision),
                timescale=self.timescale,
                drivers=prepared.steps.drivers,
            ),
        )

    def _remarks(self, found: Solution, search: Search | None, on_method: list[str], is_window: bool) -> Remarks:
        table, settings, prepared = self.table, self.settings, self.prepared
        diagnostics = self.cache.get((self.key, "diagnostics", is_window), lambda: diagnose(table, prepared, is_window))
        warnings = data_warnings(table, prepared, diagnostics) + result_warnings(found, search, settings, diagnostics)
        if is_window:
            return Remarks(tuple(warnings), tuple(warnings))
        done = notes.preparation_notes(table, prepared, settings, self.timescale)
        done += notes.driver_notes(prepared, diagnostics) + on_method
        if search:
            done.append(notes.search_note(search, settings))
        return Remarks((*done, *warnings), tuple(warnings), diagnostics.dominant, tuple(diagnostics.twins))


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
