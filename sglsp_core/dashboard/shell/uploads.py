"""The user's own files. The address names them and holds their corrections, and the shelf holds their content."""

import hashlib
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

import streamlit as st

from ...common.errors import DataError
from ...common.text import listed
from ...export.archive import is_bundle
from ...series.dataset import Dataset
from ...series.reader import NamedBytes, Reading, ReadOptions, is_groups_file, read_files
from . import kept, messages
from .choices.source import CORRECTIONS, FILES, SOURCE
from .work import working

if TYPE_CHECKING:
    from ...export.load import Saved

Files = tuple[NamedBytes, ...]

LAST = "last upload"
"""The record that holds the address under which the user last worked on their own files."""
_UPLOAD, _NARROWED = "upload", "narrowed upload"


@dataclass(frozen=True, eq=False)
class Upload:
    """Files as they were uploaded, and what they hold."""

    files: Files
    key: str
    options: ReadOptions
    name: str
    dataset: Dataset
    reading: Reading | None = None
    """None for an exported zip, which needs no guesses."""
    saved: "Saved | None" = None

    @property
    def series(self) -> tuple[str, ...]:
        return self.reading.series if self.reading else tuple(self.dataset.frame.columns)


def opened(files: Files, options: ReadOptions) -> Upload:
    """Tell series, groups and an exported zip apart by their content, and read them."""
    if zips := [file for file in files if is_bundle(file.content)]:
        if len(files) > 1:
            raise DataError(f"{zips[0].name} is an export with its own data and groups. Upload it by itself.")
        from ...export.load import open_bundle

        saved = open_bundle(zips[0])
        return Upload(files, key_of(files), options, zips[0].name, saved.data, saved=saved)
    groups = [file for file in files if is_groups_file(file)]
    series = [file for file in files if file not in groups]
    if not series:
        raise DataError(f"{listed(file.name for file in groups)} holds groups and no series. Upload the series too.")
    with working("Reading") as progress:
        reading = read_files(series, options, groups[-1] if groups else None, progress)
    notes = reading.dataset.notes
    if groups:
        others = f", and not from {listed(file.name for file in groups[:-1])}" if len(groups) > 1 else ""
        notes += (f"Took the groups from {groups[-1].name}{others}.",)
    name = listed((file.name for file in series), 2)
    return Upload(files, key_of(files), options, name, replace(reading.dataset, notes=notes), reading)


def key_of(files: Files) -> str:
    """Name files by their content, so that a link works for whoever has uploaded them too."""
    digests = sorted(
        hashlib.sha256(file.name.encode(errors="replace") + b"\0" + file.content).digest() for file in files
    )
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def use(upload: Upload) -> None:
    st.session_state[_UPLOAD] = upload
    SOURCE.set("upload")
    FILES.set(upload.key)
    for option, setting in CORRECTIONS.items():
        setting.set(getattr(upload.options, option))
    keep(upload)


def keep(upload: Upload) -> bool:
    """Store the files. Return whether they will outlast a reload."""
    return kept.put_files(f"files {upload.key}", upload.files)


def exists() -> bool:
    """Say whether the user has files to go back to."""
    return bool(FILES.value or kept.get(LAST))


def in_use() -> Upload | None:
    """Return the upload that the address describes, if it has been read."""
    upload = _named()
    return upload if upload and SOURCE.value == "upload" and upload.options == corrections() else None


def current() -> Upload:
    """Return the upload that the address describes, from the session or else from the shelf."""
    if upload := in_use():
        keep(upload)
        return upload
    files = named.files if (named := _named()) else kept.get_files(f"files {FILES.value}")
    if files is None:
        if kept.get(LAST).get(FILES.name) == FILES.value:
            kept.put(LAST, {})
            raise DataError("Your files are no longer kept. Upload them again on the Data page.")
        raise DataError("A link cannot hold uploaded files. Upload them on the Data page, and its settings will apply.")
    try:
        upload = opened(files, corrections())
    except DataError as problem:
        upload = opened(files, ReadOptions())
        messages.notify([f"The corrections in the link were not used. {problem}"])
    use(upload)
    return upload


def corrections() -> ReadOptions:
    return ReadOptions(**{option: setting.value for option, setting in CORRECTIONS.items()})


def narrowed(upload: Upload, series: tuple[str, ...]) -> Dataset:
    """Clean the files again for a choice of series, since one that is left out may have cost the others rows."""
    if not series or series == upload.series:
        return upload.dataset
    if st.session_state.get(_NARROWED, ())[:2] != (upload, series):
        try:
            dataset = opened(upload.files, replace(upload.options, series=series)).dataset
        except DataError as problem:
            messages.warn([str(problem)])
            return upload.dataset
        st.session_state[_NARROWED] = upload, series, dataset
    return cast(Dataset, st.session_state[_NARROWED][2])


def _named() -> Upload | None:
    upload = cast(Upload | None, st.session_state.get(_UPLOAD))
    return upload if upload and upload.key == FILES.value else None
