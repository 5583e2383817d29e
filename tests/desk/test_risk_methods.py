"""Historical simulation, Pareto tails, portfolios over several days, and the DQ test."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lessons_lib as ll
from lessons_lib.core.tails import fit_tail

TRUTH = {"mu": 0.0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85, "nu": 5.0}
METHODS = ["model", "historical", "evt"]
WEIGHTS = np.array([0.5, -0.2, 0.7])


def simulated(n, seed=0):
    return ll.GARCH(dist="t").simulate(TRUTH, n, seed)["returns"]


def test_plain_historical_simulation_is_the_kth_worst_of_the_window(sp500):
    y = sp500[-900:]
    table = ll.walk_forward(ll.HistoricalSimulation(299), y, 400, refit_every=50, risk=0.01)
    worst = np.array([np.sort(y[t - 299 : t])[:3] for t in range(400, 900)])
    np.testing.assert_allclose(table["VaR 0.01"], -worst[:, -1])
    np.testing.assert_allclose(table["ES 0.01"], -worst.mean(axis=1))


def test_it_is_breached_at_its_level_on_independent_returns():
    y = np.random.default_rng(0).standard_t(4, 20_000)
    table = ll.walk_forward(ll.HistoricalSimulation(100), y, 100, refit_every=20_000, risk=0.025)
    assert (table["actual"] < -table["VaR 0.025"]).mean() == pytest.approx(0.025, abs=0.002)


def test_filtered_simulation_over_ten_days_is_that_of_a_plain_loop(sp500):
    fit, rng = ll.GJR().fit(sp500), np.random.default_rng(1)
    p, h, sums = fit.params, fit.predictive().variance, 0.0
    for _ in range(10):
        e = np.sqrt(h) * rng.choice(fit.std_resid, 400_000)
        sums = sums + p["mu"] + e
        h = p["omega"] + (p["alpha1"] + p["gamma1"] * (e < 0)) * e**2 + p["beta1"] * h
    edge = np.quantile(sums, 0.01)
    found = ll.value_at_risk(fit, method="historical", horizon=10)
    np.testing.assert_allclose(found, [-edge, -sums[sums <= edge].mean()], rtol=0.025)


@pytest.mark.parametrize("method", ["historical", "evt"])
def test_residuals_repair_the_breach_rate_of_a_model_with_the_wrong_shocks(method):
    """The truth has t shocks and the model normal ones. Each VaR meets the true distribution."""
    rates = []
    for seed in range(40):
        y = simulated(2000, seed)
        true = ll.GARCH(dist="t").filter(TRUTH, y)
        fit, sums = ll.GARCH().fit(y), true.fan(10, "cumulative", np.arange(1, 300) / 1e4, 50_000)
        day, ten = (ll.value_at_risk(fit, 0.01, method, horizon)["VaR"] for horizon in (1, 10))
        rates.append([true.predictive().cdf(-day), np.interp(-ten, sums.loc[10], sums.columns)])
    np.testing.assert_allclose(np.mean(rates, axis=0), 0.01, atol=0.0015)


@pytest.mark.parametrize("law", [stats.t(3), stats.norm(), stats.laplace(), stats.beta(4, 4)])
def test_the_pareto_tail_is_scipys(law):
    z = law.rvs(3000, random_state=0)
    tail = fit_tail(z)
    excesses = np.sort(-z)[-300:] - np.sort(-z)[-301]
    shape, _, scale = stats.genpareto.fit(excesses, floc=0)
    assert [tail.shape, tail.scale] == pytest.approx([shape, scale], abs=2e-4)
    peer = stats.genpareto(tail.shape, tail.threshold, tail.scale)
    var = peer.isf(0.005 / 0.1)
    assert tail.risk(0.005) == pytest.approx((var, peer.expect(lb=var, conditional=True)))


def test_the_pareto_tail_finds_the_quantiles_of_t_shocks():
    law, rng = stats.t(5), np.random.default_rng(0)
    found = [fit_tail(rng.standard_t(5, 5000)).risk(0.001) for _ in range(200)]
    var, es = np.mean(found, axis=0)
    assert var == pytest.approx(law.isf(0.001), rel=0.02)
    # The worst tenth of a t is not yet Pareto, which makes so distant an ES 4% too small.
    assert es / law.expect(lb=law.isf(0.001), conditional=True) == pytest.approx(0.96, abs=0.015)


@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize("method", METHODS)
def test_risk_is_in_the_unit_of_the_returns(ragged, method, horizon):
    for model, y, weights in [
        (ll.GJR(), ragged["sp500"].dropna(), None),
        (ll.DCC(), ragged, WEIGHTS),
    ]:
        per_cent, decimal = (
            ll.value_at_risk(model.fit(y * k), 0.01, method, horizon, weights=weights)
            for k in (1, 0.01)
        )
        np.testing.assert_allclose(decimal * 100, per_cent, rtol=1e-4)


@pytest.mark.parametrize("horizon", [1, 5])
@pytest.mark.parametrize("method", METHODS)
def test_a_walk_sees_nothing_after_its_origin(ragged, method, horizon):
    table = ll.CCC().fit(ragged).returns[-530:]
    changed = pd.concat([table[:515], table[515:] * 5])
    options = {"refit_every": 10, "risk": 0.01, "risk_method": method, "risk_horizon": horizon}
    for walk in (
        lambda r: ll.walk_forward(ll.GARCH(), r["usd"], 500, **options),
        lambda r: ll.walk_portfolio(ll.DCC(), r, WEIGHTS, 500, **options),
    ):
        first, second = (walk(r).query(f"horizon == {horizon}") for r in (table, changed))
        same = first["VaR 0.01"].to_numpy() == second["VaR 0.01"].to_numpy()
        assert same.tolist() == (first["origin"] < table.index[515]).tolist()


@pytest.mark.parametrize("method", METHODS)
def test_a_portfolios_walk_gives_the_risk_of_the_updated_fit(ragged, method):
    table = ll.CCC().fit(ragged).returns[-720:]
    fit = ll.DCC().fit(table[:700]).update(table[700:710])
    for horizon, tolerance in [(1, 1e-6), (10, 0.07)]:  # the walk simulates fewer paths
        walk = ll.walk_portfolio(
            ll.DCC(), table, WEIGHTS, 700, 99, risk=0.05, risk_method=method, risk_horizon=horizon
        )
        row = walk[(walk["origin"] == table.index[709]) & (walk["horizon"] == horizon)]
        expected = ll.value_at_risk(fit, 0.05, method, horizon, weights=WEIGHTS)
        np.testing.assert_allclose(row[["VaR 0.05", "ES 0.05"]].squeeze(), expected, tolerance)
    assert row["actual sum"].item() == pytest.approx((table[710:] @ WEIGHTS).sum())


def test_a_portfolios_day_is_its_predictive_distribution(ragged):
    fit = ll.DCC(ll.GJR(dist="t")).fit(ragged)
    expected = fit.predictive(WEIGHTS).risk(0.01)
    assert ll.value_at_risk(fit, weights=WEIGHTS).tolist() == pytest.approx(expected)


def test_constant_variances_and_correlations_have_a_formula(ragged):
    fit = ll.CCC(ll.ARCH(fixed={"alpha1": 0.0})).fit(ragged)
    mean, deviation = 10 * fit.returns.mean() @ WEIGHTS, (fit.returns @ WEIGHTS).std() * 10**0.5
    q = stats.norm.isf(0.01)
    expected = [deviation * q - mean, deviation * stats.norm.pdf(q) / 0.01 - mean]
    np.testing.assert_allclose(ll.value_at_risk(fit, horizon=10, weights=WEIGHTS), expected, 0.015)


@pytest.mark.parametrize("method", ["model", "historical"])
def test_a_portfolio_over_ten_days_is_that_of_a_plain_simulation_of_dcc(ragged, method):
    fit, rng, paths = ll.DCC().fit(ragged), np.random.default_rng(3), 200_000
    mu, omega, alpha, beta = np.array([margin.params for margin in fit.margins.values()]).T
    a, b, target = *fit.params[["a", "b"]], np.corrcoef(fit.z.T)

    def root(q):
        sizes = np.sqrt(np.diagonal(q, axis1=-2, axis2=-1))
        return np.linalg.cholesky(q / sizes[..., None] / sizes[..., None, :])

    q, past = target, []
    for z in fit.z:
        past.append(np.linalg.solve(root(q), z))
        q = (1 - a - b) * target + a * np.outer(z, z) + b * q
    h, sums = fit.forecast(1).variance.to_numpy(), 0.0
    for _ in range(10):
        new = rng.normal(size=(paths, 3)) if method == "model" else rng.choice(past, paths)
        z = (root(q) @ new[..., None])[..., 0]
        sums = sums + (mu + np.sqrt(h) * z) @ WEIGHTS
        q = (1 - a - b) * target + a * z[:, :, None] * z[:, None, :] + b * q
        h = omega + (alpha * z**2 + beta) * h
    found = ll.value_at_risk(fit, 0.01, method, 10, weights=WEIGHTS)["VaR"]
    assert found == pytest.approx(-np.quantile(sums, 0.01), rel=0.02)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (ll.GARCH(), {"weights": [1, 1]}, "describes a portfolio"),
        (ll.GARCH(), {"method": "evt", "level": 0.2}, "lies outside it"),
        (ll.GARCH(), {"method": "historical", "level": 1e-4, "horizon": 5}, "it needs 9999"),
        (ll.SV(), {"method": "historical", "horizon": 5}, "news of its own"),
        (ll.HistoricalSimulation(50), {}, "needs a window of 99"),
    ],
)
def test_a_risk_that_cannot_be_had_says_why(sp500, model, options, message):
    with pytest.raises(ValueError, match=message):
        ll.value_at_risk(model.fit(sp500[-1000:]), **options)


def test_the_dynamic_quantile_statistic_is_that_of_least_squares():
    y = simulated(1500)
    var = 1.5 * ll.EWMA().fit(y).volatility
    hit = (y < -var) - 0.05
    x = pd.concat([hit * 0 + 1, var, *(hit.shift(k) for k in range(1, 5))], axis=1)[4:].to_numpy()
    fitted = x @ np.linalg.lstsq(x, hit[4:], rcond=None)[0]
    found = ll.dynamic_quantile(y, var, 0.05)
    assert found.statistic == pytest.approx(fitted @ fitted / (0.05 * 0.95))
    assert ll.dynamic_quantile(y / 100, var / 100, 0.05).pvalue == found.pvalue


def test_the_dynamic_quantile_test_holds_its_level_and_sees_a_constant_var():
    q, true, constant = stats.t.isf(0.05, 5) * 0.6**0.5, [], []
    for seed in range(150):
        path = ll.GARCH(dist="t").simulate(TRUTH | {"alpha1": 0.14}, 1000, seed)
        y = path["returns"]
        true.append(ll.dynamic_quantile(y, q * path["variance"] ** 0.5, 0.05, seed=seed).pvalue)
        if seed < 30:
            constant.append(ll.dynamic_quantile(y, y * 0 - y.quantile(0.05), 0.05).pvalue)
    assert stats.kstest(true, "uniform").pvalue > 0.01
    assert np.mean(np.array(constant) < 0.05) > 2 / 3


def test_a_walk_refuses_to_resample_sv_over_several_days(sp500):
    with pytest.raises(ValueError, match="news of its own"):
        ll.walk_forward(ll.SV(), sp500[:1100], risk=0.01, risk_horizon=10, risk_method="evt")
