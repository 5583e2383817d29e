import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

import lessons_lib as ll
from lessons_lib.fast.sv import logliks
from lessons_lib.filters import kalman, matrix_kalman
from lessons_lib.filters.readings import LogSquares, noise_moments
from lessons_lib.filters.sv_state import kalman_filter


def assert_equal(ours, theirs):
    np.testing.assert_allclose(ours, theirs, rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("seed", range(24))
def test_filter_smoother_and_likelihood_equal_statsmodels(seed):
    rng, n = np.random.default_rng(seed), 60
    states, series = int(rng.integers(2, 5)), int(rng.integers(1, 3))
    Phi, Z = rng.standard_normal((states, states)), rng.standard_normal((series, states))
    Phi *= 0.9 / np.abs(np.linalg.eigvals(Phi)).max()
    root = rng.standard_normal((states, states))
    noise = rng.standard_normal((series, series - seed % 2))  # singular for odd seeds
    Q, R = root @ root.T, noise @ noise.T
    c, d = rng.standard_normal(states), rng.standard_normal(series)
    B, D = rng.standard_normal((states, 2)), rng.standard_normal((series, 2))
    y, u = rng.standard_normal((n, series)), rng.standard_normal((n, 2))
    if seed % 3:
        y[rng.random(y.shape) < 0.25], y[0], y[-1] = np.nan, np.nan, np.nan
    u[0] = 0  # statsmodels' stationary start reads the first intercept

    theirs = KalmanSmoother(series, states, tolerance=0)
    theirs.bind(y.copy())
    theirs["design"], theirs["transition"], theirs["selection"] = Z, Phi, np.eye(states)
    theirs["state_cov"], theirs["obs_cov"] = Q, R
    theirs["state_intercept"], theirs["obs_intercept"] = (c + u @ B.T).T, (d + u @ D.T).T
    start = {"initial_mean": c, "initial_variance": 2 * Q} if seed % 4 == 0 else {}
    theirs.initialize_known(c, 2 * Q) if start else theirs.initialize_stationary()
    theirs = theirs.smooth()

    ours = ll.StateSpace(Phi, Z, Q, R, c, d, B, D, **start).run(y, u)
    assert_equal(ours.loglik_terms, theirs.llf_obs)
    assert_equal(ours.loglik, theirs.llf)
    for kind in ("predicted", "filtered", "smoothed"):
        mean, covariance = getattr(ours, kind)
        assert_equal(mean, getattr(theirs, f"{kind}_state").T[:n])
        assert_equal(covariance, getattr(theirs, f"{kind}_state_cov").T[:n])


@pytest.mark.parametrize("states", [1, 2, 3])
def test_the_compiled_loops_equal_the_plain_ones(monkeypatch, states):
    rng = np.random.default_rng(states)
    roots, y, u = rng.normal(size=(states, states)), rng.normal(size=300), rng.normal(size=300)
    y[rng.random(300) < 0.1] = np.nan
    model = ll.StateSpace(
        np.asfortranarray(0.3 * rng.normal(size=(states, states))), rng.normal(size=(300, states)),
        roots @ roots.T, 0.5, state_intercept=np.ones(states), state_inputs=roots[0],
    )  # fmt: skip
    quick = model.run(y, u)
    monkeypatch.setattr(matrix_kalman, "MOST_STATES", 0)
    for ours, plain in zip(quick[:4], model.run(y, u)[:4], strict=True):
        np.testing.assert_allclose(ours.mean, plain.mean, atol=1e-10)
        np.testing.assert_allclose(ours.covariance, plain.covariance, atol=1e-10)
    np.testing.assert_allclose(quick.loglik_terms, model.loglik_terms(y, u), atol=1e-10)


def test_a_long_series_that_is_predicted_exactly_is_still_accepted_or_refused():
    known = ll.StateSpace(1, 1, 0, 0, initial_mean=0, initial_variance=1)
    assert known.run(np.full(300, 2.0)).loglik == pytest.approx(stats.norm.logpdf(2))
    with pytest.raises(ValueError, match="Row 300 of y is impossible"):
        known.run(np.append(np.full(300, 2.0), 3.0))


def test_the_likelihood_is_the_joint_normal_density():
    y, days = np.random.default_rng(0).standard_normal(30), np.arange(30)
    covariance = 0.5 / (1 - 0.8**2) * 0.8 ** np.abs(days[:, None] - days) + 2 * np.eye(30)
    expected = stats.multivariate_normal(cov=covariance).logpdf(y)
    assert_equal(ll.StateSpace(0.8, 1, 0.5, 2).run(y).loglik, expected)


def test_a_series_that_repeats_another_exactly_adds_nothing():
    y = np.random.default_rng(0).standard_normal(20)
    once = ll.StateSpace(0.8, 1, 0.5, 2).run(y)
    twice = ll.StateSpace(0.8, [1, 1], 0.5, np.full((2, 2), 2))
    assert_equal(twice.run(np.column_stack([y, y])).smoothed.mean, once.smoothed.mean)
    with pytest.raises(ValueError, match="Row 0 of y is impossible"):
        twice.run(np.column_stack([y, y + 1]))


@pytest.mark.parametrize("phi", [-0.7, 0.0, 0.9, 0.9999])
@pytest.mark.parametrize("nu", [np.inf, 6.0])
def test_the_scalar_filters_equal_both_matrix_forms(sp500, phi, nu):
    e = (sp500 - sp500.mean()).to_numpy()[:800]
    level, sigma, delta = -0.3, 0.15, -0.1
    o, point, first = (
        np.log(e**2),
        np.array([level, phi, sigma, delta, nu]),
        sigma**2 / (1 - phi**2),
    )
    mean, noise = noise_moments(nu, False)
    predicted, filtered, terms = kalman_filter(point, LogSquares(o, e, False, 0.0))
    scalar = [predicted[:, :-1], filtered, kalman.smooth(phi, predicted, filtered)]

    with_input = ll.StateSpace(phi, 1, sigma**2, noise, level * (1 - phi), mean, delta).run(o, e)
    chirico = ll.StateSpace(
        [[phi, delta], [0, 0]], np.eye(2), np.diag([sigma**2, 1.5]), np.diag([noise, 0]),
        [level * (1 - phi), 0], [mean, 0], initial_variance=np.diag([first, 1.5]),
    ).run(np.column_stack([o, e]))  # fmt: skip
    for matrix in (with_input, chirico):
        for ours, (means, covariances) in zip(scalar, matrix[:3], strict=True):
            np.testing.assert_allclose(ours, [means[:, 0], covariances[:, 0, 0]], atol=1e-10)
    assert_equal(terms, with_input.loglik_terms)
    assert_equal(chirico.loglik, terms.sum() + stats.norm(0, 1.5**0.5).logpdf(e).sum())
    others = np.vstack([point, [[0, 0.5, 1, 0, np.inf]] * 9])
    assert logliks(others, o, e, False)[0] == pytest.approx(terms.sum(), abs=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ll.StateSpace(1, 1, 1, 1), "not stationary.*initial_mean and initial_variance"),
        (lambda: ll.StateSpace(np.eye(2) / 2, [1, 0], 1, 1), r"state_variance .* needs \(2, 2\)"),
        (lambda: ll.StateSpace(0.5, 1, -1, 1), "no variance below zero"),
        (lambda: ll.StateSpace(np.nan, 1, 1, 1), "finite"),
        (lambda: ll.StateSpace("a", 1, 1, 1), "transition must be a number"),
        (lambda: ll.StateSpace(0.5, 1, 1, 1).run([1, np.inf]), "Row 1 of y"),
        (lambda: ll.StateSpace(0.5, 1, 1, 1).run([]), "one or more rows"),
        (lambda: ll.StateSpace(0.5, 1, 1, 1).run([1, 2], inputs=[1, 2]), "0 columns"),
        (lambda: ll.StateSpace(0.5, 1, 1, 1, state_inputs=1).run([1, 2]), "inputs with 2 rows"),
        (
            lambda: ll.StateSpace(0.5, 1, 1, 1, state_inputs=1).run([1], [np.nan]),
            "cannot be missing",
        ),
    ],
)
def test_misuse_is_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()
