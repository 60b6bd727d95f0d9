"""The search for the λ that leaves no edge."""

import math

import pytest

from sglsp_core.common.progress import carry_on
from sglsp_core.estimate.estimator import Estimator
from sglsp_core.estimate.selection.lambda_max import lambda_max, threshold
from sglsp_core.estimate.settings import Settings
from sglsp_core.estimate.spectrum import band_spectrum
from tests.helpers import linked, standardised

HINTS = {
    "none": lambda ratio: math.nan,
    "right": lambda ratio: ratio**2,
    "flat": lambda ratio: 0.5,
    "misplaced": lambda ratio: 3 * ratio,
    "backwards": lambda ratio: 1 / ratio,
    "jumping": lambda ratio: 1e9 * (ratio > 1),
}


@pytest.mark.parametrize("truth", [1e-4, 0.61, 0.999, 1.2, 300])
def test_a_hint_changes_the_way_but_never_the_result(truth):
    found = {threshold(lambda lam, hint=hint: (lam >= truth, hint(truth / lam)), 1.0) for hint in HINTS.values()}
    assert len(found) == 1 and truth <= found.pop() < 1.02 * truth


def test_a_good_hint_saves_trials():
    def trials(hint):
        tried = []
        threshold(lambda lam: tried.append(lam) or (lam >= 0.61, hint(0.61 / lam)), 1.0)
        return len(tried)

    assert trials(HINTS["right"]) <= trials(HINTS["none"]) - 3


@pytest.mark.parametrize("options", [{}, {"passes": 4}, {"eps": 1e-12}, {"eps": 30.0}, {"solver": "admm"}])
@pytest.mark.parametrize("alpha", [0, 0.1, 1])
def test_the_graph_is_empty_there_and_not_just_below(options, alpha):
    fits = Estimator(band_spectrum(standardised(linked(300, 8)), 4), Settings(**options))
    top = lambda_max(fits, alpha, carry_on)
    assert fits.fit(top, alpha).precision.edges == 0 < fits.fit(top / 1.02, alpha).precision.edges
