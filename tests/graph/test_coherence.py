import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from sglsp_core.estimate.inference.coherence import Pair
from sglsp_core.estimate.preprocess.pipeline import prepare
from sglsp_core.estimate.settings import Settings
from sglsp_core.estimate.spectrum import band_limits
from sglsp_core.graph.timescale import Timescale
from sglsp_core.study import experiments
from tests.helpers import noise


def pair_of(values, first=0, second=1, **settings):
    return Pair.among(prepare(values, Settings(**settings)), np.ones((values.shape[1],) * 2), first, second)


@pytest.mark.parametrize("lag", [0, 1, 2, 5, 12, -3])
@pytest.mark.parametrize("gain", [1, -0.6])
@pytest.mark.parametrize("memory", [0, 0.95], ids=["white", "prewhitened"])
def test_a_simulated_delay_is_read_with_its_sign(lag, gain, memory):
    values = noise(2000, 3)
    values[:, 0] = lfilter([1], [1, -memory], values[:, 0])
    values[:, 1] += gain * np.roll(values[:, 0], lag)
    assert pair_of(values).lead() == pytest.approx(lag, abs=0.25)
    assert pair_of(values, 1, 0).lead() == pytest.approx(-lag, abs=0.25)


def test_no_lead_is_claimed_where_the_bands_do_not_support_one():
    assert [pair_of(noise(1000, 3, seed)).lead() for seed in range(40)] == [None] * 40
    both_ways = noise(2000, 2)
    both_ways[:, 1] += np.roll(both_ways[:, 0], 2) + np.roll(both_ways[:, 0], -3)
    assert pair_of(both_ways).lead() is None
    assert pair_of(experiments.banded(2000).frame.to_numpy()).lead() is None


def test_in_a_chain_only_ordinary_coherence_links_the_ends():
    values = experiments.chain(20_000, 0.7).frame.to_numpy()
    np.testing.assert_allclose(abs(pair_of(values, 0, 2).coherency()), 0.49, atol=0.04)
    np.testing.assert_allclose(abs(pair_of(values, 0, 2).partial_coherency()), 0, atol=0.05)
    inverse = np.linalg.inv(np.corrcoef(values.T))
    assert pair_of(values, method="iid").partial_coherency()[0] == pytest.approx(
        -inverse[0, 1] / np.sqrt(inverse[0, 0] * inverse[1, 1])
    )


def test_unrelated_series_pass_the_chance_level_in_one_band_of_twenty():
    pairs = [pair_of(noise(200, 6, seed), prewhiten=False) for seed in range(500)]
    assert np.mean([abs(pair.partial_coherency()) > pair.chance_level() for pair in pairs]) == pytest.approx(
        0.05, abs=0.015
    )


@pytest.mark.parametrize(
    ("frequency", "label"),
    [("B", "4 to 8 working days"), ("D", "4 to 8 days"), ("h", "4 to 8 hours"), ("15min", "60 to 119 minutes"),
     ("ME", "4 to 8 months"), ("W", "4 to 8 weeks"), ("QE", "4 to 8 quarters"), (None, "4 to 8 rows")],
)  # fmt: skip
def test_bands_are_labelled_in_the_datas_own_time(frequency, label):
    index = pd.date_range("1900", periods=505, freq=frequency) if frequency else pd.RangeIndex(505)
    labels = Timescale.of(index).band_labels(band_limits(505, 4))
    assert labels[0].startswith("periods over") and labels[1] == f"periods of {label}"
