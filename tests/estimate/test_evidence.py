import numpy as np
import pytest

import sglsp_core as sg
from sglsp_core.estimate.arrays import Precision
from sglsp_core.estimate.selection.evidence import _inflation
from tests.helpers import edge_set, noise


@pytest.mark.parametrize("prewhiten", [True, False])
@pytest.mark.parametrize(
    ("method", "rows", "series", "bands"),
    [("sglsp", 1000, 12, 32), ("sglsp", 1258, 20, 24), ("sgl", 200, 12, 32), ("sgscad", 330, 4, 32)],
)
def test_white_noise_stays_empty_with_many_bands(method, rows, series, bands, prewhiten):
    assert len(sg.fit(noise(rows, series), method, bands=bands, prewhiten=prewhiten).edges) == 0


@pytest.mark.parametrize(("delay", "bands"), [(6, 8), (24, 24), (40, 32)])
def test_delayed_pairs_are_found_with_many_bands(delay, bands):
    values = noise(1000, 12)
    values[delay:, 1:10:2] += 0.8 * values[:-delay, 0:10:2]
    found = edge_set(sg.fit(values, bands=bands, prewhiten=False).edges)
    assert found == {frozenset((first, first + 1)) for first in range(0, 10, 2)}


def test_the_inflation_of_a_clique_is_what_chance_gives():
    rng = np.random.default_rng(0)
    draws = rng.standard_normal((4000, 6, 7)) + 1j * rng.standard_normal((4000, 6, 7))
    matrices = draws @ draws.conj().swapaxes(1, 2)
    gains = 2 * 7 * (np.log(np.einsum("kii->ki", matrices).real).sum(axis=1) - np.linalg.slogdet(matrices)[1])
    assert 2 * _inflation(Precision.from_dense(matrices[:1]), 7).sum() == pytest.approx(gains.mean(), rel=0.02)


def test_true_edges_bring_no_false_ones_along_at_32_bands():
    """The bias of a few strong edges is small beside their gain, but it is what lets the next one in."""
    values = noise(1040, 10)
    values[40:, 1:6:2] += 0.8 * values[:-40, 0:6:2]
    found = edge_set(sg.fit(values[40:], bands=32, robust=False).edges)
    assert found == {frozenset((first, first + 1)) for first in (0, 2, 4)}
