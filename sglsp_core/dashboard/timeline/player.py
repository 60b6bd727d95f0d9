"""The figures of the Timeline page, and the slider and play button that step through its windows."""

import math
from dataclasses import replace

import numpy as np
import streamlit as st

from ...common.text import counted
from ...figures.marks import scale_top
from ...figures.timeline import timeline_plot
from ..controls import inspection, widgets
from ..controls.network import network
from ..shell import messages
from ..shell.choices.timeline import SHOWN
from ..shell.choices.view import NODE
from .controls import Rolled

_PLAYING, _FIRST_FRAME = "timeline playing", "timeline first frame"
_SECONDS_A_WINDOW = 0.6
# With more windows it skips some, so that a play takes a minute and a half at most.
_MOST_FRAMES = 150
# Streamlit would fade the figures between two frames, and grey out the period with its slider.
_STEADY = """<style>
.st-key-figures_timeline [data-stale="true"] { opacity: 1; }
.st-key-playing_at label { color: inherit; }
</style>"""


def show(rolled: Rolled) -> None:
    """Draw the figures and the player. While it plays, only this part of the page runs again, with no fit."""
    if st.session_state.get(_PLAYING):
        st.session_state[_FIRST_FRAME] = True
        st.html(_STEADY)
        st.fragment(_frame, run_every=_SECONDS_A_WINDOW)(rolled)
    else:
        _draw(rolled, playing=False)


def _frame(rolled: Rolled) -> None:
    at_end = rolled.shown + 1 == len(rolled.history)
    if not st.session_state.pop(_FIRST_FRAME, False):
        if at_end or not st.session_state[_PLAYING]:
            st.session_state[_PLAYING] = False
            st.rerun()
        count = len(rolled.history)
        SHOWN.set(min(rolled.shown + 1 + math.ceil(count / _MOST_FRAMES), count))
    _draw(rolled, playing=True)


def _draw(rolled: Rolled, playing: bool) -> None:
    history, shown, names = rolled.history, rolled.shown, rolled.overall.names

    def clicked(target: list[int]) -> None:
        st.session_state[_PLAYING] = False
        inspection.on_click(names)(target)

    left, right = st.container(key="figures_timeline").columns([1.25, 1])
    with left:
        widgets.clickable_chart(
            timeline_plot(history, rolled.overall, rolled.words, shown),
            "timeline",
            "Connectedness, raw volatility and the strongest edges over time",
            lambda target: clicked(target) if len(target) == 2 else _go_to(int(target[0])),
            tall=True,
            title=rolled.title(slice(0, len(history.clock.index))),
        )
    with right:
        if len(history) > 1:
            _controls(rolled, playing)
        network(
            replace(history.links(shown), groups=rolled.overall.groups),
            rolled.positions,
            "window_network",
            f"Network of {history.period(shown)}",
            page="timeline",
            node=names.index(NODE.value) if NODE.value in names else None,
            top=scale_top(np.concatenate([snapshot.links.strength for snapshot in history.snapshots])),
            on_click=clicked,
            title=rolled.title(history.spans[shown]),
        )
        messages.warn(history.snapshots[shown].warnings)


def _go_to(window: int) -> None:
    SHOWN.set(window + 1)
    st.session_state[_PLAYING] = False


def _controls(rolled: Rolled, playing: bool) -> None:
    history, shown = rolled.history, rolled.shown

    def play() -> None:
        st.session_state[_PLAYING] = not playing
        if not playing and (SHOWN.value is None or shown + 1 == len(history)):
            SHOWN.set(1)

    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        label, icon = ("Pause", ":material/pause:") if playing else ("Play", ":material/play_arrow:")
        st.button(label, key="play", icon=icon, on_click=play, width=100)
        # A browser echoes a moving slider's old values, which would pass for the user's and stop the play.
        idle = widgets.bound("playing_at", shown, lambda _: None) if playing else None
        st.select_slider(
            f"**{history.period(shown)}**: {counted(len(history.links(shown)), 'edge')}",
            range(len(history)),
            format_func=lambda window: history.clock.moment(history.spans[window].stop - 1),
            disabled=playing,
            **idle or widgets.bound_to_result(SHOWN.name, shown, _go_to),
        )
