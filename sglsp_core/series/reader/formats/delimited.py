"""For text: find the encoding and the separator, and split the lines into cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from ....common.errors import DataError
from ....common.text import counted
from ...journal import Journal, quoted
from ..options import SEPARATORS, ReadOptions
from ..values.cells import COMMA_NOTE, Cells, Kind, Positions, is_text, kinds_of, matches, shapes_of, texts, trimmed
from ..values.names import CLOCK_NAMES, Label, is_time_name, key_of
from .sheet import Columns, Grid, grid_of

# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp874"]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "cp950"]
_SAMPLE = 2**16
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1b\x1c]")
_OTHER_FORMAT = re.compile(rb'\s*(<!doctype|<html|<\?xml|<table|\{\s*"|\[\s*[{\[])', re.IGNORECASE)
_DECLARED = re.compile(rb'"?sep=([^\r\n"\x80-\xff])"?[ \t,;]*(?=[\r\n])', re.IGNORECASE)
_NO_BREAK = "\xa0".encode()
_SAMPLE_BYTES = 2**15
_SAMPLE_LINES = 60
_LARGE = 4 * _SAMPLE_BYTES
_BATCH_CELLS = 2**17
_BATCH_BYTES = 2**21


def to_utf8(content: bytes, encoding: str | None, journal: Journal) -> bytes:
    """Decode with the given encoding or the one that fits, and refuse what is not a text table."""
    chosen = encoding or _marked(content)
    if chosen is None and (mended := _mended_utf8(content, journal)):
        _require_text(mended)
        return mended
    chosen = chosen or _code_page(content, journal)
    try:
        text = content if chosen == "utf-8" and content.isascii() else content.decode(chosen).encode()
        text = text.removeprefix(codecs.BOM_UTF8)
    except (LookupError, ValueError) as error:
        cause = "The file is not valid" if isinstance(error, UnicodeError) else "There is no encoding called"
        raise DataError(f"{cause} {quoted(chosen)}. Save as UTF-8, or set encoding to one such as cp1252.") from None
    journal.guess("encoding", chosen)
    text = text.rstrip(b"\x00\x1a")
    _require_text(text)
    return text


def _require_text(content: bytes) -> None:
    head = content[:_SAMPLE]
    if found := _OTHER_FORMAT.match(head):
        kind, reader = ("HTML or XML", "read_html or read_xml") if b"<" in found[1] else ("JSON", "read_json")
        raise DataError(f"The file is {kind}, not a table. Open it with {reader} in pandas, and save it as CSV.")
    if len(_CONTROL.findall(head)) > len(head) / 100:
        raise DataError("The file is not a table. Save it as CSV or in Excel's format.")


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:_SAMPLE]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros):
            return encoding
    return "utf-8" if content.isascii() or _decodes(content, "utf-8") else None


def _mended_utf8(content: bytes, journal: Journal) -> bytes | None:
    """Mend UTF-8 with a stray byte or so, as a code page would garble every accent."""
    text = content.decode(errors="surrogateescape")
    strays = len(content) - len(text.encode(errors="ignore"))
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - strays
    if sound < (1 if strays == 1 else 5 * strays):
        return None
    journal.note(f"Read {counted(strays, 'stray byte')} in UTF-8 as cp1252. Set encoding if names look wrong.")
    western = bytes(range(256)).decode("cp1252", errors="replace")
    return re.sub(r"[\udc80-\udcff]", lambda stray: western[ord(stray[0]) - 0xDC00], text).encode()


def _code_page(content: bytes, journal: Journal) -> str:
    _require_text(content)
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, first.start() - 100) if first else 0
    words = re.findall(rb"[A-Za-z@-\xff]*[\x80-\xff][A-Za-z@-\xff]*", content[start : start + _SAMPLE // 8])
    sample = b" ".join(dict.fromkeys(words))
    # Western text has an accent here and there, too little for statistics; other scripts run on.
    western = not re.search(rb"[\x80-\xff]{3}|([\x80-\x9f][@-\xff]){2}", sample)
    encoding = "cp1252" if western and _decodes(content, "cp1252") else _likeliest(sample, content)
    example = next(iter(words), b"").decode(encoding, errors="replace")
    journal.note(f"The text is not UTF-8. Read as {encoding}, it has {quoted(example)}. Set encoding if that is wrong.")
    return encoding


def _likeliest(sample: bytes, content: bytes) -> str:
    from charset_normalizer import from_bytes

    ranked = [match.encoding for match in from_bytes(sample, cp_isolation=_CODE_PAGES)]
    # A few words of simplified Chinese are valid in these two as well. Korean itself seldom uses such high bytes.
    if ranked[:1] in (["cp949"], ["cp950"]) and _decodes(sample, "gb2312"):
        leads = [pair[0] for pair in re.findall(rb"[\xa1-\xff]{2}", sample)]
        ranked = ["gb18030", *ranked] if 6 * sum(lead > 0xC8 for lead in leads) > len(leads) else ranked
    return next((page for page in [*ranked, *_CODE_PAGES] if _decodes(content, page)), "latin-1")


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def split_text(text: bytes, options: ReadOptions, journal: Journal) -> Grid | Columns:
    """Split UTF-8 text at the given separator, the declared one, or the one that fits best."""
    separator = options.separator_mark
    if declared := _DECLARED.match(text):
        separator = separator or declared[1].decode()
        text = text[declared.end() :]
    separator = separator or _best_separator(text)
    journal.guess("separator", {mark: name for name, mark in SEPARATORS.items()}.get(separator, separator))
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if separator == " ":
        tabs = {(line.count(b"\t"), b"\t\t" in line) for line in text.splitlines() if b"\t" in line}
        if len(tabs) == 2 == 1 + len({count for count, _ in tabs}):  # Some rows have an empty cell between two tabs.
            text = re.sub(rb"\t(?=\t)", b"\tNA", text)
        # A lone no-break space joins a name or thousands. Beside another space, it only lines columns up.
        text = text.replace(b"\t", b" ").replace(_NO_BREAK * 2, b"  ")
        text = text.replace(b" " + _NO_BREAK, b"  ").replace(_NO_BREAK + b" ", b"  ")
    if len(text) > _LARGE and separator != " " and separator.isascii() and not (options.header or options.date_format):
        ends = text[: text.find(b"\n", _SAMPLE_BYTES) + 1] + text[text.rfind(b"\n", 0, -_SAMPLE_BYTES // 4) + 1 :]
        if ends.count(b'"') % 2 == 0 and (
            clean := clean_columns(text, _grid(ends, separator), options.decimal, journal)
        ):
            return clean
    return _grid(text, separator)


def _grid(text: bytes, separator: str) -> Grid:
    # Quotes and runs of spaces take a parser. What follows the last of them, Arrow splits far sooner.
    last = len(text) if separator == " " else text.rfind(b'"')
    plain_from = 0 if last < 0 else text.find(b"\n", last) + 1 or len(text)
    if text.count(b'"', 0, plain_from) % 2:
        plain_from = len(text)
    lines = io.TextIOWrapper(io.BytesIO(text[:plain_from]), encoding="utf-8")
    batches = chain(_batches(lines, separator), _plain_batches(text, plain_from, separator))
    return grid_of(batches, separator)


def _plain_batches(text: bytes, start: int, separator: str) -> Iterator[tuple[Cells, Positions]]:
    while start < len(text):
        stop = text.find(b"\n", start + _BATCH_BYTES) + 1 or len(text)
        lines = pc.split_pattern(texts([text[start:stop].removesuffix(b"\n")]), "\n").flatten()
        rows = pc.split_pattern(lines, separator)
        yield rows.flatten(), np.diff(rows.offsets.to_numpy()).astype(np.int64)
        start = stop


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
            remedy = "Look for a quotation mark that is never closed, or set separator"
            raise DataError(f"A cell after row {done} is far too long. {remedy}.") from None
        if not len(batch):
            return
        cells, offsets = batch.flatten(), batch.offsets.to_numpy()
        _require_closed_quotes(cells, offsets, done, separator)
        yield cells, np.diff(offsets)
        done += len(batch)
        size = min(2 * size, max(1, _BATCH_CELLS * len(batch) // max(len(cells), len(batch))))


def _require_closed_quotes(cells: Cells, offsets: Positions, done: int, separator: str) -> None:
    """Refuse an open quote, which swallows the following rows into one cell unseen."""
    if b"\n" not in (cells.buffers()[2] or pa.py_buffer(b"")).to_pybytes():
        return
    swallowed = matches(cells, rf'\n[^\n]*(\d"?\x{{{ord(separator):x}}} *"?-?\d|\d\n.*\d\n)')
    if swallowed.any():
        row = done + np.searchsorted(offsets, swallowed.argmax(), side="right")
        raise DataError(f"A quotation mark in row {row} is never closed. Close or remove it.")


def _best_separator(text: bytes) -> str:
    """Find the separator under which most of the text falls into cells that are numbers or dates."""
    middle = len(text) // 2
    head = text[:_SAMPLE_BYTES].splitlines()[:_SAMPLE_LINES]
    inside = text[middle : middle + _SAMPLE_BYTES].splitlines()[1:_SAMPLE_LINES]
    lines = [line.decode(errors="ignore") for line in head + inside]
    if not any(mark in line for line in lines for mark in SEPARATORS.values() if mark != ","):
        return ","
    scores = {mark: _score(lines, mark) for mark in SEPARATORS.values()}
    best = max(scores.values())
    if best == (0, 0):
        return ","
    return next(mark for mark, score in scores.items() if score >= (0.97 * best[0], 0.97 * best[1]))


def _score(lines: list[str], separator: str) -> tuple[float, float]:
    """Count the digits that end up in values; failing those, as in a list of names, the lines that split."""
    if separator == " ":
        lines = [line.replace("\t", " ") for line in lines]
    # Line by line, so that a stray quote spoils only its own.
    rows = [row for line in lines for row in _rows([line], separator) if len(row) > 1]
    if not rows or (separator == " " and 2 * len(rows) < sum(map(bool, lines))):
        return 0, 0
    cells = pc.utf8_trim_whitespace(texts([cell for row in rows for cell in row]))
    valued, lengths = np.isin(kinds_of(cells), (Kind.NUMBER, Kind.DATE)), np.array([len(row) for row in rows])
    values, wordy = cells.filter(valued), np.add.reduceat(valued, np.cumsum(lengths) - lengths) == 0
    shapes, shape = shapes_of(values)
    digits = float(pc.count_substring(shapes, "1").to_numpy()[shape].sum())
    if (abs(lengths[wordy] - np.median(lengths)) <= 1).any():
        digits *= 2  # A line of names splits as the rows do.
    if separator == " ":
        digits *= 0.7  # Spaces also cut numbers out of names such as S&P 500, so they must win clearly.
    return (digits, 0) if digits else (0, len(rows))


def clean_columns(text: bytes, ends: Grid, decimal: str | None, journal: Journal) -> Columns | None:
    """Parse ``text`` with Arrow, if it is as regular throughout as its first and last lines, which are ``ends``."""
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
