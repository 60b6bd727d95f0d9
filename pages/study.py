"""Study: the paper's Figure 1, measured again, and on a model that is no VAR."""

import streamlit as st

from sglsp_core.dashboard.controls import widgets
from sglsp_core.dashboard.shell import router
from sglsp_core.dashboard.shell.choices.study import STUDIES, STUDY
from sglsp_core.dashboard.study import panels

router.ensure_routed()

with st.container(horizontal=True, vertical_alignment="center"):
    st.subheader("Which approach finds the true graph?", anchor=False)
    widgets.segments("Results", STUDIES, widgets.showing(STUDY), label_visibility="collapsed")
if results := panels.chosen_results():
    panels.show(results)
