"""The test of pairs, and the details of edges: against formulas, known truths, and data with no link."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.stats import false_discovery_control

import sglsp_core as sg
from benchmarks.disturbances import CURED, with_drivers
from benchmarks.markets import simulated_market
from benchmarks.pairs import chains, errors, far_apart, true_strength
from benchmarks.pairs import tested as run_tests
from sglsp_core.estimate.methods import METHODS
from sglsp_core.series.simulation import draw_model
from tests.helpers import edge_set, linked, linked_frame, noise

CHAIN = {frozenset(pair) for pair in ("AB", "BC", "CD", "DE", "EF")}


def sure(graph, level=0.05):
    return edge_set(graph.pairs[graph.pairs["q_value"] <= level])


@pytest.mark.parametrize("method", METHODS)
def test_every_method_has_a_row_for_every_pair_surest_first(method):
    graph = sg.fit(linked_frame(), method)
    pairs = graph.pairs
    assert list(pairs) == ["source", "target", "edge", "strength", "low", "high", "p_value", "q_value", "main"]
    assert len(edge_set(pairs)) == 15 and pairs["p_value"].is_monotonic_increasing
    assert edge_set(pairs[pairs["edge"]]) == edge_set(graph.edges) and sure(graph, 0.001) == CHAIN
    assert (pairs["low"] <= pairs["strength"]).all() and (pairs["strength"] <= pairs["high"]).all()
    np.testing.assert_allclose(pairs["q_value"], false_discovery_control(pairs["p_value"]))


def test_on_independent_rows_the_strength_is_the_partial_correlation():
    values = noise(5000, 4)
    values[:, 1] += 0.8 * values[:, 0]
    values[:, 2] += 0.3 * values[:, 0] - 0.5 * values[:, 1]
    inverse = np.linalg.inv(np.cov(values.T))
    pairs = sg.fit(values).pairs[:3]
    expected = np.abs(inverse / np.sqrt(np.outer(inverse.diagonal(), inverse.diagonal())))
    np.testing.assert_allclose(pairs["strength"], expected[pairs["source"], pairs["target"]], atol=0.005)


def test_the_test_depends_on_neither_lambda_nor_the_order_of_the_columns():
    frame = linked_frame()
    first, second = sg.fit(frame, lam=5).pairs, sg.fit(frame.iloc[:, ::-1], lam=0.01).pairs
    np.testing.assert_allclose(first["strength"][:5], second["strength"][:5], atol=1e-3)


def test_on_the_papers_var_sure_links_are_true_and_intervals_cover():
    rng = np.random.default_rng(0)
    cases = [(model, model.sample(512, rng)) for model in (draw_model(16, 8, 3, 0.1, rng) for _ in range(3))]
    f1, false = errors((values, model.truth()) for model, values in cases)
    assert float(f1) >= 0.73 and float(false[:-1]) <= 7
    tests = run_tests(cases[0][1])
    true = true_strength(cases[0][0])[tests.rows, tests.columns]
    assert ((tests.low <= true) & (true <= tests.high))[true >= 0.2].mean() >= 0.88


@pytest.mark.parametrize("delay", [2, 5, 15])
def test_a_chain_with_delays_does_not_link_its_ends(delay):
    f1, false = errors(chains(np.random.default_rng(seed), delay) for seed in range(5))
    assert float(f1) >= 0.95 and float(false[:-1]) <= 7


@pytest.mark.parametrize("name", CURED)
def test_disturbed_series_with_no_link_have_few_small_p_values(name):
    assert (run_tests(CURED[name](noise(1000, 30), np.random.default_rng(0))).p_value < 0.01).mean() <= 0.03


@pytest.mark.parametrize("options", [{"prewhiten": False}, {"method": "iid", "robust": False}])
def test_random_walks_that_were_not_prewhitened_have_few_small_p_values(options):
    assert (run_tests(noise(1000, 40).cumsum(axis=0), **options).p_value < 0.01).mean() <= 0.02


@pytest.mark.parametrize("seen", [11, 3, 1], ids=["by day", "three hours a day", "once a day"])
def test_holes_that_come_by_the_clock_make_no_small_p_values(seen):
    values = lfilter([1], [1, -0.7], noise(24 * 80, 24), axis=0)
    values[np.arange(len(values)) % 24 >= seen, 8:] = np.nan
    p_values = run_tests(values).p_value
    assert (p_values < 0.01).mean() <= 0.03 and p_values.min() > 1e-5


def test_real_series_from_far_apart_years_have_few_small_p_values():
    values = sg.example("stocks", start="1990", end="2022").frame.to_numpy()
    found = [run_tests(far_apart(values, 400, np.random.default_rng(seed))).p_value for seed in range(10)]
    assert (np.concatenate(found) < 0.01).mean() <= 0.02


def test_drivers_parts_and_ranges_are_heeded():
    driven, driver = with_drivers(noise(1000, 12), np.random.default_rng(1), 1)
    assert len(sure(sg.fit(driven))) > 5
    assert not sure(sg.fit(driven, factors=1), 0.01)
    assert not sure(sg.fit(np.hstack([driven, driver]), given=[12]), 0.01)
    assert not sure(sg.fit(noise(1000, 6).reshape(20, 50, 6) + 3 * noise(20, 1, 1)[:, None]), 0.01)
    transform = np.fft.rfft(noise(2000, 4), axis=0)
    transform[:300, 1] += transform[:300, 0]
    slow = np.fft.irfft(transform, axis=0)
    assert sure(sg.fit(slow, frequencies=(0, 0.14)), 0.01) == {frozenset((0, 1))}
    assert not sure(sg.fit(slow, frequencies=(0.2, 0.5)), 0.01)


def test_a_twin_hides_no_link_and_dwarfs_none():
    frame = linked_frame()
    graph = sg.fit(frame.assign(G=2 * frame["C"]))
    assert sure(graph, 0.001) == CHAIN | {frozenset("CG")} == edge_set(graph.pairs[graph.pairs["main"]])


def test_a_real_link_that_is_dwarfed_at_both_ends_is_sure_but_not_main():
    values = noise(20_000, 4)
    values[:, 2] += 0.08 * values[:, 0]
    values[:, 1::2] += values[:, ::2]
    pairs = sg.fit(values).pairs.set_index(["source", "target"])
    assert pairs.loc[(0, 2), "q_value"] < 0.01 and set(pairs.index[pairs["main"]]) == {(0, 1), (2, 3)}


def test_a_series_that_was_hardly_measured_gets_no_test():
    values = noise(720, 4)
    values[3:, 3] = np.nan
    pairs = sg.fit(values).pairs
    assert pairs["p_value"].isna().equals(pairs["target"] == 3)


def test_too_few_rows_get_a_sentence_in_place_of_numbers():
    graph = sg.fit(linked(25, 3))
    assert graph.pairs["p_value"].isna().all() and any("too few rows to test" in note for note in graph.notes)


@pytest.mark.parametrize("method", ["sglsp", "sgl", "var"])
def test_the_lambda_that_the_note_names_draws_the_missed_links(method):
    graph = sg.fit(linked_frame(), method, lam=20)
    note = next(note for note in graph.notes if "not drawn" in note)
    assert edge_set(sg.fit(linked_frame(), method, lam=float(note.split("λ = ")[1].split()[0])).edges) >= CHAIN
    assert any("not unrelated" in warning for warning in graph.warnings)


def test_iid_is_told_of_the_delayed_link_that_it_cannot_see():
    values = noise(1000, 4)
    values[1:, 1] += values[:-1, 0]
    graph = sg.fit(values, "iid")
    assert any("not drawn: 0 with 1" in note and "Use SGLSP" in note for note in graph.notes)
    assert not any("may be independent" in warning for warning in graph.warnings)


def test_a_fit_does_not_wait_for_the_test_and_a_graph_can_be_pickled():
    graph = sg.fit(linked_frame())
    assert len(graph.details) and not graph.estimate.is_tested
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(graph)).pairs, graph.pairs)


def test_shuffled_rows_name_no_band_or_lead_but_a_rhythm_names_its_band():
    details = sg.fit(np.random.default_rng(0).permutation(simulated_market(1000, 40).frame.to_numpy())).details
    assert len(details) > 50 and (details["timescale"] != "all").mean() <= 0.05
    assert (details["lead"].abs() > 0).mean() <= 0.05
    slow = lfilter([0.5], [1, -0.9], noise(2000, 3, 1), axis=0)
    assert sg.fit(np.tile(slow, 2) + noise(2000, 6)).details["timescale"].str.startswith("periods over").all()


@pytest.mark.parametrize(("method", "lam"), [("sglsp", 0.04), ("iid", 0.003)])
def test_edges_forced_between_unrelated_series_claim_nothing(method, lam):
    details = sg.fit(noise(1000, 40), method, lam=lam).details
    assert len(details) > 10 and (details["sign"] != 0).mean() <= 0.05 and details["lead"].notna().mean() <= 0.05


@pytest.mark.parametrize("seed", range(8))
def test_a_narrow_rhythm_in_phase_is_never_called_opposed(seed):
    rhythm = lfilter([0.15], [1, -1.9 * np.cos(0.5), 0.9], noise(3000, 1, seed + 50), axis=0)
    assert sg.fit(rhythm + noise(3000, 2, seed), bands=8).details["sign"].tolist() == [1]
