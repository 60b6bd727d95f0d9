"""What a Graph does in a notebook: it plots, saves and shows itself."""

import html
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from tests.helpers import HOSTILE_NAMES, edge_set, linked_frame, noise


@pytest.fixture(scope="module")
def graph():
    """A chain of eight, and a link between its first and last series with a delay that no band can follow."""
    frame = linked_frame(800, HOSTILE_NAMES).set_axis(pd.date_range("2020", periods=800))
    frame.iloc[:, -1] += 0.6 * np.roll(frame.iloc[:, 0], 16)
    places = pd.DataFrame({"x": np.arange(8.0), "y": np.arange(8) % 3}, HOSTILE_NAMES)
    return sg.fit(sg.Dataset(frame, ["up"] * 4 + ["down"] * 4, notes=("Read <img src=x>.",), places=places))


def wanted(graph, show):
    return edge_set(graph.pairs.query({"edges": "edge", "sure": "q_value <= 0.05", "main": "main"}[show]))


@pytest.mark.parametrize("show", ["edges", "sure", "main"])
def test_networkx_graphml_and_csv_hold_the_same_links_with_their_tests(graph, show, tmp_path):
    assert wanted(graph, "sure") - wanted(graph, "edges")
    network = graph.to_networkx(show)
    graph.save(tmp_path / "g.graphml", show=show)
    written = nx.read_graphml(tmp_path / "g.graphml")
    assert dict(written.nodes) == dict(network.nodes) and nx.utils.edges_equal(
        written.edges.data(), network.edges.data()
    )
    assert set(map(frozenset, network.edges)) == wanted(graph, show)
    for pair in graph.pairs.itertuples():
        if edge := network.get_edge_data(pair.source, pair.target):
            assert all(edge[name] == getattr(pair, name) for name in graph.pairs.columns[2:])
            assert edge["weight"] == graph.weights.loc[pair.source, pair.target]
    graph.save(tmp_path / "g.csv", show=show)
    assert sorted(pd.read_csv(tmp_path / "g.csv")["strength"]) == pytest.approx(
        sorted(strength for *_, strength in network.edges.data("strength"))
    )


def test_a_sure_link_that_is_not_drawn_names_its_leader(graph):
    edge = graph.to_networkx("sure").edges[HOSTILE_NAMES[0], HOSTILE_NAMES[-1]]
    assert [edge[name] for name in ("edge", "weight", "sign", "leader", "lead")] == [False, 0, 1, HOSTILE_NAMES[0], 16]


def test_networkx_keeps_names_that_are_no_text():
    values = linked_frame().to_numpy()
    network = sg.fit(values, "var").to_networkx()
    assert list(network) == list(range(6)) and network.edges[0, 1]["arrows"].startswith("0 → 1")


def test_exports_lay_series_out_by_place(graph):
    drawn = pd.DataFrame(dict(graph.to_networkx().nodes)).T[["x", "y"]].astype(float)
    moved = (drawn - drawn.iloc[0]).to_numpy()
    assert np.allclose(moved / moved[1, 0], np.column_stack([np.arange(8), np.arange(8) % 3]))


@pytest.mark.parametrize("kind", ["heatmap", "network", "bic", "bands"])
def test_a_figure_says_its_dates_and_method_and_holds_no_markup_from_names(graph, kind):
    figure = graph.plot(kind, show="main")
    assert figure.data and all(words in figure.layout.title.text for words in ("2020", "2022", "SGLSP", "main"))
    assert "<b>x</b>" not in str(figure.to_dict())


def test_the_curve_is_that_of_the_search_even_for_a_lambda_set_by_hand(graph):
    assert sorted(graph.plot("bic").data[0].x) == sorted(graph.path.query("varied == 'lam'")["lam"])
    by_hand = sg.fit(linked_frame(), lam=0.123).plot("bic")
    assert len(by_hand.data[0].x) > 3 and "λ = 0.123" in [trace.name for trace in by_hand.data]


@pytest.mark.parametrize("method", ["sglsp", "iid", "var"])
def test_an_empty_graph_plots_and_shows_itself(method):
    empty = sg.fit(noise(200, 3), method)
    assert empty.edges.empty and "<table" not in empty._repr_html_() and not empty.nodes["degree"].any()
    assert all(empty.plot(kind).layout.title.text for kind in ("heatmap", "network", "bic", "bands"))


def test_a_graph_saves_a_zip_with_its_data_and_any_given_columns(tmp_path):
    data = sg.Dataset(linked_frame().mask(noise(400, 6, seed=5) > 2), notes=("From a logger.",))
    graph = sg.fit(data, given=["F"], lam=0.2)
    graph.save(tmp_path / "work.zip")
    read, stored = sg.load(tmp_path / "work.zip")
    assert read.frame.where(read.observed).equals(data.frame.where(data.observed)) and read.notes == data.notes
    assert stored.details.equals(graph.details)


def test_a_graph_of_an_index_with_levels_saves_too(tmp_path):
    index = pd.MultiIndex.from_product([range(2), range(20), range(10)], names=["person", "day", "beep"])
    graph = sg.fit(linked_frame().set_axis(index), lam=0.2)
    graph.save(tmp_path / "work.zip")
    read, stored = sg.load(tmp_path / "work.zip")
    assert read.parts.tolist() == [0] * 200 + [1] * 200 and stored.pairs.equals(graph.pairs)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda graph: graph.plot("pie"), "heatmap, network, bic, bands"),
        (lambda graph: graph.plot(show="all"), "edges, sure, main"),
        (lambda graph: graph.save("g.pdf"), "no known format"),
        (lambda graph: graph.save("nowhere/g.csv"), "no folder"),
        (lambda graph: graph.save(3), "is no path"),
    ],
)
def test_a_bad_choice_is_refused_with_the_good_ones(graph, call, words):
    with pytest.raises(sg.DataError, match=words):
        call(graph)


def test_nodes_agree_with_networkx_and_with_predictability():
    data = linked_frame()
    graph = sg.fit(data)
    nodes, network = graph.nodes, graph.to_networkx()
    assert nodes["degree"].to_dict() == dict(network.degree)
    assert nodes["strength"].to_dict() == pytest.approx(dict(network.degree(weight="strength")))
    assert nodes["betweenness"].to_dict() == pytest.approx(nx.betweenness_centrality(network))
    assert np.allclose(nodes["explained"], sg.predictability(data, graph))


def test_frequencies_divide_the_range_in_its_own_unit():
    bands = sg.fit(sg.Dataset(linked_frame(2000), rate=100), frequencies=(10, 30), lam=0.2).frequencies
    assert np.allclose(bands, [[10, 15], [15, 20], [20, 25], [25, 30]], atol=0.5)


def test_displays_show_warnings_and_keep_names_as_text(graph):
    data = sg.Dataset(linked_frame(names=HOSTILE_NAMES).mask(noise(400, 8) > 2), warnings=("Doubt <i>this</i>.",))
    for shown in (data._repr_html_(), sg.fit(data, lam=0.2)._repr_html_()):
        assert "<b>x</b>" not in shown and "<i>" not in shown and "$x$" not in shown
        text = html.unescape(re.sub("<[^>]*>", "", shown))
        assert all(words in text for words in ("Warning: Doubt <i>this</i>.", "<b>x</b>", "$x$"))
    assert f"{(noise(400, 8) > 2).sum()} of 3,200 values are holes" in data._repr_html_()
    assert f"<td>{graph.pairs.query('edge')['strength'].max():.3g}</td>" in graph._repr_html_()
