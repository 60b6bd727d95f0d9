"""Holes: measured values are used, and no others. Holes in disguise are found, and real repeats stay data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import sglsp_core as sg
from benchmarks.holes import HOLES, holed
from sglsp_core.common.progress import carry_on
from sglsp_core.estimate.preprocess import holes
from sglsp_core.estimate.preprocess.autoregression import Equations
from sglsp_core.estimate.sample import Sample
from tests.helpers import edge_set, noise

ROWS = 720
TIME = np.arange(ROWS)[:, None]
OUTAGES = (abs(TIME - [40, 300, 350, 610]) < [4, 9, 6, 12]).any(axis=1, keepdims=True)
HALF = np.arange(8) < 4
PAIRS = {frozenset((0, 1)), frozenset((2, 3))}


def unrelated(memory=0.5, seed=0, rows=ROWS):
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise(rows, 8, seed), axis=0)


def two_pairs(seed=0):
    values = unrelated(seed=seed)
    values[1:, 1:4:2] += 0.8 * values[:-1, 0:4:2]
    return values


def carried(values, where):
    return pd.DataFrame(np.where(where, np.nan, values)).ffill().bfill().to_numpy()


def said(sentences, *words):
    return any(all(word in sentence for word in words) for sentence in sentences)


def test_a_dataset_shows_its_holes_filled_and_keeps_them_through_a_cut():
    data = sg.Dataset(np.ma.masked_equal([[1.0, 5], [9, 6], [3, 9]], 9))
    assert data.frame.to_numpy().tolist() == [[1, 5], [2, 6], [3, 6]]
    assert replace(data, frame=data.frame.iloc[1:, ::-1]).observed.to_numpy().tolist() == [[True, False], [False, True]]
    with pytest.raises(sg.DataError, match="3 × 2 booleans"):
        sg.Dataset(data.frame, observed=np.ones((2, 2), bool))


def test_the_expected_and_drawn_values_follow_the_normal_formula():
    # x₀ is white and x₁(t) = 0.6 x₁(t − 1) + 0.9 x₀(t) + noise.
    equations = Equations(*map(np.array, ([0, 1, 1, 1], [0, 1, 1, 0], [0, 0, 1, 0], [1, 1, -0.6, -0.9])))
    values, observed = noise(400, 2), np.ones((400, 2), bool)
    observed[5:8, 1] = observed[6, 0] = observed[20, 0] = False
    whole = np.eye(800) - np.kron(np.eye(400, k=-1), [[0, 0], [0, 0.6]]) - np.kron(np.eye(400), [[0, 0], [0.9, 0]])
    precision, known = whole.T @ whole, observed.ravel()
    covariance = np.linalg.inv(precision[~known][:, ~known])
    expected = -covariance @ precision[~known][:, known] @ values[observed]
    mean = equations.redrawn([Sample.of(values)], observed, None, carry_on)[0]
    assert np.allclose(mean.series[~observed], expected, atol=0.03)
    draws = equations.redrawn([mean] * 1000, observed, np.random.default_rng(0), carry_on)
    assert np.allclose(np.cov([draw.series[~observed] for draw in draws], rowvar=False), covariance, atol=0.15)


@pytest.mark.parametrize("kind", list(HOLES)[1:])
@pytest.mark.parametrize("method", ["sglsp", "var"])
def test_links_survive_holes_and_persistent_series_get_none(kind, method):
    values = two_pairs()
    values[:, 4:] = unrelated(0.98, 1)[:, 4:] + 3 * np.sin(TIME / 4)
    found = edge_set(sg.fit(holed(values, kind), method).edges)
    assert found >= PAIRS and len(found - PAIRS) <= 1 and max(map(max, found)) < 4


@pytest.mark.parametrize("options", [{}, {"given": [7]}, {"frequencies": (0, 0.3)}, {"method": "gms"}])
def test_values_under_the_mask_change_nothing(options):
    values = holed(two_pairs(), "30% of the cells")
    marked = sg.Dataset(np.nan_to_num(values, nan=1e6), observed=~np.isnan(values))
    graph = sg.fit(marked, **options)
    assert edge_set(graph.edges) >= PAIRS and np.array_equal(graph.precision, sg.fit(values, **options).precision)


def test_empty_rows_add_no_evidence():
    short = two_pairs()[:240]
    plain, padded = sg.fit(short), sg.fit(np.vstack([short, np.full((720, 8), np.nan)]))
    assert abs(padded.estimate.ordinates - plain.estimate.ordinates) <= 1 and edge_set(padded.edges) == PAIRS
    assert said(padded.notes, "75.0% of the values", "25% of its length")


@pytest.mark.parametrize("method", ["sglsp", "var"])
def test_series_never_seen_together_get_no_edge_and_a_warning(method):
    values = unrelated()
    values[:, 2] += values[:, 0] + values[:, 1]
    values[:360, 0] = values[360:, 1] = values[3:, 7] = np.nan
    graph = sg.fit(values, method)
    assert edge_set(graph.edges) == {frozenset((0, 2)), frozenset((1, 2))}
    warnings = graph.estimate.warnings
    assert said(warnings, "together: 0 with 1.") and said(warnings, "measured in 7 ")


@pytest.mark.parametrize(
    ("kind", "where", "fill"),
    [
        (holes.OUTAGE, OUTAGES, 0),
        (holes.OUTAGE, OUTAGES, None),
        (holes.CODE, noise(ROWS, 8, 1) > 2, -999),
        (holes.CLOSED, (TIME % 24 < 10) & HALF, 0),
        (holes.CLOSED, TIME % 7 > 4, None),
        (holes.HELD, (TIME % 12 > 0) & HALF, None),
        (holes.STUCK, (abs(TIME - 300) < 60) & HALF, None),
    ],
)
def test_holes_in_disguise_are_found_cell_by_cell(kind, where, fill):
    values, where = 10 + 2 * unrelated(), np.broadcast_to(where, (ROWS, 8))
    values = carried(values, where) if fill is None else np.where(where, fill, values)
    found = holes.disguised_holes(values)
    assert list(found) == [kind] and np.array_equal(found[kind], where)
    graph = sg.fit(values)
    assert len(graph.edges) <= 1 and said(graph.notes, kind, f"{where.sum():,} values")
    assert sg.fit(values, lam=1.0, robust=False).estimate.prepared().sample.observed is None


def test_outages_that_were_interpolated_are_holes_again():
    values = np.where(OUTAGES, np.nan, 10 + 2 * unrelated())
    drawn = pd.DataFrame(values).interpolate().round(6).to_numpy()
    found = holes.disguised_holes(drawn)
    assert list(found) == [holes.DRAWN] and np.array_equal(found[holes.DRAWN], np.isnan(values))
    assert said(sg.fit(drawn).notes, holes.DRAWN)
    assert holes.DRAWN not in holes.disguised_holes(np.round(20 * np.sin(TIME / 20) + 0.3 * unrelated()))


@pytest.mark.parametrize(
    "record",
    [
        lambda values: np.clip(np.round(4 + 1.5 * values), 1, 7),
        lambda values: np.maximum(values - 0.3, 0) ** 1.5,
        lambda values: np.random.default_rng(0).poisson(np.exp(values)),
        lambda values: np.round(20 + 3 * values),
        lambda values: values * (noise(ROWS, 8, 9) > np.linspace(-2, 1.5, 8)),
        lambda values: np.hstack([TIME % 7 > 4, TIME // 24 % 7, values]),
    ],
    ids=["ratings", "rain", "counts", "rounded", "thinly traded", "calendar"],
)
def test_real_repeats_stay_data(record):
    for seed, memory in enumerate((0.3, 0.7, 0.95)):
        shared = unrelated(memory, seed)
        assert not holes.disguised_holes(record(0.6 * shared + 0.8 * shared[:, :1]).astype(float))


def test_running_totals_are_fitted_by_their_rises():
    graph = sg.fit(np.exp(0.3 * two_pairs()).reshape(30, 24, 8).cumsum(axis=1).reshape(ROWS, 8))
    assert edge_set(graph.edges) == PAIRS and said(graph.notes, "running totals")


def test_a_part_in_other_units_gives_the_graph_of_the_right_ones():
    parts = two_pairs().reshape(8, 90, 8)
    parts[3, :, 3:7] *= 100
    graph = sg.fit(parts)
    assert edge_set(graph.edges) == PAIRS and said(graph.notes, "Rescaled 3 in part 4")


def skewed_counts_with_holes():
    counts = np.floor(np.exp(1.2 * two_pairs() / two_pairs().std(axis=0) + 0.5))
    return sg.Dataset(pd.DataFrame(holed(counts, "30% of the cells")))


@pytest.mark.parametrize("make", [lambda: sg.example("weather"), skewed_counts_with_holes], ids=["rain", "ties"])
def test_units_and_column_order_do_not_change_what_fills_the_holes(make):
    data = make()
    units = np.linspace(0.3, 30, data.frame.shape[1])
    plain = sg.fit(data, lam=0.05)
    other = sg.fit(replace(data, frame=(data.frame * units + units).iloc[:, ::-1]), lam=0.05)
    assert len(plain.edges) and np.allclose(plain.weights, other.weights.iloc[::-1, ::-1], rtol=1e-3, atol=1e-4)


def test_filling_reports_progress_and_can_be_cancelled():
    def cancel(fraction, message):
        if fraction > 0:
            raise InterruptedError(message)

    with pytest.raises(InterruptedError, match="holes"):
        sg.fit(holed(two_pairs(), "30% of the cells"), progress=cancel)


def test_filled_values_make_no_edge_stable_and_no_series_predictable():
    values = unrelated(0)
    values[:, 1] += values[:, 0]
    values[:, 3] += 0.2 * values[:, 2]
    sparse = holed(values, "30% of the cells")
    graph = sg.fit(sparse, lam=0.05)
    # Series 0 explains half of series 1, in the 70% of the rows in which it is there to do so.
    shares = sg.predictability(sparse, graph, 0.5)
    assert abs(shares[1] - 0.35) < 0.1 and shares[4:].max() < 0.03
    padded = np.vstack([values[:180], np.full((540, 8), np.nan)])
    chance = [
        sg.stability(data, sg.fit(data, lam=0.1), resamples=20).to_numpy()[4:].mean() for data in (values[:180], padded)
    ]
    assert chance[1] > chance[0] / 2 > 0


def test_holes_on_one_side_are_no_change_and_hide_none():
    first, second = holed(two_pairs(), "30% of the cells"), two_pairs(1)
    assert sg.change(first, second, 39, lam=0.1).p_value > 0.05
    assert edge_set(sg.change(first, second[:, [0, 1, 2, 4, 3, 5, 6, 7]], 39, lam=0.1).edges) == {
        frozenset((2, 3)),
        frozenset((2, 4)),
    }


def test_drifting_series_under_noise_get_hardly_any_arrows():
    arrows = [
        len(sg.fit(0.2 * noise(1000, 12, seed).cumsum(axis=0) + noise(1000, 12, 9 + seed), "var").arrows)
        for seed in range(4)
    ]
    assert np.mean(arrows) <= 2


@pytest.mark.parametrize("season", [0, 0.4])
def test_closed_hours_get_a_warning_only_where_they_move(season):
    hours = np.arange(24 * 60)
    sun = np.maximum(np.sin(2 * np.pi * (hours + 0.5) / 24) + season * np.linspace(-1, 1, len(hours)), 0)
    warnings = sg.fit(sun[:, None] * (3 + 0.5 * noise(len(hours), 4)), lam=0.1).warnings
    assert any("closed hours move" in warning for warning in warnings) == bool(season)
