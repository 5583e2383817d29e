"""Estimated state-space models, against statsmodels and against formulas."""

import numpy as np
import pytest
from scipy import signal
from statsmodels.datasets import nile
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.statespace.structural import UnobservedComponents

import lessons_lib as ll

VARIANCES = [ll.Parameter("Q", lower=0), ll.Parameter("R", lower=0)]
NILE = nile.load_pandas().data["volume"].to_numpy()


def local_level(Q, R):
    return ll.StateSpace(1, 1, Q, R, initial_mean=0, initial_variance=1e12)


@pytest.mark.parametrize("guess", [[1000, 10_000], [1, 1], [1e6, 1e3]])
def test_the_nile_has_the_published_variances(guess):
    fit = ll.fit_state_space(local_level, NILE, VARIANCES, guess)
    assert fit.params.tolist() == pytest.approx([1469.1, 15099], rel=2e-4)  # Durbin and Koopman
    peer = UnobservedComponents(NILE, "llevel", use_exact_diffuse=True)
    theirs = peer.smooth(fit.params[::-1].to_numpy(), cov_type="approx")
    np.testing.assert_allclose(fit.smoothed.mean[:, 0], theirs.smoothed_state[0], rtol=1e-6)
    np.testing.assert_allclose(fit.std_errors("hessian"), theirs.bse[::-1], rtol=0.01)
    assert (fit.converged, fit.notes, fit.nobs) == (True, [], 100)


def test_an_arma_with_gaps_is_that_of_sarimax():
    def arma(phi1, phi2, theta, variance):
        noise = variance * np.outer([1, theta], [1, theta])
        return ll.StateSpace([[phi1, 1], [phi2, 0]], [1, 0], noise, 0)

    y = signal.lfilter([1, 0.4], [1, -0.5, -0.3], np.random.default_rng(1).normal(0, 1.4, 200))
    y[[7, 50, 51]] = np.nan
    names = [ll.Parameter("phi1"), ll.Parameter("phi2"), ll.Parameter("theta", -1, 1)]
    fit = ll.fit_state_space(arma, y, [*names, ll.Parameter("v", lower=0)], [0.2, 0.1, 0.1, 1])
    theirs = SARIMAX(y, order=(2, 0, 1)).fit(
        [0.5, 0.3, 0.4, 2], disp=False, pgtol=1e-8, factr=10, cov_type="approx"
    )
    assert fit.loglik == pytest.approx(theirs.llf, abs=1e-5)
    np.testing.assert_allclose(fit.params, theirs.params, atol=2e-3)
    np.testing.assert_allclose(fit.std_errors("hessian"), theirs.bse, rtol=0.02)
    assert fit.nobs == 197


def test_a_design_that_varies_is_a_regression():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(80, 2))
    y = x @ [1.0, -2.0] + rng.normal(size=80)
    start = {"initial_mean": [0, 0], "initial_variance": 1e6 * np.eye(2)}
    still = ll.StateSpace(np.eye(2), x, np.zeros((2, 2)), 1, **start).run(y)
    np.testing.assert_allclose(still.filtered.mean[-1], np.linalg.lstsq(x, y, None)[0], rtol=1e-6)

    peer = SARIMAX(y, x, order=(0, 0, 0), time_varying_regression=True, mle_regression=False)
    theirs = peer.smooth([0.1, 0.02, 1.5])
    for design in (x, x[:, np.newaxis]):
        ours = ll.StateSpace(np.eye(2), design, np.diag([0.1, 0.02]), 1.5, **start).run(y)
        np.testing.assert_allclose(ours.smoothed.mean, theirs.smoothed_state[-2:].T, atol=1e-4)
    with pytest.raises(ValueError, match="given for 80 times, and y has 79 rows"):
        ll.StateSpace(np.eye(2), x, np.eye(2), 1, **start).run(y[1:])


def test_a_level_that_does_not_move_is_put_on_its_limit():
    y = np.tile([1.0, -1.0], 30) + np.random.default_rng(0).normal(0, 0.3, 60)
    fit = ll.fit_state_space(local_level, y, VARIANCES, [0.1, 1])
    assert fit.params.tolist() == [0, pytest.approx(y.var(ddof=1), rel=1e-3)]
    assert fit.std_errors().isna().tolist() == [True, False]
    assert [note.code for note in fit.notes] == ["on-bound"]
    assert "on its limit" in repr(fit)


@pytest.mark.parametrize(
    ("build", "parameters", "guess", "words"),
    [
        (local_level, ["Q", "R"], [1, 1], "a list such as"),
        (local_level, VARIANCES, [1], "each of the 2 parameters"),
        (local_level, VARIANCES, [0, 1], "strictly within"),
        (lambda Q, R: (Q, R), VARIANCES, [1, 1], "must return a StateSpace"),
        (lambda Q, R: ll.StateSpace(1, 1, Q, R), VARIANCES, [1, 1], "not stationary"),
    ],
)
def test_bad_input_is_named(build, parameters, guess, words):
    with pytest.raises(ValueError, match=words):
        ll.fit_state_space(build, NILE, parameters, guess)
