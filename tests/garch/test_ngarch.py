"""NGARCH against `arch`, the manual's own recursion, and simulation."""

import numpy as np
import pytest
from arch import univariate
from own_parts import NAGARCH

import lessons_lib as ll

TRUTH = {"mu": 0.0, "omega": 0.1, "alpha1": 0.05, "gamma1": 0.8, "beta1": 0.8}


def test_it_has_the_estimates_and_errors_of_arch(sp500):
    theirs = univariate.ConstantMean(sp500, volatility=univariate.NGARCH()).fit(disp="off")
    ours = ll.NGARCH().fit(sp500)
    order = ["mu", "omega", "alpha[1]", "theta[1]", "beta[1]"]
    np.testing.assert_allclose(ours.params, theirs.params[order], rtol=0.01, atol=3e-4)
    np.testing.assert_allclose(ours.std_errors(), theirs.std_err[order], rtol=0.03)
    run = ll.NGARCH().filter(dict(zip(TRUTH, theirs.params[order], strict=True)), sp500)
    np.testing.assert_allclose(run.volatility[500:], theirs.conditional_volatility[500:], 1e-9)


def test_it_is_the_manuals_recursion(dem_gbp):
    ours, theirs = ll.NGARCH().fit(dem_gbp), NAGARCH().fit(dem_gbp)
    np.testing.assert_allclose(ours.params, theirs.params, rtol=1e-5)
    assert ll.NGARCH().fit(dem_gbp, fast=False).loglik == pytest.approx(ours.loglik)


@pytest.mark.parametrize("shape", [{}, {"nu": 12.0, "skew": -0.3}])
def test_its_long_run_and_forecasts_are_those_of_a_simulation(shape):
    model, params = ll.NGARCH(dist="skewt" if shape else "normal"), TRUTH | shape
    y = model.simulate(params, 1_000_000)["returns"]
    run = model.filter(params, [*y[:500], -5.0])
    assert run.persistence == pytest.approx(0.05 * 1.64 + 0.8)
    assert run.unconditional_variance == pytest.approx(y.var(), rel=0.01)
    assert run.kurtosis == pytest.approx(y.kurt() + 3, rel=0.03)
    variances = run.state().simulate(20, 100_000, np.random.default_rng(0))[1]
    np.testing.assert_allclose(run.forecast(20)["variance"], variances.mean(axis=0), rtol=0.01)


def test_it_recovers_the_truth_and_keeps_the_persistence_within_one():
    fit = ll.NGARCH().fit(ll.NGARCH().simulate(TRUTH, 10_000, 1)["returns"])
    assert ((fit.params - list(TRUTH.values())).abs() < 3 * fit.std_errors()).all()
    growing = np.random.default_rng(0).normal(size=600) * np.exp(np.arange(600) / 60)
    assert ll.NGARCH().fit(growing).persistence == pytest.approx(1, abs=1e-6)
