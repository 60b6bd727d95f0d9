"""The two-sided model, against the inverse spectrum that defines it."""

import numpy as np
import pytest

from sglsp_core.common.errors import DataError
from sglsp_core.series.simulation import draw_two_sided, simulate_two_sided


def test_the_sample_has_the_spectrum_of_the_model():
    rng = np.random.default_rng(0)
    model = draw_two_sided(6, rng)
    ordinates = np.fft.rfft(model.sample(40_000, rng), axis=0, norm="ortho")[1:].reshape(20, -1, 6)
    measured = np.linalg.inv(ordinates.swapaxes(1, 2) @ ordinates.conj() / ordinates.shape[1])
    true = model.inverse_spectrum((np.arange(20) + 0.5) / 40)
    assert np.abs(measured - true).mean() < 0.04 < np.abs(measured - true.conj()).mean()
    assert (model.truth() == (true - np.eye(6) != 0).any(axis=0)).all()


@pytest.mark.parametrize("size", [2, 30, 110])
def test_the_smallest_eigenvalue_is_a_tenth(size):
    spectrum = draw_two_sided(size, np.random.default_rng(1)).inverse_spectrum(np.linspace(0, 0.5, 41))
    assert np.linalg.eigvalsh(spectrum).min() == pytest.approx(0.1, abs=0.003)


def test_a_seed_gives_one_model_at_every_length():
    short, long = simulate_two_sided(50, series=60, seed=3), simulate_two_sided(90, series=60, seed=3)
    assert short.frame.shape == (50, 60) and short.truth.equals(long.truth)
    assert short.truth.sum().mean() == pytest.approx(3, abs=0.8)
    assert short.frame.equals(simulate_two_sided(50, series=60, seed=3).frame)


@pytest.mark.parametrize("options", [{"n": 1}, {"series": 1}, {"seed": -1}, {"n": 10**8}])
def test_bad_sizes_are_refused(options):
    with pytest.raises(DataError):
        simulate_two_sided(**options)
