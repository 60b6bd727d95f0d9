"""What every lesson is made of: sliders, fits, and figures that fill the screen."""

from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from ...analysis.compare import compare
from ...common.text import counted
from ...estimate.settings import Settings
from ...figures.heatmap import heatmap
from ...figures.marks import against_truth
from ...graph.fit import Fitter
from ...graph.links import Links
from ...graph.result import Graph
from ...graph.table import as_table
from ...series.dataset import Dataset
from ..controls import widgets
from ..shell.choices.learn import LESSON, STOPS
from ..shell.state import Setting
from ..shell.work import CACHE, working

STYLE = Path(__file__).with_name("style.css")


def sliders(labels: dict[Setting[Any], str]) -> list[Any]:
    """Draw sliders side by side, and return their values."""
    for column, (setting, label) in zip(st.columns(len(labels)), labels.items(), strict=True):
        column.select_slider(label, STOPS[setting], format_func=lambda stop: f"{stop:g}", **widgets.showing(setting))
    return [setting.value for setting in labels]


def fitted(data: Dataset, **settings: Any) -> tuple[Fitter, Graph]:
    fitter = Fitter(as_table(data), Settings(**settings), CACHE)
    with working() as progress:
        return fitter, fitter.graph(progress)


def marked(title: str, graph: Graph, data: Dataset) -> tuple[str, go.Figure]:
    """Draw a heatmap of true, false and missed edges, with a title that counts them."""
    assert data.truth is not None
    links, found = Links.of(graph, "strength"), compare(graph, data.truth)
    counts = f"{counted(len(links), 'edge')}, {len(found.only_graph)} of them false"
    return f"{title}: {counts}", heatmap(links, marks=against_truth(links, data.truth.to_numpy()))


def figures(*titled: tuple[str, go.Figure], narrow: tuple[int, ...] = ()) -> None:
    """Show figures side by side under their titles, at the sizes that style.css sets. ``narrow`` counts from 0."""
    with st.container(horizontal=True, key="lesson_figures"):
        for index, (title, figure) in enumerate(titled):
            with st.container(key=f"{'narrow' if index in narrow else 'panel'}_{index}"):
                st.markdown(f"**{title}**")
                widgets.clickable_chart(figure, f"lesson_{LESSON.value}_{index}", title, lambda _: None, tall=True)
