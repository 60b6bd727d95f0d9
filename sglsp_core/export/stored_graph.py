"""A Graph in a zip, as plain numbers. Nothing is pickled, and opening it costs no fit."""

from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..common.errors import require_choice, require_number, require_whole
from ..estimate.arrays import Indices, Precision, Reals
from ..estimate.inference.lead_lag import Timing
from ..estimate.preprocess.factors import Drivers
from ..estimate.settings import RULES, Settings
from ..estimate.var.arrows import Arrows
from ..graph.estimate import Estimate, Remarks, timing_of
from ..graph.result import Graph
from ..graph.stages import Stages
from ..graph.table import Table
from ..graph.timescale import Timescale
from .archive import Archive, texts


def describe(graph: Graph) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    """Make the entries for settings.json, and the arrays."""
    inner, path = graph.estimate, graph.path
    entries = {
        "notes": graph.notes,
        "warnings": graph.warnings,
        "converged": bool(graph.converged),
        "ordinates": int(inner.ordinates),
        "timescale": asdict(inner.timescale),
        "drivers": int(inner.drivers.count) if inner.drivers else 0,
        "dominant": int(inner.dominant),
        "path": None if path is None else list(path.columns),
    }
    sparse, arrows = inner.sparse, inner.arrows
    arrays = {
        "bic": np.array(float(graph.bic)),
        "diagonal": sparse.diagonal,
        "pairs": np.stack([sparse.rows, sparse.columns]),
        "values": sparse.values,
        "signs": inner.timed.sign,
        "leads": inner.timed.lead,
        "timescales": inner.timed.band,
        "limits": inner.limits,
        "arrows": np.stack([arrows.sources, arrows.targets, arrows.lags]),
        "coefficients": arrows.coefficients,
    }
    if inner.drivers:
        arrays |= {"driver_shares": inner.drivers.shares, "driver_limits": inner.drivers.limits}
    if path is not None:
        arrays |= {f"path_{column}": np.array(path[column].tolist()) for column in path}
    return entries, arrays


def restore(archive: Archive, entries: dict[str, Any], table: Table, settings: Settings) -> Graph:
    about, size, outcome = entries["graph"], len(table.names), chosen(entries)
    sparse = _precision(archive, outcome["bands"], size)
    sources, targets, lags = archive.array("arrows", "i", (3, None))
    _require_places(np.append(sources, targets), size)
    drivers, path = None, None
    if about["drivers"]:
        shares = archive.array("driver_shares", "f", (None, size))
        drivers = Drivers(int(about["drivers"]), shares, archive.array("driver_limits", "f", (len(shares), 2)))
    if about["path"] is not None:
        path = pd.DataFrame({column: archive.array(f"path_{column}", "fibU", (None,)) for column in about["path"]})
    signs, leads = archive.array("signs", "i", (sparse.edges,)), archive.array("leads", "f", (sparse.edges,))
    timescale, stages = about["timescale"], Stages(table, settings)
    bands = archive.array("timescales", "i", (sparse.edges,)) if archive.has("timescales.npy") else None
    if bands is not None:
        _require_places(bands + 1, outcome["bands"] + 1)
    estimate = Estimate(
        stages,
        sparse,
        int(about["ordinates"]),
        archive.array("limits", "f", (outcome["bands"], 2)),
        arrows=Arrows(sources, targets, lags, archive.array("coefficients", "f", (len(lags),))),
        describe=partial(Remarks, texts(about["notes"]), texts(about["warnings"]), int(about["dominant"])),
        is_stored=True,
        timing=partial(_timing, stages, sparse, np.sign(signs), leads, bands),
        timescale=Timescale(str(timescale["unit"]), require_number("step", timescale["step"], 1e-15)),
        drivers=drivers,
    )
    return Graph(
        names=table.names,
        groups=table.groups,
        method=settings.method,
        **outcome,
        bic=float(archive.array("bic", "f", ())),
        converged=bool(about["converged"]),
        path=path,
        estimate=estimate,
    )


def _timing(stages: Stages, sparse: Precision, signs: Indices, leads: Reals, bands: Indices | None) -> Timing:
    """Return the stored timing. Version 2 holds no time scales, so those are measured again."""
    return Timing(signs, leads, timing_of(stages, sparse).band if bands is None else bands)


def chosen(entries: dict[str, Any]) -> dict[str, Any]:
    """Read λ, α, M and the rule, as the fit ended up with them."""
    stored = entries["chosen"]
    return {
        "lam": require_number("lam", stored["lam"], 0),
        "alpha": require_number("alpha", stored["alpha"], 0, 1),
        "bands": require_whole("bands", stored["bands"], 1),
        "rule": None if stored["rule"] is None else require_choice("rule", stored["rule"], RULES),
    }


def _precision(archive: Archive, bands: int, size: int) -> Precision:
    diagonal, (rows, columns) = archive.array("diagonal", "f", (bands, size)), archive.array("pairs", "i", (2, None))
    values = archive.array("values", "fc", (bands, len(rows)))
    _require_places(np.append(rows, columns), size)
    if not (np.isfinite(values).all() and np.isfinite(diagonal).all() and (diagonal > 0).all() and all(rows < columns)):
        raise ValueError("this is no inverse spectrum")
    return Precision(diagonal, rows, columns, values)


def _require_places(places: NDArray[Any], size: int) -> None:
    if ((places < 0) | (places >= size)).any():
        raise ValueError("a series is out of range")
