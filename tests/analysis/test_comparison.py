import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score, precision_recall_fscore_support

import sglsp_core as sg
from sglsp_core.analysis import compare, structure
from sglsp_core.common.cache import Cache
from sglsp_core.common.progress import silent
from sglsp_core.estimate.settings import Settings
from sglsp_core.figures.layout import LAYOUTS
from sglsp_core.graph.fit import Fitter
from sglsp_core.graph.links import Links
from sglsp_core.graph.table import as_table
from tests.helpers import edge_set

DATA = sg.simulate_var(256, clusters=3)


@pytest.fixture(scope="module")
def graph():
    return sg.fit(DATA, lam=0.1)


def links_of(pairs, groups):
    rows, columns = np.array(pairs, int).reshape(-1, 2).T
    return Links(tuple(f"s{i}" for i in range(len(groups))), tuple(groups), rows, columns, np.ones(len(rows)), "weight")


def test_scores_match_scikit_learn_whatever_the_order_of_names(graph):
    upper = np.triu_indices(24, 1)
    expected = precision_recall_fscore_support(
        DATA.truth.to_numpy()[upper], graph.weights.to_numpy()[upper] > 0, average="binary"
    )
    for truth in (DATA.truth, DATA.truth.iloc[::-1, ::-1], DATA.truth.to_numpy(), np.triu(DATA.truth)):
        found = sg.compare(graph, truth)
        assert (found.precision, found.recall, found.f1) == pytest.approx(expected[:3])


def test_two_graphs_split_into_shared_and_own_edges(graph):
    other = sg.fit(DATA.frame.iloc[:, ::-1], "iid")
    found, own, theirs = sg.compare(graph, other), edge_set(graph.edges), edge_set(other.edges)
    assert [edge_set(table) for table in (found.shared, found.only_graph, found.only_other)] == [
        own & theirs,
        own - theirs,
        theirs - own,
    ]


def test_empty_graphs_compare_without_nan():
    empty = sg.fit(DATA, lam=100)
    assert sg.compare(empty, DATA.truth).f1 == 0 and sg.compare(empty, empty).f1 == 1


@pytest.mark.parametrize(
    ("other", "message"),
    [(DATA.truth.iloc[1:, 1:], "differ in x1"), (None, "no adjacency"), (np.eye(3), "24 × 24")],
)
def test_what_cannot_be_compared_is_refused(graph, other, message):
    with pytest.raises(sg.DataError, match=message):
        sg.compare(graph, other)


@pytest.mark.parametrize("edges", [0, 5, 60])
def test_lambda_is_found_for_a_number_of_edges(edges):
    lam = compare.lambda_for_edges(Fitter(as_table(DATA), Settings(), Cache(0)), 0.1, 0.1, edges, silent)
    assert len(sg.fit(DATA, lam=lam).edges) == edges


def test_accuracy_along_lambda_is_that_of_single_fits():
    path = compare.accuracy_along_lambda(
        Fitter(as_table(DATA), Settings(), Cache(0)), 0.1, DATA.truth.to_numpy(), silent
    )
    assert path["recall"].iloc[0] < 0.2 and path["precision"].iloc[-1] < 0.25
    assert path["f1"][8] == sg.compare(sg.fit(DATA, lam=path["lam"][8]), DATA.truth).f1


def test_group_summaries_count_by_hand():
    links = links_of([(0, 1), (1, 2), (2, 3), (3, 4)], "aaabb")
    assert structure.share_within_groups(links) == (3 / 4, 4 / 10)
    assert structure.edges_by_group(links).to_dict("list") == {
        "series": [3, 2],
        "within": [2, 1],
        "outward": [1, 1],
    }
    expected = pd.DataFrame(
        {"degree": [1, 2, 2, 2, 1], "strength": [1.0, 2, 2, 2, 1], "betweenness": [0, 3 / 6, 4 / 6, 3 / 6, 0]}
    )
    pd.testing.assert_frame_equal(structure.centrality(links), expected)


def test_communities_are_the_two_triangles():
    links = links_of([(0, 2), (2, 4), (0, 4), (1, 3), (3, 5), (1, 5), (4, 5)], "aaaaaaa")
    assert structure.communities(links) == (*["Community 1", "Community 2"] * 3, "Unlinked")


def test_agreement_is_the_adjusted_rand_index():
    first, second = np.random.default_rng(0).choice(list("abc"), (2, 40))
    second[:20] = first[:20]
    assert structure.agreement(first, second) == pytest.approx(adjusted_rand_score(first, second))


def test_groups_sort_with_their_numbers_by_value():
    assert links_of([], ["Cluster 10", "cluster 2", "Cluster 1"]).order().tolist() == [2, 1, 0]


def test_the_bands_of_a_graph_add_up_to_its_weights(graph):
    squares = sum(Links.of(graph, band=band).matrix() ** 2 for band in range(4))
    np.testing.assert_allclose(np.sqrt(squares), graph.weights)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_keep_nodes_apart_and_in_view(graph, layout):
    truth = Links.of(graph).with_matrix(DATA.truth.to_numpy(), "")
    for links in (truth, links_of([], "ab"), links_of([(0, 1)], "aa"), links_of([], "abcabca")):
        points = LAYOUTS[layout](links)
        distances = np.linalg.norm(points[:, None] - points, axis=2)
        assert np.abs(points).max() <= 1 + 1e-9 and distances[np.triu_indices(len(points), 1)].min() > 0.05
        if len(links) > 1:
            assert distances[links.rows, links.columns].mean() < 0.7 * distances.mean()


def test_the_plot_counts_each_kind_of_edge():
    data = sg.simulate_var(256, clusters=2)
    found = sg.compare(sg.fit(data, lam=0.08), data.truth)
    keys = [trace.name for trace in found.plot().data if trace.name]
    counts = map(len, (found.only_graph, found.only_other, found.shared))
    assert keys == list(map("{}: {}".format, ("Only in the graph", "Only in the other", "In both"), counts))
