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
from .shelf import Shelf, days, sweep

_COOKIE = "sglsp_browser"
_KEY = re.compile("[0-9a-f]{64}")
_SHELF, _RECORDS = "shelf", "kept records"
_YEAR = 365 * 86400


def give_key() -> None:
    """Leave the key with the browser, which sends it back whenever it connects."""
    if days():
        cookie = f"{_COOKIE}={_shelf().key}; Path=/; Max-Age={_YEAR}; SameSite=Strict"
        st.container(key="browser_key").html(
            "<style>div:has(> .st-key-browser_key) { display: none; }</style><span></span>"
            f"<script>document.cookie = '{cookie}' + (location.protocol === 'https:' ? '; Secure' : '')</script>",
            unsafe_allow_javascript=True,
        )


def get(name: str) -> dict[str, Any]:
    """A copy of a record. One that is missing or damaged is empty."""
    records = _records()
    if name not in records:
        try:
            found = json.loads(_shelf().get(name) or "{}")
        except ValueError:
            found = {}
        records[name] = json.dumps(found if isinstance(found, dict) else {})
    return cast(dict[str, Any], json.loads(records[name]))


def put(name: str, record: dict[str, Any]) -> None:
    """Each record is a file of its own, so two tabs that work on different data do not undo each other."""
    if record != get(name) or (record and not _shelf().renew(name)):
        _records()[name] = json.dumps(record)
        _shelf().put(name, _records()[name].encode())


def get_files(name: str) -> tuple[NamedBytes, ...] | None:
    try:
        with zipfile.ZipFile(io.BytesIO(_shelf().get(name) or b"")) as archive:
            names = json.loads(archive.read("names"))
            return tuple(NamedBytes(file, archive.read(str(place))) for place, file in enumerate(names))
    except (zipfile.BadZipFile, KeyError, ValueError):
        return None


def put_files(name: str, files: Sequence[NamedBytes]) -> bool:
    """``name`` must change with the content. False if they could not be kept."""
    shelf = _shelf()
    if shelf.renew(name):
        return True
    if not shelf.has_room(sum(len(file.content) for file in files)):
        return False
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("names", json.dumps([file.name for file in files]))
        for place, file in enumerate(files):
            archive.writestr(str(place), file.content)
    return shelf.put(name, packed.getvalue())


def forget() -> None:
    """Delete all of this browser's work, on the shelf and in this session."""
    shelf = _shelf()
    shelf.clear()
    st.session_state.clear()
    st.session_state[_SHELF] = shelf
    st.query_params.clear()


def offered_key() -> object:
    return st.context.cookies.get(_COOKIE)


def _shelf() -> Shelf:
    if _SHELF not in st.session_state:
        sweep()
        key = offered_key()
        st.session_state[_SHELF] = Shelf(key if isinstance(key, str) and _KEY.fullmatch(key) else secrets.token_hex(32))
    return cast(Shelf, st.session_state[_SHELF])


def _records() -> dict[str, str]:
    return cast(dict[str, str], st.session_state.setdefault(_RECORDS, {}))
