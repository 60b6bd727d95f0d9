"""Lessons on what real data is like: one driver behind everything, time scales, and links too small to matter."""

import numpy as np
import pandas as pd
import streamlit as st

from ...analysis.predictability.score import Scores, held_out_scores
from ...common.text import counted
from ...estimate.inference.pair_tests import SURE
from ...figures import theme
from ...figures.bars import bars
from ...figures.curves import Axis, Curve, cloud, curves
from ...figures.diagram import diagram
from ...figures.heatmap import heatmap
from ...figures.marks import Mark
from ...graph.links import Links
from ...graph.result import Graph
from ...series.examples import example
from ...study import experiments
from ..shell.choices.learn import DRIVER_COUNT, DRIVER_SHARE, STOPS, TINY_ROWS, TINY_STRENGTH, WEATHER_BANDS
from ..shell.choices.source import SOURCE
from ..shell.work import CACHE, working
from .stage import figures, fitted, marked, sliders


def hidden_driver() -> None:
    st.markdown(
        "Sixteen series all follow one **hidden driver** that nobody recorded. Only four pairs have a link of their "
        "own. No other series can stand in for the driver, so once it is strong, the plain graph links pairs that "
        "merely share it. Estimate the driver and take it out, and the direct links remain."
    )
    share, count = sliders({DRIVER_SHARE: "The driver's share of each series", DRIVER_COUNT: "Drivers to take out"})
    data = experiments.driven(1000, share)
    figures(
        marked("The plain graph", fitted(data)[1], data),
        marked(f"With {counted(count, 'driver')} taken out", fitted(data, factors=count)[1], data),
    )
    st.caption(
        "Try taking out three drivers where there is one: a direct link then passes for a driver, and is lost. "
        "On Explore, a note says when one driver seems to move everything."
    )


def weather() -> None:
    st.markdown(
        "Which method suits real data? Fit on the first nine months of hourly weather at New York's three airports, "
        "and see how much of each series the others explain in the last three. The airports share slow swings more "
        "than hourly jitter. **IID** gives a link one strength, whereas **SGLSP** gives it one for each band. Set M "
        "to 1, and its advantage is gone."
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
    matrix = heatmap(Links.of(graph, "strength"), marks=_by_speed(graph))
    # The columns repeat the rows, and their long names would take half of the height.
    matrix.update_layout(xaxis_showticklabels=False, margin_b=matrix.layout.margin.b - matrix.layout.margin.l)
    figures(
        (_verdict(scores["SGLSP"], scores["IID"]), bars(quantities, means)),
        ("SGLSP's graph of the whole year", matrix),
    )
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.caption(
            "A series' own past and the daily cycle earn nothing. Predicting well is not the same as having the right "
            "edges. Those of rare rain and fog are the least sure."
        )
        if st.button("Explore this data", icon=":material/arrow_forward:"):
            SOURCE.set("weather")
            st.switch_page("pages/explore.py")


def tiny() -> None:
    st.markdown(
        "B and C have a real link, but a tiny one. A test asks only whether a link is there, so with enough rows any "
        "real link becomes **sure**. More rows narrow its interval, but do not make it any stronger. The **main** "
        "links leave out those that are dwarfed at both ends."
    )
    strength, rows = sliders({TINY_STRENGTH: "True strength of B with C", TINY_ROWS: "Rows"})
    counts = STOPS[TINY_ROWS]
    graphs = {count: fitted(experiments.slight(int(count), strength), lam=0.1)[1] for count in counts}
    with working("Testing every pair"):
        pairs = pd.concat({count: graph.pairs for count, graph in graphs.items()})
    link = pairs[(pairs["source"] + pairs["target"]).isin(["BC", "CB"])].droplevel(1)
    lines = [
        Curve("Measured, with its 95% interval", counts, link["strength"], 0, link["high"] - link["strength"]),
        Curve("True", counts, [strength] * len(counts), dots=False, dashed=True),
    ]
    along = curves(lines, Axis("Rows", log=True, ticks=counts), Axis("Strength of B with C", span=(0, strength + 0.25)))
    rest = experiments.without(experiments.without(experiments.slight(rows, strength).frame, "A"), "D")
    q = link["q_value"][rows]
    odds = "q < 0.001" if q < 0.001 else f"q = {q:.2g}"
    figures(
        (f"B explains {rest['B'].corr(rest['C']) ** 2:.1%} of what is left of C", cloud(rest, 3.5)),
        (f"At {rows:,} rows the link is {'sure' if q <= SURE else 'not sure'} ({odds})", along),
        ("Sure links", diagram(Links.of(graphs[rows], "strength", show="sure"))),
        ("Main links", diagram(Links.of(graphs[rows], "strength", show="main"))),
        narrow=(2, 3),
    )
    st.caption(
        "Each dot is a row, with A and D allowed for. A link explains the square of its strength, so one of 0.1 "
        "explains 1%. In long recordings, read a link's strength as well as its q-value. About one sure link in "
        "twenty is no link at all."
    )


def _verdict(sglsp: Scores, iid: Scores) -> str:
    gap, margin = abs(sglsp.mean - iid.mean), sglsp.margin(iid)
    size = f"a gap of {100 * gap:.1f} ± {100 * margin:.1f} points" if gap > margin else "no clear difference"
    return f"SGLSP explains {sglsp.mean:.0%} of unseen movements, IID {iid.mean:.0%}: {size}"


def _by_speed(graph: Graph) -> tuple[Mark, ...]:
    inner = graph.estimate
    others = Mark("Edges", theme.GROUP_COLOURS[-1], inner.sparse.adjacency())
    if graph.bands == 1:
        return (others,)
    slowest, details = inner.timescale.band_labels(inner.limits)[0], graph.details
    slowest_edges = details[details["timescale"] == slowest]
    rows, columns = (graph.names.get_indexer(pd.Index(slowest_edges[end])) for end in ("source", "target"))
    slow = np.zeros_like(others.pairs)
    slow[rows, columns] = slow[columns, rows] = True
    return (
        Mark(f"Strongest at {slowest}", theme.GROUP_COLOURS[2], slow),
        Mark("Other edges", others.colour, others.pairs & ~slow),
    )
