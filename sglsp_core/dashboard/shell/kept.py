"""What outlasts a session. It lies on a shelf that only this browser's cookie opens; no address holds that key."""

import io
import json
import re
import secrets
import zipfile
from collections.abc import Sequence
from typing import Any, cast

import streamlit as st

from ...series.reader import NamedBytes
from . import messages
from .shelf import Shelf, days, sweep

_COOKIE = "sglsp_browser"
_KEY = re.compile("[0-9a-f]{64}")
_SHELF, _RECORDS, _UNSAVED = "shelf", "kept records", "unsaved records"
_YEAR = 365 * 86400


def give_key() -> None:
    """Leave the key with the browser, which sends it back whenever it connects. Follow another tab's fresh start."""
    if _shelf().was_cleared():
        _reset_session()
        st.toast("You started afresh in another tab, so this one has done so too.")
    if days():
        cookie = f"{_COOKIE}={_shelf().key}; Path=/; Max-Age={_YEAR}; SameSite=Strict"
        st.container(key="browser_key").html(
            "<style>div:has(> .st-key-browser_key) { display: none; }</style><span></span>"
            f"<script>document.cookie = '{cookie}' + (location.protocol === 'https:' ? '; Secure' : '')</script>",
            unsafe_allow_javascript=True,
        )


def get(name: str) -> dict[str, Any]:
    """Return a copy of a record. One that is missing or damaged is empty."""
    records = _records()
    if name not in records:
        try:
            found = json.loads(_shelf().get(name) or "{}")
        except ValueError:
            found = {}
        records[name] = json.dumps(found if isinstance(found, dict) else {})
    return cast(dict[str, Any], json.loads(records[name]))


def put(name: str, record: dict[str, Any]) -> None:
    """Store a record, and try again those that could not be written before.

    Each is a file of its own, so two tabs that work on different data do not undo each other.
    """
    unsaved: set[str] = st.session_state.setdefault(_UNSAVED, set())
    if record != get(name) or (record and not _shelf().renew(name)):
        _records()[name] = json.dumps(record)
        unsaved.add(name)
    unsaved -= {each for each in unsaved if _shelf().put(each, _records()[each].encode())}
    if unsaved:
        _report("latest settings, groups or node positions")


def get_files(name: str) -> tuple[NamedBytes, ...] | None:
    try:
        with zipfile.ZipFile(io.BytesIO(_shelf().get(name) or b"")) as archive:
            names = json.loads(archive.read("names"))
            return tuple(NamedBytes(file, archive.read(str(place))) for place, file in enumerate(names))
    except (zipfile.BadZipFile, KeyError, ValueError):
        return None


def put_files(name: str, files: Sequence[NamedBytes]) -> bool:
    """Store files under a name that changes with their content. Return False if they could not be kept."""
    shelf = _shelf()
    if shelf.renew(name):
        return True
    if not days():
        return False
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("names", json.dumps([file.name for file in files]))
        for place, file in enumerate(files):
            archive.writestr(str(place), file.content)
    if not (is_kept := shelf.put(name, packed.getvalue())):
        _report("files")
    return is_kept


def forget() -> None:
    """Delete all of this browser's work, on the shelf and in this session. Its other tabs follow at their next run."""
    _shelf().clear()
    _reset_session()


def offered_key() -> object:
    return st.context.cookies.get(_COOKIE)


def _reset_session() -> None:
    key = _shelf().key
    st.session_state.clear()
    st.session_state[_SHELF] = Shelf.opened(key)
    st.query_params.clear()


def _report(what: str) -> None:
    if days() and not _shelf().was_cleared():
        advice = "It is tried again at each click. Export a zip to be safe."
        messages.notify(
            [f"Your {what} could not be kept, as the server is full or cannot write. {advice}"], reworded=False
        )


def _shelf() -> Shelf:
    if _SHELF not in st.session_state:
        sweep()
        key = offered_key()
        key = key if isinstance(key, str) and _KEY.fullmatch(key) else secrets.token_hex(32)
        st.session_state[_SHELF] = Shelf.opened(key)
    return cast(Shelf, st.session_state[_SHELF])


def _records() -> dict[str, str]:
    return cast(dict[str, str], st.session_state.setdefault(_RECORDS, {}))
