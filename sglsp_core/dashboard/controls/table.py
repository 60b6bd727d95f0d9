"""The one table of the dashboard. It keeps its sort order, and its download keeps names as text."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st


def table(
    frame: pd.DataFrame,
    name: str,
    *,
    on_row: Callable[[int], object] | None = None,
    file: str | None = None,
    **style: Any,
) -> None:
    """``on_row`` gets the position of a row that is clicked. ``file`` names a CSV download, without its suffix."""

    def clicked() -> None:
        cells = st.session_state[name]["selection"]["cells"]
        # A kept selection would make a second click do nothing, and a new key would lose the sort order.
        st.session_state[name] = {"selection": {"cells": []}}
        if cells and on_row and cells[0][0] < len(frame):
            on_row(cells[0][0])

    def content() -> bytes:
        from ...export.files import for_excel, table_csv

        return for_excel(table_csv(frame if style["hide_index"] else frame.reset_index()))

    style.setdefault("hide_index", True)
    if on_row is not None:
        style |= {"on_select": clicked, "selection_mode": "single-cell"}
    with st.container(key=f"table_{name}", gap=None):
        st.dataframe(frame, key=name, **style)
        if file is not None:
            st.download_button(
                "Download this table",
                content,
                file_name=f"{file}.csv",
                key=f"{name}_download",
                icon=":material/download:",
                on_click="ignore",
                type="tertiary",
            )
