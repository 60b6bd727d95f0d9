"""The upload box, and a correction for each guess that the reader made."""

from dataclasses import replace
from typing import Any

import streamlit as st

from ...common.errors import DataError
from ...common.wording import listed
from ...series.reading import (
    DECIMALS,
    SEPARATORS,
    NamedBytes,
    Reading,
    ReadOptions,
    missing_codes,
    read_files,
)
from ..controls import widgets
from ..shell import messages, sources
from ..shell.sources import Upload
from ..shell.work import working
from .cleaning_labels import GAP_LABELS, TRANSFORM_LABELS

_ATTEMPT, _PROBLEM, _TRIED = "upload attempt", "upload problem", "upload tried"
_GUESS = "Guess"


def show() -> None:
    """An attempt that fails stays here to be corrected, while the data that was loaded stays in use."""
    st.file_uploader(
        "CSV or other text (gzipped too), Excel, Parquet or .npy. Several files are lined up by date.",
        accept_multiple_files=True,
        key="files",
        on_change=_take_files,
    )
    if _ATTEMPT not in st.session_state:
        return
    attempt = st.session_state[_ATTEMPT]
    problem, upload = st.session_state.get(_PROBLEM), sources.upload()
    if problem:
        messages.error(problem)
    reading = upload.reading if upload and upload.files is attempt[0] else None
    corrections = st.expander("Correct a guess", icon=":material/edit:", key="corrections", on_change="rerun")
    if corrections.open:
        with corrections:
            st.text(f"For {listed(file.name for file in attempt[0])}")
            _corrections(attempt[1], reading)


def change(**options: Any) -> None:
    """Read the same files again with other options."""
    files, old = st.session_state[_ATTEMPT]
    try:
        if "missing" in options:
            options["missing"] = missing_codes(options["missing"])
        st.session_state[_ATTEMPT] = files, replace(old, **options)
    except DataError as problem:
        st.session_state[_PROBLEM] = str(problem)


def change_loaded(**options: Any) -> None:
    """As ``change``, for the files in use, whatever attempt has failed since."""
    if upload := sources.upload():
        st.session_state[_ATTEMPT] = upload.files, upload.options
        change(**options)


def _take_files() -> None:
    if files := st.session_state["files"]:
        st.session_state[_ATTEMPT] = (
            tuple(NamedBytes(file.name, file.getvalue()) for file in files),
            ReadOptions(),
        )


def read_pending() -> None:
    """Read the files if they or their options have changed."""
    attempt = st.session_state.get(_ATTEMPT)
    if attempt is None or attempt is st.session_state.get(_TRIED):
        return
    files, options = attempt
    try:
        with working("Reading") as progress:
            sources.use_upload(Upload(files, options, read_files(files, options, progress=progress)))
        st.session_state[_PROBLEM] = None
    except DataError as problem:
        st.session_state[_PROBLEM] = f"{problem} The data that you had is still in use."
    st.session_state[_TRIED] = attempt


def _corrections(options: ReadOptions, reading: Reading | None) -> None:
    guessed = reading.guessed if reading else options

    def pick(name: str, label: str, labels: dict[Any, str], unset: object = None) -> None:
        given, guess = getattr(options, name), getattr(guessed, name)
        known = labels | ({given: str(given)} if given != unset and given not in labels else {})
        guess_label = _GUESS if given != unset or guess == unset else f"{_GUESS}: {known.get(guess, guess)}"
        # By place in the list, since None and False are both choices.
        values, texts = [unset, *known], [guess_label, *known.values()]
        shown = widgets.bound(f"read_{name}", values.index(given), lambda index: change(**{name: values[index]}))
        widgets.select(label, dict(enumerate(texts)), shown, width=260)

    def type_in(name: str, label: str, given: object, guess: object) -> None:
        shown = widgets.bound(f"read_{name}", str(given or ""), lambda text: change(**{name: text.strip() or None}))
        st.text_input(label, placeholder=f"{_GUESS}: {guess}" if guess else _GUESS, width=260, **shown)

    with st.container(horizontal=True):
        pick(
            "transform",
            "Transform",
            {key: text for key, text in TRANSFORM_LABELS.items() if key != "auto"},
            "auto",
        )
        if reading is None:
            type_in("table", "Sheet or table", options.table, None)
            type_in("time_column", "Time column", options.time_column, None)
            type_in("field", "Price field", options.field, None)
        else:
            if reading.tables:
                pick("table", "Sheet or table", dict(enumerate(reading.tables, 1)))
            pick(
                "time_column",
                "Time column",
                {"none": "There is none"} | {name: name for name in reading.columns},
            )
            if reading.fields:
                pick("field", "Price field", {name: name for name in reading.fields} | {"all": "Keep all"})
        pick("day_first", "01/02/2020 is", {True: "1 February", False: "January 2"})
        pick(
            "decimal",
            "Decimal mark",
            dict(zip(DECIMALS, ("Point, as in 1.5", "Comma, as in 1,5"), strict=True)),
        )
        pick("separator", "Separator", {name: name.capitalize() for name in SEPARATORS})
        type_in("encoding", "Encoding", options.encoding, guessed.encoding)
        pick("transpose", "Each series is", {False: "A column", True: "A row"})
        type_in("missing", "Codes for missing values", _codes(options.missing), _codes(guessed.missing))
        pick(
            "gaps",
            "Late starters and long gaps",
            {key: text for key, text in GAP_LABELS.items() if key != "auto"},
            "auto",
        )
        longest = widgets.bound("read_max_gap", options.max_gap, lambda rows: change(max_gap=rows), None)
        hint = _GUESS if guessed.max_gap is None else f"{_GUESS}: {guessed.max_gap}"
        st.number_input("Longest gap to fill, in rows", 0, value=None, placeholder=hint, width=260, **longest)


def _codes(codes: tuple[float, ...] | None) -> str | None:
    return None if codes is None else " ".join(f"{code:.15g}" for code in codes) or "none"
