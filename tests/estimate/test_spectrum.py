import numpy as np
import pytest
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

from sglsp_core.estimate import spectrum
from sglsp_core.estimate.preprocess.prewhitening import prewhiten
from sglsp_core.estimate.sample import Sample
from tests.helpers import linked, noise, standardised


def test_k_is_the_papers_for_its_sizes():
    assert [spectrum.ordinates_per_band(n, 4) for n in (128, 256, 512, 1024, 2048)] == [15, 31, 63, 127, 255]


def test_k_is_the_largest_odd_number_that_fits():
    for rows in range(3, 200):
        for bands in range(1, 9):
            fitting = [k for k in range(1, rows, 2) if bands * k <= (rows - 1) // 2]
            assert spectrum.ordinates_per_band(rows, bands) == max(fitting, default=0)


def test_default_bands_leave_seven_ordinates():
    assert [spectrum.default_bands(rows) for rows in (10, 28, 29, 31, 43, 56, 57, 5000)] == [
        1,
        1,
        2,
        2,
        3,
        3,
        4,
        4,
    ]


def test_band_spectrum_is_the_papers_sum():
    series, time = standardised(linked(50, 3)), np.arange(50)
    found = spectrum.band_spectrum(series, 3)
    for band in range(3):
        terms = [np.exp(-2j * np.pi * m / 50 * time) @ series / np.sqrt(50) for m in range(7 * band + 1, 7 * band + 8)]
        np.testing.assert_allclose(found.matrices[band], np.mean([np.outer(d, d.conj()) for d in terms], axis=0))
    np.testing.assert_allclose(found.limits.mean(axis=1), [4 / 50, 11 / 50, 18 / 50])


def test_blackman_tukey_is_the_periodogram_smoothed_by_its_window():
    series = standardised(linked(40, 3))
    padded = np.fft.fft(series, 80, axis=0)
    lags = np.arange(-39, 40)
    for band, matrix in enumerate(spectrum.blackman_tukey(series, 4).matrices):
        window = np.cos(2 * np.pi * np.outer(band / 4 - np.arange(80) / 80, lags)) @ np.exp(-(lags**2.0))
        np.testing.assert_allclose(matrix, (padded.T * window) @ padded.conj() / (40 * 80), atol=1e-12)


def test_prewhitening_filters_only_steep_series_by_yule_walker():
    series = noise(2000, 3)
    series[:, 1] = lfilter([1], [1, -1.5, 0.95], series[:, 1])
    series[:, 2] = lfilter([1], [1, -0.3], series[:, 2])
    series = standardised(series)
    sample, filters = prewhiten(Sample.of(series), 4, np.zeros(series.shape[1], bool))
    whitened = sample.series
    order = len(filters) - 1
    assert order >= 2 and not filters[1:, [0, 2]].any()
    autocovariance = np.correlate(series[:, 1], series[:, 1], "full")[1999:]
    np.testing.assert_allclose(-filters[1:, 1], solve_toeplitz(autocovariance[:order], autocovariance[1 : order + 1]))
    np.testing.assert_allclose(whitened[:, 1], lfilter(filters[:, 1], [1], series[:, 1])[order:], atol=1e-12)
    np.testing.assert_array_equal(whitened[:, [0, 2]], series[order:, [0, 2]])


@pytest.mark.parametrize("rows", [7, 8, 13, 25, 61])
def test_prewhitening_leaves_enough_rows_for_the_most_bands(rows):
    bands = spectrum.most_bands(rows)
    steep = Sample.of(standardised(noise(rows, 30).cumsum(axis=0).cumsum(axis=0)))
    whitened = prewhiten(steep, bands, np.arange(30) < 15)[0].series
    assert spectrum.ordinates_per_band(len(whitened), bands) >= 3
