"""A search that sketches its points must end where one that fits them all in full does."""

import math

import numpy as np
import pytest

import sglsp_core as sg
from benchmarks.markets import simulated_market
from sglsp_core.common.cache import Cache
from sglsp_core.common.parallel import at_most_threads
from sglsp_core.common.progress import silent
from sglsp_core.estimate import estimator
from sglsp_core.estimate.estimator import Estimator
from sglsp_core.estimate.selection import grid, rules
from sglsp_core.estimate.settings import Settings
from sglsp_core.estimate.solvers import descent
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
    monkeypatch.setattr(estimator, "_WORTH_A_SKETCH", math.inf)
    full = sg.fit(data, **options)
    assert not full.path["sketched"].any()
    assert quick.converged and not quick.path.loc[quick.path["chosen"], "sketched"].any()
    assert quick.bic == quick.path["bic"].min()
    assert (quick.lam, quick.alpha) == pytest.approx((full.lam, full.alpha))
    assert quick.edges[["source", "target"]].equals(full.edges[["source", "target"]])


@pytest.mark.parametrize("lowest", range(13))
def test_auto_finds_the_minimum_at_whichever_step_it_lies(lowest, monkeypatch):
    def parabola(self, rule, lam, alpha, checkpoint, sketched=True):
        step = 10 * math.log10(0.5 / lam)
        return grid.Point(lam, alpha, round(10 * 1.3**step), 1e4 * (step - lowest - 0.3) ** 2, True, sketched=sketched)

    monkeypatch.setattr(grid.Grid, "_first_look", parabola)
    monkeypatch.setattr(grid, "score", lambda *arguments: parabola(*arguments, sketched=False))
    fits = Estimator(band_spectrum(standardised(MARKET.frame.to_numpy()), 4), Settings())
    found = rules._by_bic(grid.Grid(fits, 0.1, 1.0, silent), False, ())
    assert found.chosen.lam == pytest.approx(0.5 * 10 ** (-lowest / 10)) and not found.chosen.sketched
    lambdas = [point.lam for point in found.over_lambda]
    assert lambdas == sorted(set(lambdas), reverse=True)


def test_auto_stops_past_the_minimum_but_bic_scans_the_papers_range():
    auto, paper = sg.fit(MARKET).path, sg.fit(MARKET, lam="bic", alpha=0.1).path
    assert len(auto) < len(paper) and paper["sketched"].mean() > 0.5


@pytest.mark.parametrize("switch", ["prewhiten", "standardize"])
def test_the_papers_settings_fit_every_point_in_full(switch):
    assert not sg.fit(MARKET, **{switch: False}).path["sketched"].any()


def test_a_sketched_search_depends_on_neither_cache_nor_threads():
    searched = sg.fit(MARKET, lam="bic")
    with at_most_threads(1):
        assert Fitter(as_table(MARKET), Settings(lam="bic"), Cache(0)).graph().path.equals(searched.path)
    np.testing.assert_array_equal(sg.fit(MARKET, lam=searched.lam, alpha=searched.alpha).precision, searched.precision)


def test_a_full_fit_goes_on_from_its_sketch_and_ends_where_a_fresh_one_does(monkeypatch):
    sweeps, sweep = [], descent._sweep
    monkeypatch.setattr(descent, "_sweep", lambda *arguments: sweeps.append(1) or sweep(*arguments))
    spectrum = band_spectrum(standardised(MARKET.frame.to_numpy()), 4)
    fresh = Estimator(spectrum, Settings(passes=1)).fit(0.1, 0.1)
    needed, fits = len(sweeps), Estimator(spectrum, Settings(passes=1))
    fits.sketch(0.1, 0.1)
    assert needed < len(sweeps) < 2 * needed
    np.testing.assert_array_equal(fits.fit(0.1, 0.1).precision.dense(), fresh.precision.dense())
    assert len(sweeps) == 2 * needed


def test_only_the_best_sketches_hold_on_to_their_memory():
    fits = Estimator(band_spectrum(standardised(MARKET.frame.to_numpy()), 4), Settings())
    found = {(lam, 0.1): fits.sketch(lam, 0.1) for lam in (0.3, 0.2, 0.1, 0.05, 0.02)}
    ranked = sorted(found, key=lambda setting: fits.spectrum.bic(found[setting].loss, found[setting].precision))
    assert set(fits._paused) == set(ranked[:2])
