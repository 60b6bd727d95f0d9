"""What the Timeline page says about its windows, and where it leads."""

import numpy as np
import pandas as pd
import streamlit as st

from ...analysis.rolling.timeline import REPEATED
from ...common.text import counted, listed
from ...figures.timeline import edge_history
from ..controls import inspection, widgets
from ..controls.table import table
from ..shell import messages
from ..shell.choices import compare
from ..shell.choices.source import SOURCE
from ..shell.choices.timeline import TUNING, YEARS
from .controls import Rolled


def heading(rolled: Rolled) -> None:
    history = rolled.history
    st.caption(messages.literal(" · ".join(rolled.title(slice(0, len(history.clock.index))))))
    connectedness = rolled.timeline.windows["connectedness"]
    highest, usual = f"{connectedness.max():.0%}", f"{connectedness.median():.0%} in a usual window"
    sentence = f"Connectedness has no clear peak: it is {usual}, and {highest} at most."
    if peaks := history.peaks():
        dates = listed(dict.fromkeys(peaks[window] for window in sorted(peaks)), len(peaks))
        sentence = f"Connectedness peaked around {dates}, at up to {highest} against {usual}."
    if connectedness.max() > 0:
        st.markdown(f"##### {messages.literal(sentence)}", anchors=False)
    messages.warn(warning for warning in rolled.timeline.warnings if not warning.startswith(REPEATED))
    if doubted := sum(bool(snapshot.warnings) for snapshot in history.snapshots):
        st.markdown(
            f":orange[:material/warning: There are warnings for {doubted:,} of {counted(len(history), 'window')}.] "
            ":gray[A window's own are under its network, and Notes sums them up.]"
        )


def explanation(rolled: Rolled) -> None:
    spread = rolled.words[1].lower()
    loud = "A crisis" if rolled.loaded.is_prices else "A turbulent spell"
    weights = (
        f"{loud} shows there only if the series move together more: unusually large rows count less in the fit, so "
        f"their size is in the {spread} alone."
        if rolled.history.settings.is_robust
        else f"Large rows count in full, so one wild row can raise it for a whole window: compare the {spread}."
    )
    st.caption(
        f"Connectedness is the share of a series' movements that its neighbours explain, on average. {weights} Each "
        "point stands at the end of its window. Weak edges come and go by chance, so test a change in Compare. Click "
        "a curve to go to that window, or an edge for its history."
    )


def two_windows(rolled: Rolled) -> None:
    history = rolled.history
    if len(history) == 1:
        st.info("There is only one window. Shorten “Window” or “Step” to get more.")
        return
    # The window on screen, and the latest one that shares no row with it.
    earlier = int(np.searchsorted(history.last_rows, history.spans[rolled.shown].start)) - 1
    later = min(
        int(np.searchsorted([span.start for span in history.spans], history.spans[rolled.shown].stop)), len(history) - 1
    )
    usual = (earlier, rolled.shown) if earlier >= 0 else (rolled.shown, later) if later > rolled.shown else (0, later)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        windows = [
            st.selectbox(label, range(len(history)), window, history.period, width=320)
            for label, window in zip(("Left side", "Right side"), usual, strict=True)
        ]
        go = st.button("Open in Compare", icon=":material/compare:", disabled=windows[0] == windows[1])
    st.caption("Compare tests whether two windows differ by more than chance, and says in which pairs.")
    if go:
        for side, window in zip((compare.LEFT, compare.RIGHT), windows, strict=True):
            side.start_from(TUNING, rows=history.spans[window])
            side.tuning.lam.set(rolled.timeline.lam)
            side.tuning.factors.set(history.settings.factors)
        for setting, own in zip(compare.YEARS, YEARS, strict=True):
            setting.set(own.value if SOURCE.value == "example" else None)
        compare.SAME_EDGES.reset()
        st.switch_page("pages/compare.py")


def windows_table(rolled: Rolled) -> None:
    table(_summary(rolled), "windows")


def downloads(rolled: Rolled) -> None:
    from ...export.dynamic import dynamic_gexf
    from ...export.files import for_excel, table_csv

    files = (
        ("Windows (CSV)", "windows.csv", lambda: for_excel(table_csv(_summary(rolled)))),
        ("Edges of every window (CSV)", "window_edges.csv", lambda: for_excel(table_csv(rolled.timeline.edges))),
        ("Dynamic GEXF", "timeline.gexf", lambda: dynamic_gexf(rolled.history, rolled.positions)),
    )
    with st.container(horizontal=True):
        for label, name, content in files:
            st.download_button(label, content, file_name=name, icon=":material/download:", on_click="ignore")
    st.caption("To play the GEXF file, open it in Gephi and choose “Enable Timeline”.")


def notes(rolled: Rolled) -> None:
    messages.bullets([*rolled.loaded.dataset.notes, *rolled.timeline.notes])


def edge_window(rolled: Rolled) -> None:
    """Open the history of the edge that was just clicked."""
    if edge := inspection.clicked_edge(rolled.overall):
        _history_of(rolled, *edge)


@st.dialog("The history of one edge", width="large")
def _history_of(rolled: Rolled, first: int, second: int) -> None:
    history, names = rolled.history, rolled.overall.names
    coherence = history.coherences(np.array([first]), np.array([second]))[0]
    st.markdown(f"#### {messages.literal(names[first])} and {messages.literal(names[second])}", anchors=False)
    sentence = f"They are linked in {np.count_nonzero(coherence):,} of {counted(len(history), 'window')}"
    if coherence.any():
        sentence += f", most strongly from {history.period(int(coherence.argmax()))}"
    st.info(messages.literal(f"{sentence}."), icon=":material/schedule:")
    widgets.chart(edge_history(history, coherence), "edge_history", "The edge's strength in each window")
    st.caption("Strength runs from 0 to 1, and the penalty shrinks it. It is 0 in a window with no such edge.")


def _summary(rolled: Rolled) -> pd.DataFrame:
    windows, within = rolled.timeline.windows, rolled.history.within(rolled.overall.group_codes()[0])
    return windows.assign(
        within=within, between=windows["connectedness"] - within, volatility=rolled.history.volatility
    )
