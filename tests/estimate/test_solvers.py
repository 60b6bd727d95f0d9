import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components
from sklearn.covariance import graphical_lasso

import sglsp_core as sg
from sglsp_core.common.progress import carry_on
from sglsp_core.estimate.estimator import Estimator
from sglsp_core.estimate.settings import Settings
from sglsp_core.estimate.solvers import admm, descent
from sglsp_core.estimate.solvers.dispatch import SOLVERS
from sglsp_core.estimate.solvers.problem import Accuracy, Problem, Solution
from sglsp_core.estimate.solvers.screening import _components, independent_blocks, lambda_max_factor, lasso_lambda_max
from sglsp_core.estimate.spectrum import band_spectrum, covariance
from tests.helpers import linked, noise, residual_by_formula, standardised

each_solver = pytest.mark.parametrize("solver", SOLVERS)


def lasso(matrices, lam, alpha):
    return Problem.uniform(matrices, alpha * lam, (1 - alpha) * lam)


def descend(problem, tol, start=None):
    """Without screening, and without ADMM to fall back on."""
    return descent.solve(problem, start, Accuracy(tol, problem.scale), carry_on)


def solve(solver, problem, tol, start=None):
    return SOLVERS[solver](problem, start, Accuracy(tol, problem.scale), carry_on)


def residual(problem, found):
    return residual_by_formula(problem.spectrum, found.precision.dense(), problem.entry_weights, problem.group_weights)


def by_cvxpy(problem):
    bands, size, _ = problem.spectrum.shape
    phi = [cp.Variable((size, size), hermitian=True) for _ in range(bands)]
    cost = sum(cp.real(cp.trace(s @ x)) - cp.log_det(x) for s, x in zip(problem.spectrum, phi, strict=True))
    for i, j in zip(*np.triu_indices(size, 1), strict=True):
        sizes = cp.hstack([cp.abs(x[i, j]) for x in phi])
        cost += 2 * (problem.entry_weights[:, i, j] @ sizes + problem.group_weights[i, j] * cp.norm(sizes))
    cp.Problem(cp.Minimize(cost)).solve(solver=cp.SCS, eps=1e-8)
    return np.array([x.value for x in phi])


@pytest.mark.parametrize(("rows", "alpha"), [(120, 0), (120, 0.1), (120, 1), (14, 0.3)])
def test_complex_problems_with_uneven_weights_match_cvxpy(rows, alpha):
    matrices = band_spectrum(standardised(linked(rows, 4)), 2).matrices
    weights = np.random.default_rng(1).uniform(0.1, 0.25, (3, 4, 4))
    weights += weights.swapaxes(1, 2)
    problem = Problem(matrices, alpha * weights[:2], (1 - alpha) * weights[2])
    expected = by_cvxpy(problem)
    for solver in SOLVERS:
        found = solve(solver, problem, 1e-7).precision.dense()
        np.testing.assert_allclose(found, expected, atol=1e-4)
        np.testing.assert_array_equal(found != 0, np.abs(expected) > 1e-5)


@each_solver
def test_one_real_band_matches_scikit_learn_on_stocks(solver):
    data = sg.example("stocks")
    _, expected = graphical_lasso(data.frame.corr().to_numpy(), 0.15, tol=1e-9, enet_tol=1e-11, max_iter=1000)
    graph = sg.fit(data, "iid", lam=0.15, passes=1, solver=solver, tol=1e-8, robust=False)
    np.testing.assert_allclose(graph.precision[0], expected, atol=1e-6)
    np.testing.assert_array_equal(graph.precision[0] != 0, expected != 0)


@each_solver
@pytest.mark.parametrize("alpha", [0, 0.1, 1])
@pytest.mark.parametrize("rows", [60, 600], ids=["K<p", "K>p"])
def test_the_residual_is_within_tol_and_reported_truly(solver, alpha, rows):
    values = linked(rows, 16)
    problem = lasso(band_spectrum(30 * standardised(values), 4).matrices, 0.2 * 900, alpha)
    found = solve(solver, problem, 1e-3)
    assert found.precision.edges > 0
    assert found.residual == pytest.approx(residual(problem, found), rel=1e-6)
    assert found.residual <= 1e-3
    dense = found.precision.dense()
    loss = np.einsum("kij,kji", problem.spectrum, dense).real - np.linalg.slogdet(dense)[1].sum()
    assert found.loss == pytest.approx(loss)


@settings(max_examples=60)
@given(
    series=st.integers(2, 18),
    bands=st.integers(0, 6),
    ordinates=st.sampled_from([3, 7, 15, 41]),
    alpha=st.sampled_from([0, 0.1, 1]) | st.floats(0, 1),
    share=st.floats(0.05, 1.1),
    start_share=st.none() | st.floats(0.02, 1.5),
    twin_noise=st.sampled_from([None, 0.1, 0.001, 0]),
    seed=st.integers(0, 10**6),
)
def test_descent_alone_agrees_with_admm(series, bands, ordinates, alpha, share, start_share, twin_noise, seed):
    """No band stands for the real covariance. Descent runs without its fallback, which would hide a failure."""
    values = linked(2 * max(bands, 1) * ordinates + 1, series, seed)
    if twin_noise is not None:
        values[:, -1] = values[:, 0] + twin_noise * values[:, -1]
    matrices = (band_spectrum if bands else covariance)(standardised(values), bands).matrices
    top = lasso_lambda_max(matrices, alpha)
    problem = lasso(matrices, share * top, alpha)
    start = start_share and solve("descent", lasso(matrices, start_share * top, alpha), 1e-3).precision

    fast = descend(problem, 1e-6, start)
    slow = solve("admm", problem, 1e-6, start)
    assert residual(problem, fast) <= 1.001e-6 and residual(problem, slow) <= 1.001e-6
    # An error of r in the gradient moves Φ by up to ‖Φ‖² r, summed over a row.
    reach = np.linalg.eigvalsh(slow.precision.dense()).max() ** 2 * series * 2e-6
    np.testing.assert_allclose(fast.precision.dense(), slow.precision.dense(), atol=reach + 2e-6)


def test_blocks_solved_on_threads_give_the_whole_solution():
    values = np.hstack([linked(3000, 62, 1), noise(3000, 3), linked(3000, 61, 2)])
    problem = lasso(covariance(standardised(values[:, np.random.default_rng(0).permutation(126)]), 1).matrices, 0.3, 0)
    assert [len(block) for block in independent_blocks(problem)] == [62, 61]
    screened, whole = solve("descent", problem, 1e-7), solve("admm", problem, 1e-7)
    np.testing.assert_allclose(screened.precision.dense(), whole.precision.dense(), atol=1e-5)
    assert screened.loss == pytest.approx(whole.loss)


@pytest.mark.parametrize("alpha", [0, 0.1, 0.6, 1])
def test_the_screening_value_is_where_the_first_edge_enters(alpha):
    matrices = band_spectrum(standardised(linked()), 4).matrices
    top = lasso_lambda_max(matrices, alpha)
    edges = [solve("admm", lasso(matrices, lam, alpha), 1e-8).precision.edges for lam in (1.001 * top, 0.999 * top)]
    assert edges == [0, 1]


@pytest.mark.parametrize("alpha", [0, 0.1, 1])
def test_the_emptying_factor_is_where_the_last_edge_leaves(alpha):
    estimator = Estimator(band_spectrum(standardised(linked()), 4), Settings(eps=0.01))
    first = solve("admm", lasso(estimator.spectrum.matrices, 0.2, alpha), 1e-6).precision
    factor = lambda_max_factor(estimator.reweighted(estimator.penalty, first, 0.2, alpha))
    problems = [estimator.reweighted(estimator.penalty, first, 0.2 * factor * by, alpha) for by in (1.001, 0.99)]
    assert [solve("admm", problem, 1e-8).precision.edges > 0 for problem in problems] == [False, True]


def test_admm_finishes_a_fit_on_which_descent_fails(monkeypatch):
    monkeypatch.setattr(descent, "solve", lambda problem, *rest: Solution(problem.without_edges(), np.inf, np.inf))
    problem = lasso(band_spectrum(standardised(linked()), 4).matrices, 0.2, 0.1)
    assert residual(problem, solve("descent", problem, 1e-3)) <= 1e-3


def test_a_fit_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(admm, "MAX_ITERATIONS", 3)
    graph = sg.fit(linked(), lam=0.1, solver="admm")
    assert not graph.converged
    assert any("did not converge" in warning for warning in graph.warnings)
    assert np.linalg.eigvalsh(graph.precision).min() > 0


def test_descent_alone_converges_where_the_covariance_is_nearly_singular():
    """A driver, fewer ordinates than series, and a tiny λ: roughly solved columns would make C singular."""
    values = noise(100, 14) + noise(100, 1, 1)
    estimator = Estimator(band_spectrum(standardised(values), 7), Settings())
    first = solve("descent", lasso(estimator.spectrum.matrices, 0.005, 0.1), 1e-3)
    problem = estimator.reweighted(estimator.penalty, first.precision, 0.005, 0.1)
    assert residual(problem, descend(problem, 1e-3)) <= 1.001e-3


@pytest.mark.parametrize("series", [7, 8, 9, 131])
def test_any_number_of_series_fills_the_kernels_chunks(series):
    """131 also takes two calls of the kernel for a sweep."""
    problem = lasso(band_spectrum(standardised(linked(400, series)), 3).matrices, 0.3, 0.1)
    assert residual(problem, descend(problem, 1e-4)) <= 1.001e-4


@pytest.mark.parametrize("density", [0, 0.005, 0.01, 0.02, 0.3])
def test_components_match_scipys(density):
    links = np.triu(np.random.default_rng(0).random((150, 150)) < density, 1)
    count, labels = connected_components(links, directed=False)
    expected = [np.flatnonzero(labels == label).tolist() for label in range(count)]
    assert [part.tolist() for part in _components(links | links.T)] == [part for part in expected if len(part) > 1]


def test_a_sweep_that_moves_nothing_is_not_taken_for_rounding(monkeypatch):
    """Double precision needs a kernel of its own, which takes seconds to compile the first time."""
    monkeypatch.setattr(descent, "in_double_precision", lambda *_: pytest.fail("Single precision is enough here."))
    assert sg.fit(sg.example("weather")).converged
