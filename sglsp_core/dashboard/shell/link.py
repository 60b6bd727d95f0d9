"""The address bar holds every setting that is not at its default."""

import time
from collections.abc import Iterable, Mapping
from typing import Any

import streamlit as st

from ...common.errors import DataError
from ...common.text import listed
from ...series.journal import quoted
from . import kept, sources, uploads
from .choices import TIED_TO_DATA
from .choices import view as view_choices
from .choices.source import DROPPED, FILES, KEPT, SOURCE, UPLOAD
from .state import FORMER, REGISTRY, Setting, changed, declared_in, reset

VERSION = "2"
_VERSION_NAME = "v"
_LAST, _AWAITING, _WAS_READ = "last address", "awaiting link", "link was read"
_LONGEST_MESSAGE = 200
# A request can still carry the old address for about this long after a new one was sent.
_LAG_SECONDS = 0.7


def read() -> list[str]:
    """Take the settings from a link, from Back, or from the browser's last visit. Return what was wrong with them."""
    given = _new_link()
    st.session_state[_WAS_READ] = given is not None
    problems = [] if given is None else follow(given)
    if given and FILES.value:
        st.session_state[_AWAITING] = given
    if SOURCE.value == "upload" and not FILES.value:
        _resume_upload(given or {})
    elif SOURCE.value != "upload" and FILES.value:
        reset(*UPLOAD)
    return problems


def was_read() -> bool:
    """Tell whether this run took its settings from a link or a reload, as against a click in the dashboard."""
    return bool(st.session_state.get(_WAS_READ))


def follow_if_for(files: str) -> None:
    """Follow a link to files that were missing, if the visitor has now uploaded the same files."""
    if st.session_state.get(_AWAITING, {}).get(FILES.name) == files:
        follow(st.session_state.pop(_AWAITING))


def follow(link: Mapping[str, str]) -> list[str]:
    """Make every setting what the link says, or else its default. Return what was wrong with the link."""
    reset(*REGISTRY.values())
    link = {_VERSION_NAME: "1", **link}
    problems = take(link, REGISTRY.values())
    if link.get(_VERSION_NAME) not in ("1", VERSION):
        problems.insert(0, "This link is from a newer release, so the view may differ. Upgrade SGLSP.")
    if strays := [name for name in link if name not in REGISTRY and name != _VERSION_NAME]:
        problems.append(
            f"The link has settings that do not exist, and they were not used: {listed(map(quoted, strays))}."
        )
    sources.expect_new_data()
    return problems


def take(link: Mapping[str, str], settings: Iterable[Setting[Any]]) -> list[str]:
    """Set those of the settings that the link names. Return what was wrong with them.

    What has no version was stored under version 1, in which some names had other defaults.
    """
    if link.get(_VERSION_NAME, "1") == "1":
        link = {**{name: text for name, (text, needs) in FORMER.items() if needs.items() <= link.items()}, **link}
    problems = []
    for setting in settings:
        if setting.name in link:
            try:
                setting.set(setting.parse(str(link[setting.name])))
            except DataError as problem:
                problems.append(f"A value in the link was not used: {_abridged(str(problem))}")
    return problems


def write(page: str) -> None:
    """Write the settings to the address if they or the page have changed. Each write adds to the history."""
    address = _address()
    kept.put(_LAST, address if len(address) > 1 else {})
    if uploads.in_use():
        kept.put(uploads.LAST, address)
        if st.session_state.get(_AWAITING, {}).get(FILES.name) == FILES.value:
            del st.session_state[_AWAITING]
    if st.session_state.get("address", ())[:2] != (page, address):
        st.session_state["address"] = page, address, time.monotonic()
        if st.query_params.to_dict() != address:
            st.query_params.from_dict(address)


def view() -> dict[str, str]:
    """Return the settings of how the graph is drawn, with their version, for a zip to carry."""
    names = {_VERSION_NAME, *(setting.name for setting in declared_in(view_choices))}
    return {name: text for name, text in _address().items() if name in names}


def _new_link() -> dict[str, str] | None:
    """Return the link that this run should follow, if any. One that was typed with no version is of today's."""
    given = st.query_params.to_dict()
    given = given and {_VERSION_NAME: VERSION, **given}
    if "address" not in st.session_state:
        if not given and (given := kept.get(_LAST)):
            st.toast("This is where you left off. To start afresh, go to the foot of the Data page.")
        return given or None
    _, written, when = st.session_state["address"]
    # An empty address is no link: going to another page clears it.
    if not given or written == given or written != _address() or time.monotonic() - when < _LAG_SECONDS:
        return None
    return given


def _resume_upload(given: Mapping[str, str]) -> None:
    """Bring back what was set for the user's own files, on going back to them."""
    if last := kept.get(uploads.LAST):
        settings = [setting for setting in (*UPLOAD, KEPT, DROPPED, *TIED_TO_DATA) if setting.name not in given]
        reset(*settings)
        take(last, settings)
        sources.expect_new_data()


def _address() -> dict[str, str]:
    """Build the address. It always has the version, since a bare one opens on the visitor's own last view."""
    return {_VERSION_NAME: VERSION, **changed()}


def _abridged(message: str) -> str:
    half = _LONGEST_MESSAGE // 2
    return message if len(message) <= _LONGEST_MESSAGE else f"{message[:half]}…{message[-half:]}"
