"""The two figures of the first screen: the heatmap and the network."""

import streamlit as st

from ...figures.heatmap import heatmap
from ...figures.marks import against_truth
from ...figures.remarks import arrow_matrix, edge_remarks
from ..controls import inspection, widgets
from ..controls.network import network
from ..shell.choices.view import MARKS
from .view import PAGE, View


def figures(view: View) -> None:
    links, arrows = view.links, arrow_matrix(view.graph)
    truth = view.truth if MARKS.value else None
    marks = () if truth is None else against_truth(links, truth, view.coherences.matrix() > 0)
    remarks = {} if view.is_rough and view.graph.estimate.timing is None else edge_remarks(view.graph)
    left, right = st.container(key="figures").columns([1.1, 1], gap="small")
    with left:
        figure = heatmap(links, node=view.node, stability=view.stability, marks=marks, remarks=remarks)
        about = "Heatmap of the edges. The Edges tab has them as a table."
        widgets.clickable_chart(figure, "heatmap", about, inspection.on_click(links.names), tall=True)
    with right:
        network(
            links,
            view.positions,
            "network",
            "Network of the edges. The Edges tab has them as a table.",
            page=None if view.is_rough else PAGE,
            node=view.node,
            stability=view.stability,
            marks=marks,
            remarks=remarks,
            arrows=arrows,
            shares=view.shares,
        )
    said = ["An edge is a link that remains once all other series are allowed for."]
    if arrows is not None:
        said.append("An arrow says that one series' past predicts the other. That is prediction, not cause.")
    if view.shares is not None:
        said.append("The fuller a node, the more of it the others explain.")
    st.caption(" ".join([*said, "Click an edge or a node to learn more."]))
