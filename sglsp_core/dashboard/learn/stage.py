"""What every lesson is made of: sliders, fits, and figures that fill the screen."""

from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from ...estimate.settings import Settings
from ...graph.fitting import Fitter
from ...graph.result import Graph
from ...graph.table import as_table
from ...series.dataset import Dataset
from ..controls import widgets
from ..shell.choices.learning import STOPS
from ..shell.state import Setting
from ..shell.work import CACHE, working

STYLE = Path(__file__).with_name("style.css")


def sliders(labels: dict[Setting[Any], str]) -> list[Any]:
    """Draw them side by side, and return their values."""
    for column, (setting, label) in zip(st.columns(len(labels)), labels.items(), strict=True):
        column.select_slider(label, STOPS[setting], format_func=lambda stop: f"{stop:g}", **widgets.showing(setting))
    return [setting.value for setting in labels]


def fitted(data: Dataset, **settings: Any) -> tuple[Fitter, Graph]:
    fitter = Fitter(as_table(data), Settings(**settings), CACHE)
    with working() as progress:
        return fitter, fitter.graph(progress)


def figures(*titled: tuple[str, go.Figure]) -> None:
    """Their size is set in style.css."""
    with st.container(horizontal=True, key="lesson_figures"):
        for index, (title, figure) in enumerate(titled):
            with st.container(key=f"panel_{index}"):
                st.markdown(f"**{title}**")
                with st.container(key=f"projected_{index}", height="stretch"):
                    st.plotly_chart(
                        figure, key=f"lesson_{index}", height="stretch", config={"displaylogo": False}, alt=title
                    )
