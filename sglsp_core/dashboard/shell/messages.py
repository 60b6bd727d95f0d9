"""Sentences for the page. They hold users' names, which Streamlit would read as Markdown."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...common.errors import DataError
from .labels import CHOICES, CONTROLS

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Emoji codes, bare links and arrows are recognised after backslashes are gone, so a word joiner breaks them.
_MAGIC = re.compile(r":(?=\S)|(?<=www)(?=\.)|@|-(?=[->])|<(?=[-=])|[>~](?==)", re.IGNORECASE)
_WORD_JOINER = "\u2060"
_NOTICES = "notices"

_NAMES = "|".join(CONTROLS)
_VERBS = ("set", "raise", "lower", "give", "leave", "turn on", "turn off", "value for")
_AFTER_A_VERB = "|".join(rf"(?<=\b{verb} )" for verb in _VERBS)
# Many arguments are plain words, and any may be a series' name. So one counts only where the sentence treats it as
# an argument: after a verb, with a value, or opening a complaint. Text in quotes is the user's.
_ARGUMENT = re.compile(
    "|".join(
        [
            '"[^"]*"',
            rf"(?:(?i:{_AFTER_A_VERB})"
            rf"|\b(?=\w+ ?=|\w+ set to|[a-z]+_[a-z])|^(?=\w+ (?:is|names|runs|reaches) ))"
            rf"(?P<name>{_NAMES})\b(?: \(M\))?(?:(?P<join>(?: set)? to | ?= ?)(?P<values>[\w-]+(?: or [\w-]+)?))?",
        ]
    )
)


def literal(text: str) -> str:
    """Escape ``text`` so that Markdown shows it as typed."""
    unmagical = _MAGIC.sub(lambda found: found[0] + _WORD_JOINER, " ".join(text.split()))
    return _PUNCTUATION.sub(lambda mark: "\\" + mark[0], unmagical)


def worded(text: str) -> str:
    """Reword a sentence from the package, with the dashboard's controls in place of the arguments it names."""
    return _ARGUMENT.sub(_control, text)


def without_advice_on(arguments: Iterable[str], note: str) -> str:
    """Cut advice on these arguments, for data whose form has no control for them. Advice always ends a note."""
    advice = re.search(rf"(?:\. Set|, or set) (?:{'|'.join(arguments)})\b", note)
    return f"{note[: advice.start()]}." if advice else note


def warn(sentences: Iterable[str], reworded: bool = True) -> None:
    for sentence in sentences:
        st.warning(literal(worded(sentence) if reworded else sentence), icon=":material/warning:")


def notify(sentences: Iterable[str], reworded: bool = True) -> None:
    """Warn of something that is put right in this run, so that the next run would not know of it."""
    held = st.session_state.setdefault(_NOTICES, [])
    for sentence in map(worded, sentences) if reworded else sentences:
        if sentence not in held:
            held.append(sentence)
            warn([sentence], reworded=False)


@contextmanager
def notices() -> Iterator[DeltaGenerator]:
    """Hold the notices of one run. If it is cut short, as when a fit arrives, the next run shows them again."""
    place = st.container()
    with place:
        warn(st.session_state.get(_NOTICES, ()), reworded=False)
    yield place
    st.session_state.pop(_NOTICES, None)


def error(problem: DataError | str) -> None:
    st.error(literal(worded(str(problem))), icon=":material/error:")


def bullets(sentences: Iterable[str]) -> None:
    if lines := [f"- {literal(worded(sentence))}" for sentence in sentences]:
        st.markdown("\n".join(lines))


@contextmanager
def explained() -> Iterator[None]:
    """Show a DataError from this block as a message, and go on after the block."""
    try:
        yield
    except DataError as problem:
        error(problem)


def _control(found: re.Match[str]) -> str:
    if found["name"] is None:
        return found[0]
    label = CONTROLS[found["name"]]
    label = label if len(label) == 1 else f"“{label}”"
    if found["values"] is None:
        return label
    choices = {str(value).lower(): f"“{text}”" for value, text in CHOICES.get(found["name"], {}).items()}
    choices = {"true": "on", "false": "off"} | choices
    values = " or ".join(choices.get(value.lower(), value) for value in found["values"].split(" or "))
    return label + (" = " if "=" in found["join"] else found["join"]) + values
