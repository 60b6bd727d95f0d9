"""Explore: the graph and the four sliders, with the rest one click away."""

import streamlit as st

from sglsp_core.dashboard.controls import inspection, source_controls, tuning, widgets
from sglsp_core.dashboard.explore import curves, downloads, overview, tables, view
from sglsp_core.dashboard.shell import router
from sglsp_core.dashboard.shell.choices.fitting import TUNING

router.ensure_routed()

with st.container():
    loaded = source_controls.load_with_picker()
with st.sidebar:
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        tuning.method_picker(TUNING)
        more = widgets.popover("fit_settings", help="More settings of the fit")
    if more is not None:
        with more:
            tuning.further_settings(TUNING)
    sliders = st.container()
    tuning.paper_switch(TUNING)

fitter, graph = tuning.fit_with_sliders(TUNING, loaded.table(), sliders)
header, remarks = st.container(horizontal=True, vertical_alignment="center"), st.container()
with remarks:
    shown = view.build(loaded, fitter, graph)
    overview.remarks(shown)
with header:
    with st.container(horizontal=True, gap="medium"):
        overview.metrics(shown)
    view.controls(shown)
overview.figures(shown)
if edge := inspection.clicked_edge(shown.links):
    inspection.window(loaded.dataset.frame, fitter, shown.coherences, graph, edge)

panels = {
    "Choice of λ": curves.show,
    "Edges": tables.edges,
    "Series": tables.series,
    "Notes": tables.notes,
    "Export": downloads.show,
}
widgets.lazy_tabs("explore_tab", panels, shown)
