"""Hidden and known drivers, recordings in parts, and a range of frequencies."""

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg
from benchmarks.disturbances import with_drivers
from sglsp_core.estimate.methods import METHODS
from sglsp_core.estimate.sample import Sample
from tests.helpers import assert_sound, edge_set, linked, noise


def rng():
    return np.random.default_rng(5)


@pytest.mark.parametrize(("series", "delay"), [(8, 0), (8, 3), (40, 3)])
def test_one_hidden_driver_leaves_no_edges(series, delay):
    values = with_drivers(noise(1000, series), rng(), 1, delay)[0]
    assert len(sg.fit(values, factors=1).edges) <= 2


def test_a_dominant_driver_is_noted_counted_and_its_shares_follow_the_formula():
    loadings = np.linspace(0.5, 1.5, 20)
    values = noise(2000, 20) + noise(2000, 1, 1) * loadings
    assert any("hidden driver dominates" in note for note in sg.fit(values, lam=1.0).notes)
    graph = sg.fit(values, factors="auto")
    assert graph.drivers.shape == (20, 4) and any("Took out 1 hidden" in note for note in graph.notes)
    np.testing.assert_allclose(graph.drivers.mean(axis=1), loadings**2 / (1 + loadings**2), atol=0.05)


def test_the_papers_var_has_no_dominant_driver():
    graph = sg.fit(sg.simulate_var(512, clusters=4), factors="auto", lam=1.0)
    assert graph.drivers is None and not graph.estimate.dominant


@pytest.mark.parametrize("longest", [3, 15])
def test_a_given_column_is_allowed_for_at_all_lags_and_is_no_node(longest):
    values, driver = with_drivers(noise(1000, 10), rng(), 1, longest)
    values[:, 1] += noise(1000, 10)[:, 0]
    frame = pd.DataFrame(values).assign(index=driver)
    graph = sg.fit(frame, given="index")
    assert list(graph.names) == list(range(10)) and edge_set(graph.edges) == {frozenset((0, 1))}


@pytest.mark.parametrize("lengths", [[64] * 40, [20, 33, 150, 400, 21, 64], [500, 500]])
@pytest.mark.parametrize("evoked", [0, 2])
def test_parts_share_neither_their_means_nor_an_evoked_response(lengths, evoked):
    response = evoked * np.sin(np.arange(500)[:, None] / 3 + noise(1, 10)) * np.exp(-np.arange(500) / 60)[:, None]
    parts = [
        noise(rows, 10, seed + 1) + 5 * noise(1, 10, seed + 99) + response[:rows] for seed, rows in enumerate(lengths)
    ]
    graph = sg.fit(parts)
    assert len(graph.edges) <= 2 and any("evoked" in note for note in graph.notes) == bool(evoked)


def test_no_lag_crosses_a_join_so_the_order_of_the_parts_is_nothing():
    parts = linked(1280).cumsum(axis=0).reshape(20, 64, 6)
    first, second = (sg.fit(data, lam=0.1) for data in (parts, parts[::-1]))
    assert edge_set(first.edges) == edge_set(second.edges) >= {frozenset((node, node + 1)) for node in range(5)}
    np.testing.assert_allclose(first.edges["weight"], second.edges["weight"], rtol=0.1)


def test_the_ordinates_of_parts_are_each_parts_own_transform():
    values = noise(18, 2)
    sample = Sample.of(values, [7, 11])
    expected = sorted(
        ((k / len(part), np.exp(-2j * np.pi * k * np.arange(len(part)) / len(part)) @ part / len(part) ** 0.5))
        for part in (values[:7], values[7:])
        for k in range(1, len(part) // 2 + 1)
    )
    np.testing.assert_allclose(sample.frequencies, [frequency for frequency, _ in expected])
    np.testing.assert_allclose(sample.ordinates, [ordinate for _, ordinate in expected])
    np.testing.assert_allclose(sample.with_ordinates(sample.ordinates).series, sample.with_series(values).series)


def two_ranges(rows=4096):
    transform, hertz = np.fft.rfft(noise(rows, 8), axis=0), np.fft.rfftfreq(rows, 1 / 256)
    for first, (low, high) in {0: (8, 13), 2: (30, 45)}.items():
        inside = (hertz >= low) & (hertz <= high)
        transform[inside, first + 1] = 0.6 * transform[inside, first + 1] + 0.8 * transform[inside, first]
    return np.fft.irfft(transform, axis=0)


@pytest.mark.parametrize("method", METHODS)
def test_each_pair_is_found_in_its_own_range_only(method):
    for ends, pair in {(8, 13): (0, 1), (30, 45): (2, 3)}.items():
        graph = sg.fit(two_ranges(), method, frequencies=ends, rate=256)
        assert edge_set(graph.edges) & {frozenset((0, 1)), frozenset((2, 3))} == {frozenset(pair)}
        assert len(graph.edges) <= 2


def test_the_bands_divide_the_range():
    limits = 256 * sg.fit(two_ranges(), frequencies=(30, 45), rate=256, bands=3, lam=1.0).estimate.limits
    np.testing.assert_allclose(limits, [[30, 35], [35, 40], [40, 45]], atol=0.3)


@pytest.mark.parametrize("method", METHODS)
def test_all_options_work_together_and_with_stability(method):
    values, driver = with_drivers(noise(1200, 10), rng(), 2)
    values[:, 1] += noise(1200, 10)[:, 0]
    parts = list(np.column_stack([values, driver[:, 0]]).reshape(6, 200, 11))
    graph = sg.fit(parts, method, factors=1, given=[10], frequencies=(0.05, 0.45))
    assert_sound(graph)
    assert tuple(graph.details.loc[0, ["source", "target", "sign"]]) == (0, 1, 1)
    assert sg.stability(parts, graph, resamples=3).loc[0, 1] == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"factors": 4}, "at most 3 hidden drivers"),
        ({"factors": -1}, "factors"),
        ({"factors": "many"}, '"auto"'),
        ({"given": ["Z"]}, "given names Z"),
        ({"given": [0, 1, 2, 3, 4]}, "at least two series"),
        ({"given": np.ones((400, 1))}, "names, not values"),
        ({"frequencies": (0.1, 0.102)}, "Widen the range"),
        ({"frequencies": (0.1, 0.12), "bands": 8}, "too few for M = 8"),
        ({"frequencies": (8, 13)}, "set rate"),
        ({"frequencies": (0.3, 0.1)}, "lower end first"),
        ({"frequencies": 0.3}, "two ends"),
        ({"rate": 0}, "rate"),
        ({"robust": "yes"}, "True or False"),
    ],
)
def test_a_bad_value_gets_a_clear_error(options, message):
    with pytest.raises(sg.DataError, match=message):
        sg.fit(noise(400, 6), **options)


def test_a_series_that_the_given_column_explains_wholly_is_named():
    frame = pd.DataFrame(noise(200, 4), columns=list("ABCD")).assign(E=lambda table: 2 * table["A"])
    with pytest.raises(sg.DataError, match="E is fully explained"):
        sg.fit(frame, given=["A"])


def test_hum_in_a_given_column_too_is_no_reason_for_long_lags():
    values, driver = with_drivers(noise(2000, 6), rng(), 1)
    hum = np.sin(2 * np.pi * 50 / 256 * np.arange(2000))[:, None]
    graph = sg.fit(np.hstack([values, driver]) + hum, given=[6], rate=256)
    assert graph.edges.empty and "with no delay that mattered" in graph.notes[0] and "at 50 Hz" in graph.notes[1]


@pytest.mark.parametrize("pairs", [3, 4, 6])
def test_strong_pairs_are_links_and_no_hidden_drivers(pairs):
    values = noise(1000, 2 * pairs)
    values[:, 1::2] = values[:, ::2] + 0.3 * values[:, 1::2]
    graph = sg.fit(values, factors="auto")
    assert edge_set(graph.edges) == {frozenset((2 * pair, 2 * pair + 1)) for pair in range(pairs)}
    assert "No hidden driver stands out, so none was taken out." in graph.notes
