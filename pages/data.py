"""Data: choose the source, see what was understood, and correct it."""

import streamlit as st

from sglsp_core.dashboard.controls import widgets
from sglsp_core.dashboard.data import grouping, keeping, picking, source_form, summary
from sglsp_core.dashboard.shell import router, sources

router.ensure_routed()

with st.container():
    source_form.show()
facts, tabs = st.container(), st.container()
keeping.show()
with facts:
    loaded = sources.current()
    summary.facts(loaded)

panels = {
    "Plots": summary.plots,
    "Preview": summary.preview,
    "Pick series and dates": picking.series_and_dates,
    "Groups": grouping.show,
}
with tabs:
    widgets.lazy_tabs("data_tab", panels, loaded)
