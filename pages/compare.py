"""Compare: two graphs of the same series side by side, under a verdict. It opens on the paper's Figure 2."""

from dataclasses import replace

import streamlit as st

from sglsp_core.dashboard.compare import disagreements, panels, shortcuts, sides, verdict
from sglsp_core.dashboard.compare.pair import Pairing
from sglsp_core.dashboard.controls import inspection, source_controls, widgets
from sglsp_core.dashboard.controls.shared_tuning import follow_explore
from sglsp_core.dashboard.shell import messages, router, work
from sglsp_core.dashboard.shell.choices.compare import LEFT, RIGHT, SAME_EDGES, SIDES

router.ensure_routed()

with st.container():
    shared = source_controls.load_with_picker()
    follow_explore("compare", SIDES, shortcuts.against_baseline)
    with st.sidebar:
        with st.container():
            loaded = sides.own_data(shared)
        places = st.container(), st.container()
        widgets.toggle(
            SAME_EDGES,
            "Same number of edges",
            help="Thin the denser side until both have as many edges. Methods differ in how readily they draw an "
            "edge, and that can be most of the difference between them.",
        )
        shortcuts.show(shared)
    left, right = sides.on_shared_series(
        sides.fit_side(LEFT, loaded, places[0]), sides.fit_side(RIGHT, loaded, places[1])
    )

if SAME_EDGES.value:
    left, right = sides.held_to_same_edges(left, right)
pairing = Pairing(loaded, *sides.once_tested(left, right))
panels.title(pairing)
with st.container(key="verdict", gap="xsmall"):
    said = verdict.of(pairing)
    pairing = replace(pairing, change=said.change)
    st.markdown(f"##### {messages.literal(said.sentence)}", anchors=False)
panels.warnings(pairing)

tabs = {
    "Heatmaps": panels.heatmaps,
    "Difference": panels.differences,
    "Networks": panels.networks,
    "Where they disagree": disagreements.show,
}
if pairing.are_periods:
    tabs["What changed"] = panels.changed_pairs
if loaded.dataset.truth is not None:
    tabs["Precision and recall"] = panels.against_truth
widgets.lazy_tabs("compare_tab", tabs, pairing)
st.caption(messages.literal(said.explanation))
# Running the page again with the verdict would close the edge's window.
if edge := inspection.clicked_edge(left.links):
    panels.edge_window(pairing, edge)
else:
    work.finish()
