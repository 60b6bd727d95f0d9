import numpy as np
import pytest

from sglsp_core.estimate.penalties import LogSum, Scad
from sglsp_core.estimate.solvers.problem import prox

PENALTIES = [LogSum(1e-2), LogSum(10), Scad(), Scad(floor=0.1)]


@pytest.mark.parametrize("penalty", PENALTIES, ids=repr)
def test_the_slope_is_the_falling_derivative_of_the_value(penalty):
    sizes, step = np.linspace(0.01, 4, 400), 1e-7
    derivative = (penalty.value(sizes + step, 0.7) - penalty.value(sizes - step, 0.7)) / (2 * step)
    slope = penalty.slope(sizes, 0.7)
    np.testing.assert_allclose(slope, derivative, atol=1e-5)
    assert penalty.value(np.zeros(1), 0.7) == 0
    assert (slope >= 0).all() and (np.diff(slope) <= 0).all()


def test_scad_has_fan_and_lis_shape():
    np.testing.assert_allclose(Scad().slope(np.array([0, 1, 2.35, 3.7, 9]), 1), [1, 1, 0.5, 0, 0], atol=1e-12)


def test_no_nearby_point_beats_the_prox():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(3, 200)) + 1j * rng.normal(size=(3, 200))
    a, b = rng.uniform(0, 1, (3, 200)), rng.uniform(0, 2, 200)

    def cost(x):
        return (np.abs(x - values) ** 2 / 2 + a * np.abs(x)).sum(axis=0) + b * np.linalg.norm(x, axis=0)

    best = prox(values, a, b)
    assert 0 < np.count_nonzero(best.any(axis=0)) < 200
    for _ in range(300):
        nudge = (rng.normal(size=best.shape) + 1j * rng.normal(size=best.shape)) * 10 ** rng.uniform(-4, 0)
        assert (cost(best + nudge) >= cost(best) - 1e-12).all()
