"""Disturbed data: no false edges, true ones kept, and a note or warning that names the cause."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import sglsp_core as sg
from benchmarks.disturbances import CURED, WARNED
from sglsp_core.common.cache import Cache
from sglsp_core.estimate.preprocess.pipeline import prepare
from sglsp_core.estimate.settings import Settings
from sglsp_core.graph.fit import Fitter
from sglsp_core.graph.table import as_table
from tests.helpers import edge_set, linked, noise

PAIRS = {frozenset((first, first + 1)) for first in (0, 2, 4)}


def three_pairs(rows=1000, delay=1, seed=0):
    values = noise(rows + delay, 10, seed)
    values[delay:, 1:6:2] += 0.8 * values[:-delay, 0:6:2]
    return values[delay:] / values.std(axis=0)


def disturbed(values, *names):
    rng = np.random.default_rng(1)
    for name in names:
        values = {**CURED, **WARNED}[name](values, rng)
    return values


def said(sentences, *words):
    return any(all(word in sentence for word in words) for sentence in sentences)


@pytest.mark.parametrize(
    "names",
    [
        *([name] for name in CURED if name != "Interpolation"),
        ["A shared crisis", "A daily cycle", "Trends", "One bad row"],
        ["A daily cycle", "A shared crisis"],
        ["Drifting volatility", "Mains hum", "A low-pass filter"],
        ["A low-pass filter", "A level shift"],
    ],
    ids=", ".join,
)
def test_the_true_edges_survive_a_disturbance_and_few_false_ones_come(names):
    found = edge_set(sg.fit(disturbed(three_pairs(), *names)).edges)
    assert found >= PAIRS and len(found - PAIRS) <= 2


@pytest.mark.parametrize("method", ["sglsp", "iid", "gms"])
@pytest.mark.parametrize("name", ["Interpolation", "A rolling mean", "A shared crisis"])
def test_every_method_is_cured(method, name):
    assert len(sg.fit(disturbed(noise(700, 9), name), method).edges) <= 2


def test_stocks_with_random_signs_have_no_links_though_they_share_their_crises():
    returns = sg.example("stocks", start="2005", end="2009").frame
    signed = (returns - returns.mean()) * np.sign(noise(*returns.shape))
    graph = sg.fit(signed)
    assert len(graph.edges) <= 3 and said(graph.notes, "counted less", "2008-")
    assert len(sg.fit(signed, robust=False).edges) > 40


@pytest.mark.parametrize(("shape", "memory"), [((1000, 12), 0), ((300, 60), 0), ((4000, 3), 0), ((1000, 12), 0.9)])
def test_clean_data_is_nearly_always_left_untouched(shape, memory):
    def untouched(values):
        robust, plain = (prepare(values, Settings(robust=switch)).spectrum for switch in (True, False))
        return robust.ordinates == plain.ordinates and np.array_equal(robust.matrices, plain.matrices)

    assert sum(untouched(lfilter([1], [1, -memory], noise(*shape, seed), axis=0)) for seed in range(10)) >= 9


def test_steps_found_in_the_cache_give_the_graph_of_a_fresh_fit():
    values = disturbed(three_pairs(400), "A shared crisis", "A daily cycle")
    values[:, :3] = lfilter([1], [1, -0.75], values[:, :3], axis=0)
    table, cache = as_table(values), Cache(2**26)
    changes = [{"bands": 1}, {"bands": 8}, {"robust": False}, {"method": "iid"}, {"given": [9]}, {"factors": 1}, {}]
    for change in [*changes, {"standardize": False}, {"frequencies": (0.1, 0.4)}, {"prewhiten": False, "robust": True}]:
        cached, fresh = Fitter(table, Settings(lam=0.1, **change), cache).graph(), sg.fit(values, lam=0.1, **change)
        assert np.array_equal(cached.precision, fresh.precision) and cached.notes == fresh.notes


def test_robust_follows_prewhiten_unless_it_is_given():
    values = disturbed(noise(400, 5), "A daily cycle")
    acted = [bool(prepare(values, Settings(**options)).steps.cycles) for options in ({}, {"prewhiten": False})]
    assert acted == [True, False] and prepare(values, Settings(prewhiten=False, robust=True)).steps.cycles


def test_notes_speak_in_the_datas_own_time():
    hours = pd.date_range("2020-01-01", periods=1000, freq="h")
    graph = sg.fit(pd.DataFrame(disturbed(noise(1000, 6), "A daily cycle", "One bad row"), index=hours), lam=1.0)
    assert said(graph.notes, "every 24 hours", "every 12 hours") and said(graph.notes, f"{hours[333]:%Y-%m-%d %H:%M}")
    assert said(sg.fit(disturbed(noise(1000, 6), "Mains hum"), rate=256, lam=1.0).notes, "at 50 Hz")
    low, high = prepare(disturbed(noise(1000, 6), "A low-pass filter"), Settings()).steps.stop_bands[-1]
    assert 38 < 256 * low < 46 and high == 0.5


def test_shifts_in_level_are_dated_and_a_crisis_is_none():
    time = np.arange(1000)[:, None]
    heights = np.random.default_rng(0).uniform(1.5, 3, (2, 10))
    graph = sg.fit(three_pairs() + (time >= 300) * heights[0] - (time >= 720) * heights[1])
    assert edge_set(graph.edges) == PAIRS and said(graph.notes, "shifts in level at row 301 and row 721")
    assert not len(prepare(disturbed(three_pairs(), "A shared crisis"), Settings()).steps.shifts)


def test_a_cycle_that_is_no_sine_is_found_from_eight_uneven_turns():
    rng, hours = np.random.default_rng(0), np.arange(200)
    rush_hour = np.exp(-((hours % 24 - 8) ** 2) / 6)[:, None]
    values = lfilter([1], [1, -0.8], noise(200, 9), axis=0) + 4 * rush_hour * rng.uniform(0.4, 1.6, (9, 9))[hours // 24]
    periods = 1 / np.array(prepare(values, Settings()).steps.cycles)
    assert np.allclose(periods[:3], [24, 12, 8], rtol=0.03) and len(sg.fit(values).edges) <= 2


def test_a_shared_rhythm_is_no_exact_cycle_and_keeps_its_edge():
    values = noise(2000, 8)
    rhythm = lfilter([0.15], [1, -2 * 0.98 * np.cos(2 * np.pi * 10 / 256), 0.98**2], noise(2000, 1, 1), axis=0)
    values[:, :2] += rhythm
    graph = sg.fit(values, rate=256)
    assert frozenset((0, 1)) in edge_set(graph.edges) and not said(graph.notes, "exact cycle")


def test_rare_events_are_named_and_left_alone():
    values = disturbed(noise(1000, 8), "Rare events")
    graph = sg.fit(values)
    assert said(graph.warnings, "rare events") and np.array_equal(
        graph.precision, sg.fit(values, robust=False).precision
    )


@pytest.mark.parametrize("name", ["An average reference", "Shares of a total"])
@pytest.mark.parametrize("others", [0, 3])
def test_a_constant_sum_is_named_without_the_advice_to_drop_one(name, others):
    values = np.hstack([disturbed(noise(500, 6), name).round(4), noise(500, others, 1)])
    warnings = sg.fit(values, lam=0.3).warnings
    assert said(warnings, "0, 1, 2, 3, 4 and", "sum to a constant") and not said(warnings, "drop the sum")


@pytest.mark.parametrize("delay", [6, 24, 40])
def test_a_long_delay_is_named_with_the_m_that_finds_it(delay):
    values = three_pairs(delay=delay)
    warnings = sg.fit(values).warnings
    assert said(warnings, f"1 follows 0 by {delay} rows") and not said(warnings, "lower λ")
    bands = int(next(warning for warning in warnings if "follows" in warning).split("M = ")[1].split()[0])
    graph = sg.fit(values, bands=bands)
    found = edge_set(graph.edges)
    assert found >= PAIRS and len(found - PAIRS) <= 2 and not graph.warnings


def test_a_var_is_not_warned_of_a_delay_that_it_found():
    graph = sg.fit(three_pairs(delay=8), "var")
    assert edge_set(graph.edges) >= PAIRS and set(graph.arrows["lag"]) >= {8} and not graph.warnings


def test_a_chain_of_short_delays_is_no_long_delay():
    values = noise(2000, 5)
    for column in range(1, 5):
        values[3:, column] += 0.9 * values[:-3, column - 1]
    assert not said(sg.fit(values).warnings, "long delay")


DAYS = pd.date_range("2020-01-01", periods=400)


@pytest.mark.parametrize(
    ("index", "words"),
    [
        (DAYS[::-1][:300], "run backwards"),
        (DAYS[np.random.default_rng(0).permutation(300)], "out of order"),
        (DAYS[np.sort(np.random.default_rng(0).permutation(400)[:300])], "unevenly spaced"),
        (DAYS[:150].append(DAYS[250:]), "longest gap after 2020-05-29"),
        (pd.date_range("2000-01-31", periods=300, freq="ME"), None),
        (pd.date_range("2020-03-01", periods=300, tz="Europe/Paris"), None),
        (pd.bdate_range("2020-01-01", periods=310).delete(range(5, 305, 30)), None),
    ],
)
def test_dates_that_are_out_of_order_or_uneven_get_a_warning(index, words):
    warnings = sg.fit(pd.DataFrame(linked(300), index=index), lam=0.2).warnings
    assert said(warnings, words) if words else not warnings


@pytest.mark.parametrize("seed", [3, 26])
def test_a_var_whose_chains_echo_at_six_rows_gets_no_warning(seed):
    assert not sg.fit(sg.simulate_var(2048, clusters=2, seed=seed)).warnings


def test_iid_filters_series_only_where_most_are_persistent():
    assert not prepare(sg.simulate_var(512, clusters=4).frame.to_numpy(), Settings("iid")).filtered.any()
    assert sg.fit(lfilter([1], [1, -0.9], noise(1000, 12), axis=0), "iid").edges.empty
