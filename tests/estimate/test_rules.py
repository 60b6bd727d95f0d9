"""No strong link, duplicate or tolerance may mislead a search for λ."""

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from benchmarks.search import shortfall, uneven_links
from sglsp_core.estimate.solvers.problem import loss_of
from tests.helpers import assert_sound, edge_set, noise


def one_strong_pair(seed):
    values = noise(5001, 10, seed)
    values[:, 1] += 3 * values[:, 0]
    values[1:, 3::2] += 0.14 * values[:-1, 2::2]
    return values[1:]


def pairs(series, seed=0):
    values = noise(1001, series, seed)
    values[1:, 1::2] += 0.6 * values[:-1, ::2]
    return values[1:]


@pytest.mark.parametrize("method", ["sglsp", "sgl", "iid"])
@pytest.mark.parametrize("seed", range(8))
def test_auto_finds_the_minimum_that_a_scan_of_the_whole_grid_does(seed, method):
    assert shortfall(uneven_links(np.random.default_rng(seed), 6 + seed), method) < 1


@pytest.mark.parametrize("rule", ["auto", "evidence"])
@pytest.mark.parametrize("seed", range(3))
def test_a_strong_pair_hides_no_weak_one(seed, rule):
    assert edge_set(sg.fit(one_strong_pair(seed), lam=rule).edges) == {frozenset((i, i + 1)) for i in range(0, 10, 2)}


def test_the_papers_search_keeps_its_range_and_warns_of_a_lower_bic_beyond_it():
    paper, auto = sg.fit(one_strong_pair(0), lam="bic"), sg.fit(one_strong_pair(0))
    assert len(paper.edges) == 1 and auto.bic < paper.bic
    assert any(f"λ = {auto.lam:.3g}, with 5 edges" in warning for warning in paper.warnings)
    assert not sg.fit(pairs(8), lam="bic").warnings


def test_the_papers_search_warns_where_the_empty_graph_is_better():
    assert any("with 0 edges" in warning for warning in sg.fit(noise(1000, 30), lam="bic").warnings)


@pytest.mark.parametrize("method", ["sglsp", "sgscad", "iid"])
@pytest.mark.parametrize("error", [0, 0.02, 0.15])
def test_a_twin_adds_its_own_edge_and_changes_nothing_else(error, method):
    values = pairs(12)
    doubled = np.column_stack([values, 1.8 * (values[:, 0] + error * noise(1000, 1, 9)[:, 0]) + 32])
    alone, graph = sg.fit(values, method), sg.fit(doubled, method)
    assert edge_set(graph.edges) == edge_set(alone.edges) | {frozenset((0, 12))}
    np.testing.assert_allclose(graph.weights.iloc[:12, :12], alone.weights, atol=1e-3)
    assert any("near-duplicates: 0 with 12" in warning for warning in graph.warnings)
    chosen = graph.path[graph.path["chosen"]].iloc[0]
    assert (chosen["edges"], chosen["bic"]) == pytest.approx((len(graph.edges), graph.bic))
    assert_sound(graph)
    spectrum = graph.estimate.prepared().spectrum
    assert graph.bic == pytest.approx(
        spectrum.bic(loss_of(spectrum.matrices, graph.estimate.sparse), graph.estimate.sparse)
    )


def test_many_sensors_of_one_thing_are_not_drawn_as_a_star_round_the_first():
    graph = sg.fit(noise(1000, 1, 5) + 0.1 * noise(1000, 6))
    assert (graph.weights.iloc[1:, 1:] > 0).any(axis=None)


@pytest.mark.parametrize("tol", [1e-2, 1e-3, 1e-7])
def test_the_winner_does_not_hang_on_the_tolerance(tol):
    graph = sg.fit(sg.example("stocks"), "sgl", lam="bic", prewhiten=False, tol=tol)
    assert (len(graph.edges), graph.alpha) == (102, 0.1)


def test_real_recordings_that_mislead_a_search(reference_data):
    folder = reference_data / "known"
    found = edge_set(sg.fit(sg.read(folder / "it_web.csv")).edges)
    truth = {frozenset(pair) for pair in pd.read_csv(folder / "it_web.truth.csv").to_numpy()[:, :2]}
    assert 2 * len(found & truth) / (len(found) + len(truth)) >= 0.6
    assert len(sg.fit(sg.read(folder / "fmri_rest.csv")).edges) < 70
