"""The quick way for a large file that is only a header and its rows: Arrow parses it, numbers and all."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from ...journal import Journal
from ..values.cells import Kind, is_text, kinds_of, matches, shapes_of, trimmed
from ..values.names import CLOCK_NAMES, Label, is_time_name, key_of
from ..values.numbers import COMMA_NOTE
from .columns import Columns
from .grid import Grid


def clean_columns(text: bytes, ends: Grid, decimal: str | None, journal: Journal) -> Columns | None:
    """The columns of ``text``, if it is as regular throughout as its first and last lines, which are ``ends``."""
    width, rows = int(ends.lengths[0]), np.arange(len(ends.lengths))
    if len(rows) < 4 or (ends.lengths != width).any() or f'{ends.separator} "'.encode() in text[: 2**16]:
        return None
    names, kinds = ends.row(0), ends.kinds_in(rows)
    header, body, usual = kinds[0], kinds[1:], kinds[1:].max(axis=0)
    # Above dates, names may be numbers.
    telling = usual == Kind.DATE if Kind.DATE in usual else np.arange(width) > 0
    named = np.isin(header[telling], (Kind.EMPTY, Kind.TEXT)).all() and Kind.DATE not in header
    named &= header[1:].all() and (header[0] != Kind.NUMBER or Kind.DATE in usual) and not names[0].startswith("#")
    # Without dates, a first column of text could hide a row of codes or totals.
    regular = ((body == usual) | (body <= Kind.MISSING)).all() and (usual[0] != Kind.TEXT or Kind.DATE in usual)
    if not (named and regular and Kind.NUMBER in usual and (body > Kind.MISSING).any(axis=1).all()):
        return None
    shapes, shape = shapes_of(ends.cells.slice(width, body.size))
    # Only a fraction that cannot be a group of thousands settles the decimal mark.
    settled = [mark for mark in ".," if matches(shapes, rf"^-?1*[{mark}](11?|1111+)(e.*)?$").any()]
    mark = decimal or (settled[0] if len(settled) == 1 else None)
    bare = matches(shapes, rf"^(-?1*[{mark or '.'}]?1*([eE][-+]?1+)?|NA|NaN)$")[shape].reshape(body.shape).all(axis=0)
    # Whole numbers and times stay text, as they may be dates, codes such as 0050, or 10.30 for half past ten.
    timely = np.array([is_time_name(name) or key_of(name) in CLOCK_NAMES for name in names])
    typed = np.asarray(bare & matches(shapes, "[.,]")[shape].reshape(body.shape).any(axis=0) & ~timely & bool(mark))
    types = {str(i): pa.float64() if typed[i] else pa.large_string() for i in range(width)}
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(text),
            arrow_csv.ReadOptions(column_names=list(types), skip_rows=1, block_size=2**24, use_threads=False),
            arrow_csv.ParseOptions(delimiter=ends.separator),
            arrow_csv.ConvertOptions(column_types=types, null_values=["", "NA"], decimal_point=mark or "."),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != text.count(b"\n") - text.endswith(b"\n"):
        return None
    columns = [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns]
    columns = [cells if typed[i] else trimmed(cells) for i, cells in enumerate(columns)]
    # Another header, or an empty row, would show in the first column and in the first one of numbers.
    first, numeric = columns[0], columns[int((usual == Kind.NUMBER).argmax())]
    if first.null_count or (is_text(first) and not pc.min(pc.binary_length(first)).as_py()):
        return None
    if not typed.any() and (kinds_of(numeric) > Kind.NUMBER).any():
        return None
    if typed.any() and mark == "," and not decimal:
        journal.note(COMMA_NOTE)
    labels = [Label(name) for name in names]
    return Columns(labels, columns, np.arange(len(table)) + 2, ends.separator, mark if typed.any() else None)
