"""A control for each guess that the reader makes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from ...common.text import listed
from ...graph.timescale import Timescale
from ...series.reader import SEPARATORS, Reading, ReadOptions
from ..controls import widgets
from ..shell.labels import CHOICES, CONTROLS
from ..shell.messages import literal
from ..shell.uploads import Files

Change = Callable[..., None]

_GUESS = "Guess"
_WIDTH = 232
_MOST_SUGGESTIONS = 3
HELP = {
    "transform": "Series that wander far, such as prices or totals, are analysed by their changes.",
    "time_column": "The column that says when each row was recorded. With none, rows count in the order of the file.",
    "field": "Counters, clocks and identifiers are left out. Where each series has several columns, one is used.",
    "transpose": "Most tables have a column for each series and a row for each time. Some are the other way round.",
    "by": "For several people, trials or days in one table. No delay is then counted across the join of two parts.",
    "gaps": "Unless you choose otherwise, they are kept as holes, and the fit uses only what was measured.",
    "missing": "Numbers that stand for no reading, such as -200. Type none if there are no such codes.",
    "encoding": "Try cp1250 or cp1252 if accented letters look wrong.",
    "day_first": "Whether 01/02/2020 is the first of February or January the second.",
    "max_gap": "In rows. Longer gaps cost rows or series. Leave it empty to keep them all as holes.",
    "date_format": "For dates that were not recognised. %d.%m.%Y %H:%M reads 31.01.2020 09:30, and %b is Jan.",
    "header": "The line of the file that holds the names of the columns, counting from 1. Type none if there is none.",
}


def suggest_parts(options: ReadOptions, reading: Reading | None, change: Change) -> None:
    if options.by is None and reading and reading.suggested_parts:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(
                "These rows seem to be separate recordings. Read as one, they can show links that are not real."
            )
            for column in reading.suggested_parts[:_MOST_SUGGESTIONS]:
                st.button(literal(f"Split by {column}"), on_click=partial(change, by=column), type="primary")


def choose_files(files: Files, keep: Callable[[Files], None]) -> None:
    if len(files) == 1:
        st.text(f"For {listed(file.name for file in files)}")
        return
    places = list(range(len(files)))
    shown = widgets.bound("read_files", places, lambda left: keep(tuple(files[place] for place in left)), "default")
    st.multiselect("Files", places, format_func=lambda place: files[place].name, **shown)


def show(options: ReadOptions, reading: Reading | None, change: Change, files: int) -> None:
    """Show the controls. Without a ``reading``, sheets and columns are unknown and must be typed."""
    form = _Form(options, replace(reading.guessed, by=reading.guessed.by or "none") if reading else options, change)
    with st.container(horizontal=True):
        form.pick("transform")
        if reading is None:
            for option in ("table", "time_column", "field", "by"):
                form.type_in(option)
        else:
            if reading.tables:
                form.pick("table", dict(enumerate(reading.tables, 1)))
            form.pick("time_column", CHOICES["time_column"] | _named(reading.columns))
            if reading.fields or reading.left_out or options.field:
                form.pick("field", _named(reading.fields) | CHOICES["field"])
            ways = ("none", *reading.part_columns, *_ways_without_a_column(reading, files))
            form.pick("by", {way: way if way in reading.columns else CHOICES["by"].get(way, way) for way in ways})
        form.pick("day_first")
        form.type_in("date_format")
        form.type_in("header")
        form.pick("decimal")
        form.pick("separator", {name: name.capitalize() for name in SEPARATORS})
        form.type_in("encoding")
        form.pick("transpose")
        form.type_in("missing", _codes)
        form.pick("gaps")
        form.count("max_gap")


@dataclass(frozen=True)
class _Form:
    given: ReadOptions
    guessed: ReadOptions
    change: Change

    def pick(self, option: str, found: dict[Any, str] | None = None) -> None:
        given, guess, unset = (getattr(options, option) for options in (self.given, self.guessed, ReadOptions()))
        known = CHOICES.get(option, {}) if found is None else found
        known = {value: text for value, text in known.items() if value != unset}
        if given != unset and given not in known:
            known = known | {given: str(given)}
        guess_label = _GUESS if given != unset or guess == unset else f"{_GUESS}: {known.get(guess, guess)}"
        # The texts are the options: a browser goes on showing an option's old text, such as the last file's guess.
        values = {guess_label: unset} | {text: value for value, text in known.items()}
        shown = self._bound(option, guess_label if given == unset else known[given], values.__getitem__)
        widgets.select(CONTROLS[option], _named(values), shown)

    def type_in(self, option: str, text_of: Callable[[Any], str] = str) -> None:
        given, guess = getattr(self.given, option), getattr(self.guessed, option)
        shown = self._bound(option, "" if given is None else text_of(given), lambda text: text.strip() or None)
        st.text_input(CONTROLS[option], placeholder=_hint(guess, text_of), **shown)

    def count(self, option: str) -> None:
        shown = self._bound(option, getattr(self.given, option), lambda number: number)
        st.number_input(CONTROLS[option], 0, placeholder=_hint(getattr(self.guessed, option), str), **shown)

    def _bound(self, option: str, shown: object, value_of: Callable[[Any], object]) -> dict[str, Any]:
        binding = widgets.bound(f"read_{option}", shown, lambda entered: self.change(**{option: value_of(entered)}))
        return {**binding, "width": _WIDTH, "help": HELP.get(option)}


def _ways_without_a_column(reading: Reading, files: int) -> list[str]:
    days = 0 if reading.span is None else (reading.span[1] - reading.span[0]).days + 1
    by_day = days > 1 and Timescale.of(reading.dataset.frame.index).unit in ("hour", "minute", "second")
    return [way for way, applies in (("file", files > 1), ("day", by_day)) if applies]


def _hint(guess: object, text_of: Callable[[Any], str]) -> str:
    return _GUESS if guess is None else f"{_GUESS}: {text_of(guess)}"


def _named(names: Iterable[str]) -> dict[str, str]:
    return {name: name for name in names}


def _codes(codes: tuple[float, ...]) -> str:
    return " ".join(f"{code:.15g}" for code in codes) or "none"
