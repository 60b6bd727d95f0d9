"""How the graph came about: the notes, the robust steps, and the hidden drivers that were taken out."""

import pandas as pd
import streamlit as st

from ...figures.drivers import driver_shares
from ...figures.preparation import row_weights, spectrum_left_out
from ..controls import tuning, widgets
from ..controls.table import table
from ..shell import messages
from ..shell.choices.fit import TUNING
from ..shell.work import working
from .view import View


def notes(view: View) -> None:
    """List all that was done to the data and by the fit, and draw what the robust steps did."""
    fitter, settings, graph = view.fitter, view.fitter.settings, view.graph
    with working() as progress:
        prepared = fitter.prepare(progress)
        said = [*view.loaded.dataset.notes, *view.notes.notes]
    if not settings.is_robust:
        said.append("Robust preparation is off, so crises, trends and cycles stay in the data and can invent edges.")
    state = "converged" if graph.converged else "did not converge"
    used = f"λ = {graph.lam:.4g}, α = {graph.alpha:g} and M = {graph.bands}, with BIC {graph.bic:,.1f}"
    messages.bullets(dict.fromkeys([*said, f"The fit {state} at {used}."]))
    st.caption(
        "An edge is no proof of cause. A driver that is not in the data links the series that it drives, and the "
        f"method assumes that the links stay the same over the whole period. It is that of {tuning.PAPER}."
    )
    tuning.robust_switch(TUNING, "robust_in_tab")
    left, right = st.container(key="figures_of_preparation").columns(2)
    with left:
        figure = row_weights(fitter.table.index, prepared.steps.weights)
        widgets.chart(figure, "weights", "The weight of each row", view.title)
        st.caption(
            "How much each row counts. A few rows in which everything moves a lot would decide the whole graph, so "
            "they count less, and quiet rows more."
        )
    with right:
        figure = spectrum_left_out(fitter.table, prepared, settings.span, fitter.timescale)
        widgets.chart(figure, "left_out", "The spectrum, with what was left out", view.title)
        st.caption(
            "How much the series move at each time scale, on average. A sharp peak that they share, or a stretch "
            "that a filter has emptied, would link them all, so it is left out."
        )


def drivers(view: View) -> None:
    shares = view.graph.drivers
    if shares is None:
        st.markdown("No hidden driver stands out, so nothing was taken out.")
        return
    links = view.links
    left, right = st.container(key="figures_of_drivers").columns([1, 1.3])
    with left:
        figure = driver_shares(view.graph, links)
        widgets.chart(figure, "driver_shares", "The share explained, by group and band", view.title)
    with right:
        bands = [f"Band {band}" for band in range(1, shares.shape[1] + 1)]
        numbers = shares.set_axis(bands, axis=1).reset_index(drop=True)
        numbers.insert(0, "All bands", numbers.mean(axis=1))
        frame = pd.concat([pd.DataFrame({"Series": links.names, view.group_heading: links.groups}), numbers], axis=1)
        style = {name: st.column_config.NumberColumn(format="percent", step=0.01) for name in numbers}
        table(frame.sort_values("All bands", ascending=False), "driver_table", file="drivers", column_config=style)
    st.caption(
        "The share of each series' movements that the hidden drivers explain, from the slowest band to the fastest. "
        "The graph is that of what is left."
    )
