"""What was understood of the data: its size, the notes, a preview and plots."""

import pandas as pd
import streamlit as st

from ...estimate.spectrum import default_bands, most_bands
from ...export.files import data_csv
from ...figures.series import series_plot
from ...figures.spectra import spectra_plot
from ..controls import widgets
from ..shell import messages
from ..shell.choices.fitting import TUNING
from ..shell.choices.source import SOURCE, SOURCES
from ..shell.sources import Loaded

_PLOTTED, _MOST_PLOTTED = 5, 11
_PREVIEW_ROWS, _PREVIEW_SERIES = 500, 100


def facts(loaded: Loaded) -> None:
    frame, groups = loaded.dataset.frame, loaded.dataset.groups
    with st.container(horizontal=True, gap="medium", vertical_alignment="center"):
        st.metric("In use", SOURCES[SOURCE.value], width="content")
        st.metric("Rows", f"{len(frame):,}", width="content")
        st.metric("Series", f"{frame.shape[1]:,}", width="content")
        if groups is not None:
            st.metric(f"{loaded.group_word.capitalize()}s", groups.nunique(), width="content")
        if isinstance(frame.index, pd.DatetimeIndex):
            st.metric("Dates", f"{frame.index[0]:%Y-%m-%d} to {frame.index[-1]:%Y-%m-%d}", width="content")
            st.metric("One row", loaded.timescale.duration(1), width="content")
        st.page_link("pages/explore.py", label="See its graph", icon=":material/arrow_forward:")
    messages.bullets(loaded.dataset.notes)
    with messages.explained():
        loaded.table()


def plots(loaded: Loaded) -> None:
    frame = loaded.dataset.frame
    names = list(frame.columns)
    picked = [name for name in st.session_state.get("plotted", []) if name in names]
    if picked != st.session_state.get("plotted"):
        st.session_state["plotted"] = picked
    hint = f"The first {min(_PLOTTED, len(names))}; choose others here"
    st.multiselect(
        "Series to plot",
        names,
        key="plotted",
        max_selections=_MOST_PLOTTED,
        placeholder=hint,
        label_visibility="collapsed",
    )
    shown = frame[picked or names[:_PLOTTED]]
    if shown.empty or not most_bands(len(frame)):
        return
    left, right = st.columns(2)
    with left:
        widgets.chart(series_plot(shown), "series", "The series over time")
    with right:
        bands = min(TUNING.bands.value or default_bands(len(frame)), most_bands(len(frame)))
        widgets.chart(spectra_plot(shown, bands), "spectra", "Their spectra, with the bands shaded")
    st.caption(
        "The method takes each spectrum to be about flat within a band, and prewhitens the series where it is not."
    )


def preview(loaded: Loaded) -> None:
    frame = loaded.dataset.frame
    corner = frame.iloc[:_PREVIEW_ROWS, :_PREVIEW_SERIES]
    st.dataframe(corner.rename_axis(index=None), height=320)
    if corner.shape != frame.shape:
        st.caption(
            f"The first {len(corner):,} of {len(frame):,} rows and {corner.shape[1]:,} of {frame.shape[1]:,} series."
        )
    st.download_button(
        "The whole table (CSV)",
        lambda: data_csv(frame),
        "data.csv",
        icon=":material/download:",
        on_click="ignore",
    )
