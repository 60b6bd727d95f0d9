"""Mend prices that flip between a currency and its subunit, such as pounds and pence."""

import numpy as np
import pandas as pd

from .markets import market_of

# London, Johannesburg, Tel Aviv and Kuwait quote in subunits.
_SUBUNITS = {"L": 100, "IL": 100, "JO": 100, "TA": 100, "KW": 1000}
_LARGEST_MOVE_BESIDE = np.log(1.5)


def in_one_unit(symbol: str, closes: "pd.Series[float]") -> "pd.Series[float]":
    """Put all closes in the unit that most of them have.

    yfinance's own repair needs scikit-learn and further requests, and could not mend what is already cached.
    """
    subunits = _SUBUNITS.get(market_of(symbol))
    if subunits is None or (closes <= 0).any():
        return closes
    steps = np.diff(np.log(closes.to_numpy()), prepend=np.nan)
    flips = np.where(np.abs(np.abs(steps) - np.log(subunits)) < _LARGEST_MOVE_BESIDE, np.sign(steps), 0)
    powers = pd.Series(flips.cumsum(), index=closes.index)
    mended: pd.Series[float] = closes / float(subunits) ** (powers - powers.mode().max())
    return mended
