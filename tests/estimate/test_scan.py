"""A search that sketches its points must end where one that fits them all in full does."""

import math

import numpy as np
import pytest

import sglsp_core as sg
from benchmarks.markets import simulated_market
from sglsp_core.common.cache import Cache
from sglsp_core.common.parallel import at_most_threads
from sglsp_core.common.progress import silent
from sglsp_core.estimate.estimator import Estimator
from sglsp_core.estimate.selection import scan
from sglsp_core.estimate.selection.grid import Point, grid, is_past_minimum
from sglsp_core.estimate.settings import Settings
from sglsp_core.estimate.spectrum import band_spectrum
from sglsp_core.graph.fit import Fitter
from sglsp_core.graph.table import as_table
from tests.helpers import linked, noise, standardised

MARKET = simulated_market(600, 60)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (MARKET, {}),
        (MARKET, {"lam": "bic"}),
        (MARKET, {"method": "iid"}),
        (MARKET, {"passes": 3}),
        (linked(200, 60), {"lam": "bic", "alpha": 0.1}),
        (noise(300, 60), {"lam": "bic", "alpha": 0.1}),
    ],
    ids=["auto", "bic", "iid", "three passes", "K<p", "noise"],
)
def test_sketches_change_no_result(data, options, monkeypatch):
    quick = sg.fit(data, **options)
    monkeypatch.setattr(scan, "_FEWEST_SERIES", math.inf)
    full = sg.fit(data, **options)
    assert not full.path["sketched"].any()
    assert quick.converged and not quick.path.loc[quick.path["chosen"], "sketched"].any()
    assert quick.bic == quick.path["bic"].min()
    assert (quick.lam, quick.alpha) == pytest.approx((full.lam, full.alpha))
    assert quick.edges[["source", "target"]].equals(full.edges[["source", "target"]])


@pytest.mark.parametrize("lowest", range(13))
def test_a_sparing_scan_finds_the_minimum_at_whichever_step_it_lies(lowest, monkeypatch):
    def parabola(estimator, lam, alpha, checkpoint, sketched=True):
        step = 10 * math.log10(0.5 / lam)
        return Point(lam, alpha, round(10 * 1.3**step), 1e4 * (step - lowest - 0.3) ** 2, True, sketched=sketched)

    monkeypatch.setattr(scan, "_sketch", parabola)
    monkeypatch.setattr(scan, "score", lambda estimator, rule, *rest: parabola(estimator, *rest, sketched=False))
    fits = Estimator(band_spectrum(standardised(MARKET.frame.to_numpy()), 4), Settings())
    points = scan.scan(fits, "bic", grid(1, 0.1, 0), silent, lambda at: is_past_minimum(at, "bic", 60), sparing=True)
    best, lambdas = min(points, key=lambda point: point.bic), [point.lam for point in points]
    assert best.lam == pytest.approx(0.5 * 10 ** (-lowest / 10)) and not best.sketched
    assert lambdas == sorted(set(lambdas), reverse=True)


def test_most_points_are_only_sketched():
    assert sg.fit(MARKET).path["sketched"].mean() > 0.5


@pytest.mark.parametrize("switch", ["prewhiten", "standardize"])
def test_the_papers_settings_fit_every_point_in_full(switch):
    assert not sg.fit(MARKET, **{switch: False}).path["sketched"].any()


def test_a_sketched_search_depends_on_neither_cache_nor_threads():
    searched = sg.fit(MARKET, lam="bic")
    with at_most_threads(1):
        assert Fitter(as_table(MARKET), Settings(lam="bic"), Cache(0)).graph().path.equals(searched.path)
    np.testing.assert_array_equal(sg.fit(MARKET, lam=searched.lam, alpha=searched.alpha).precision, searched.precision)
