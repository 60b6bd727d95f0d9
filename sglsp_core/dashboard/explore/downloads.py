"""Taking the graph away."""

from functools import partial

import streamlit as st

from ..controls import arrangement
from ..shell import link
from .view import View

_FILES = (
    (
        "Everything (zip)",
        "sglsp",
        ".zip",
        "The data, settings, versions and results, with a script that fits the graph again. The Data page opens it.",
    ),
    ("Edges (CSV)", "edges", ".csv", "Each edge's strength, interval, q-value, sign, lead and time scale."),
    ("All pairs (CSV)", "pairs", ".pairs.csv", "The test of every pair, drawn or not."),
    ("Arrows (CSV)", "arrows", ".arrows.csv", "Whose past predicts whom, at which lag. Prediction, not cause."),
    ("Matrix (CSV)", "weights", ".matrix.csv", "The weight of every pair."),
    ("GraphML", "graph", ".graphml", "For networkx, igraph and Cytoscape, with groups and positions."),
    ("GEXF", "graph", ".gexf", "For Gephi, with groups and positions."),
    (
        "Figures (HTML)",
        "figures",
        ".html",
        "Both figures and the notes, in one page that works offline.",
    ),
)


def show(view: View) -> None:
    from ...export.formats import Exhibit, download

    exhibit = Exhibit(
        view.loaded.dataset,
        view.graph,
        view.links,
        view.positions(),
        stability=view.stability,
        communities=arrangement.by_community(view.edges).groups,
        view=link.view(),
        name=view.loaded.name,
    )
    with st.container(horizontal=True):
        for label, stem, suffix, about in _FILES:
            if stem == "arrows" and not len(view.graph.estimate.arrows):
                continue
            st.download_button(
                label,
                partial(download, suffix, exhibit),
                file_name=stem + suffix,
                help=about,
                icon=":material/download:",
                on_click="ignore",
                type="primary" if suffix == ".zip" else "secondary",
            )
    st.caption(
        "Tables and graph files hold the whole graph, whatever the view hides. In CSV, a name that a spreadsheet "
        "would run as a formula gets an apostrophe in front. The address of this page holds its settings: copy it "
        "to share the view."
    )
    st.segmented_control(
        "To save a figure, point at it and click the camera. It saves as",
        ("png", "svg"),
        default="png",
        required=True,
        format_func=str.upper,
        key="image_format",
        persist_state="session",
    )
