"""The controls of the two sources that need no form, and the picker that pages show in their sidebar."""

import streamlit as st

from ...common.errors import DataError
from ..shell import sources
from ..shell.choices.source import (
    CLUSTER_SIZE,
    CLUSTERS,
    DENSITY,
    FIRST_YEAR,
    LAST_YEAR,
    ORDER,
    ROWS,
    SEED,
    SOURCE,
    SOURCES,
)
from . import widgets


def load_with_picker() -> sources.Loaded:
    """The current data, with its picker in the sidebar. The picker shows on failure too, to mend it with."""
    try:
        loaded = sources.current()
    except DataError:
        with st.sidebar:
            _picker()
        raise
    with st.sidebar:
        _picker()
    return loaded


def _picker() -> None:
    """Choose among the data at hand, with its settings one click away."""
    ready = {source: label for source, label in SOURCES.items() if source in (*sources.available(), SOURCE.value)}
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        widgets.select("Data", ready, widgets.showing(SOURCE))
        more = widgets.popover("data_settings", help="Settings of this data")
    if more is not None:
        with more:
            if SOURCE.value == "example":
                example_controls()
            elif SOURCE.value == "synthetic":
                synthetic_controls()
            st.page_link(
                "pages/data.py", label="Upload files, download prices or pick series", icon=":material/table_chart:"
            )


def example_controls() -> None:
    def keep(years: tuple[int, int]) -> None:
        FIRST_YEAR.set(years[0])
        LAST_YEAR.set(years[1])

    years = tuple(sorted((FIRST_YEAR.value, LAST_YEAR.value)))
    st.slider("Years", *FIRST_YEAR.limits, **widgets.bound("years", years, keep))
    st.caption("Daily prices of 20 US stocks, from skfolio. For examples only: not for trading or commercial use.")


def synthetic_controls() -> None:
    with st.container(horizontal=True):
        narrow = {"width": 130}
        widgets.number(ROWS, "Rows, n", step=128, **narrow)
        widgets.number(CLUSTERS, "Clusters", help="Series in different clusters are independent.", **narrow)
        widgets.number(CLUSTER_SIZE, "Cluster size", **narrow)
        widgets.number(ORDER, "Order", help="How many past rows each series depends on.", **narrow)
        widgets.number(
            DENSITY,
            "Density",
            step=0.02,
            help="The share of coefficients that are not zero.",
            **narrow,
        )
        widgets.number(SEED, "Seed", help="Another seed draws another model.", **narrow)
    st.caption("The paper's vector autoregression. Its true graph is known, so every fit can be marked.")
