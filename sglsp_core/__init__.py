"""Conditional independence graphs of multivariate time series.

The names in ``__all__`` are the public interface. Everything in the subpackages is private.
"""

import inspect
from importlib import import_module
from typing import TYPE_CHECKING

from .common.version import __version__ as __version__

if TYPE_CHECKING:
    from .analysis.change.result import Change, change
    from .analysis.compare import Comparison, compare
    from .analysis.predictability.score import predictability
    from .analysis.rolling.timeline import Timeline, rolling
    from .analysis.stability import stability
    from .common.errors import DataError
    from .export.load import load
    from .graph.fit import fit
    from .graph.result import Graph
    from .series.dataset import Dataset
    from .series.examples import example
    from .series.reader import read
    from .series.simulation import simulate_two_sided, simulate_var
    from .series.yahoo import download

__all__ = [
    "Change",
    "Comparison",
    "DataError",
    "Dataset",
    "Graph",
    "Timeline",
    "change",
    "compare",
    "download",
    "example",
    "fit",
    "load",
    "predictability",
    "read",
    "rolling",
    "simulate_two_sided",
    "simulate_var",
    "stability",
]

# Each name loads on first use, so that `sglsp --help` pays for neither pandas nor numba.
_MODULES = {
    "Change": "analysis.change.result",
    "Comparison": "analysis.compare",
    "DataError": "common.errors",
    "Dataset": "series.dataset",
    "Graph": "graph.result",
    "Timeline": "analysis.rolling.timeline",
    "change": "analysis.change.result",
    "compare": "analysis.compare",
    "download": "series.yahoo",
    "example": "series.examples",
    "fit": "graph.fit",
    "load": "export.load",
    "predictability": "analysis.predictability.score",
    "read": "series.reader",
    "rolling": "analysis.rolling.timeline",
    "simulate_two_sided": "series.simulation",
    "simulate_var": "series.simulation",
    "stability": "analysis.stability",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    found = getattr(import_module(f".{_MODULES[name]}", __name__), name)
    if inspect.isfunction(found):  # The docstring gives the types, and help() is easier to read without them.
        plain = [one.replace(annotation=one.empty) for one in inspect.signature(found).parameters.values()]
        vars(found)["__signature__"] = inspect.Signature(plain)
    return found


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
