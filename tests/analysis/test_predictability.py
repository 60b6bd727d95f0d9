"""Held-out predictability against formulas, and against every way for the held-out rows to leak."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import sglsp_core as sg
from sglsp_core.analysis.predictability.score import held_out_scores
from sglsp_core.common.cache import Cache
from sglsp_core.common.progress import silent
from sglsp_core.estimate.methods import METHODS
from sglsp_core.estimate.settings import Settings
from sglsp_core.graph.fit import Fitter
from sglsp_core.graph.table import as_table
from sglsp_core.series.simulation import draw_model
from tests.helpers import linked, noise


def shares(data, method="sglsp", holdout=0.25, **options):
    return sg.predictability(data, sg.fit(data, method, **options), holdout)


def pair(rows, delay=0, seed=0):
    """Columns 0 and 1 explain half of each other, and the others nothing."""
    values = noise(rows, 6, seed)
    values[:, 1] += np.roll(values[:, 0], delay)
    return values


@pytest.mark.parametrize(("method", "bands"), [("sglsp", 16), ("var", None)])
def test_it_is_the_mean_multiple_coherence_of_a_known_var(method, bands):
    rng = np.random.default_rng(0)
    model = draw_model(1, 6, 2, 0.2, rng)
    inverse = model.inverse_spectrum((np.arange(256) + 0.5) / 512)
    formula = 1 - (1 / (inverse.diagonal(0, 1, 2) * np.linalg.inv(inverse).diagonal(0, 1, 2)).real).mean(axis=0)
    assert formula.max() > 0.3
    assert np.allclose(shares(model.sample(12_000, rng), method, bands=bands), formula, atol=0.05)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_explains_half_of_a_pair_in_any_units_and_whatever_its_persistence(method):
    values = lfilter([1], [1, -0.9], pair(2000), axis=0) * [1, 1e3, 1, 1, 1e-3, 1]
    assert np.allclose(shares(values, method), [0.5, 0.5, 0, 0, 0, 0], atol=0.1)


def test_iid_cannot_predict_across_a_delay():
    assert shares(pair(1200, 1))[0] > 0.35 and abs(shares(pair(1200, 1), "iid")[0]) < 0.03


TIME = np.arange(1200)[:, None]
SHARED = {
    "random walks": lambda values: values.cumsum(axis=0),
    "daily cycle": lambda values: values + 3 * np.sin(2 * np.pi * TIME / 24),
    "trend": lambda values: values + TIME / 100,
    "crisis": lambda values: values * np.where(TIME % 600 > 540, 5, 1),
}


@pytest.mark.parametrize("options", [{}, {"method": "iid", "prewhiten": False}, {"method": "var"}], ids=str)
@pytest.mark.parametrize("case", SHARED)
def test_independent_series_explain_nothing_whatever_they_share(case, options):
    assert shares(SHARED[case](noise(1200, 6)), **options).abs().max() < 0.05


def test_the_held_out_rows_reach_neither_the_fit_nor_the_choice_of_lambda():
    values = noise(800, 6)
    values[600:, 1] += 5 * values[600:, 0]
    assert len(sg.fit(values, robust=False).edges) and (shares(values, robust=False) == 0).all()

    # Columns 0 and 1 are no neighbours of the others, so only a leak could carry a change in those to them.
    values = pair(800)
    spoiled = values.copy()
    spoiled[600:, 2:] = np.exp(linked(200, 4)) + np.arange(200)[:, None]
    spoiled[600:, 5] = 7
    assert sg.fit(values).lam != sg.fit(spoiled).lam
    assert np.allclose(shares(values)[:2], shares(spoiled)[:2], rtol=0, atol=1e-12) and shares(spoiled)[5] == 0


def test_a_link_that_turns_round_in_the_held_out_rows_misleads():
    values = pair(1200)
    values[900:, 1] *= -1
    assert shares(values)[0] < -0.5


def test_drivers_that_are_taken_out_count_for_nothing():
    driver = noise(2001, 1, seed=1)
    values = np.hstack([pair(2000), noise(2000, 10, seed=2)]) + 2 * np.where(np.arange(16) < 8, driver[1:], driver[:-1])
    known = pd.DataFrame(values).assign(driver=driver[1:])
    for found in (shares(values, factors=1), shares(known, given=["driver"])):
        assert list(found.index) == list(range(16)) and np.allclose(found, [0.5, 0.5, *[0] * 14], atol=0.1)


def test_only_the_chosen_frequencies_count():
    ordinates = np.fft.rfft(noise(4000, 4), axis=0)
    ordinates[:600, 1] += ordinates[:600, 0]
    values = np.fft.irfft(ordinates, axis=0)
    slow, fast = (shares(values, frequencies=ends, rate=100)[0] for ends in ((1, 14), (20, 50)))
    assert slow == pytest.approx(0.5, abs=0.12) and fast == 0


def test_parts_lose_their_own_means_and_the_response_that_they_share():
    parts = pair(2560).reshape(40, 64, 6) + 5 * noise(40, 6, seed=1)[:, None] + 2 * noise(64, 1, seed=2)
    assert np.allclose(shares(parts), [0.5, 0.5, 0, 0, 0, 0], atol=0.1)


def test_the_margin_matches_the_scatter_between_recordings():
    scores = [
        held_out_scores(Fitter(as_table(pair(600, seed=seed)), Settings("iid", 0.1), Cache(0)), silent)
        for seed in range(30)
    ]
    scatter = np.std([score.mean for score in scores])
    assert 1.4 * scatter < np.mean([score.margin() for score in scores]) < 3 * scatter
    assert scores[0].margin(scores[0]) == 0


def test_bad_input_is_explained_and_progress_can_cancel():
    values = pair(200)
    graph = sg.fit(values)
    for data, holdout, message in (
        (values[1:], 0.25, "not the data"),
        (values, 2, "from 0 to 1"),
        (values, 0.01, "each needs"),
    ):
        with pytest.raises(sg.DataError, match=message):
            sg.predictability(data, graph, holdout)
    with pytest.raises(ZeroDivisionError):
        sg.predictability(values, graph, progress=lambda *_: 1 / 0)
