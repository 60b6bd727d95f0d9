"""Tables and arrays as files. Names stay text in all of them."""

import codecs
import io
import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..series.axes import flat

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r\n]")
_PLAIN_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")
_NOT_IN_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
DRAWING_RADIUS = 500.0
"""Positions are written at the scale that Gephi draws in."""


def defused(name: object) -> str:
    """Write a name for a CSV cell. An apostrophe goes before any that a spreadsheet would run as a formula."""
    # Python leaves a lone carriage return unquoted, which would end the row.
    text = re.sub(r"\r(?!\n)", "\n", str(name))
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def for_excel(csv: bytes) -> bytes:
    """Add the mark without which Excel does not take a CSV for UTF-8. pandas skips it."""
    return codecs.BOM_UTF8 + csv


def table_csv(table: pd.DataFrame) -> bytes:
    """Write any table of names and numbers, without its index."""
    is_number = pd.api.types.is_numeric_dtype
    safe = table.apply(lambda column: column if is_number(column) else column.map(defused, na_action="ignore"))
    return _csv(safe.rename(columns=defused), index=False)


def matrix_csv(weights: pd.DataFrame) -> bytes:
    return _csv(weights.rename(index=defused, columns=defused).rename_axis(index="series"))


def data_csv(frame: pd.DataFrame, parts: "pd.Series[Any] | None" = None) -> bytes:
    """Write the series with their time first, to the last digit."""
    dated = isinstance(frame.index, pd.DatetimeIndex)
    label = defused(frame.index.name or ("time" if dated else "row"))
    table = (
        frame.set_axis(flat(frame.index))
        .set_axis(list(map(defused, frame.columns)), axis=1)
        .rename_axis(index=label, columns=None)
    )
    if parts is not None:
        table.insert(0, defused(parts.name or "part"), parts.map(defused).to_numpy(), allow_duplicates=True)
    return _csv(table)


def npy(array: NDArray[Any]) -> bytes:
    file = io.BytesIO()
    np.save(file, array, allow_pickle=False)
    return file.getvalue()


def xml_text(name: object) -> str:
    return _NOT_IN_XML.sub(lambda letter: f"\\u{ord(letter[0]):04x}", str(name))


def _csv(table: pd.DataFrame, index: bool = True) -> bytes:
    return table.to_csv(index=index, lineterminator="\n").encode()
