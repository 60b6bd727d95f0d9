"""What figures, exports and analyses read of a fit. It is no part of the public interface."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..common.cache import cached_property
from ..common.errors import require_choice
from ..estimate.arrays import Mask, Precision, Reals
from ..estimate.inference.lead_lag import Timing, time_edges
from ..estimate.inference.pair_tests import PairTests
from ..estimate.preprocess.factors import Drivers
from ..estimate.preprocess.pipeline import Prepared
from ..estimate.settings import Settings
from ..estimate.var.arrows import Arrows
from .stages import Stages
from .table import Table
from .timescale import Timescale

SHOWS = ("edges", "sure", "main")


@dataclass(frozen=True)
class Remarks:
    """What is to be said of a fit, without the test of pairs."""

    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    dominant: int = 0
    """How many hidden drivers seem to move most series, where none was taken out."""
    twins: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True, eq=False)
class Estimate:
    """A fit as arrays, with the way back to its data. Series are known by their positions."""

    stages: Stages
    sparse: Precision
    ordinates: int
    limits: Reals
    describe: Callable[[], Remarks] = Remarks
    """Looks the data over and writes the notes, which only some callers need."""
    arrows: Arrows = field(default_factory=Arrows.none)
    timing: Callable[[], Timing] | None = None
    """Measures the sign, lead and time scale of each edge, which only some callers need. None leaves them unclear."""
    timescale: Timescale = field(default_factory=Timescale)
    drivers: Drivers | None = None
    is_stored: bool = False
    """Whether it comes from a zip, whose notes stand as they were written."""

    @property
    def table(self) -> Table:
        return self.stages.table

    @property
    def data_key(self) -> str:
        return self.table.key

    @property
    def places(self) -> pd.DataFrame | None:
        return self.table.places

    @property
    def settings(self) -> Settings:
        """As asked for, so ``lam`` may name a rule."""
        return self.stages.settings

    def prepared(self) -> Prepared:
        return self.stages.prepared

    @cached_property
    def remarks(self) -> Remarks:
        return self.describe()

    @property
    def notes(self) -> tuple[str, ...]:
        return self.remarks.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.remarks.warnings

    @property
    def dominant(self) -> int:
        return self.remarks.dominant

    @property
    def twins(self) -> tuple[tuple[int, int], ...]:
        return self.remarks.twins

    @cached_property
    def timed(self) -> Timing:
        """The sign, lead and band of each edge of ``sparse``."""
        return self.timing() if self.timing else Timing.unclear(self.sparse.edges)

    @property
    def timescales(self) -> NDArray[np.str_]:
        """The band of each edge of ``sparse`` in words, or "all"."""
        return np.array([*self.timescale.band_labels(self.limits), "all"])[self.timed.band]

    @property
    def is_tested(self) -> bool:
        return self.stages.is_tested

    @property
    def tests(self) -> PairTests:
        """The test of every pair, which runs on first use. ``stages.tests`` takes a progress callback."""
        return self.stages.tests()

    def shown(self, show: str) -> Mask:
        """Mark the pairs that are "edges", "sure" or "main", in the order of ``tests``."""
        tests = self.tests
        drawn = tests.marked(self.sparse.rows, self.sparse.columns)
        if require_choice("show", show, SHOWS) == "main":
            return tests.undwarfed(drawn | tests.sure)
        return drawn if show == "edges" else tests.sure


def timing_of(stages: Stages, sparse: Precision) -> Timing:
    return time_edges(stages.prepared.sample, stages.prepared.filters, sparse)
