"""The test of change on known truths. benchmarks/change.py measures its error rates on many more runs."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import sglsp_core as sg
from benchmarks.change import UNCHANGED, pool_of, prepared, rejections, tightening
from sglsp_core.analysis.change.permutation_test import p_values
from sglsp_core.analysis.change.pool import Pool
from sglsp_core.common.progress import silent
from sglsp_core.estimate.methods import METHODS
from tests.helpers import edge_set, linked, noise


def with_link(source, target, rows=500, seed=0):
    frame = pd.DataFrame(noise(rows, 6, seed), columns=list("ABCDEF"))
    frame["F"] += frame["E"]
    frame[target] += frame[source]
    return frame


@pytest.mark.parametrize("method", METHODS)
def test_a_moved_link_is_named_and_a_kept_one_is_not(method):
    found = sg.change(with_link("A", "B"), with_link("C", "D", 300, seed=1), 39, method=method)
    assert found.p_value == 1 / 40 and edge_set(found.edges) == {frozenset("AB"), frozenset("CD")}
    gone = found.edges.set_index("source").loc["A"]
    assert gone["coherence_first"] > 0.3 > 0.1 > gone["coherence_second"] and found.observed >= 2


def test_false_alarms_are_rare_over_all_kinds_of_unchanged_data():
    # At a true 5%, more than 7 in 55 runs happens 6 times in 1,000.
    assert sum(round(5 * rejections(draw, 5, 19)) for draw in UNCHANGED.values()) <= 7


def test_series_too_mildly_persistent_to_be_prewhitened_are_levelled_within_their_band():
    sides = lfilter([1], [1, -0.75], noise(4000, 6), axis=0).reshape(2, 2000, 6)
    assert not prepared(sides[0]).filtered.any()
    terms = pool_of(*sides).terms[0]
    assert np.abs((terms[1:] * terms[:-1].conj()).mean()) < 0.05 * np.mean(np.abs(terms) ** 2)


def test_a_market_that_tightens_is_a_change_though_no_pair_stands_out():
    calm, crash = tightening(np.random.default_rng(0))
    found, back = sg.change(calm, crash, 39, lam=0.3), sg.change(crash, calm, 39, lam=0.3)
    assert found.p_value == back.p_value == 1 / 40 and (found.closer, back.closer) == ("second", "first")
    assert found.edges.empty and "more closely on the second side" in found.notes[1]


def test_a_filter_that_only_one_side_gets_is_no_change():
    def side(memory, seed):
        values = noise(3000, 3, seed)
        values[:, 0] = lfilter([1], [1, -memory], values[:, 0])
        values[:, 1] = values[:, 0] / 4 + values[:, 1]
        return values

    first, second = side(0.9, 0), side(0.9, 1)
    pool = pool_of(first, second)
    mixed = Pool.of(prepared(first), prepared(second, prewhiten=False))
    assert prepared(first).filtered[0]
    assert max(one.differences(one.is_first, 0.5)[0].max() for one in (pool, mixed)) < 0.02


@pytest.mark.parametrize("terms", [5, 40])
def test_the_differences_are_those_of_the_ridge_inverses(terms):
    pool = pool_of(linked(16 * terms + 40, 20), linked(16 * terms + 40, 20, seed=1), bands=8)
    pairs = rise = 0
    for band, stretches in zip(pool.terms, pool.stretches, strict=True):
        partial = []
        for sign, side in ((-1, band[pool.is_first[stretches]]), (1, band[~pool.is_first[stretches]])):
            unit = side / np.linalg.norm(side, axis=0)
            coherency = unit.T @ unit.conj()
            inverse = np.linalg.inv(coherency + 0.3 * np.eye(20))
            partial.append(inverse / np.sqrt(np.outer(inverse.diagonal(), inverse.diagonal())))
            rise += sign * (len(side) * np.mean(np.abs(coherency[np.triu_indices(20, 1)]) ** 2) - 1) / (len(side) - 1)
        pairs += np.abs(partial[0] - partial[1]) ** 2
    # Beside a split with more terms, so that this one is padded.
    found = pool.differences(np.array([pool.is_first, np.arange(len(pool.is_first)) > 2]), 0.3)
    assert np.allclose(found[0][0], pairs, atol=1e-5) and found[1][0] == pytest.approx(rise, abs=1e-5)


def test_the_edges_expected_by_chance_are_those_seen_with_no_change():
    found = [
        sg.change(linked(300, 12, seed), linked(300, 12, seed + 10), 19, method="sgl", lam=0.25) for seed in range(4)
    ]
    observed, expected = (sum(getattr(one, count) for one in found) for count in ("observed", "expected"))
    assert observed > 20 and expected == pytest.approx(observed, rel=0.35)


def test_what_is_taken_out_or_left_aside_does_not_count_as_change():
    driver = noise(1200, 1, seed=5)
    loadings = np.where(np.arange(1200)[:, None] < 600, 1, np.resize([1, -1], 12))
    frame = pd.DataFrame(noise(1200, 12) + driver * loadings).assign(index=driver)
    halves = frame[:600], frame[600:]
    nodes = [half.drop(columns="index") for half in halves]
    assert sg.change(*nodes, 39).p_value < 0.05
    assert sg.change(*halves, 39, given="index").p_value > 0.05 and sg.change(*nodes, 39, factors=1).p_value > 0.05

    ordinates = np.fft.rfft(noise(1000, 4), axis=0)
    ordinates[:150, 1] += 2 * ordinates[:150, 0]
    sides = np.fft.irfft(ordinates, axis=0), noise(1000, 4, seed=1)
    slow, fast = (sg.change(*sides, 39, frequencies=ends, rate=100).p_value for ends in ((1, 15), (20, 50)))
    assert slow < 0.05 < fast


def test_a_driver_taken_out_of_sides_of_unequal_length_leaves_neither_closer():
    short, long = (noise(rows, 16, rows) + noise(rows, 1, rows + 1) for rows in (120, 1000))
    pool = pool_of(short, long, factors=1)
    assert pool.differences(pool.is_first, 0.5)[1] == 0 and sg.change(short, long, 39, factors=1).p_value > 0.05


def test_columns_are_matched_by_name_and_the_seed_decides():
    first, second = with_link("A", "B"), with_link("A", "B", seed=1)
    found = [
        sg.change(first, other, seed=seed) for other, seed in ((second, 0), (second.iloc[:, ::-1], 0), (second, 1))
    ]
    assert found[0].p_value == found[1].p_value != found[2].p_value
    assert found[0].edges.empty and list(found[0].edges) == [
        "source",
        "target",
        "coherence_first",
        "coherence_second",
        "p_value",
    ]


def test_groups_of_people_are_compared_whatever_the_units_of_each():
    people = noise(1280, 4).reshape(20, 64, 4)
    people[10:, :, 1] += people[10:, :, 0]
    people *= np.exp(noise(20, 4, seed=1) / 2)[:, None]
    assert edge_set(sg.change(people[:10], people[10:], 39, robust=False).edges) == {frozenset((0, 1))}


@pytest.mark.parametrize("lengths", [(200, 200), (64,) * 6, (50, 90, 70, 90, 120, 60)])
def test_taking_out_an_evoked_response_is_no_change(lengths):
    rng, response = np.random.default_rng(0), noise(200, 24)
    first, second = ([rng.standard_normal((rows, 24)) + response[:rows] for rows in lengths] for _ in range(2))
    assert prepared(first).steps.evoked and p_values(pool_of(first, second), 99, 0, silent).whole > 0.02


def test_too_few_parts_to_shuffle_bring_a_warning():
    many, few = (sg.change(*noise(1280, 4).reshape(2, parts, -1, 4), 19) for parts in (10, 2))
    assert "20 parts" in many.notes[0] and not many.warnings and "fewer than 6 parts" in few.warnings[0]


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        (with_link("A", "B").rename(columns={"A": "Z"}), {}, "differ in A and Z"),
        (with_link("A", "B").assign(C=1), {}, "second side.*constant.*C"),
        (with_link("A", "B")[:20], {}, "Use longer periods"),
        (with_link("A", "B"), {"permutations": 5}, "from 19"),
        (with_link("A", "B"), {"lamda": 1}, "no option lamda"),
    ],
)
def test_bad_input_is_explained(second, options, message):
    with pytest.raises(sg.DataError, match=message):
        sg.change(with_link("A", "B", seed=1), second, **options)


def test_progress_rises_to_the_end_and_can_cancel_the_shuffles():
    sides, seen = (with_link("A", "B"), with_link("A", "B", seed=1)), []
    sg.change(*sides, 19, progress=lambda fraction, _: seen.append(fraction))
    assert seen[0] < 0.1 and seen[-1] == 1
    with pytest.raises(ZeroDivisionError):
        sg.change(*sides, 100_000, progress=lambda _, message: 1 / ("Shuffling" not in message))
