import numpy as np
import pytest

import sglsp_core as sg
from sglsp_core.common.cache import Cache
from sglsp_core.estimate.methods import METHODS
from sglsp_core.estimate.settings import Settings
from sglsp_core.graph.fit import Fitter
from sglsp_core.graph.preview import preview_graph
from sglsp_core.graph.table import as_table
from tests.helpers import edge_set, linked, noise


def fitter_of(values, **settings):
    return Fitter(as_table(values), Settings(**settings), Cache(2**24))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("series", [2, 6, 30])
def test_a_rough_graph_finds_plain_pairs(method, series):
    values = noise(600, series)
    values[:, 1::2] += values[:, ::2]
    rough = preview_graph(fitter_of(values, method=method))
    pairs = {frozenset((first, first + 1)) for first in range(0, series, 2)}
    assert edge_set(rough.details.head(len(pairs))) == pairs
    assert len(rough.edges) <= 1.5 * len(pairs)
    assert rough.lam > 0 and not rough.converged


@pytest.mark.parametrize("rows", [60, 600])
def test_a_rough_graph_of_noise_is_empty(rows):
    assert preview_graph(fitter_of(noise(rows, 40))).edges.empty


@pytest.mark.parametrize("settings", [{}, {"factors": 1}, {"lam": 0.1}], ids=str)
def test_a_rough_graph_never_changes_the_final_one(settings):
    fitter = fitter_of(linked(), **settings)
    preview_graph(fitter)
    np.testing.assert_array_equal(fitter.graph().precision, sg.fit(linked(), **settings).precision)
