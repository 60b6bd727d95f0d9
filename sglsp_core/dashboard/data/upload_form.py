"""The upload box: what becomes of the files that are dropped into it."""

from dataclasses import dataclass, replace
from typing import Any, cast

import streamlit as st

from ...common.errors import DataError
from ...common.text import listed
from ...export.archive import is_bundle
from ...series.reader import FORMATS, NamedBytes, ReadOptions, is_groups_file, is_links_file, missing_codes
from ..shell import link, messages, sources, uploads
from ..shell.uploads import Files, Upload
from . import corrections, groups, open_zip

_ATTEMPT, _OFFERED, _DROPS = "upload attempt", "upload offered", "upload drops"


@dataclass(frozen=True, eq=False)
class _Attempt:
    """Files that are not in use yet. If they fail, they stay to be corrected while the old data remains in use."""

    files: Files
    options: ReadOptions
    problem: str | None = None
    extends: bool = False
    """Whether they are the data in use with files added or removed, which keeps what the user said of it."""


def show() -> None:
    # A new key empties the box, so that the next drop holds only new files.
    drops = st.session_state.get(_DROPS, 0)
    key = f"files-{drops}" if drops else "files"
    st.file_uploader(
        "Drop your series here, with any files of their groups, places or known links, or a zip that SGLSP exported",
        accept_multiple_files=True,
        key=key,
        on_change=_take,
        args=(key,),
        help=f"{FORMATS}. Several files are lined up by date.",
    )
    attempt, upload = _attempt(), uploads.in_use()
    groups.show_notes()
    if upload and _OFFERED in st.session_state:
        _ask(upload, st.session_state[_OFFERED])
    if attempt and attempt.problem:
        messages.error(f"{attempt.problem} The data that you had is still in use.")
    if upload and not uploads.keep(upload):
        st.caption("These files will not outlast a reload. The foot of this page says what is kept.")
    if (shown := attempt or upload) and not any(is_bundle(file.content) for file in shown.files):
        reading = upload.reading if upload and upload.files == shown.files else None
        corrections.suggest_parts(shown.options, reading, change)
        more = st.expander("Correct a guess", icon=":material/edit:", key="corrections", on_change="rerun")
        if more.open:
            with more:
                corrections.choose_files(shown.files, _keep_only)
                corrections.show(shown.options, reading, change, len(shown.files))


def change(**options: Any) -> None:
    """Read the files on the form again with other options."""
    if (shown := _attempt() or uploads.in_use()) is None:
        return
    attempt = replace(shown, problem=None) if isinstance(shown, _Attempt) else _Attempt(shown.files, shown.options)
    try:
        if "missing" in options:
            options["missing"] = missing_codes(options["missing"])
        st.session_state[_ATTEMPT] = replace(attempt, options=replace(attempt.options, **options))
    except DataError as problem:
        st.session_state[_ATTEMPT] = replace(attempt, problem=str(problem))


def change_loaded(**options: Any) -> None:
    """Read the files in use again with other options, whatever attempt has failed since."""
    st.session_state.pop(_ATTEMPT, None)
    change(**options)


def read_pending() -> None:
    """Read the files if they or their options have changed."""
    if (attempt := _attempt()) is None or attempt.problem:
        return
    # The reader takes one file of groups. Any other file about the series is added once they are read.
    about = [file for file in attempt.files if _only_groups((file,))]
    extras = [] if len(about) == 1 and is_groups_file(about[0]) else about
    try:
        if len(extras) == len(attempt.files):
            raise DataError(f"There are no series in {listed(file.name for file in extras)}. Upload the series too.")
        upload = uploads.opened(tuple(file for file in attempt.files if file not in extras), attempt.options)
    except DataError as problem:
        st.session_state[_ATTEMPT] = replace(attempt, problem=str(problem))
        return
    edited, known = sources.own_groups(), sources.knowledge()
    uploads.use(upload)
    if attempt.extends:
        sources.set_own_groups(sources.own_groups() | edited)
        sources.set_knowledge(known)
    for file in extras:
        groups.take(file, list(upload.series))
    if upload.saved:
        open_zip.restore(upload.saved)
    link.follow_if_for(upload.key)
    del st.session_state[_ATTEMPT]


def _attempt() -> _Attempt | None:
    return cast(_Attempt | None, st.session_state.get(_ATTEMPT))


def _take(key: str) -> None:
    files = tuple(dict.fromkeys(NamedBytes(file.name, file.getvalue()) for file in st.session_state[key] or ()))
    if not files:
        return
    st.session_state[_DROPS] = st.session_state.get(_DROPS, 0) + 1
    st.session_state.pop(_OFFERED, None)
    failed, upload = st.session_state.pop(_ATTEMPT, None), uploads.in_use()
    if upload and _only_groups(files):
        for file in files:
            groups.take(file, list(upload.series))
    elif upload:
        st.session_state[_OFFERED] = files
    else:
        if failed and _only_groups(failed.files) != _only_groups(files):
            files = (*failed.files, *files)
        st.session_state[_ATTEMPT] = _Attempt(files, uploads.corrections())


def _only_groups(files: Files) -> bool:
    return all(not is_bundle(file.content) and (is_groups_file(file) or is_links_file(file)) for file in files)


def _ask(upload: Upload, files: Files) -> None:
    def answer(attempt: _Attempt | None) -> None:
        st.session_state.pop(_OFFERED, None)
        st.session_state[_ATTEMPT] = attempt

    has_zip = any(is_bundle(file.content) for file in (*upload.files, *files))
    added = _Attempt(tuple(dict.fromkeys((*upload.files, *files))), upload.options, extends=True)
    with st.container(border=True):
        question = f"Add {listed((file.name for file in files), 3)} to the data in use ({upload.name}), or replace it?"
        st.markdown(messages.literal(question))
        with st.container(horizontal=True):
            about = "An exported zip cannot be joined with other files." if has_zip else "Line them up by date."
            st.button("Add", on_click=answer, args=(added,), icon=":material/add:", help=about, disabled=has_zip)
            st.button("Replace", on_click=answer, args=(_Attempt(files, ReadOptions()),), icon=":material/sync_alt:")
            st.button("Cancel", on_click=answer, args=(None,), type="tertiary")


def _keep_only(files: Files) -> None:
    if files and (shown := _attempt() or uploads.in_use()):
        extends = shown.extends if isinstance(shown, _Attempt) else True
        st.session_state[_ATTEMPT] = _Attempt(files, shown.options, extends=extends)
