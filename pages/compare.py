"""Compare: two graphs of the same series side by side. It opens on the paper's Figure 2."""

import streamlit as st

from sglsp_core.dashboard.compare import disagreements, panels, shortcuts, sides
from sglsp_core.dashboard.compare.pairing import Pairing
from sglsp_core.dashboard.controls import inspection, source_controls, widgets
from sglsp_core.dashboard.shell import router
from sglsp_core.dashboard.shell.choices.comparing import LEFT, RIGHT, SAME_EDGES

router.ensure_routed()

with st.container():
    loaded = source_controls.load_with_picker()
    with st.sidebar:
        places = st.container(), st.container()
        widgets.toggle(
            SAME_EDGES,
            "Same number of edges",
            help="Raise λ on the denser side until both have as many edges. BIC charges SGLSP more for an edge "
            "than IID, and on daily returns that is much of the difference between them.",
        )
        shortcuts.show(loaded)
    left, right = sides.fit_side(LEFT, loaded, places[0]), sides.fit_side(RIGHT, loaded, places[1])

if SAME_EDGES.value:
    left, right = sides.held_to_same_edges(left, right)
pairing = Pairing(loaded, left, right)
panels.headline(pairing)

tabs = {
    "Heatmaps": panels.heatmaps,
    f"Difference and {loaded.group_word}s": panels.differences,
    "Networks": panels.networks,
    "Where they disagree": disagreements.show,
}
if loaded.dataset.truth is not None:
    tabs["Precision and recall"] = panels.against_truth
widgets.lazy_tabs("compare_tab", tabs, pairing)
if edge := inspection.clicked_edge(left.links):
    side = pairing.side_with(edge)
    inspection.window(side.frame, side.fitter, pairing.union, side.graph, edge)
