"""From raw series to the spectrum that a method fits."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...common.cache import Cache, digest
from ...common.errors import DataError
from ...common.lines import straight_lines
from ...common.parallel import single_threaded_blas
from ...common.progress import Progress, silent
from ..arrays import Indices, Mask, Reals, mean_square
from ..memory import fits_at_once
from ..sample import Sample
from ..settings import Settings
from ..spectrum import FEWEST_ORDINATES, Spectrum, default_bands, most_bands, require_rows
from .covariates import remove_given
from .cycles import remove_cycles
from .effective_size import effective_size
from .evoked import remove_evoked
from .factors import Drivers, count_drivers, remove_drivers
from .holes import FEWEST_VALUES, spikes
from .level_shifts import find_shifts
from .marginals import mostly_one_value, remove_skew
from .periodogram import damp_peaks
from .prewhitening import filtered, prewhiten
from .repairs import Repairs, repaired
from .row_weights import weigh_rows, without_echo
from .stop_bands import Ranges, remove_stop_bands
from .trend import remove_trends, something_left

# With fewer, nothing can be told from chance, so no robust step is tried.
_FEWEST_ROBUST_ROWS = 24
_HIGHEST_POWER_OF_TWO = 1023


class NothingLeft(DataError):
    """Some series have no variation of their own. The caller knows their names."""

    def __init__(self, which: Mask) -> None:
        super().__init__("Some series have no variation left.")
        self.which = which


@dataclass(frozen=True, eq=False)
class Steps:
    """What each step did. The defaults are what a step records when it leaves the series alone."""

    evoked: bool = False
    given_lags: tuple[int, int] | None = None
    repairs: Repairs = field(default_factory=Repairs)
    """It counts the given columns after the series."""
    spikes: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    """The rows of the data that were spikes."""
    skewed: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    trending: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    shifts: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    """The rows of the data at which a shift in level began."""
    cycles: tuple[float, ...] = ()
    """Like all frequencies here, in cycles a row."""
    stop_bands: Ranges = ()
    weights: Reals | None = None
    """How much each row of the data counts: about 1 for a usual row, 0 for a spike, NaN where it was dropped."""
    damped: Reals = field(default_factory=lambda: np.empty(0))
    inflation: float = 1.0
    """The evidence was divided by this."""
    drivers: Drivers | None = None


@dataclass(frozen=True, eq=False)
class Prepared:
    """The series as fitted, and their spectrum."""

    sample: Sample
    filters: Reals
    """The prewhitening filter of each series, shape (lags, p)."""
    spectrum: Spectrum
    fits_at_once: int
    steps: Steps

    @property
    def series(self) -> Reals:
        return self.sample.series

    @property
    def filtered(self) -> Mask:
        return np.asarray(self.filters[1:].any(axis=0))


@dataclass(frozen=True, eq=False)
class _Cleaned:
    """The series after the steps that do not depend on M."""

    sample: Sample
    observed: Mask
    ordinary: Mask
    """The series that take the robust steps."""
    steps: Steps
    patterns: Reals | None = None
    """The trends, shifts and cycles that were subtracted."""


def prepare(
    values: Reals,
    settings: Settings,
    lengths: Sequence[int] = (),
    given: Reals | None = None,
    progress: Progress = silent,
    cache: Cache | None = None,
    key: Hashable = None,
    observed: Mask | None = None,
) -> Prepared:
    """Run the steps that the settings ask for, and estimate the spectrum. No series may be constant.

    ``key`` names the data in ``cache``, where a change of M finds most steps done. ``observed`` marks the measured
    cells of the series, and after those of the given columns.
    """
    method, cache = settings.recipe, cache or Cache(0)
    key = (key, settings.standardize, settings.is_robust)
    # One thread, so that no last digit depends on the number of cores, and no idle one spins beside the search.
    with single_threaded_blas():
        cleaned = cache.get((key, "cleaned"), lambda: _cleaned(values, settings, lengths, given, observed, progress))
        ordinary = cleaned.ordinary
        fits_at_once(values.shape[1], _bands(cleaned.sample, settings) if method.has_bands else 1)
        white, filters = _whitened(cleaned.sample, settings, ordinary)
        sample, steps = cache.get((key, digest(filters)), lambda: _levelled(white, filters, cleaned, len(values)))
        sample = _within_range(sample, settings)
        bands = _bands(sample, settings) if method.has_bands else 1
        if count := count_drivers(sample) if settings.factors == "auto" else int(settings.factors):
            sample, drivers = remove_drivers(sample, count, _bands(sample, settings), progress)
            steps = replace(steps, drivers=drivers)
        if ordinary.any():
            sample, inflation = effective_size(sample, ordinary, bands)
            steps = replace(steps, inflation=inflation)
        if settings.standardize:
            sample = _standardised(sample)
        if not cleaned.observed.all():
            sample = with_holes(sample, cleaned.observed[sample.rows])
        spectrum = sample.spectrum(method.spectrum, bands)
    return Prepared(sample, filters, spectrum, fits_at_once(values.shape[1], bands), steps)


def preparation_key(settings: Settings) -> tuple[object, ...]:
    """Return the settings that ``prepare`` heeds. Methods with equal keys share a spectrum, and so their pass 1."""
    method = settings.recipe
    banding = (settings.bands if method.has_bands else None, _whitens(settings))
    options = (settings.standardize, settings.is_robust, settings.factors, settings.span)
    return (method.spectrum.__name__, method.has_bands, banding, options)


def centred(values: Reals, standardize: bool) -> Reals:
    """Remove each mean and, if asked, divide by each standard deviation."""
    if not standardize:
        return np.asarray(values - values.mean(axis=0))
    # Dividing by a power of two is exact, and keeps the squares of any finite numbers in range.
    series = values * np.ldexp(1.0, np.minimum(-np.frexp(np.abs(values).max(axis=0))[1], _HIGHEST_POWER_OF_TWO))
    series -= series.mean(axis=0)
    deviation = np.sqrt(mean_square(series))
    series /= np.where(deviation > 0, deviation, 1)
    return np.asarray(series)


def filled(
    values: Reals, observed: Mask, lengths: Sequence[int], robust: bool, progress: Progress, linked: bool = True
) -> Reals:
    """Fill any holes by one draw. Unless ``linked``, fill each series with what its own values lead one to expect."""
    if observed.all():
        return values
    from .completion import complete  # Its sparse matrices take a moment to import.

    # Sorted by a measure of shape, so that neither units nor the order of the columns can change the draw.
    measured = np.where(observed, values, values[observed.argmax(axis=0), np.arange(values.shape[1])])
    order = np.argsort(np.abs(centred(measured, standardize=True)).mean(axis=0).round(9), kind="stable")
    values, observed = values[:, order], observed[:, order]
    with single_threaded_blas():
        ordinary = robust & ~mostly_one_value(values, observed)
        return complete(values, observed, lengths, ordinary, progress, linked)[:, np.argsort(order)]


def _cleaned(
    values: Reals,
    settings: Settings,
    lengths: Sequence[int],
    given: Reals | None,
    observed: Mask | None,
    progress: Progress,
) -> _Cleaned:
    count, shape = values.shape[1], Sample.of(values, lengths)
    robust = settings.is_robust and shape.usable_rows >= _FEWEST_ROBUST_ROWS
    table, observed, repairs = repaired(values, given, observed, shape.lengths, robust)
    ordinary = ~mostly_one_value(table[:, :count], observed[:, :count]) if robust else np.zeros(count, bool)

    def movements(full: Reals) -> tuple[Sample, Steps]:
        whole = replace(shape, series=centred(full[:, :count], settings.standardize))
        sample, steps = _own_movements(whole, None if given is None else full[:, count:], ordinary)
        sample, skewed = remove_skew(sample, ordinary) if ordinary.any() else (sample, ordinary)
        return sample, replace(steps, skewed=np.flatnonzero(skewed), repairs=repairs)

    # Spikes are judged by measured values alone, so any quick fill will do.
    before, steps = movements(table if observed.all() else straight_lines(table, observed))
    rows = spikes(before, observed[:, :count], ordinary) if ordinary.any() else steps.spikes
    observed = observed.copy()
    observed[np.ix_(rows, np.flatnonzero(ordinary))] = False
    if not observed.all():
        before, steps = movements(filled(table, observed, lengths, robust, progress))
    if not ordinary.any():
        return _Cleaned(before, observed[:, :count], ordinary, steps)
    # Before the weights, which would smear them.
    sample, trending, cycles = _without_patterns(before, ordinary)
    levels, shifts = find_shifts(sample, ordinary)
    if len(shifts):  # A step looks like a trend, so the trends are judged again without it.
        level = before.with_series(before.series - levels, spent=len(shifts))
        sample, trending, cycles = _without_patterns(level, ordinary)
    patterns = None
    if cycles or trending.any() or len(shifts):
        patterns = before.series - sample.series
        # Rounding follows a series' own values, so a regression on it would take out real movements.
        patterns *= something_left(patterns, before.series)
    sample, stop_bands = remove_stop_bands(sample, ordinary)
    steps = replace(steps, spikes=rows, shifts=shifts, stop_bands=stop_bands)
    trends = np.union1d(steps.trending, np.flatnonzero(trending))
    steps = replace(steps, trending=trends, cycles=tuple(sorted(steps.cycles + cycles)))
    return _Cleaned(sample, observed[:, :count], ordinary, steps, patterns)


def with_holes(sample: Sample, observed: Mask) -> Sample:
    """Record the holes, and count as evidence only the rows in which a typical pair was measured."""
    seen = observed.astype(np.float32)
    together, apart = (seen.T @ seen).astype(float), ~np.eye(seen.shape[1], dtype=bool)
    barred = (together < FEWEST_VALUES) & apart
    # Each pair counts by its rows, so that one sparse series does not cost the others their evidence.
    share = max(float((together[apart] ** 2).sum() / (together[apart].sum() + 1e-9)), 1) / len(seen)
    sample = replace(sample, observed=observed, seen_share=share, barred=barred if barred.any() else None)
    return replace(sample, effective_share=sample.effective_share * share)


def _own_movements(whole: Sample, given: Reals | None, ordinary: Mask) -> tuple[Sample, Steps]:
    """Remove each part's mean, what the parts share, and what the given columns explain."""
    sample, steps = whole, Steps()
    if len(whole.lengths) > 1:
        sample = whole.with_series(whole.series)
    if given is not None:
        drivers = centred(given, standardize=True)
        if ordinary.any():
            sample, drivers, steps = _without_shared_patterns(sample, drivers, ordinary)
        sample, lags = remove_given(sample, drivers)
        steps = replace(steps, given_lags=lags)
    sample, evoked = remove_evoked(sample)
    if (
        sample is not whole
        and not (left := something_left(sample.series, whole.series) | ~whole.series.any(axis=0)).all()
    ):
        raise NothingLeft(~left)
    return sample, replace(steps, evoked=evoked)


def _without_shared_patterns(sample: Sample, drivers: Reals, ordinary: Mask) -> tuple[Sample, Reals, Steps]:
    """Remove trends and cycles from drivers and series, as a shared one would make every lag seem to matter."""
    count, treated = len(ordinary), np.append(ordinary, ~mostly_one_value(drivers))
    both, trending, cycles = _without_patterns(sample.with_series(np.hstack([sample.series, drivers])), treated)
    steps = Steps(trending=np.flatnonzero(trending[:count]), cycles=cycles)
    return replace(both, series=both.series[:, :count]), both.series[:, count:], steps


def _whitened(sample: Sample, settings: Settings, ordinary: Mask) -> tuple[Sample, Reals]:
    if not (_whitens(settings) and sample.intact and (settings.recipe.has_bands or ordinary.any())):
        return sample, np.ones((1, len(ordinary)))
    # Filters change what a method without bands estimates, and it needs them only for the robust steps.
    white, filters = prewhiten(sample, _bands(sample, settings), ordinary, sparing=not settings.recipe.has_bands)
    return white.with_series(white.series) if len(filters) > 1 else white, filters


def _levelled(sample: Sample, filters: Reals, cleaned: _Cleaned, rows: int) -> tuple[Sample, Steps]:
    """Spread the power evenly over rows and frequencies."""
    ordinary, steps = cleaned.ordinary, cleaned.steps
    if not ordinary.any():
        return sample, steps
    sample, factors = weigh_rows(sample, ordinary)
    if factors is not None and cleaned.patterns is not None:
        patterns = filtered(replace(cleaned.sample, series=cleaned.patterns), filters)
        sample = without_echo(sample, patterns.series, factors)
    if factors is not None or len(steps.spikes):
        weights = np.full(rows, np.nan)
        weights[sample.rows] = 1 if factors is None else factors**2
        weights[steps.spikes] = 0
        steps = replace(steps, weights=weights)
    sample, damped = damp_peaks(sample, ordinary)
    return sample, replace(steps, damped=damped)


def _without_patterns(sample: Sample, ordinary: Mask) -> tuple[Sample, Mask, tuple[float, ...]]:
    sample, trending = remove_trends(sample, ordinary)
    sample, cycles = remove_cycles(sample, ordinary)
    return sample, trending, cycles


def _whitens(settings: Settings) -> bool:
    """Say whether to prewhiten. A method with no bands does so only for the robust steps, which need white rows."""
    return settings.prewhiten and (settings.recipe.has_bands or settings.is_robust)


def _bands(sample: Sample, settings: Settings) -> int:
    """Choose M, which the steps need even for a method that has no bands."""
    bands = (settings.recipe.has_bands and settings.bands) or default_bands(sample.usable_rows)
    if not sample.intact and bands > most_bands(sample.usable_rows):
        raise DataError(
            f"Only {len(sample.frequencies)} ordinates are left in the frequencies that count, which is too few for "
            f"M = {bands}. Set bands (M) to {most_bands(sample.usable_rows)} or fewer, or use more rows."
        )
    require_rows(sample.usable_rows, bands)
    return bands


def _within_range(sample: Sample, settings: Settings) -> Sample:
    if settings.span is None or settings.frequencies is None:
        return sample
    (low, high), frequencies = settings.span, sample.frequencies
    inside = (frequencies >= low * (1 - 1e-12)) & (frequencies <= high * (1 + 1e-12))
    if inside.sum() < FEWEST_ORDINATES:
        emptied = "" if sample.intact else " that no filter has emptied"
        raise DataError(
            f"The frequencies from {settings.frequencies[0]:g} to {settings.frequencies[1]:g} hold {inside.sum()} "
            f"ordinates{emptied}, and a graph needs at least {FEWEST_ORDINATES}. Widen the range, or use more rows."
        )
    if inside.all():
        return sample
    narrowed = sample.keeping(inside)
    return narrowed.with_ordinates(narrowed.ordinates)


def _standardised(sample: Sample) -> Sample:
    """Scale to unit power in the ordinates that count."""
    power = sample.series.var(axis=0) if sample.intact else (np.abs(sample.ordinates) ** 2).mean(axis=0)
    if np.allclose(power, 1, rtol=0, atol=1e-12):
        return sample
    deviation = np.sqrt(np.where(power > 0, power, 1))
    return replace(sample, series=sample.series / deviation, lead_in=sample.lead_in / deviation)
