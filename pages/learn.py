"""Learn: live experiments, one screen each."""

import streamlit as st

from sglsp_core.dashboard.controls import widgets
from sglsp_core.dashboard.learn.lessons import LESSONS
from sglsp_core.dashboard.learn.stage import STYLE
from sglsp_core.dashboard.shell import router
from sglsp_core.dashboard.shell.choices.learn import LESSON

router.ensure_routed()

number = LESSON.value
with st.container(horizontal=True, horizontal_alignment="distribute"):
    titles = {step: f"{step} · {title}" for step, (title, _) in LESSONS.items()}
    widgets.segments("Experiment", titles, widgets.showing(LESSON), label_visibility="collapsed")
    with st.container(horizontal=True, width="content"):
        st.button("Back", on_click=LESSON.set, args=(number - 1,), disabled=number == 1)
        st.button("Next", on_click=LESSON.set, args=(number + 1,), disabled=number == len(LESSONS))
st.html(STYLE)
with st.container(key="stage"):
    LESSONS[number][1]()
