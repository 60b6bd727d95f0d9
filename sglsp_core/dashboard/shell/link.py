"""The address bar holds every setting that is not at its default."""

import time

import streamlit as st

from ...common.errors import DataError
from ...common.wording import listed
from ...series.journal import quoted
from . import sources
from .choices import view as view_choices
from .state import REGISTRY, declared_in

VERSION = "1"
_VERSION_NAME = "v"
_LONGEST_MESSAGE = 200
# A request can still carry the old address for about this long after a new one was sent.
_LAG_SECONDS = 0.7


def read() -> list[str]:
    """Take the settings from a link, or from the browser's Back button. Return what was wrong with them."""
    given = st.query_params.to_dict()
    # An empty address is no link: going to another page clears it.
    if not given:
        return []
    if "address" in st.session_state:
        _, written, when = st.session_state["address"]
        if written == given or written != _address() or time.monotonic() - when < _LAG_SECONDS:
            return []
    version = given.pop(_VERSION_NAME, VERSION)
    problems = (
        [] if version == VERSION else ["This link is from a newer release, so the view may differ. Upgrade SGLSP."]
    )
    for setting in REGISTRY.values():
        setting.reset()
        if setting.name in given:
            try:
                setting.set(setting.parse(given.pop(setting.name)))
            except DataError as problem:
                problems.append(f"A value in the link was not used: {_abridged(str(problem))}")
    if given:
        problems.append(
            f"The link has settings that do not exist, and they were not used: {listed(map(quoted, given))}."
        )
    sources.expect_new_data()
    return problems


def write(page: str) -> None:
    """Writing adds to the browser's history, so it happens only when the page or a setting has changed."""
    address = _address()
    if st.session_state.get("address", ())[:2] != (page, address):
        st.session_state["address"] = page, address, time.monotonic()
        if st.query_params.to_dict() != address:
            st.query_params.from_dict(address)


def view() -> dict[str, str]:
    """How the graph is drawn, for a zip to carry."""
    return {setting.name: setting.text for setting in declared_in(view_choices) if setting.value != setting.default}


def _address() -> dict[str, str]:
    held = {name: setting.text for name, setting in REGISTRY.items() if setting.value != setting.default}
    return {_VERSION_NAME: VERSION, **held} if held else {}


def _abridged(message: str) -> str:
    half = _LONGEST_MESSAGE // 2
    return message if len(message) <= _LONGEST_MESSAGE else f"{message[:half]}…{message[-half:]}"
