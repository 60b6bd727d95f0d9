"""The one table of the dashboard. It keeps its sort order, and its download keeps names as text."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

_OPEN = "open this row"


def table(
    frame: pd.DataFrame,
    name: str,
    *,
    on_row: Callable[[int], object] | None = None,
    file: str | None = None,
    **style: Any,
) -> None:
    """Draw a table. ``on_row`` gets the row whose button is clicked. ``file`` names a CSV, without its suffix."""

    def clicked() -> None:
        if on_row and (click := st.session_state.get(f"{name}_open")) and click["row"] < len(frame):
            on_row(click["row"])

    def content() -> bytes:
        from ...export.files import for_excel, table_csv

        return for_excel(table_csv(frame if style["hide_index"] else frame.reset_index()))

    style.setdefault("hide_index", True)
    shown = frame
    if on_row is not None:
        # A selection would not do: a table selects its first cell on getting the focus, as when a window closes.
        button = st.column_config.ButtonColumn("", width=64, type="tertiary", on_click=clicked, key=f"{name}_open")
        shown = frame.assign(**{_OPEN: "Open"})
        style["column_config"] = {**style.get("column_config", {}), _OPEN: button}
        style["column_order"] = [_OPEN, *frame.columns]
    with st.container(key=f"table_{name}", gap=None):
        st.dataframe(shown, key=name, **style)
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
