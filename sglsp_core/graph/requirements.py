"""Data that no fit can use, and what to do about it."""

from ..common.errors import DataError
from ..estimate.arrays import Mask, diagonals
from ..estimate.preparation import Prepared
from .table import Table

_NO_POWER = 1e-13
_RAW_SCALE_RATIO = 1e6
_RAW_SCALE_RANGE = 1e50


def require_comparable_scales(table: Table) -> None:
    """Without standardising, one λ and one tolerance must serve all series."""
    spread = table.values.max(axis=0) / 2 - table.values.min(axis=0) / 2
    largest, smallest = float(spread.max()), float(spread.min())
    if largest > _RAW_SCALE_RATIO * smallest or largest > _RAW_SCALE_RANGE or smallest < 1 / _RAW_SCALE_RANGE:
        raise DataError(
            f"Column {table.names[spread.argmax()]} varies by {largest:.2g} and column "
            f"{table.names[spread.argmin()]} by {smallest:.2g}, which cannot be fitted in those units. "
            "Leave standardize on, or rescale the series."
        )


def require_power_in_every_band(table: Table, prepared: Prepared) -> None:
    """The inverse spectrum of a series with an empty band is infinite."""
    silent = (diagonals(prepared.spectrum.matrices) <= _NO_POWER * prepared.series.var(axis=0)).any(axis=0)
    if silent.any():
        raise DataError(
            f"At some frequencies there is no variation at all in {table.named(silent)}, as in an exact cycle. "
            "Drop such columns, or use fewer bands."
        )


def nothing_left(table: Table, which: Mask) -> DataError:
    cause = "is constant within each part, or the same in all parts"
    if table.whole is not None:
        cause = "is fully explained by the given columns" + ("" if table.parts is None else f", or {cause}")
    return DataError(f"Each of {table.named(which)} {cause}, so nothing is left to link. Drop such columns.")
