"""The stages between checked data and a graph: preparation, search, and the test of pairs."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from ..common.cache import Cache, digest
from ..common.parallel import at_most_threads
from ..common.progress import Progress, silent
from ..estimate.inference.pair_tests import PairTests, pair_tests
from ..estimate.path import RegularisationPath, path_for
from ..estimate.preprocess.pipeline import NothingLeft, Prepared, preparation_key, prepare
from ..estimate.selection.grid import Point, Search
from ..estimate.settings import Settings
from ..estimate.twins import Twins
from . import checks
from .table import Table
from .timescale import Timescale


@dataclass(eq=False)
class Stages:
    """Runs each stage on first use, and caches it under only the settings that it depends on."""

    table: Table
    settings: Settings
    cache: Cache = field(default_factory=lambda: Cache(0))
    # Held here only where the cache has no room for them.
    _prepared: Prepared | None = field(default=None, init=False)
    _tests: PairTests | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self.table = self.table.allowing_for(self.settings.given)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.table, self.settings)

    def with_settings(self, **changes: Any) -> Self:
        return replace(self, settings=replace(self.settings, **changes))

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
                    table.values,
                    self.settings,
                    table.lengths,
                    table.given,
                    progress,
                    self.cache,
                    self._data_key,
                    table.mask,
                )
            except NothingLeft as problem:
                raise checks.nothing_left(table, problem.which) from None
            checks.require_power_in_every_band(table, prepared)
            return prepared

        found = self._prepared or self.cache.get(self.key, compute)
        self._prepared = None if self.key in self.cache else found
        return found

    def leave_cache(self) -> None:
        """Keep the prepared series, and let go of everything else that is cached."""
        self._prepared, self.cache = self.prepared, Cache(0)

    def estimator(self, progress: Progress) -> RegularisationPath:
        estimator = path_for(self.prepared, self.settings, self.cache, self.key)
        estimator.load(progress)
        return estimator

    def search(self, progress: Progress) -> Search | None:
        """Run the rule for λ. Return None if λ is a number."""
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

    @property
    def is_tested(self) -> bool:
        return self._tests is not None or (self.key, "tests") in self.cache

    def tests(self, progress: Progress = silent) -> PairTests:
        """Test every pair. Another M or method often leaves the prepared series, and so the tests, as they were."""

        def compute() -> PairTests:
            prepared = self.prepare(progress)
            sample, twins = prepared.sample, Twins.of(prepared.spectrum)
            key = digest(sample.series, self._data_key, sample.usable_rows, sample.effective_share, "tests")
            return self.cache.get(key, lambda: pair_tests(sample, twins, lambda: progress(0.5, "Testing each pair")))

        found = self._tests or self.cache.get((self.key, "tests"), compute)
        self._tests = None if (self.key, "tests") in self.cache else found
        return found
