"""The sparse VAR, against simulated truths and plain least squares."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import sglsp_core as sg
from benchmarks.disturbances import CURED, with_drivers
from benchmarks.independent import KINDS
from sglsp_core.series.simulation import draw_model
from sglsp_core.study.experiments import banded
from tests.helpers import assert_sound, edge_set, noise, standardised

PAIRS = {frozenset((0, 1)), frozenset((2, 3))}


def two_links(rows=1000, series=6, lag=2, seed=0):
    """Series 1 follows series 0 by ``lag`` rows, and series 3 follows series 2 at once."""
    values = noise(rows, series, seed)
    values[lag:, 1] += 0.6 * values[:-lag, 0]
    values[:, 3] += 0.6 * values[:, 2]
    return values


def arrow_set(graph):
    return set(graph.arrows[["source", "target", "lag"]].itertuples(index=False, name=None))


def f1(values, model, **options):
    return sg.compare(sg.fit(values, "var", **options), model.truth()).f1


@pytest.mark.parametrize(("rows", "least", "least_for_arrows"), [(128, 0.70, 0), (512, 0.85, 0.85), (2048, 0.92, 0.85)])
def test_it_finds_the_papers_graph_and_arrows_with_no_tuning(rows, least, least_for_arrows):
    scores = []
    for seed in range(2):
        rng = np.random.default_rng(seed)
        model = draw_model(16, 8, 3, 0.1, rng)
        graph = sg.fit(model.sample(rows, rng), "var")
        true = {(8 * c + j, 8 * c + i, lag + 1) for c, lag, i, j in np.argwhere(model.coefficients) if i != j}
        found = arrow_set(graph)
        scores.append((sg.compare(graph, model.truth()).f1, 2 * len(true & found) / (len(true) + len(found))))
        assert_sound(graph)
    assert (np.mean(scores, axis=0) >= (least, least_for_arrows)).all()


@pytest.mark.parametrize("kind", KINDS)
def test_independent_series_stay_apart(kind):
    assert len(sg.fit(KINDS[kind].draw(np.random.default_rng(0)), "var").edges) <= 2


@pytest.mark.parametrize("disturbance", CURED)
def test_disturbances_make_no_edges(disturbance):
    for seed in range(2):
        rng = np.random.default_rng(seed)
        assert len(sg.fit(CURED[disturbance](rng.standard_normal((1000, 12)), rng), "var").edges) <= 2


@pytest.mark.parametrize("lag", [1, 3, 7, 24])
def test_the_order_comes_from_the_data(lag):
    graph = sg.fit(two_links(lag=lag), "var")
    assert edge_set(graph.edges) == PAIRS and arrow_set(graph) == {(0, 1, lag)}
    assert any(f"the order is {lag}." in note and "not cause" in note for note in graph.notes)


@pytest.mark.parametrize("standardize", [True, False])
def test_a_coefficient_is_that_of_least_squares_even_after_prewhitening(standardize):
    values = noise(2000, 4) * [3, 1, 1, 1]
    values[:, 0] = lfilter([1], [1, -0.95], values[:, 0])
    values[2:, 1] += 0.2 * values[:-2, 0]
    graph = sg.fit(values, "var", standardize=standardize, robust=False)
    fitted = standardised(values) if standardize else values
    assert any("Prewhitened" in note for note in graph.notes) and arrow_set(graph) == {(0, 1, 2)}
    assert graph.arrows["coefficient"][0] == pytest.approx(np.polyfit(fitted[:-2, 0], fitted[2:, 1], 1)[0], rel=5e-3)


def test_the_precision_is_the_models_inverse_spectrum():
    rng = np.random.default_rng(0)
    model = draw_model(1, 6, 2, 0.2, rng)
    graph = sg.fit(model.sample(20_000, rng), "var", standardize=False, prewhiten=False)
    true = model.inverse_spectrum(graph.estimate.limits.mean(axis=1))
    assert np.linalg.norm(graph.precision - true) < 0.05 * np.linalg.norm(true)


def test_lambda_runs_from_the_empty_graph_to_the_full_one():
    values = two_links()
    graph = sg.fit(values, "var")
    assert graph.path["edges"].iloc[0] == 0 and graph.path.query("chosen")["lam"].item() == graph.lam
    pd.testing.assert_frame_equal(sg.fit(values, "var", lam=graph.lam).edges, graph.edges)
    assert [len(sg.fit(values, "var", lam=lam).edges) for lam in (1e300, 0)] == [0, 15]


@pytest.mark.parametrize(
    "options",
    [{"lam": "bic"}, {"robust": False}, {"prewhiten": False}, {"bands": 1}, {"frequencies": (5, 30), "rate": 100}],
    ids=str,
)
def test_options_leave_clear_links_as_they_are(options):
    graph = sg.fit(two_links(), "var", **options)
    assert edge_set(graph.edges) == PAIRS and arrow_set(graph) == {(0, 1, 2)}
    assert_sound(graph)


def test_hidden_and_known_drivers_are_taken_out():
    driven, driver = with_drivers(two_links(series=16), np.random.default_rng(1), 1, 3)
    assert len(sg.fit(driven, "var").edges) > 10
    for graph in sg.fit(driven, "var", factors=1), sg.fit(np.hstack([driven, driver]), "var", given=[16]):
        found = edge_set(graph.edges)
        assert found >= PAIRS and len(found - PAIRS) <= 1 and (0, 1, 2) in arrow_set(graph)


def test_parts_do_nearly_as_well_as_one_recording():
    rng = np.random.default_rng(0)
    model = draw_model(3, 8, 3, 0.1, rng)
    values = model.sample(2560, rng)
    shared = rng.normal(0, 3, (40, 1, 24)) + rng.normal(0, 2, (64, 24))
    assert f1(values.reshape(40, 64, 24) + shared, model) > f1(values, model) - 0.1


def test_no_lag_crosses_a_join():
    parts = noise(200 * 20, 4).reshape(200, 20, 4)
    parts[1:, :3, 1] = parts[:-1, -3:, 0]
    assert (0, 1, 3) in arrow_set(sg.fit(parts.reshape(-1, 4), "var"))
    assert sg.fit(parts, "var").edges.empty


@pytest.mark.parametrize(("frequencies", "pair"), [((0, 0.12), "AB"), ((0.38, 0.5), "CD")])
def test_a_range_shows_only_its_own_links(frequencies, pair):
    graph = sg.fit(banded(2000), "var", frequencies=frequencies)
    assert edge_set(graph.edges) == {frozenset(pair), frozenset("EF")}


def test_a_narrow_range_seldom_gives_an_arrow_in_a_false_direction():
    graphs = [sg.fit(two_links(series=4, seed=seed), "var", frequencies=(8, 13), rate=100) for seed in range(20)]
    right = [arrow[:2] == (0, 1) for graph in graphs for arrow in arrow_set(graph)]
    assert sum(right) >= 12 and np.mean(right) >= 0.9


@pytest.mark.parametrize("options", [{}, {"frequencies": (0.05, 0.3)}], ids=str)
def test_stability_and_leads_agree_with_the_links(options):
    values = two_links()
    graph = sg.fit(values, "var", **options)
    shares = sg.stability(values, graph, resamples=10).to_numpy()
    assert set(map(frozenset, np.argwhere(shares > 0.5).tolist())) == PAIRS
    assert graph.details.sort_values("source")["lead"].tolist() == pytest.approx([2, 0], abs=0.2)


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (noise(12, 6), {}),
        (noise(20, 60), {"lam": 0}),
        (two_links() * 1e200, {}),
        (two_links()[:, [0, 0, 1, 2]], {}),
        (np.column_stack([noise(1000, 1)[1:], noise(1000, 1)[:-1]]), {}),
        (np.column_stack([noise(500, 3), np.arange(500)]), {"prewhiten": False}),
    ],
    ids=["short", "wide", "huge", "twins", "an exact lag", "a line"],
)
def test_awkward_data_still_gives_a_sound_graph(values, options):
    assert_sound(sg.fit(values, "var", **options))
