"""Choosing where the data comes from."""

import streamlit as st

from ..controls import source_controls, widgets
from ..shell import sources, uploads
from ..shell.choices.source import SOURCE, SOURCES
from . import upload_form, yahoo_form

_FORMS = {**source_controls.CONTROLS, "yahoo": yahoo_form.show, "upload": upload_form.show}
_OPEN = "open form"


def show() -> None:
    """Draw the choice of source and its form. An empty form can be open while another source stays in use."""

    def keep(source: str) -> None:
        if source in sources.available():
            SOURCE.set(source)
        st.session_state[_OPEN] = source, SOURCE.value

    upload_form.read_pending()
    if SOURCE.value == "upload" and not uploads.in_use():
        sources.current()  # After a reload or a link, the files must be read before their form can show.
        st.session_state[_OPEN] = "upload", SOURCE.value
    source, in_use_then = st.session_state.get(_OPEN, (SOURCE.value, SOURCE.value))
    source = source if in_use_then == SOURCE.value else SOURCE.value
    widgets.segments("Source", SOURCES, widgets.bound("form", source, keep), label_visibility="collapsed")
    _FORMS[source]()
