"""Data: choose the source, see what was understood, and correct it."""

import streamlit as st

from sglsp_core.dashboard.controls import widgets
from sglsp_core.dashboard.data import groups, holes, source_form, storage, subset, summary
from sglsp_core.dashboard.shell import router, sources

router.ensure_routed()

with st.container():
    source_form.show()
facts, tabs = st.container(), st.container()
storage.show()
with facts:
    loaded = sources.current()
    summary.facts(loaded)

panels = {
    "Plots": summary.plots,
    "Preview": summary.preview,
    "Pick series and dates": subset.series_and_dates,
    "Holes": holes.show,
    "Groups, places and links": groups.show,
}
with tabs:
    widgets.lazy_tabs("data_tab", panels, loaded)
