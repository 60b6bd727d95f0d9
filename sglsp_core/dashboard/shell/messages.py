"""Sentences for the page. They hold users' names, which Streamlit would read as Markdown."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import streamlit as st

from ...common.errors import DataError

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Emoji codes, bare links and arrows are recognised after backslashes are gone, so a word joiner breaks them.
_MAGIC = re.compile(r":(?=\S)|(?<=www)(?=\.)|@|-(?=[->])|<(?=[-=])|[>~](?==)", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def literal(text: str) -> str:
    """Markdown that shows ``text`` as typed."""
    unmagical = _MAGIC.sub(lambda found: found[0] + _WORD_JOINER, " ".join(text.split()))
    return _PUNCTUATION.sub(lambda mark: "\\" + mark[0], unmagical)


def warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        st.warning(literal(sentence), icon=":material/warning:")


def error(problem: DataError | str) -> None:
    st.error(literal(str(problem)), icon=":material/error:")


def bullets(sentences: Iterable[str]) -> None:
    st.markdown("\n".join(f"- {literal(sentence)}" for sentence in sentences))


@contextmanager
def explained() -> Iterator[None]:
    """Show a DataError from this block as a message, and go on after the block."""
    try:
        yield
    except DataError as problem:
        error(problem)
