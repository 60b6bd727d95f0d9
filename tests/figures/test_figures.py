from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from plotly.colors import hex_to_rgb

import sglsp_core as sg
from sglsp_core.figures import theme
from sglsp_core.figures.difference import difference
from sglsp_core.figures.heatmap import heatmap
from sglsp_core.figures.hover import MOST_EDGES
from sglsp_core.figures.intervals import intervals
from sglsp_core.figures.layout import arranged, circular
from sglsp_core.figures.marks import against_truth
from sglsp_core.figures.network import network
from sglsp_core.figures.remarks import shown_facts
from sglsp_core.figures.series import series_plot
from sglsp_core.graph.links import Links
from tests.helpers import noise

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
COLOUR_BLINDNESS = {
    "none": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


@pytest.fixture(scope="module")
def graph():
    return sg.fit(sg.example("stocks"))


def lab(colour, vision):
    linear = np.clip(np.array(vision) @ ((np.array(hex_to_rgb(colour)) / 255 + 0.055) / 1.055) ** 2.4, 0, 1)
    x, y, z = np.cbrt(np.array([[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]]) @ linear)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", COLOUR_BLINDNESS)
def test_eleven_groups_differ_in_shape_or_clearly_in_colour(vision):
    for first, second in combinations(theme.node_markers(list("ABCDEFGHIJK")), 2):
        apart = np.linalg.norm(
            lab(first["color"], COLOUR_BLINDNESS[vision]) - lab(second["color"], COLOUR_BLINDNESS[vision])
        )
        assert first["symbol"] != second["symbol"] or apart > 25, (first, second)


def test_heatmap_cells_sit_under_the_right_names_sector_by_sector(graph):
    figure = heatmap(Links.of(graph))
    names = [figure.layout.yaxis.labelalias[row] for row in figure.data[0].y]
    assert graph.groups[names].is_monotonic_increasing and list(figure.layout.xaxis.labelalias.values()) == names
    signed = graph.weights.replace(0, np.nan)
    for edge in graph.details.query("sign < 0").itertuples():
        signed.loc[edge.source, edge.target] = signed.loc[edge.target, edge.source] = -edge.weight
    np.testing.assert_allclose(np.array(figure.data[0].z, float), signed.loc[names, names], rtol=1e-6)
    dots = figure.data[1]
    for x, y, hover in zip(dots.x, dots.y, dots.hovertext, strict=True):
        assert f"<b>{names[x]}</b>" in hover and f"<b>{names[y]}</b>" in hover
    assert figure.layout.shapes[0].path.count("Z") == graph.groups.nunique()


def test_network_lines_widen_with_weight_and_end_on_their_nodes(graph):
    links = Links.of(graph)
    positions = circular(links)
    lines = [trace for trace in network(links, positions).data if trace.mode == "lines" and not trace.name]
    assert sum(len(trace.x) for trace in lines) == 3 * len(graph.edges)
    widest = max(lines, key=lambda trace: trace.line.width)
    ends = graph.names.get_indexer(graph.edges.loc[0, ["source", "target"]])
    assert positions[ends, 0].tolist() in np.reshape(widest.x, (-1, 3))[:, :2].tolist()


def test_the_difference_counts_what_compare_counts(graph):
    other = sg.fit(sg.example("stocks"), "iid")
    found = sg.compare(graph, other)
    names = [trace.name for trace in difference(Links.of(graph), Links.of(other), ("A", "B")).data if trace.name]
    assert names == [
        f"Only A: {len(found.only_graph)}",
        f"Only B: {len(found.only_other)}",
        f"In both: {len(found.shared)}",
    ]


def chain(strengths, sign=None):
    rows = np.arange(len(strengths))
    return Links(tuple("ABCDEFGH"[: len(rows) + 1]), None, rows, rows + 1, np.array(strengths), "weight", sign)


def lines_by_colour(figure):
    counts = Counter()
    for trace in figure.data:
        if trace.mode == "lines" and not trace.name:
            counts[trace.line.color] += len(trace.x) // 3
    return counts


def test_one_very_strong_edge_does_not_wash_out_the_scale():
    axis = heatmap(chain([0.2, 0.5, 90.0, 0.3, 0.4])).layout.coloraxis
    assert axis.cmax == 0.5 and axis.colorbar.ticktext[-1] == "0.5 or more"
    assert heatmap(chain([0.2, 0.5, 0.9])).layout.coloraxis.cmax == 0.9


def test_opposite_movement_has_its_own_colour():
    links = chain([0.2, 0.5, 0.3], sign=np.array([1, -1, 0]))
    assert lines_by_colour(network(links, circular(links))) == {theme.MUTED: 2, theme.OPPOSITE: 1}
    np.testing.assert_allclose(np.diagonal(np.array(heatmap(links).data[0].z, float), 1), [0.2, -0.5, 0.3], rtol=1e-6)


def test_true_false_and_missed_edges_are_marked_in_both_figures():
    links, truth = chain([0.2, 0.5, 0.3]), np.zeros((4, 4), bool)
    truth[[0, 1, 0], [1, 2, 3]] = truth[[1, 2, 3], [0, 1, 0]] = True
    marks = against_truth(links, truth)
    drawn, matrix = network(links, circular(links), marks=marks), heatmap(links, marks=marks)
    for figure in (drawn, matrix):
        assert [trace.name for trace in figure.data if trace.name] == ["True: 2", "False: 1", "Missed: 1"]
    assert lines_by_colour(drawn) == {theme.ACCENT: 2, theme.SECTOR_OUTLINE: 1, theme.MUTED: 1}
    cells = [np.argwhere(np.triu(np.array(trace.z, bool))).tolist() for trace in matrix.data if trace.type == "heatmap"]
    assert cells == [[[0, 1], [1, 2]], [[2, 3]], [[0, 3]]]


def test_an_arrow_points_at_the_series_that_is_predicted():
    links, arrows = chain([0.2]), np.array([[False, True], [False, False]])
    figure = network(links, np.array([[0.0, 0.0], [1.0, 0.0]]), arrows=arrows)
    (head,) = (trace for trace in figure.data if trace.name == "Prediction, not cause")
    assert (head.x[0], head.marker.angle[0]) == (1, 90)


def test_hidden_edges_are_counted_on_the_figure():
    rows, columns = np.triu_indices(170, 1)
    links = Links(tuple(map(str, range(170))), None, rows, columns, np.ones(len(rows)), "weight")
    for figure in (heatmap(links), network(links, circular(links))):
        assert f"{len(rows) - MOST_EDGES:,} weakest edges hidden" in figure.layout.annotations[-1].text


def test_a_long_series_is_thinned_without_losing_its_spike():
    frame = pd.DataFrame(noise(50_000, 1))
    frame.iloc[31_234, 0] = 40
    trace = series_plot(frame).data[0]
    assert len(trace.x) <= 2000 and 31_235 in trace.x  # Rows are counted from 1.


def test_a_sector_looks_the_same_in_all_data_and_no_group_is_orange():
    few, more = ["Energy", "Utilities"], ["A group", "Energy", "Financials", "Utilities"]
    assert theme.node_markers(few) == theme.node_markers(more)[1::2]
    assert len({str(marker) for marker in theme.node_markers(more)}) == len(more)
    orange = lab(theme.OPPOSITE, np.eye(3))
    assert min(np.linalg.norm(lab(colour, np.eye(3)) - orange) for colour in theme.NODE_COLOURS) > 40


def test_a_group_label_lies_level_with_its_block_or_is_left_out():
    sizes = {"A": 200, "B": 3, "C": 2, "D": 4, "E": 261}
    groups, none = tuple(np.repeat(list(sizes), list(sizes.values())).tolist()), np.empty(0, int)
    links = Links(tuple(map(str, range(470))), groups, none, none, np.empty(0), "weight")
    labels = {note.text: note.y for note in heatmap(links).layout.annotations}
    assert labels == {"A": 99.5, "D": 206.5, "E": 339}


def test_the_heatmap_fades_unsure_edges_and_outlines_missed_pairs():
    graph = sg.fit(sg.example("stocks"), lam=0.1)
    pairs, links = graph.pairs, Links.of(graph, "strength", show="edges")
    sure, figure = pairs["q_value"] <= 0.05, heatmap(links)
    for opacity, chosen in ((1, sure), (theme.UNSURE_OPACITY, ~sure)):
        (cells,) = (np.array(trace.z, float) for trace in figure.select_traces({"type": "heatmap", "opacity": opacity}))
        shown = np.abs(cells[np.triu(~np.isnan(cells))])
        np.testing.assert_allclose(np.sort(shown), np.sort(pairs["strength"][chosen & pairs["edge"]]))
    (outlined,) = figure.select_traces({"marker_symbol": "square-open"})
    assert len(outlined.x) == 2 * (sure & ~pairs["edge"]).sum() > 0
    bars = go.Figure(intervals(shown_facts(graph, links))).data[0]
    best = pairs.loc[pairs["strength"].idxmax()]
    ends = bars.x[0] - bars.error_x.arrayminus[0], bars.x[0] + bars.error_x.array[0]
    np.testing.assert_allclose(ends, (best["low"], best["high"]))


def test_places_make_a_map_with_its_proportions_and_keep_a_series_that_has_none():
    places = pd.DataFrame({"x": [10, 14, 10], "y": [50, 50, 53]}, index=["C", "A", "B"])
    a, b, c, d = arranged(chain([0.2, 0.5, 0.3]), places)
    np.testing.assert_allclose([a - c, b - c], np.array([[4, 0], [0, 3]]) * (a - c)[0] / 4, atol=1e-12)
    assert a[0] > c[0] and d[1] < c[1]
