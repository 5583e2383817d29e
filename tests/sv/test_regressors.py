"""Regressors in the log variance of SV."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.statespace.mlemodel import MLEModel

import lessons_lib as ll

TRUTH = {"level": -0.5, "phi": 0.9, "sigma": 0.25, "variance_news": 0.4}


def by_hand(n, seed):
    rng = np.random.default_rng(seed)
    news = rng.normal(1.0, 1.0, n)
    x, y = -0.5 + 0.4 / 0.1, []
    for value in news:
        x = -0.5 + 0.9 * (x + 0.5) + 0.4 * value + 0.25 * rng.normal()
        y.append(np.exp(x / 2) * rng.normal())
    return pd.Series(y), pd.DataFrame({"news": news})


def model(likelihood="kalman"):
    return ll.SV(likelihood=likelihood, mean="zero", inliers="none", variance_x=["news"])


def test_the_kalman_likelihood_is_that_of_statsmodels():
    y, x = by_hand(500, 0)
    inputs = 0.4 * x["news"].to_numpy()
    peer = MLEModel(np.log(y.to_numpy() ** 2), k_states=1)
    for name, value in {
        "design": 1, "selection": 1, "transition": 0.9, "state_cov": 0.25**2,
        "obs_cov": np.pi**2 / 2,
    }.items():  # fmt: skip
        peer[name] = [[value]]
    peer["obs_intercept"] = [-np.euler_gamma - np.log(2)]
    peer["state_intercept"] = [np.append(inputs[1:], 0) - 0.5 * 0.1]
    peer.ssm.initialize_known([-0.5 + 9 * inputs.mean() + inputs[0]], [[0.25**2 / 0.19]])
    assert model().filter(TRUTH, y, x=x).loglik == pytest.approx(peer.ssm.loglike(), abs=1e-6)


@pytest.mark.parametrize("likelihood", ["kalman", "exact"])
def test_the_truth_is_recovered_in_any_units(likelihood):
    y, x = by_hand(4000, 1)
    fit = model(likelihood).fit(y, x=x)
    assert ((fit.params - pd.Series(TRUTH)).abs() < 3 * fit.std_errors()).all()
    other = model(likelihood).fit(y / 100, x=x * 1000)
    assert other.params["variance_news"] * 1000 == pytest.approx(fit.params["variance_news"], 1e-3)
    np.testing.assert_allclose(other.volatility * 100, fit.volatility, rtol=1e-2)


def test_the_lanes_give_the_plain_filters_estimates():
    y, x = by_hand(300, 3)
    quick, plain = (model("exact").fit(y, x=x, fast=fast) for fast in (True, False))
    np.testing.assert_allclose(quick.params, plain.params, atol=1e-3)
    np.testing.assert_allclose(quick.std_errors(), plain.std_errors(), rtol=1e-2)


def test_a_simulation_and_a_forecast_follow_the_regressors():
    y, x = by_hand(20_000, 2)
    logs = np.log(model().simulate(TRUTH, len(x), x=x)["variance"]).to_numpy()
    design = np.column_stack([np.ones(len(x) - 1), logs[:-1], x["news"][1:]])
    found = np.linalg.lstsq(design, logs[1:], rcond=None)[0]
    np.testing.assert_allclose(found, [-0.05, 0.9, 0.4], atol=0.015)
    run = model("exact").filter(TRUTH, y[:300], x=x[:300])
    calm, loud = (run.forecast(3, x=pd.DataFrame({"news": [k, 0, 0]})) for k in (0.0, 1.0))
    np.testing.assert_allclose(loud["variance"] / calm["variance"], np.exp([0.4, 0.36, 0.324]))


def test_a_constant_regressor_is_refused():
    y, x = by_hand(300, 0)
    with pytest.raises(ValueError, match="news"):
        model().fit(y, x=x * 0 + 1)
