import networkx as nx
import numpy as np
import pytest
from scipy.stats import chi2

import sglsp_core as sg
from sglsp_core.common.cache import Cache
from sglsp_core.common.parallel import at_most_threads
from sglsp_core.estimate.estimator import Estimator
from sglsp_core.estimate.methods import METHODS
from sglsp_core.estimate.settings import Settings
from sglsp_core.estimate.solvers.dispatch import SOLVERS
from sglsp_core.estimate.spectrum import band_spectrum
from tests.helpers import linked, noise, residual_by_formula, standardised

VALUES = linked(300, 8)
SPECTRUM = band_spectrum(standardised(VALUES), 4)


def loss(precision):
    return np.einsum("kij,kji", SPECTRUM.matrices, precision).real - np.linalg.slogdet(precision)[1].sum()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("eps", [1e-4, 0.1, 1])
def test_the_log_sum_objective_never_rises(solver, eps):
    def objective(passes):
        precision = sg.fit(VALUES, lam=0.1, eps=eps, passes=passes, solver=solver, tol=1e-7, prewhiten=False).precision
        off = precision[:, ~np.eye(8, dtype=bool)]
        return (
            loss(precision)
            + 0.01 * np.log1p(abs(off) / eps).sum()
            + 0.09 * np.log1p(np.linalg.norm(off, axis=0) / eps).sum()
        )

    values = [objective(passes) for passes in range(1, 6)]
    assert (np.diff(values) <= 1e-6).all() and values[1] < values[0]


def scad_slope(size, threshold):
    return np.where(size <= threshold, threshold, np.maximum(3.7 * threshold - size, 0) / 2.7)


@pytest.mark.parametrize(("method", "slope"), [("sglsp", lambda size, t: t / (size + 1e-4)), ("sgscad", scad_slope)])
def test_pass_two_solves_the_problem_that_the_method_prescribes(method, slope):
    options = {"lam": 0.15, "alpha": 0.3, "tol": 1e-7, "prewhiten": False}
    first, second = sg.fit(VALUES, "sgl", **options).precision, sg.fit(VALUES, method, **options).precision
    a, b = slope(abs(first), 0.3 * 0.15), slope(np.linalg.norm(first, axis=0), 0.7 * 0.15)
    assert residual_by_formula(SPECTRUM.matrices, second, a, b) < 1e-6


def test_a_large_eps_can_add_edges():
    assert len(sg.fit(VALUES, lam=1.0, eps=10).edges) > len(sg.fit(VALUES, "sgl", lam=1.0).edges)


def test_bic_is_the_papers_formula():
    graph = sg.fit(VALUES, lam=0.1, prewhiten=False)
    assert graph.bic == pytest.approx(
        2 * 37 * loss(graph.precision) + np.log(2 * 37 * 4) * np.count_nonzero(graph.precision)
    )
    iid = sg.fit(VALUES, "iid", lam=0.05)
    fit = np.trace(np.corrcoef(VALUES.T) @ iid.precision[0]) - np.linalg.slogdet(iid.precision[0])[1]
    assert iid.bic == pytest.approx(300 * fit + np.log(300) * len(iid.edges))


def test_the_evidence_score_of_a_forest_has_its_closed_form():
    options = {"alpha": 0.1, "prewhiten": False, "tol": 1e-6}
    power = np.einsum("kii->ki", SPECTRUM.matrices).real
    forests = 0
    for point in sg.fit(VALUES, lam="evidence", **options).path.itertuples():
        graph = sg.fit(VALUES, lam=point.lam, **options)
        if nx.is_forest(graph.to_networkx()):
            i, j = graph.edges["source"], graph.edges["target"]
            squared = np.abs(SPECTRUM.matrices[:, i, j]) ** 2 / (power[:, i] * power[:, j])
            price = chi2.isf(0.05 * np.arange(1, len(i) + 1) / 28, 8).sum()
            assert point.evidence == pytest.approx(
                2 * 37 * ((1 + np.log(power)).sum() + np.log(1 - squared).sum()) + price
            )
            forests += len(i) > 0
    assert forests >= 2


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("eps", [1e-4, 10])
def test_the_path_starts_at_the_smallest_lambda_with_no_edge(method, eps):
    top = sg.fit(VALUES, method, lam="evidence", eps=eps).path["lam"].iloc[0]
    assert len(sg.fit(VALUES, method, lam=top, eps=eps).edges) == 0
    assert len(sg.fit(VALUES, method, lam=top / 1.021, eps=eps).edges) > 0


def test_bic_searches_the_papers_range_and_then_alpha():
    data = sg.example("stocks")
    graph, top = sg.fit(data, lam="bic"), sg.fit(data, lam="evidence").path["lam"].iloc[0]
    along_lambda, along_alpha = (graph.path[graph.path["varied"] == name] for name in ("lam", "alpha"))
    np.testing.assert_allclose(along_lambda["lam"][:11], np.geomspace(top / 2, top / 20, 11))
    assert set(along_lambda["alpha"]) == {0.1} and list(along_alpha["alpha"]) == [0, 0.1, 0.2, 0.3]
    assert set(along_alpha["lam"]) == {graph.lam} == {along_lambda.loc[along_lambda["bic"].idxmin(), "lam"]}
    assert graph.bic == graph.path["bic"].min()


def test_bic_goes_on_below_its_range_while_it_falls():
    path = sg.fit(sg.example("stocks"), "iid", lam="bic", tol=1e-5).path  # Fine enough to leave no close call.
    assert len(path) > 11 and path["bic"].idxmin() == len(path) - 2


def test_with_few_ordinates_no_path_passes_a_quarter_of_pk_edges():
    path = sg.fit(noise(60, 40), lam="bic").path
    assert 0 < path.loc[path["varied"] == "lam", "edges"].max() <= 40 * 7 / 4


def test_a_result_depends_on_neither_earlier_fits_nor_threads():
    searched = sg.fit(VALUES)
    with at_most_threads(1):
        assert sg.fit(VALUES).path.equals(searched.path)
    np.testing.assert_array_equal(sg.fit(VALUES, lam=searched.lam, alpha=searched.alpha).precision, searched.precision)


def test_moving_eps_reuses_pass_one_and_going_back_costs_nothing(monkeypatch):
    solved, solve = [], SOLVERS["descent"]
    monkeypatch.setitem(SOLVERS, "descent", lambda *arguments: solved.append(1) or solve(*arguments))
    cache, counts = Cache(10**7), []
    for eps in (1e-4, 0.1, 1e-4):
        Estimator(SPECTRUM, Settings(eps=eps), cache, "spectrum").fit(0.1, 0.1)
        counts.append(len(solved))
    assert counts == [2, 3, 3]


def test_work_too_large_for_memory_is_refused_with_the_bands_that_fit(monkeypatch):
    monkeypatch.setenv("SGLSP_MEMORY_GB", "0.01")
    with pytest.raises(sg.DataError, match=r"Set bands \(M\) to 5 or fewer"):
        sg.fit(noise(500, 100), lam=1, bands=40)
    assert sg.fit(noise(500, 100), lam=1, bands=5).converged
