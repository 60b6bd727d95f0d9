"""Two lessons on what real data is like: one driver behind everything, and links that take time."""

import numpy as np
import streamlit as st

from ...analysis.comparison import compare
from ...analysis.predictability import held_out_scores
from ...common.wording import counted
from ...figures import theme
from ...figures.bars import bars
from ...figures.heatmap import heatmap
from ...figures.marks import Mark, against_truth
from ...graph.links import Links
from ...series.examples import example
from ...study import experiments
from ..shell.choices.learning import DRIVER_COUNT, DRIVER_SHARE, WEATHER_BANDS
from ..shell.choices.source import SOURCE
from ..shell.work import CACHE, working
from .stage import figures, fitted, sliders


def hidden_driver() -> None:
    st.markdown(
        "Sixteen series all follow one **hidden driver** that nobody recorded, as stocks follow the market. Only four "
        "pairs have a link of their own. No other series can stand in for the driver, so the plain graph links pairs "
        "that merely share it. Estimate the driver and take it out, and the direct links remain."
    )
    share, count = sliders({DRIVER_SHARE: "The driver's share of each series", DRIVER_COUNT: "Drivers to take out"})
    data = experiments.driven(1000, share)
    assert data.truth is not None
    panels = []
    for title, factors in (("The plain graph", 0), (f"With {counted(count, 'driver')} taken out", count)):
        graph = fitted(data, factors=factors)[1]
        links, false = Links.of(graph, "coherence"), len(compare(graph, data.truth).only_graph)
        figure = heatmap(links, marks=against_truth(links, data.truth.to_numpy()))
        panels.append((f"{title}: {counted(len(links), 'edge')}, {false} of them false", figure))
    figures(*panels)
    st.caption(
        "Try taking out more drivers than there are: a strong direct link can then pass for a driver, and go with it. "
        "On Explore, a note says when one driver seems to move everything."
    )


def weather() -> None:
    st.markdown(
        "Which method suits real data? Fit on the first nine months of hourly weather at New York's three airports, "
        "and see how much of each series the others explain in the last three. Weather takes time to travel and to "
        "act, so **SGLSP** can use links that **IID**, which looks within one hour only, cannot."
    )
    (bands,) = sliders({WEATHER_BANDS: "M, the bands that SGLSP may use"})
    data = CACHE.get("weather", lambda: example("weather"))
    assert data.groups is not None
    (iid, _), (sglsp, graph) = fitted(data, method="iid"), fitted(data, bands=bands)
    with working() as progress:
        scores = {"IID": held_out_scores(iid, progress), "SGLSP": held_out_scores(sglsp, progress)}
    quantities = list(dict.fromkeys(data.groups))
    means = {
        method: [found.shares[data.groups.to_numpy() == quantity].mean() for quantity in quantities]
        for method, found in scores.items()
    }
    links, sparse = Links.of(graph, "coherence"), graph.internals.sparse
    delayed = sparse.on_edges(np.abs(graph.internals.timed.lead) > 0, False)
    marks = (
        Mark("One clearly leads", theme.CONTRAST, delayed),
        Mark("Other edges", theme.ACCENT, sparse.adjacency() & ~delayed),
    )
    verdict = f"SGLSP explains {scores['SGLSP'].mean:.0%} of unseen movements, IID {scores['IID'].mean:.0%}"
    figures((verdict, bars(quantities, means)), ("SGLSP's graph of the whole year", heatmap(links, marks=marks)))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            f"The gap between them is known to within {scores['SGLSP'].margin(scores['IID']):.0%}. A series' own past "
            "and the daily cycle earn nothing. Predicting well is not the same as having the right edges."
        )
        if st.button("Explore this data", icon=":material/arrow_forward:"):
            SOURCE.set("weather")
            st.switch_page("pages/explore.py")
