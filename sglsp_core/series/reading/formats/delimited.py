"""For text: find the separator and split the lines into cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....common.errors import DataError
from ...journal import Journal
from ..options import SEPARATORS
from ..values.cells import Cells, Kind, Positions, kinds_of, matches, texts
from .grid import Grid, grid_of
from .limits import MAX_CELLS, LimitError

_DECLARED = re.compile(rb'"?sep=([^\r\n"\x80-\xff])"?[ \t,;]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_BYTES = 2**17
_SAMPLE_LINES = 60
_BATCH_CELLS = 2**17


def split_text(text: bytes, separator: str | None, journal: Journal) -> Grid:
    """Split UTF-8 text at the given separator, the declared one, or the one that fits best."""
    if declared := _DECLARED.match(text):
        separator = separator or declared[1].decode()
        text = text[declared.end() :]
    separator = separator or _best_separator(text)
    journal.guess("separator", {mark: name for name, mark in SEPARATORS.items()}.get(separator, separator))
    if separator == " ":
        text = text.replace(b"\t", b" ")
    lines = io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline=None)
    return grid_of(_batches(lines, separator), separator=separator)


def _rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _batches(lines: Iterable[str], separator: str) -> Iterator[tuple[Cells, Positions]]:
    """Hand rows to Arrow a few at a time, so that a large file never exists as Python strings."""
    rows = _rows(lines, separator)
    done, size = 0, 64
    while True:
        try:
            batch = pa.array(list(islice(rows, size)), pa.large_list(pa.large_string()))
        except csv.Error:
            raise DataError(
                f"A cell after row {done} is far too long. Look for a quotation mark that is never closed, "
                "or set separator."
            ) from None
        if not len(batch):
            return
        cells, offsets = batch.flatten(), batch.offsets.to_numpy()
        _require_closed_quotes(cells, offsets, done, separator)
        yield cells, np.diff(offsets)
        done += len(batch)
        if done > MAX_CELLS:
            raise LimitError(f"The file is past the limit of {MAX_CELLS:,} rows. Keep a shorter period in it.")
        size = min(2 * size, max(1, _BATCH_CELLS * len(batch) // max(len(cells), len(batch))))


def _require_closed_quotes(cells: Cells, offsets: Positions, done: int, separator: str) -> None:
    """An open quote swallows the following rows into one cell, which would lose them unseen."""
    swallowed = matches(cells, rf'\n[^\n]*(\d"?\x{{{ord(separator):x}}} *"?-?\d|\d\n.*\d\n)')
    if swallowed.any():
        row = done + np.searchsorted(offsets, swallowed.argmax(), side="right")
        raise DataError(f"A quotation mark in row {row} is never closed. Close or remove it.")


def _best_separator(text: bytes) -> str:
    """The separator under which most of the text falls into cells that are numbers or dates."""
    middle = len(text) // 2
    head = text[:_SAMPLE_BYTES].splitlines()[:_SAMPLE_LINES]
    inside = text[middle : middle + _SAMPLE_BYTES].splitlines()[1:_SAMPLE_LINES]
    lines = [line.decode(errors="ignore") for line in head + inside]
    scores = {mark: _score(lines, mark) for mark in SEPARATORS.values()}
    best = max(scores.values())
    if best == (0, 0):
        return ","
    return next(mark for mark, score in scores.items() if score >= (0.97 * best[0], 0.97 * best[1]))


def _score(lines: list[str], separator: str) -> tuple[float, float]:
    """The digits that end up in values; failing those, as in a list of names, the lines that split."""
    if separator == " ":
        lines = [line.replace("\t", " ") for line in lines]
    # Line by line, so that a stray quote spoils only its own.
    rows = [row for line in lines for row in _rows([line[: _SAMPLE_BYTES - 1]], separator) if len(row) > 1]
    if not rows or (separator == " " and 2 * len(rows) < sum(map(bool, lines))):
        return 0, 0
    cells = pc.utf8_trim_whitespace(texts([cell for row in rows for cell in row]))
    values = cells.filter(np.isin(kinds_of(cells), (Kind.NUMBER, Kind.DATE)))
    digits = pc.sum(pc.count_substring_regex(values, r"\d")).as_py() or 0
    if separator == " ":
        digits *= 0.7  # Spaces also cut numbers out of names such as S&P 500, so they must win clearly.
    return (digits, 0) if digits else (0, len(rows))
