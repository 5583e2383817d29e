import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.univariate import HARX
from scipy import optimize, stats

import lessons_lib as ll

pytestmark = pytest.mark.filterwarnings("error")
DAYS = ll.load_dataset("sp500_range")
Y = ll.log_returns(DAYS["close"]).iloc[2000:2800]
X = ll.range_variance(DAYS["high"], DAYS["low"]).to_frame("rv").loc[Y.index]
LEVELS, LOGS, REALISED = ll.HAR(), ll.HAR(form="logs"), ll.RealisedGARCH()
SLOPES = {"beta1": 0.35, "beta5": 0.3, "beta22": 0.2}
TRUTHS = {
    LEVELS: {"mu": 0.03, "omega": 0.1, **SLOPES, "scale": 1.4, "sigma": 0.3},
    LOGS: {"mu": 0.03, "omega": -0.1, **SLOPES, "scale": 1.4, "sigma": 0.6},
    REALISED: {
        "mu": 0.03, "omega": 0.15, "beta": 0.55, "gamma": 0.4, "xi": -0.4, "phi": 1.0,
        "tau1": -0.1, "tau2": 0.08, "sigma": 0.4,
    },
}  # fmt: skip
each_model = pytest.mark.parametrize("model", TRUTHS, ids=lambda model: model.name)


@pytest.mark.parametrize("lags", [(1, 5, 22), (2, 10)])
@pytest.mark.parametrize("form", ["levels", "logs"])
def test_har_has_archs_coefficients_errors_and_forecasts(form, lags):
    v = X["rv"] if form == "levels" else np.log(X["rv"])
    theirs = HARX(v, lags=list(lags), rescale=False).fit(disp="off")
    fit, names = ll.HAR(form=form, lags=lags).fit(Y, x=X), ["omega", *(f"beta{k}" for k in lags)]
    assert fit.params[names].tolist() == pytest.approx(theirs.params[:-1].tolist(), rel=1e-8)
    assert fit.std_errors()[names].tolist() == pytest.approx(theirs.std_err[:-1].tolist(), rel=1e-5)
    ahead = theirs.forecast(horizon=30)
    mean, spread = ahead.mean.iloc[-1].to_numpy(), ahead.variance.iloc[-1].to_numpy()
    expected = fit.params["scale"] * (mean if form == "levels" else np.exp(mean + spread / 2))
    assert fit.forecast(30)["variance"].tolist() == pytest.approx(expected, rel=1e-6)


def test_har_with_a_fixed_slope_is_a_restricted_regression():
    v = np.log(X["rv"])
    means = pd.DataFrame({k: v.rolling(k).mean().shift() for k in (1, 5, 22)}).dropna()
    ols = sm.OLS(v[22:] - 0.2 * means[1], sm.add_constant(means[[5, 22]])).fit()
    fit, free = replace(LOGS, fixed={"beta1": 0.2}).fit(Y, x=X), ["omega", "beta5", "beta22"]
    assert fit.params[free].tolist() == pytest.approx(ols.params.tolist())
    classical = ols.bse * math.sqrt(ols.df_resid / ols.nobs)
    assert fit.std_errors("hessian")[free].tolist() == pytest.approx(classical.tolist(), rel=1e-5)
    assert (fit.std_resid**2).mean() == pytest.approx(1, abs=1e-5)  # which is what the scale is for


def plain_realised_garch(p, y, x):
    mu, omega, beta, gamma, xi, phi, tau1, tau2, sigma = p
    log_h, of_returns, of_measure = math.log(np.var(y)), 0.0, 0.0
    for r, log_x in zip(y.tolist(), np.log(x).tolist(), strict=True):
        z = (r - mu) / math.exp(log_h / 2)
        u = log_x - xi - phi * log_h - tau1 * z - tau2 * (z * z - 1)
        of_returns -= (math.log(2 * math.pi) + log_h + z * z) / 2
        of_measure -= (math.log(2 * math.pi * sigma**2) + (u / sigma) ** 2) / 2
        log_h = omega + beta * log_h + gamma * log_x
    return of_returns, of_measure, math.exp(log_h)


def test_realised_garch_is_at_the_peak_of_a_plain_twin():
    fit, data = REALISED.fit(Y, x=X), (Y.to_numpy(), X["rv"].to_numpy())
    of_returns, of_measure, tomorrow = plain_realised_garch(fit.theta, *data)
    assert fit.returns_loglik == pytest.approx(of_returns, rel=1e-12)
    assert fit.loglik == pytest.approx(of_returns + of_measure, rel=1e-12)
    assert fit.forecast(1).loc[1, "variance"] == pytest.approx(tomorrow, rel=1e-12)
    peak = optimize.minimize(
        lambda p: -sum(plain_realised_garch(p.tolist(), *data)[:2]) / len(Y),
        list(TRUTHS[REALISED].values()), method="SLSQP", tol=1e-12,
        bounds=[(value - 0.5, min(value + 0.5, 0.95) if i == 2 else value + 0.5)
                for i, value in enumerate(fit.theta)],
    )  # fmt: skip
    assert fit.theta == pytest.approx(peak.x, abs=1e-4)


@each_model
def test_intervals_cover_the_simulated_truth(model):
    truth, ratios = pd.Series(TRUTHS[model]), []
    for seed in range(50):
        path = model.simulate(truth, 1200, seed)
        fit = model.fit(path["returns"], x=path)
        assert fit.converged
        ratios.append((fit.params - truth) / fit.std_errors())
    ratios = pd.DataFrame(ratios)
    assert 0.92 < (ratios.abs() < 1.96).mean(axis=None) < 0.98
    assert ratios.std().between(0.7, 1.3).all()


@each_model
@pytest.mark.parametrize("dist", ["normal", "t"])
def test_forecasts_are_the_mean_of_the_paths_and_settle_at_the_long_run(model, dist):
    truth = TRUTHS[model] | ({"nu": 6.0} if dist == "t" else {})
    run = replace(model, dist=dist).filter(truth, Y, x=X)
    rng = np.random.default_rng(0)
    returns, h = run.state().simulate(15, 60_000, rng)
    forecast = run.forecast(2000)["variance"]
    assert h.mean(axis=0) == pytest.approx(forecast[:15], rel=0.012)
    assert returns.var(axis=0) == pytest.approx(forecast[:15], rel=0.05)
    assert forecast.iloc[-1] == pytest.approx(run.unconditional_variance, rel=1e-6)


@each_model
def test_a_filter_retraces_a_simulation(model):
    path = model.simulate(TRUTHS[model], 300)
    run = model.filter(TRUTHS[model], path["returns"], x=path)
    assert run.variance[100:].tolist() == pytest.approx(path["variance"][100:].tolist())


@each_model
@pytest.mark.parametrize("factor", [0.01, 1e6])
def test_any_unit_gives_the_same_fit(model, factor):
    model = replace(model, dist="t")
    fit, other = model.fit(Y, x=X), model.fit(factor * Y, x=factor**2 * X)
    assert (other.variance / factor**2)[22:].tolist() == pytest.approx(
        list(fit.variance[22:]), 1e-5
    )
    assert other.loglik == pytest.approx(fit.loglik - fit.nobs * math.log(factor), abs=1e-5)
    assert other.forecast()["variance"][10] / factor**2 == pytest.approx(
        fit.forecast()["variance"][10], rel=1e-5
    )
    assert other.std_errors()["sigma"] == pytest.approx(fit.std_errors()["sigma"], rel=1e-4)


@each_model
@pytest.mark.parametrize(
    "options",
    [
        {"horizon": [1, 5], "window": 500},
        {"carry": True, "risk_method": "historical"},
        {"risk_horizon": 3, "carry": True},
    ],
)
def test_no_later_measure_reaches_a_forecast_but_the_origins_does(model, options):
    changed = X.copy()
    changed.iloc[790:] *= 3
    one, other = (
        ll.walk_forward(model, Y, 785, 100, x=x, risk=0.05, **options).set_index("origin")
        for x in (X, changed)
    )
    before = one.index < Y.index[790]
    pd.testing.assert_frame_equal(one[before], other[before])
    assert (one["variance"][~before] < other["variance"][~before]).all()
    assert (one["failure"] == "").all()


@each_model
def test_a_walk_forward_starts_with_the_fits_own_forecast_and_risk(model):
    model = replace(model, dist="skewt")
    row = ll.walk_forward(model, Y, 799, x=X, risk=0.01).iloc[0]
    fit = model.fit(Y[:799], x=X)
    assert row["variance"] == pytest.approx(fit.forecast(1, dates=True)["variance"].iloc[0])
    assert row[["VaR 0.01", "ES 0.01"]].tolist() == pytest.approx(ll.value_at_risk(fit).tolist())
    with pytest.raises(ValueError, match="forecasts its own measure"):
        fit.forecast(1, x=X)


def test_the_true_model_wins_a_contest_and_passes_its_backtest():
    models, breaches = [ll.GARCH(), REALISED], 0
    for seed in range(5):
        path = REALISED.simulate(TRUTHS[REALISED], 3000, seed)
        tables = ll.contest(
            models, path["returns"], x=path, refit_every=2000, risk=0.05, carry=True
        )
        assert ll.league_table(tables).index[0] == REALISED.name
        breaches += int(ll.backtest(tables[REALISED.name], 0.05)["breaches"])
    assert stats.binomtest(breaches, 5 * 2000, 0.05).pvalue > 0.05


def test_a_joint_likelihood_is_never_set_beside_one_of_the_returns():
    garch, har, realised = ll.fit_all([ll.GARCH(), LOGS, REALISED], Y, x=X)
    with pytest.raises(ValueError, match="returns_loglik"):
        ll.compare([garch, realised])
    with pytest.raises(ValueError, match="different data"):
        ll.compare([har, LOGS.fit(Y, x=X * 1.5)])
    assert ll.compare([har, realised])["bic"].idxmin() == REALISED.name
    assert garch.returns_loglik == garch.loglik
    assert har.returns_loglik == pytest.approx(
        stats.norm.logpdf(Y, har.mean, har.volatility)[22:].sum()
    )
    assert "do not compare" in str(ll.coefficient_table([garch, har]).attrs["notes"])
    assert "joint AIC" in realised.summary()
    assert "by least squares" in har.summary()
    with pytest.raises(ValueError, match="wald_test"):
        ll.lr_test(replace(LOGS, fixed={"beta22": 0.0}).fit(Y, x=X), har)


def test_the_three_tests_agree_on_leverage_and_the_residual_checks_run():
    path = REALISED.simulate(TRUTHS[REALISED] | {"tau1": -0.03}, 1500)
    small, fit = (
        m.fit(path["returns"], x=path) for m in (replace(REALISED, fixed={"tau1": 0}), REALISED)
    )
    wald = ll.wald_test(fit, {"tau1": 0}).statistic
    assert ll.lr_test(small, fit).statistic == pytest.approx(wald, rel=0.05)
    assert min(fit.diagnostics()["pvalue"].min(), ll.li_mak(fit).pvalue) > 0.01
    impact = fit.news_impact([-2.0, 2.0]).tolist()
    assert impact[0] > impact[1]


def test_a_negative_forecast_gives_way_to_the_longest_mean():
    model = ll.HAR(lags=(1, 2))
    params = {"mu": 0, "omega": 1.0, "beta1": -1.0, "beta2": 0.0, "scale": 2.0, "sigma": 0.5}
    run = model.filter(params, [1, -1, 1, -1], x=pd.DataFrame({"rv": [1, 0.5, 3.5, 4.5]}))
    assert run.variance[2:].tolist() == [2 * 0.5, 2 * 2.0]
    assert run.forecast(2)["variance"].tolist() == [2 * 4.0, 2 * 4.25]
    assert "on 2 of the days" in run.notes[-1]
    assert (run.fan(5) > 0).all(axis=None)


def spoiled(value):
    return X.mask((X.index == "2008-03-03")[:, np.newaxis], value)


@pytest.mark.parametrize("model", [LEVELS, REALISED], ids=lambda model: model.name)
@pytest.mark.parametrize(
    ("y", "x", "words"),
    [
        (Y, X / 1e4, r"multiply it by 100\*\*2\."),
        (Y / 100, X, r"divide it by 100\*\*2"),
        (Y, X * 252, "divide it by 252"),
        (Y, X * 252e-4, "annualised, and in squared decimals"),
        (Y, X**0.5, "like a volatility"),
        (Y, (252 * X) ** 0.5, "like a volatility"),
        (Y / 100, X**0.5 / 100, "like a volatility"),
        (Y, np.log(X), "not its logarithm"),
        (Y, spoiled(0.0), "2008-03-03 it is 0"),
        (Y, spoiled(np.nan), "nan at 2008-03-03"),
        (Y, X * 0 + 2, "constant"),
        (Y, X[5:], "no row for 5"),
        (Y, None, "pass x="),
        (Y[::-1], X, "oldest to newest"),
        (Y[:30], X, "too short"),
    ],
)
def test_a_bad_measure_is_refused_with_its_cause(model, y, x, words):
    with pytest.raises(ValueError, match=words):
        model.fit(y, x=x)


def test_a_walk_forward_refuses_a_late_zero_at_once_and_a_doubtful_size_gets_a_note():
    with pytest.raises(ValueError, match="2008-03-03 it is 0"):
        ll.walk_forward(LOGS, Y, 200, x=spoiled(0.0))
    assert LOGS.fit(Y, x=X).notes == []
    assert "check its unit" in LOGS.fit(Y, x=X / 5).notes[0]


def test_no_year_of_the_true_range_is_taken_for_a_volatility():
    y, x = ll.log_returns(DAYS["close"]), ll.range_variance(DAYS["high"], DAYS["low"]).rename("rv")
    for first in range(0, len(y) - 250, 50):
        assert LOGS.filter(TRUTHS[LOGS], y.iloc[first : first + 250], x=x).notes == []


@pytest.mark.parametrize(
    "options",
    [{"lags": 22}, {"lags": ()}, {"lags": (1, 1)}, {"lags": (0, 5)}, {"lags": range(1, 10**9)},
     {"form": "log"}, {"dist": "cauchy"}, {"measure": X["rv"]}, {"fixed": {"alpha1": 0}}],
)  # fmt: skip
def test_bad_options_are_refused_by_name(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        ll.HAR(**options)


def weekly(dataset, column):
    """Weekly returns, and the sum of their squared daily ones: a coarse but real measure."""
    y = ll.log_returns(ll.load_dataset(dataset)[column].dropna())
    y, rv = y.resample("W").sum(), (y**2).resample("W").sum().rename("rv")
    return y[rv > 0], rv


@each_model
@pytest.mark.parametrize("market", [("ecb_euro_rates", "chf"), ("wti", "usd_per_barrel")])
def test_the_franc_and_oil_get_sound_forecasts(model, market):
    y, rv = weekly(*market)
    fit = replace(model, dist="t").fit(y, x=rv)
    assert fit.converged
    assert fit.forecast(20)["variance"].between(y.var() / 10, y.var() * 10).all()
    assert ("outlier" in " ".join(fit.notes)) == (market[1] == "chf")


@each_model
def test_a_peg_gets_a_note(model):
    y = Y.where(np.arange(len(Y)) % 3 == 0, 0.0)
    assert "as on a peg" in model.fit(y, x=X).notes[0]


def test_realised_garchs_news_impact_averages_its_two_equations_over_the_measures_error():
    p, shocks, h = TRUTHS[REALISED], np.array([-3.0, 0.0, 2.0]), 2.5
    z, u = shocks / math.sqrt(h), stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)[:, np.newaxis]
    log_s = (
        p["xi"] + p["phi"] * math.log(h) + p["tau1"] * z + p["tau2"] * (z**2 - 1) + p["sigma"] * u
    )
    tomorrow = np.exp(p["omega"] + p["beta"] * math.log(h) + p["gamma"] * log_s).mean(axis=0)
    np.testing.assert_allclose(REALISED.filter(p, Y, x=X).news_impact(shocks, h), tomorrow, 1e-4)


@pytest.mark.parametrize("model", [LEVELS, LOGS], ids=lambda model: model.name)
def test_hars_start_is_its_peak_if_the_shocks_are_normal(model):
    fit = model.fit(Y + 1, x=X)
    task = fit.standardised
    np.testing.assert_allclose(
        task.map.to_user(task.model.starts(task.sample)), fit.params, rtol=1e-4
    )
