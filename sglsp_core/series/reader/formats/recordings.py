"""For EDF, BDF and MATLAB files, which hold several arrays and often their sampling rate."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ....common.errors import DataError
from ....common.text import counted, listed
from ...dataset import MAX_SERIES
from ...journal import Journal
from ..options import ALL, ReadOptions
from ..values.names import is_time_name, key_of
from .arrays import columns_of
from .isolation import isolated
from .sheet import Columns
from .sources import on_disk, require_size

_RATE_NAME = re.compile(r"fs|sr|srate|sfreq|fsample|sampl(e|ing)(rate|freq|frequency)")
_NO_DATE = pd.Timestamp("1985-01-01")
"""What EDF itself writes for a date that is withheld."""


def edf_sheets(content: bytes, options: ReadOptions, journal: Journal) -> list[Columns]:
    """Read the channels in physical units: a sheet for each sampling rate, the one with most channels first."""
    function = "edfio:read_bdf" if content.startswith(b"\xff") else "edfio:read_edf"
    recording = isolated(function, content, header_encoding=options.encoding or "latin-1")
    if triggers := [s.label for s in recording.signals if s.label.lower() == "status" and options.field != ALL]:
        journal.note(f"Left out {triggers[0]}, which holds trigger codes. Set field to all to keep it.")
        recording.drop_signals(triggers[:1])
    by_rate = defaultdict(list)
    for signal in recording.signals:
        by_rate[signal.sampling_frequency].append(signal)
    require_size(8 * sum(len(signal.digital) for signal in recording.signals), unpacked=True)
    if not recording.is_continuous:
        journal.note("The recording has pauses, and its stretches were put end to end as if it had none.")
    if (promised := int(content[236:244])) > recording.num_data_records:
        journal.note(f"The file is cut short: it has {recording.num_data_records:,} of its {promised:,} records.")
    start = _NO_DATE
    with suppress(ValueError):
        start = pd.Timestamp.combine(recording.startdate, recording.starttime)
    sheets = []
    for rate, signals in sorted(by_rate.items(), key=lambda pair: (-len(pair[1]), -pair[0])):
        frame = pd.DataFrame(np.column_stack([s.data for s in signals]), columns=[s.label for s in signals])
        sheet = _sampled(frame, rate, start, f"{rate:g} Hz")
        if others := [signal.label for signal in recording.signals if signal.sampling_frequency != rate]:
            sheet = replace(sheet, remarks=(*sheet.remarks, f"Left out channels at other rates: {listed(others)}."))
        sheets.append(sheet)
    return sheets


def matlab_sheets(content: bytes, options: ReadOptions, journal: Journal) -> list[Columns]:
    """Make a sheet of each matrix or set of trials, and one of each set of vectors of the same length."""
    variables = dict(_flattened(_variables(content)))
    numbers = {name: array for name, array in variables.items() if array.dtype.kind in "fiub" and array.size}
    require_size(8 * sum(array.size for array in numbers.values()), unpacked=True)
    scalars = {key_of(name.split(".")[-1]): float(a.item()) for name, a in numbers.items() if a.size == 1}
    rate = next((value for key, value in scalars.items() if _RATE_NAME.fullmatch(key) and 0 < value < 1e9), None)
    lists = [array for array in variables.values() if array.dtype.kind == "U" and array.ndim == 1]
    lists = [names for names in lists if len(set(names)) == len(names)]
    vectors: dict[int, dict[str, np.ndarray]] = defaultdict(dict)
    for name, array in numbers.items():
        if array.ndim == 1:
            vectors[len(array)][name] = array
    arrays = {name: _trials(array, options.transpose) for name, array in numbers.items() if array.ndim in (2, 3)}
    arrays |= {name: trials for name, cells in variables.items() if (trials := _cell_trials(cells, options.transpose))}
    sheets = []
    for name, trials in arrays.items():
        rows, count = trials[0].shape
        if count <= MAX_SERIES:
            names = next((np.char.strip(names) for names in lists if len(names) == count), [""] * count)
            frame = pd.DataFrame(np.concatenate(trials), columns=names)
            for key, vector in vectors[len(frame)].items():
                if key == "t" or is_time_name(key):
                    frame.insert(0, key, vector, allow_duplicates=True)
            sheet = _sampled(frame, rate, _NO_DATE, name, [len(trial) for trial in trials])
            shape = f"{counted(len(trials), 'trial')} of " * (len(trials) > 1) + f"{rows:,} rows and {count:,} series"
            remark = f"Took the longer side for time, which gives {shape}. Set transpose to turn it the other way."
            sheets.append(replace(sheet, remarks=sheet.remarks + (remark,) * (options.transpose is None)))
    sheets += [_sampled(pd.DataFrame(same), rate, _NO_DATE, listed(same, 3)) for same in vectors.values() if same]
    if not sheets:
        found = listed(f"{name} {array.shape}" for name, array in variables.items()) or "nothing"
        raise DataError(f"The file holds {found}. Save a matrix of real numbers with at most {MAX_SERIES:,} series.")
    if deep := [name for name, array in numbers.items() if array.ndim > 3]:
        journal.note(f"Left out arrays with more than three dimensions: {listed(deep)}.")
    return sorted(sheets, key=lambda sheet: -sheet.size)


def _trials(array: np.ndarray, transpose: bool | None) -> list[np.ndarray]:
    """Split an array into pages with time running down. MATLAB has no habit about that."""
    if array.ndim == 3 and array.shape[2] > max(array.shape[:2]):
        array = np.moveaxis(array, 0, 2)  # Time is last, so the trials are first.
    turned = len(array) < array.shape[1] if transpose is None else transpose
    return [page.T if turned else page for page in np.moveaxis(np.atleast_3d(array), 2, 0)]


def _cell_trials(cells: np.ndarray, transpose: bool | None) -> list[np.ndarray]:
    """Do the same for a cell array with a matrix for each trial, as FieldTrip saves it."""
    pages = list(cells.flat) if cells.dtype == object else []
    if not all(isinstance(page, np.ndarray) and page.ndim == 2 and page.dtype.kind in "fiu" for page in pages):
        return []
    trials = [_trials(page, transpose)[0] for page in pages]
    return trials if len({trial.shape[1] for trial in trials}) == 1 else []


def _variables(content: bytes) -> dict[str, Any]:
    if not content.startswith(b"MATLAB 7"):
        return dict(isolated("scipy.io:loadmat", io.BytesIO(content), simplify_cells=True))
    with on_disk(content) as path:
        return dict(isolated("pymatreader:read_mat", path))


def _flattened(struct: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, np.ndarray]]:
    for name, value in struct.items():
        if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            value = {field: [item.get(field) for item in value] for field in value[0]}
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            array = np.squeeze(np.fromiter(value, object) if isinstance(value, list) else value)
            words = array.dtype == object and all(isinstance(item, str) for item in array.flat)
            yield prefix + name, array.astype(str) if words else array


def _sampled(
    frame: pd.DataFrame, rate: float | None, start: pd.Timestamp, name: str, trials: Sequence[int] = ()
) -> Columns:
    """Add times to the nanosecond, since a step at 256 Hz is no whole number of microseconds."""
    if len(trials) > 1:
        frame.insert(0, "trial", np.repeat(np.arange(len(trials)) + 1, trials), allow_duplicates=True)
    if rate is None:
        return replace(columns_of(frame, name), oriented=True)
    steps = np.concatenate([np.arange(rows) for rows in trials or [len(frame)]])
    times = start.as_unit("ns") + pd.to_timedelta(np.round(steps * 1e9 / rate).astype(np.int64))
    sheet = columns_of(frame.set_axis(times.rename("time")), name)
    return replace(sheet, oriented=True, rate=rate, remarks=(f"The recording has {rate:g} rows a second.",))
