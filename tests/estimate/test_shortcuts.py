"""Each quick way to a number, against the plain one."""

import numpy as np
import pytest

from sglsp_core.estimate.arrays import median
from sglsp_core.estimate.inference.cross_covariance import lagged_products
from sglsp_core.estimate.preprocess.periodogram import Periodogram
from sglsp_core.estimate.preprocess.trend import _slow_power
from sglsp_core.estimate.sample import Sample
from tests.helpers import noise


@pytest.mark.parametrize(("rows", "series", "longest"), [(7, 2, 1), (50, 3, 16), (200, 5, 48), (333, 130, 11)])
def test_lagged_products_are_those_of_shifted_rows(rows, series, longest):
    values = noise(rows, series)
    expected = [values[: rows - lag].T @ values[lag:] for lag in range(longest + 1)]
    np.testing.assert_allclose(np.concatenate(list(lagged_products(values, longest)), axis=1), expected, atol=1e-9)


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
