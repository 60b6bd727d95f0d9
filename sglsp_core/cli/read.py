"""``sglsp read``, and the reading options that other commands share."""

import argparse
import sys
from typing import TYPE_CHECKING, Any

from .terminal import say, say_if_defused

if TYPE_CHECKING:
    from ..series.dataset import Dataset

SUMMARY = "print the table as it was understood, as CSV"


def run(options: dict[str, Any]) -> None:
    from ..export.files import data_csv, defused

    data = dataset(options)
    frame = data.frame.where(data.observed.to_numpy())
    if data.parts is not None:
        frame.insert(0, str(data.parts.name), data.parts.map(defused).to_numpy(), allow_duplicates=True)
    say_if_defused([*frame.columns])
    sys.stdout.buffer.write(data_csv(frame))
    sys.stdout.flush()


def dataset(options: dict[str, Any]) -> "Dataset":
    """Read the files, taking the reader's options out of ``options``."""
    from inspect import signature

    from ..series.reader import read

    files = options.pop("files")
    data = read(*files, **{name: options.pop(name) for name in signature(read).parameters if name in options})
    for note in data.notes:
        say(f"{'Warning' if note in data.warnings else 'Note'}: {note}")
    return data


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="CSV, Excel, EDF and other tables; several are aligned"
    )
    add, switch = (
        parser.add_argument_group("reading (guessed unless given)").add_argument,
        argparse.BooleanOptionalAction,
    )
    add("--transform", help="auto, none, log-return or difference")
    add("--groups", metavar="FILE", help="a table of names and their groups")
    add("--table", help="the sheet or stacked table, by name or counting from 1")
    add("--time-column", help="the column that holds the time, or none")
    add("--by", metavar="COLUMN", help="the column that names the subject, trial or other part; or file, day or none")
    add("--field", help="which of Open, Close, Volume and the like to keep, or all")
    add("--day-first", action=switch, help="whether 01/02/2020 is the first of February")
    add("--date-format", metavar="CODES", help="how the dates are spelled, as in '%%d.%%m.%%Y %%H:%%M'")
    add("--header", metavar="LINE", help="the line that holds the names, counting from 1, or none")
    add("--decimal", help="the decimal mark: . or ,")
    add("--separator", help="one character, or comma, semicolon, tab, pipe or space")
    add("--encoding", help="such as cp1250")
    add("--transpose", action=switch, help="whether each row of the file is a series")
    add("--missing", metavar="CODES", help="codes for missing values, as in --missing=-200,-99.99, or none")
    add("--gaps", help="auto keeps long gaps as holes; drop-series and trim-rows cut them out")
    add("--max-gap", type=int, metavar="ROWS", help="the longest run of missing rows to keep as a hole")
