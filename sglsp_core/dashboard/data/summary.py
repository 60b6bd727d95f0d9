"""What was understood of the data: its size, the notes, a preview and plots."""

import numpy as np
import pandas as pd
import streamlit as st

from ...estimate.spectrum import default_bands, most_bands
from ...export.files import data_csv, for_excel
from ...figures.series import percent, series_plot
from ...figures.spectra import spectra_plot
from ...figures.theme import shortened
from ...series.dataset import Dataset
from ..controls import widgets
from ..shell import messages, uploads
from ..shell.choices.fit import TUNING
from ..shell.choices.source import SOURCE, WEEKLY
from ..shell.sources import Loaded
from . import yahoo_form

_PLOTTED, _MOST_PLOTTED = 5, 11
_LONGEST_NAME = 40
_PREVIEW_ROWS, _PREVIEW_SERIES = 500, 100
# The two figures grow with the window, and stack where they do not fit side by side.
_STYLE = """<style>.st-key-plots > div[data-testid]:has(> [class*="st-key-tall_"]) {
  flex: 1 1 440px; min-width: 0; height: max(380px, 100vh - 680px);
}</style>"""


def facts(loaded: Loaded) -> None:
    dataset = loaded.dataset
    frame, groups = dataset.frame, dataset.groups
    with st.container(horizontal=True, gap="medium", vertical_alignment="center"):
        st.metric("In use", messages.literal(shortened(loaded.name, _LONGEST_NAME)), width="content")
        st.metric("Rows", f"{len(frame):,}", width="content")
        st.metric("Series", f"{frame.shape[1]:,}", width="content")
        if holes := list(loaded.holes().values()):
            st.metric(
                "Holes",
                percent(np.any(holes, axis=0).mean()),
                width="content",
                help="See the Holes tab.",
            )
        if groups is not None:
            st.metric(f"{loaded.group_word.capitalize()}s", groups.nunique(), width="content")
        if dataset.parts is not None:
            about = "Separate recordings, such as people or trials. No delay is counted across the join of two."
            st.metric("Parts", dataset.parts.nunique(), width="content", help=about)
        if isinstance(frame.index, pd.DatetimeIndex):
            st.metric("Dates", f"{frame.index.min():%Y-%m-%d} to {frame.index.max():%Y-%m-%d}", width="content")
        if loaded.timescale.unit != "row":
            st.metric("One row", loaded.timescale.duration(1), width="content")
        st.page_link("pages/explore.py", label="See its graph", icon=":material/arrow_forward:")
    messages.warn(dataset.warnings)
    if SOURCE.value == "yahoo" and not WEEKLY.value and any("weekly" in warning for warning in dataset.warnings):
        st.button("Use weekly returns", on_click=yahoo_form.use_weekly_returns)
    messages.bullets(note for note in dataset.notes if note not in dataset.warnings)
    is_read = (upload := uploads.in_use()) is not None and upload.reading is not None
    if is_read and any(" Set " in note for note in dataset.notes):
        st.caption("The controls that these notes name are in the panel under the upload box.")
    if is_read and len(loaded.offered) == 1:
        st.info("A graph needs at least two series. Drop the files of the others above, and click Add.")
        return
    with messages.explained():
        messages.bullets(loaded.table().notes)


def plots(loaded: Loaded) -> None:
    frame = loaded.dataset.frame
    names = list(frame.columns)
    picked = [name for name in st.session_state.get("plotted", []) if name in names]
    if picked != st.session_state.get("plotted"):
        st.session_state["plotted"] = picked
    with st.container(horizontal=True):
        st.multiselect(
            "Series to plot",
            names,
            key="plotted",
            max_selections=_MOST_PLOTTED,
            placeholder=f"The first {_PLOTTED} series; choose others here" if len(names) > _PLOTTED else "All series",
            label_visibility="collapsed",
        )
        # A line or a spectrum across the join of two parts would show what was never recorded.
        shown = _one_part(loaded.dataset)[picked or names[:_PLOTTED]]
    if shown.empty or not most_bands(len(shown)):
        return
    bands = min(TUNING.bands.value or default_bands(len(shown)), most_bands(len(shown)))
    view = f"{loaded.name} {list(shown)} {shown.index[0]} {len(shown)}"  # A zoom lasts as long as this does.
    st.html(_STYLE)
    with st.container(horizontal=True, key="plots"):
        for name, title, figure in (
            ("series", "The series over time", series_plot(shown)),
            ("spectra", "Their spectra, with the bands shaded", spectra_plot(Dataset(shown).frame.fillna(0), bands)),
        ):
            widgets.clickable_chart(figure.update_layout(uirevision=view), name, title, lambda _: None, tall=True)
    st.caption(
        "The second figure splits each series' movement by speed, from slow to fast. The graph looks for links in "
        "each of these bands. A line that falls steeply is a series that moves slowly, and a peak is a regular cycle."
    )


def preview(loaded: Loaded) -> None:
    frame = loaded.dataset.frame.where(loaded.dataset.observed)
    corner = frame.iloc[:_PREVIEW_ROWS, :_PREVIEW_SERIES]
    shown, parts = corner.rename_axis(index=None), loaded.dataset.parts
    if parts is not None:
        headings = ["Part", "Time" if isinstance(frame.index, pd.DatetimeIndex) else "Row"]
        shown = shown.set_axis(pd.MultiIndex.from_arrays([parts.iloc[: len(corner)], corner.index], names=headings))
    st.dataframe(shown, height=320)
    if corner.shape != frame.shape:
        st.caption(
            f"The first {len(corner):,} of {len(frame):,} rows and {corner.shape[1]:,} of {frame.shape[1]:,} series."
        )
    st.download_button(
        "The whole table (CSV)",
        lambda: for_excel(data_csv(frame, parts)),
        "data.csv",
        icon=":material/download:",
        on_click="ignore",
    )


def _one_part(dataset: Dataset) -> pd.DataFrame:
    """Let the user choose a part, and return it with NaN in its holes."""
    frame = dataset.frame.where(dataset.observed)
    if dataset.parts is None:
        return frame
    codes, labels = pd.factorize(dataset.parts)
    texts = [f"Part {number + 1} of {len(labels)}: {label}" for number, label in enumerate(labels)]
    text = st.selectbox("Part to plot", texts, label_visibility="collapsed", width=260)
    return frame.iloc[np.flatnonzero(codes == texts.index(text))]
