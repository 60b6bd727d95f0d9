"""Timeline: how the graph changes as a window rolls over the data."""

import streamlit as st

from sglsp_core.dashboard.controls import source_controls, widgets
from sglsp_core.dashboard.shell import router
from sglsp_core.dashboard.timeline import controls, panels, player

router.ensure_routed()

with st.container():
    rolled = controls.sidebar_and_windows(source_controls.load_with_picker())
    panels.heading(rolled)
with st.container():
    player.show(rolled)
panels.explanation(rolled)

tabs = {
    "Compare two windows": panels.two_windows,
    "Windows": panels.windows_table,
    "Notes": panels.notes,
    "Export": panels.downloads,
}
widgets.lazy_tabs("timeline_tab", tabs, rolled)
panels.edge_window(rolled)
