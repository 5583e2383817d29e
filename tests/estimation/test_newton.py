"""The optimiser on functions that have nothing to do with volatility."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize, rosen, rosen_der, rosen_hess

from lessons_lib import Constraint, Newton, Parameter
from lessons_lib.core.constraints import make_region
from lessons_lib.core.likelihood import Likelihood
from lessons_lib.optimise.newton_step import solve_uphill
from lessons_lib.optimise.problem import Problem


def maximise(function, region, starts, **options):
    def kernel(theta, data, settings, gradient, hessian):
        value, *derivatives = function(theta)
        if len(gradient):
            gradient[:], hessian[:] = derivatives
        return value

    likelihood = Likelihood(kernel, None, np.empty((0, 0)), np.empty(0))
    return Newton().solve(Problem(likelihood, region, np.array(starts, dtype=float), **options))


def free(size):
    return make_region(tuple(Parameter(f"x{i}") for i in range(size)), ())


@pytest.mark.parametrize("seed", range(40))
def test_a_quadratic_over_a_simplex_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 7))
    root, centre = rng.standard_normal((size + 2, size)), rng.standard_normal(size)
    a = root.T @ root
    names = [f"x{i}" for i in range(size)]
    constraint = Constraint("sum = 1", lambda p: 1 - sum(p.values()))
    region = make_region(tuple(Parameter(name, lower=0) for name in names), (constraint,))

    def dome(x):
        return -0.5 * (x - centre) @ a @ (x - centre), a @ (centre - x), -a

    corner = np.eye(size + 1, size)[seed % (size + 1)]
    ours = maximise(dome, region, [corner])
    theirs = minimize(
        lambda x: -dome(x)[0], np.full(size, 0.1), method="SLSQP", tol=1e-13,
        constraints=LinearConstraint(region.normals, region.limits),
    )  # fmt: skip
    assert ours.converged
    assert region.slack(ours.theta).min() > -1e-14
    np.testing.assert_allclose(ours.theta, theirs.x, atol=1e-5)


@pytest.mark.parametrize("start", [(-1.2, 1), (0, 3), (5, -5)])
def test_rosenbrocks_valley(start):
    best = maximise(lambda x: (-rosen(x), -rosen_der(x), -rosen_hess(x)), free(2), [start])
    assert best.converged
    np.testing.assert_allclose(best.theta, [1, 1], atol=1e-6)


def two_hills(theta):
    (x,) = theta
    return -((x * x - 1) ** 2) + 0.3 * x, -4 * x * (x * x - 1) + 0.3, 4 - 12 * x * x


def test_the_highest_peak_wins_unless_the_first_can_stop_early():
    assert maximise(two_hills, free(1), [[-2], [0.1]]).theta[0] > 1
    assert maximise(two_hills, free(1), [[-2], [0.1]], threshold=0.0).theta[0] > 1
    assert maximise(two_hills, free(1), [[-2], [0.1]], threshold=-1.0).theta[0] < 0


def test_nan_never_wins():
    def holed(x):
        return two_hills(x) if x[0] < 0 else (np.nan, np.nan, np.nan)

    assert maximise(holed, free(1), [[1], [-2]]).theta[0] == pytest.approx(-0.96, abs=0.01)
    assert not maximise(holed, free(1), [[1]]).converged


def test_the_solver_is_exact_on_a_dome_and_uphill_elsewhere():
    rng = np.random.default_rng(0)
    for _ in range(50):
        root, gradient = rng.standard_normal((5, 5)), rng.standard_normal(5)
        exact, uphill = gradient.copy(), gradient.copy()
        solve_uphill(root @ root.T, exact)
        solve_uphill(root + root.T, uphill)
        np.testing.assert_allclose(root @ root.T @ exact, gradient, atol=1e-7)
        assert gradient @ uphill > 0
