"""What a study simulates, and the approaches that it compares."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..common.errors import DataError, require_choice, require_number, require_whole
from ..estimate.settings import Settings
from ..series.dataset import MAX_SERIES
from ..series.simulation import MAX_CLUSTER_SIZE, MAX_ORDER, Model, draw_model, draw_two_sided

PAPER_SIZES = (128, 256, 512, 1024, 2048)
MODELS = {"var": "the paper's VAR", "two-sided": "the two-sided model"}
TWO_SIDED_SERIES = 64


@dataclass(frozen=True)
class Approach:
    label: str
    settings: Settings
    tuned: bool = False
    """Whether λ and α are chosen with the true graph in hand."""
    as_in_paper: bool = True
    """Whether it takes the design's M and scaling, and no other preparation."""


Approaches = Mapping[str, Approach]

APPROACHES = {
    **{name: Approach(name.upper(), Settings(name), tuned=True) for name in ("sglsp", "sgl", "sgscad", "iid", "gms")},
    "sglsp-bic": Approach("SGLSP with BIC", Settings(lam="bic")),
    "default": Approach("Our default", Settings(), as_in_paper=False),
    "var": Approach("VAR", Settings("var"), as_in_paper=False),
}
FIRST_APPROACHES = {name: approach for name, approach in APPROACHES.items() if name != "var"}
"""As release 1.0.0 ran them, for the studies that it began."""
FIRST_APPROACHES["default"] = replace(APPROACHES["default"], settings=Settings(robust=False))


@dataclass(frozen=True)
class Design:
    """The settings that all results in one file share. The defaults are the paper's."""

    standardize: bool = False
    seed: int = 0
    clusters: int = 16
    cluster_size: int = 8
    order: int = 3
    density: float = 0.1
    bands: int = 4
    model: str = "var"
    """The two-sided model has as many series as the clusters would, and heeds neither order nor density."""

    def __post_init__(self) -> None:
        require_choice("model", self.model, MODELS)
        require_whole("seed", self.seed, 0)
        require_whole("clusters", self.clusters, 1)
        require_whole("cluster_size", self.cluster_size, 2, MAX_CLUSTER_SIZE if self.model == "var" else MAX_SERIES)
        require_whole("order", self.order, 1, MAX_ORDER)
        require_number("density", self.density, 0, 1)
        require_whole("bands", self.bands, 1)
        if self.series > MAX_SERIES:
            raise DataError(f"{self.series:,} series is past the limit of {MAX_SERIES:,}. Use fewer clusters.")

    @classmethod
    def two_sided(cls, series: int = TWO_SIDED_SERIES, standardize: bool = False, seed: int = 0) -> "Design":
        size = require_whole("series", series, 2, MAX_SERIES)
        return cls(standardize, seed, clusters=1, cluster_size=size, model="two-sided")

    @property
    def series(self) -> int:
        return self.clusters * self.cluster_size

    def draw(self, rng: np.random.Generator) -> Model:
        if self.model == "two-sided":
            return draw_two_sided(self.series, rng)
        return draw_model(self.clusters, self.cluster_size, self.order, self.density, rng)


@dataclass(frozen=True)
class Outcome:
    """How one approach did on one draw."""

    approach: str
    lam: float
    alpha: float
    edges: int
    precision: float
    recall: float
    f1: float
    error: float | None
    """The Frobenius distance to the true inverse spectrum; None where an approach estimates something else."""
    seconds: float
    """Processor time: one fit for an approach tuned on the truth, the whole search for the others."""
    converged: bool
    at_end: bool
    """Whether the chosen λ lay at an end of those tried."""


@dataclass(frozen=True)
class Trial:
    """All approaches on one draw of n rows."""

    n: int
    run: int
    true_edges: int
    outcomes: tuple[Outcome, ...]
