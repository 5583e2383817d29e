"""Simulation, moments and forecasts, against closed forms and against each other."""

import math

import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.arima_process import arma_acf

import lessons_lib as ll
from lessons_lib.core.long_run import half_life
from lessons_lib.core.specification import read_theta

MODEL = ll.GARCH(mean="zero")
RICH = ll.GARCH(2, 2, mean="zero")
RICH_PARAMS = {"omega": 0.2, "alpha1": 0.05, "alpha2": 0.1, "beta1": 0.4, "beta2": 0.25}


def garch(omega, alpha, beta):
    return {"omega": omega, "alpha1": alpha, "beta1": beta}


@pytest.mark.parametrize(("alpha", "beta"), [(0.1, 0.8), (0.5, 0.0), (0.02, 0.979), (0.0, 0.5)])
def test_garch11_equals_its_closed_forms(alpha, beta):
    params, kappa, lags = garch(0.3, alpha, beta), alpha + beta, np.arange(20)
    assert MODEL.persistence(params) == pytest.approx(kappa)
    assert MODEL.unconditional_variance(params) == pytest.approx(0.3 / (1 - kappa))
    assert kappa ** MODEL.half_life(params) == pytest.approx(0.5)
    assert MODEL.kurtosis(params) == pytest.approx(
        3 * (1 - kappa**2) / (1 - kappa**2 - 2 * alpha**2)
    )
    np.testing.assert_allclose(MODEL.arch_weights(params, 20), alpha * beta**lags)
    first = alpha + alpha**2 * beta / (1 - 2 * alpha * beta - beta**2)
    np.testing.assert_allclose(MODEL.acf_of_squares(params, 20), first * kappa**lags, atol=1e-12)


def test_higher_orders_agree_with_a_long_simulation_and_with_arma_theory():
    e = RICH.simulate(RICH_PARAMS, 2_000_000, seed=5)["returns"]
    assert e.var() == pytest.approx(RICH.unconditional_variance(RICH_PARAMS), rel=0.01)
    assert e.kurt() + 3 == pytest.approx(RICH.kurtosis(RICH_PARAMS), rel=0.01)
    theory = RICH.acf_of_squares(RICH_PARAMS, 15)
    np.testing.assert_allclose(theory, arma_acf([1, -0.45, -0.35], [1, -0.4, -0.25], 16)[1:])
    np.testing.assert_allclose(theory, ll.acf(e**2, 15)["acf"], atol=0.005)


def test_arch_weights_are_the_response_to_one_shock():
    y = np.zeros(31)
    model = ll.GARCH(2, 2, mean="zero", presample=1.0)
    quiet = model.filter(RICH_PARAMS, y).variance
    y[0] = 1
    response = (model.filter(RICH_PARAMS, y).variance - quiet)[1:]
    np.testing.assert_allclose(RICH.arch_weights(RICH_PARAMS, 30), response, atol=1e-14)
    assert RICH.arch_weights(RICH_PARAMS, 1).tolist() == [0.05]


def test_the_half_life_of_a_higher_order_is_that_of_its_forecasts():
    run = RICH.filter(RICH_PARAMS, [1.0] * 50 + [5.0, -4.0])
    gaps = run.forecast(40)["variance"] - run.unconditional_variance
    assert (gaps[40] / gaps[39]) ** run.half_life == pytest.approx(0.5)


@pytest.mark.parametrize(("alpha", "beta"), [(0.1, 0.9), (0.06, 0.94), (0.3, 0.7), (0.15, 0.86)])
def test_at_and_past_persistence_one(dem_gbp, alpha, beta):
    params, kappa = garch(0.02, alpha, beta), alpha + beta
    for undefined in (MODEL.unconditional_variance, MODEL.half_life, MODEL.kurtosis):
        assert math.isnan(undefined(params))
    assert MODEL.acf_of_squares(params).isna().all()
    assert np.isfinite(MODEL.simulate(params, 2000).to_numpy()).all()
    run = MODEL.filter(params, dem_gbp)
    f = run.forecast(100)["variance"].to_numpy()
    np.testing.assert_allclose(f[1:], 0.02 + kappa * f[:-1])
    assert run.summary().count("undefined") == 4  # three rows and a note
    assert "nan" not in run.summary()


def test_a_finite_variance_can_lack_a_kurtosis():
    params = {"omega": 0.2, "alpha1": 0.8}
    assert ll.ARCH(mean="zero").unconditional_variance(params) == pytest.approx(1)
    assert math.isnan(ll.ARCH(mean="zero").kurtosis(params))


def test_an_explosion_is_reported_and_not_returned():
    params = garch(1, 2, 2)
    run = MODEL.filter(params, [1.0, -1.0] * 25)
    for overflow in (
        lambda: MODEL.simulate(params, 5000),
        lambda: run.forecast(5000),
        lambda: run.fan(2000, paths=5),
    ):
        with pytest.raises(ValueError, match=r"exploded.*at step \d+"):
            overflow()
    with pytest.raises(ValueError, match="no finite likelihood"):
        MODEL.loglik(params, np.tile([1.0, -1.0], 2000))


def test_simulation_is_seeded_and_leaves_the_global_state_alone():
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    first, again, other = (RICH.simulate(RICH_PARAMS, 50, seed) for seed in (1, 1, 2))
    assert list(first.columns) == ["returns", "variance"]
    assert first.equals(again)
    assert not first.equals(other)
    np.testing.assert_array_equal(np.random.get_state()[1], state)  # noqa: NPY002


def test_parameters_are_recovered_from_a_simulation():
    model = ll.GARCH(2, 1, ar_lags=2)
    truth = {"mu": 0.1, "ar1": 0.4, "ar2": -0.2, "omega": 0.1}
    truth |= {"alpha1": 0.05, "alpha2": 0.1, "beta1": 0.75}
    fit = model.fit(model.simulate(truth, 50_000, seed=2)["returns"])
    assert (abs(fit.params - list(truth.values())) < 3 * fit.std_errors()).all()


def test_simulated_futures_average_to_the_forecast(sp500):
    model = ll.GARCH(2, 2, ar_lags=2)
    run = model.filter({"mu": 0.1, "ar1": 0.6, "ar2": -0.2, **RICH_PARAMS}, sp500)
    returns, _ = run.state().simulate(8, 400_000, np.random.default_rng(0))
    np.testing.assert_allclose(returns.mean(axis=0), run.forecast(8)["mean"], atol=0.01)
    np.testing.assert_allclose(returns.var(axis=0), run.forecast(8)["variance"], rtol=0.01)


def test_the_fan_has_the_known_quantiles_at_the_first_two_steps(dem_gbp):
    run, levels = MODEL.filter(garch(0.01, 0.15, 0.8), dem_gbp), [0.05, 0.5, 0.95]
    h = run.forecast(1)["variance"][1]
    fans = {of: run.fan(2, of, levels, 400_000) for of in ("variance", "volatility", "returns")}
    np.testing.assert_allclose(fans["variance"].loc[1], h)
    second = 0.01 + (0.15 * stats.chi2.ppf(levels, 1) + 0.8) * h
    np.testing.assert_allclose(fans["variance"].loc[2], second, rtol=0.01)
    np.testing.assert_allclose(fans["volatility"] ** 2, fans["variance"], rtol=1e-6)
    np.testing.assert_allclose(fans["returns"].loc[1], stats.norm.ppf(levels) * h**0.5, atol=0.005)


def test_the_cumulative_fan_of_a_constant_variance_grows_with_the_root_of_time():
    fan = MODEL.filter(garch(4, 0, 0), [1.0, -1.0]).fan(9, "cumulative", [0.975], 200_000)
    np.testing.assert_allclose(fan[0.975], 1.96 * 2 * np.sqrt(fan.index), rtol=0.01)


def test_ewma_equals_pandas_and_forecasts_flat(sp500):
    fit = ll.EWMA(0.97).fit(sp500)
    squares = (sp500**2).shift(fill_value=(sp500**2).mean())
    np.testing.assert_allclose(fit.variance, squares.ewm(alpha=0.03, adjust=False).mean())
    assert np.ptp(fit.forecast(50)["variance"]) < 1e-12
    assert fit.params.empty
    assert fit.std_errors().empty
    assert math.isnan(fit.unconditional_variance)
    assert ll.EWMA().simulate({}, 5)["variance"][0] == 1


@pytest.mark.parametrize("shape", [{}, {"nu": 12.0, "skew": -0.4}], ids=["normal", "skewt"])
def test_gjrs_kurtosis_follows_from_the_moments_of_its_daily_factor(shape):
    model = ll.GJR(mean="zero", dist="skewt" if shape else "normal")
    params = {"omega": 0.1, "alpha1": 0.03, "gamma1": 0.12, "beta1": 0.8, **shape}
    z = np.linspace(-200, 200, 400_001)
    chances = (
        np.exp(model.parts.shocks.at_end_of(read_theta(model, params)).log_densities(z, 1.0)) / 1000
    )
    factor = (0.03 + 0.12 * (z < 0)) * z**2 + 0.8
    expected = chances @ z**4 * (1 - (chances @ factor) ** 2) / (1 - chances @ factor**2)
    assert model.kurtosis(params) == pytest.approx(expected, rel=1e-6)


def test_a_unit_root_has_no_half_life():
    assert math.isnan(half_life(np.array([1.0])))
    assert half_life(np.array([0.0, 0.25])) == pytest.approx(1)
