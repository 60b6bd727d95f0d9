"""Numbers that stand for "no value", such as -200 and -99.99."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...common.text import counted, listed
from ..journal import Journal

_NINES = (99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 9999999)
# What loggers and climate archives write: the ends of 16 bits, and numbers that no instrument gives.
_FILLS = (-32768, -32767, 32767, 65535, -6999, -7999, 1e20, 9.96921e36)
_USUAL_CODES = np.array([-99, -200, *_FILLS, *(-code for code in _NINES), *_NINES[2:]], dtype=float)


def blank_codes(levels: pd.DataFrame, codes: Sequence[float] | None, journal: Journal) -> pd.DataFrame:
    """Turn missing-value codes into NaN. With ``codes`` None, recognise the usual ones."""
    values = levels.to_numpy()
    coded = _recognised(values) if codes is None else np.isin(values, codes)
    found = tuple(float(code) for code in np.unique(values[coded]))
    journal.guess("missing", found)
    if not found:
        return levels
    names = levels.columns[np.flatnonzero(coded.any(axis=0))]
    journal.note(
        f"Read {listed(f'{code:.10g}' for code in found)} as missing: "
        f"{counted(int(coded.sum()), 'value')} in {listed(name or 'an unnamed column' for name in names)}."
        + (" Set missing to none if they are real." if codes is None else "")
    )
    return levels.mask(coded)


def _recognised(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Find the usual codes that lie outside a series' other values, and clearly apart from them."""
    suspect = (values <= -99) | (values >= 999)
    suspect[suspect] = np.isin(values[suspect], _USUAL_CODES)
    coded = np.zeros_like(suspect)
    if not suspect.any():
        return coded
    others = ~suspect & ~np.isnan(values)
    low = values.min(axis=0, where=others, initial=np.inf)
    high = values.max(axis=0, where=others, initial=-np.inf)
    for code in np.unique(values[suspect]):
        cells = values == code
        present = cells.any(axis=0) & others.any(axis=0)
        if code > 0:
            coded |= cells & present & (code - high > np.maximum(high - low, code / 3))
            continue
        repeated = (cells.sum(axis=0) >= 3) & (low > 0.9 * code)
        apart = (low > code) & ((low >= 0) | (low - code > high - low) | repeated)
        # A file uses one code throughout, so one clear case settles it for the other series.
        if (present & apart).any():
            coded |= cells & (low > code)
    return coded
