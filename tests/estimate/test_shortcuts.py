"""Each quick way to a number, against the plain one."""

import numpy as np
import pytest

from sglsp_core.estimate.arrays import median
from sglsp_core.estimate.inference.cross_covariance import cross_covariances
from sglsp_core.estimate.preprocess.periodogram import Periodogram
from sglsp_core.estimate.preprocess.trend import _slow_power
from sglsp_core.estimate.sample import Sample
from tests.helpers import noise


@pytest.mark.parametrize(
    ("lengths", "series", "reach"), [((7,), 2, 1), ((50,), 3, 0), ((200,), 5, 48), ((33, 100, 33), 130, 11)]
)
def test_cross_covariances_are_those_of_rows_shifted_within_their_parts(lengths, series, reach):
    values = noise(sum(lengths), series)
    parts = np.split(values, np.cumsum(lengths)[:-1])
    expected = [sum(part.T @ np.roll(part, -lag, axis=0) for part in parts) for lag in range(-reach, reach + 1)]
    np.testing.assert_allclose(
        cross_covariances(values, lengths, reach), np.stack(expected, 1) / len(values), atol=1e-9
    )


@pytest.mark.parametrize("axis", [0, 1, 2])
@pytest.mark.parametrize("shape", [(1, 2, 3), (40, 41, 6)])
def test_the_median_is_numpys_and_leaves_the_values_alone(shape, axis):
    values = np.random.default_rng(0).integers(9, size=shape).astype(float)
    before = values.copy()
    np.testing.assert_array_equal(median(values, axis), np.median(before, axis))
    np.testing.assert_array_equal(values, before)


@pytest.mark.parametrize("lengths", [(120,), (50, 20, 50)])
def test_slow_power_is_the_start_of_the_periodogram(lengths):
    sample = Sample.of(noise(120, 30), lengths)
    np.testing.assert_allclose(_slow_power(sample, 6), Periodogram.of(sample).power[:6].mean(axis=0))
