"""Explore: the graph and the four sliders, with the rest one click away."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from sglsp_core.dashboard.controls import inspection, plot, source_controls, tuning, widgets
from sglsp_core.dashboard.explore import curves, downloads, heading, overview, preparation, tables, view
from sglsp_core.dashboard.shell import router, work
from sglsp_core.dashboard.shell.choices.fit import TUNING

router.ensure_routed()
plot.preload()

with st.container():
    loaded = source_controls.load_with_picker()
screen = st.container(key="screen", gap="xsmall")
header = screen.container(horizontal=True, vertical_alignment="center", key="header")
remarks = screen.container(gap="xxsmall", key="remarks")
with header:
    heading.title(loaded)
table = loaded.table()
with st.sidebar:
    tuning.method_picker(TUNING)
    more = widgets.popover("fit_settings", "Drivers, time scales, more", width="stretch")
    sliders = st.container()
    tuning.paper_switch(TUNING)
if more is not None:
    with more:
        tuning.further_settings(TUNING, table)

curve: list[DeltaGenerator] = []
fit = tuning.fit(TUNING, table, sliders, hurry=True, below_lambda=lambda: curve.append(st.container(key="curve_place")))
with remarks:
    shown = view.build(loaded, fit)
    heading.remarks(shown)
with header:
    heading.edge_count(shown)
    view.controls(shown)
with screen:
    overview.figures(shown)
if has_curve := curves.is_ready(shown):
    curves.small(shown, *curve)

edge = None if fit.is_rough else inspection.clicked_edge(shown.links)
if edge:
    inspection.window(loaded.dataset.frame, fit.fitter, shown.edges, fit.graph, edge)
panels = {
    "Edges": tables.edges,
    "Series": tables.series,
    **({"Drivers": preparation.drivers} if TUNING.factors.value else {}),
    "Choice of λ": curves.show,
    "Notes": preparation.notes,
    "Export": downloads.show,
}
widgets.lazy_tabs(view.TAB, panels, None if fit.is_rough else shown)
# Running the page again would close the edge's window.
if not edge:
    work.finish()
if not has_curve and not fit.is_rough:
    curves.small(shown, *curve)
