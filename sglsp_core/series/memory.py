"""A table in memory, made ready for the reader."""

import pandas as pd

from .axes import Contents, label_warning
from .journal import Journal


def as_table(found: Contents, journal: Journal) -> pd.DataFrame:
    """Lay out a table in memory as a file would hold it, with its time and its parts as columns."""
    for note in found.notes:
        # The reader finds the parts and the order of the rows itself.
        if note != label_warning(found.frame) and not note.startswith("The index divides"):
            (journal.warn if note in found.warnings else journal.note)(note)
    frame = found.frame.astype({name: float for name, dtype in found.frame.dtypes.items() if dtype.kind == "b"})
    if isinstance(index := frame.index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif isinstance(index, pd.TimedeltaIndex):
        index = index.total_seconds().rename("time")
    elif index.name is None and index.dtype.kind in "iuf" and not 1600 <= index.min() <= index.max() < 2200:
        index = index.rename("time") if index.dtype.kind == "f" else pd.RangeIndex(len(index))
    frame = frame.set_axis(index)
    if found.parts is not None:
        frame.insert(0, found.parts.name or "part", found.parts.astype(str).to_numpy(), allow_duplicates=True)
    return frame
