"""Time series that are ready to fit, with what is known about them."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

MAX_SERIES = 2000


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Evenly spaced series with no holes.

    Attributes
    ----------
    frame : DataFrame, shape (n, p)
        One column a series, rows in time order. The index holds the dates where there are any.
    groups : Series or None
        The sector or cluster of each series, by name.
    truth : DataFrame, shape (p, p), or None
        The true graph as booleans, where it is known.
    notes : tuple of str
        Every guess made and everything dropped or filled, in plain sentences.
    parts : Series or None
        For a recording in parts, such as trials or people, the part of each row. The rows of a part lie together.
    """

    frame: pd.DataFrame
    groups: "pd.Series[str] | None" = None
    truth: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()
    parts: "pd.Series[Any] | None" = None

    def __repr__(self) -> str:
        rows, series = self.frame.shape
        return f"Dataset({rows} rows, {series} series, {len(self.notes)} notes)"
