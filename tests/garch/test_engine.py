"""Any mean with any variance and any shocks: against a plain twin, and what must always hold."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from arch.univariate import GeneralizedError, Normal, SkewStudent, StudentsT
from internals import plain_likelihood
from own_parts import NAGARCH, LeftGumbel, TwoNormals
from scipy import stats
from twins import aparch_step, differences, full_moments, igarch_step, nagarch_step, random_params

import lessons_lib as ll
from lessons_lib.core.specification import read_theta
from lessons_lib.fast import linear

VALUES = {
    "mu": 0.05, "ar1": 0.2, "ar3": -0.1, "ma1": 0.3, "ma2": -0.2, "ma4": 0.1, "dummy": -0.2,
    "level": 0.004, "in_mean": 0.1, "omega": 0.1, "alpha1": 0.06, "alpha2": 0.03, "gamma1": 0.08,
    "gamma2": -0.01, "beta1": 0.6, "beta2": 0.15, "alpha": 0.1, "shift": 0.5, "beta": 0.7,
    "variance_dummy": -0.03, "variance_level": 0.002, "skew": -0.3, "share": 0.15, "ratio": 4.0,
    "delta": 1.4, "rho": 0.95, "phi": 0.05, "d": 0.4,
}  # fmt: skip
BOTH = ["dummy", "level"]
MODELS = [
    ll.GARCH(ar_lags=[1, 3], mean_x=BOTH, dist="ged"),
    ll.GJR(ma_lags=[1, 4], dist="skewt"),
    ll.GJR(dist="skewt", presample="unconditional"),
    ll.GJR(
        2,
        2,
        ar_lags=1,
        ma_lags=2,
        in_mean="volatility",
        mean_x=["level"],
        variance_x=BOTH,
        dist="t",
    ),
    ll.GARCH(mean="zero", in_mean="variance", presample=0.8, dist=TwoNormals()),
    ll.GJR(2, 1, ar_lags=1, mean_x=["dummy"], dist=LeftGumbel()),
    ll.EGARCH(in_mean="log", variance_x=BOTH),
    ll.EGARCH(2, 2, ar_lags=[3], dist="ged", presample="unconditional"),
    ll.EWMA(mean="constant", ma_lags=1, dist="skewt"),
    NAGARCH(ma_lags=1, in_mean="volatility", variance_x=["level"], dist="skewt"),
    ll.APARCH(ar_lags=1, variance_x=["level"], dist="skewt", presample=0.8),
    ll.IGARCH(variance_x=["level"], dist="t"),
    ll.ComponentGARCH(ar_lags=1, variance_x=BOTH, dist="t"),
    ll.ComponentGARCH(presample="unconditional"),
    ll.FIGARCH(ar_lags=1, mean_x=["dummy"], variance_x=["level"], dist="skewt", truncation=30),
    ll.FIGARCH(ma_lags=1, in_mean="volatility", truncation=12),
]


def params_of(model):
    values = VALUES | {"nu": 1.4 if model.dist == "ged" else 7.0}
    if isinstance(model, ll.EGARCH):
        values |= {"alpha1": 0.3, "beta1": 0.75}
    if isinstance(model, ll.APARCH):
        values |= {"alpha1": 0.15, "gamma1": 0.4, "beta1": 0.75}
    if isinstance(model, ll.FIGARCH):
        values |= {"phi": 0.15, "beta": 0.35}
    return {p.name: values[p.name] for p in model.parameters}


def regressors(model, n):
    rng = np.random.default_rng(2)
    table = pd.DataFrame({"dummy": rng.random(n) < 0.3, "level": 20 + 5 * rng.standard_normal(n)})
    return (
        table.set_index(pd.bdate_range("2001-01-01", periods=n))
        if model.traits.regressors
        else None
    )


def cut(x, days):
    return None if x is None else x.iloc[days]


def simulated(model, n, seed=0):
    x = regressors(model, n)
    return model.simulate(params_of(model), n, seed, x=x)["returns"], x


def twin_terms(model, params, y, x):
    steps = {NAGARCH: nagarch_step, ll.APARCH: aparch_step, ll.IGARCH: igarch_step}
    steps |= {ll.ComponentGARCH: "component", ll.FIGARCH: getattr(model, "truncation", None)}
    family = ({ll.EGARCH: "EGARCH", ll.EWMA: "EWMA"} | steps).get(type(model), "GJR")
    shape = [params[name] for name in ("nu", "skew") if name in params]
    falls = SkewStudent().partial_moment(2, 0.0, shape) if model.dist == "skewt" else 0.5
    columns = {} if x is None else {name: x[name].to_numpy(float) for name in x}
    mean, h = full_moments(params, y, columns, family, model.in_mean, model.presample, falls)
    e = y[len(y) - len(h) :] - mean
    if isinstance(model.dist, TwoNormals):
        share, calm = params["share"], h / (1 - params["share"] + params["share"] * params["ratio"])
        parts = [stats.norm.pdf(e, scale=np.sqrt(v)) for v in (calm, params["ratio"] * calm)]
        return mean, h, np.log((1 - share) * parts[0] + share * parts[1])
    if isinstance(model.dist, LeftGumbel):
        scale = np.sqrt(6 * h) / math.pi
        return mean, h, stats.gumbel_l.logpdf(e, np.euler_gamma * scale, scale)
    peer = {"normal": Normal, "t": StudentsT, "skewt": SkewStudent, "ged": GeneralizedError}
    return mean, h, peer[model.dist]().loglikelihood(shape, e, h, individual=True)


@pytest.fixture(params=MODELS, ids=lambda model: model.name)
def model(request):
    return request.param


def test_moments_likelihood_and_derivatives_equal_the_twin(model):
    (y, x), params = simulated(model, 50), params_of(model)
    run, y = model.filter(params, y, x=x), y.to_numpy()
    mean, h, terms = twin_terms(model, params, y, x)
    np.testing.assert_allclose([run.mean.dropna(), run.variance.dropna()], [mean, h], rtol=1e-11)
    assert run.loglik == pytest.approx(terms.sum(), rel=1e-11)

    likelihood = run.model.objective(y, x=x)
    assert likelihood.small_gain == 1e-8  # the derivatives are exact, and not differences
    scores = differences(
        lambda theta: twin_terms(model, dict(zip(params, theta, strict=True)), y, x)[2],
        run.theta,
        1e-6,
    )
    value, gradient, hessian = likelihood.derivatives(run.theta)
    assert value == pytest.approx(run.loglik, rel=1e-12)
    np.testing.assert_allclose(likelihood.scores(run.theta), scores, rtol=1e-6, atol=1e-7)
    np.testing.assert_allclose(gradient, scores.sum(axis=1), rtol=1e-6, atol=1e-6)
    bends = differences(lambda theta: likelihood.derivatives(theta)[1], run.theta, 1e-6)
    np.testing.assert_allclose(hessian, bends, rtol=1e-6, atol=1e-5)


def test_filtering_a_simulation_recovers_its_variances_and_normal_scores(model):
    x, params = regressors(model, 3000), params_of(model)
    path = model.simulate(params, 3000, 1, burn_in=0, x=x)
    if isinstance(model, ll.EWMA):  # its variance dies away
        path, model = path[:400], replace(model, presample=1.0)
    run = model.filter(params, path["returns"], x=x)
    np.testing.assert_allclose(run.variance[-100:], path["variance"][-100:], rtol=1e-8)
    assert stats.kstest(run.normal_scores.dropna(), "norm").pvalue > 0.01


def test_no_moment_depends_on_a_later_return_or_a_later_row_of_x(model):
    model, (y, x), day = replace(model, presample=0.8), simulated(model, 60), 40
    later = np.arange(60) > day
    other_x = None if x is None else x.astype(float).add(0.5 * later, axis=0)
    before = model.filter(params_of(model), y, x=x)
    after = model.filter(params_of(model), y + (np.arange(60) >= day), x=other_x)
    for name in ("mean", "variance"):
        np.testing.assert_array_equal(getattr(before, name)[~later], getattr(after, name)[~later])
    assert before.variance.iloc[day + 1] != after.variance.iloc[day + 1]


def test_tomorrows_distribution_is_the_one_that_the_likelihood_uses(model):
    model, (y, x), params = replace(model, presample=0.8), simulated(model, 60), params_of(model)
    shorter, whole = model.filter(params, y[:-1], x=x), model.filter(params, y, x=x)
    tomorrow, last = shorter.predictive(x=x), y.iloc[-1]
    assert tomorrow.log_density(last) == pytest.approx(whole.loglik - shorter.loglik)
    assert stats.norm.ppf(tomorrow.cdf(last)) == pytest.approx(whole.normal_scores.iloc[-1])
    assert shorter.forecast(3 if x is None else 1, x=x).loc[1, ["mean", "variance"]].tolist() == (
        pytest.approx([whole.mean.iloc[-1], whole.variance.iloc[-1]])
    )


def test_forecasts_fans_and_risk_agree_with_simulated_futures(model):
    y, x = simulated(model, 68)
    run, future = model.filter(params_of(model), y[:60], x=x), cut(x, slice(60, None))
    returns, _ = run.state().simulate(
        8, 400_000, np.random.default_rng(3), run.future_rows(8, future)
    )
    forecast, spread = run.forecast(8, x=future), returns.std(axis=0)
    assert (abs(forecast["mean"] - returns.mean(axis=0)) < 0.007 * spread).all()
    np.testing.assert_allclose(forecast["volatility"], spread, rtol=0.008)
    var, es = ll.value_at_risk(run, 0.025, x=future)
    assert np.mean(returns[:, 0] < -var) == pytest.approx(0.025, abs=0.001)
    assert -returns[returns[:, 0] < -var, 0].mean() == pytest.approx(es, rel=0.015)
    fan = run.fan(8, "returns", [0.025], paths=100_000, x=future)
    assert fan.loc[1, 0.025] == pytest.approx(-var, rel=0.03)


def test_a_fit_is_the_same_in_any_units_of_y_and_x(model):
    y, x = simulated(model, 400 if isinstance(model, ll.EWMA) else 2500)
    fit = model.fit(y, x=x)
    assert fit.converged
    for scale, x_scale in ((1e-4, 1e6), (1e3, 1e-5)):
        presample = model.presample
        presample = presample if isinstance(presample, str) else presample * scale**2
        other = replace(model, presample=presample).fit(
            scale * y, x=None if x is None else x * x_scale
        )
        assert other.loglik + fit.nobs * math.log(scale) == pytest.approx(fit.loglik, abs=1e-5)
        np.testing.assert_allclose(other.variance, scale**2 * fit.variance, rtol=1e-4)
        shifting = ["omega"] * isinstance(model, ll.EGARCH | ll.APARCH)
        shifting += ["mu"] * (model.in_mean == "log")
        ratios = [(f.params / f.std_errors()).drop(shifting) for f in (fit, other)]
        np.testing.assert_allclose(*ratios, rtol=2e-3, atol=1e-4)


@pytest.mark.parametrize("dist", ["skewt", LeftGumbel()], ids=str)
def test_gjrs_long_run_under_skew_agrees_with_a_long_simulation(dist):
    model = ll.GJR(2, 1, "zero", dist=dist)
    params = {
        "omega": 0.1,
        "alpha1": 0.01,
        "alpha2": 0.02,
        "gamma1": 0.1,
        "gamma2": 0.02,
        "beta1": 0.65,
    }
    params |= {"nu": 20.0, "skew": -0.6} if dist == "skewt" else {}
    e = model.simulate(params, 4_000_000, seed=1)["returns"]
    assert e.var() == pytest.approx(model.unconditional_variance(params), rel=0.005)
    assert e.var() > 1.04 * 0.1 / (1 - 0.03 - 0.12 / 2 - 0.65)  # falls are more than half
    assert e.kurt() + 3 == pytest.approx(model.kurtosis(params), rel=0.03)
    np.testing.assert_allclose(model.acf_of_squares(params, 5), ll.acf(e**2, 5)["acf"], atol=0.008)


def test_egarchs_long_run_is_exact_for_light_tails_and_undefined_for_heavy():
    params = {"omega": 0.02, "alpha1": 0.15, "gamma1": -0.1, "beta1": 0.9}
    normal, ged = ll.EGARCH(mean="zero"), ll.EGARCH(mean="zero", dist="ged")
    assert ged.long_run(read_theta(ged, params | {"nu": 2}))[:4] == pytest.approx(
        normal.long_run(read_theta(normal, params))[:4]
    )
    e = ged.simulate(params | {"nu": 1.3}, 2_000_000)["returns"]
    assert e.var() == pytest.approx(ged.unconditional_variance(params | {"nu": 1.3}), rel=0.01)
    skewed = ll.EGARCH(mean="zero", dist="skewt")
    assert math.isnan(skewed.unconditional_variance(params | {"nu": 30, "skew": 0.1}))


def test_a_regressor_counts_at_its_mean_in_the_long_run_and_the_news_impact():
    model = ll.GARCH(mean="zero", variance_x=["level"])
    (y, x), params = simulated(model, 200_000), params_of(model)
    run = model.filter(params, y, x=x)
    assert run.unconditional_variance == pytest.approx(y.var(), rel=0.015)
    assert run.news_impact([2.0], 1.0).iloc[0] == pytest.approx(0.1 + 0.24 + 0.6 + 0.04, rel=1e-3)
    with pytest.raises(ValueError, match="depends on its regressors"):
        model.unconditional_variance(params)


FAST = [
    ll.GARCH(),
    ll.GARCH(mean="zero", presample=0.7),
    ll.GJR(),
    ll.GJR(mean="zero"),
    ll.ARCH(7),
    ll.GARCH(2, 1, mean="zero"),
    ll.GJR(2, 3, ar_lags=[1, 4], dist="skewt"),
    ll.GARCH(3, 2, dist="ged", presample="unconditional"),
]


@pytest.mark.parametrize("days", [2, 333, linear.BLOCK, linear.BLOCK + 1, 2 * linear.BLOCK + 77])
@pytest.mark.parametrize("model", FAST, ids=lambda model: model.name)
def test_each_fast_path_equals_the_loop(model, days):
    rng = np.random.default_rng(0)
    y = 0.1 + rng.standard_t(6, model.traits.lags + days)
    fast, loop = model.objective(y), plain_likelihood(model, y)
    points = np.array([read_theta(model, random_params(model, rng)) for _ in range(9)])
    np.testing.assert_allclose(fast.scorer()(points), loop.scorer()(points), rtol=1e-11)
    for ours, theirs in zip(fast.derivatives(points[0]), loop.derivatives(points[0]), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(
        fast.scores(points[0]), loop.scores(points[0]), rtol=1e-9, atol=1e-11
    )


def test_names_and_the_order_of_parameters():
    model = ll.GJR(
        dist="skewt", ar_lags=[12, 1], ma_lags=1, in_mean="volatility", mean_x=["monday"],
        variance_x="vix", fixed={"mu": 0.0},
    )  # fmt: skip
    assert model.name == (
        "ARMA([1,12],1)-GJR(1,1)-M(volatility)-X(mean: monday; variance: vix)-skewt [mu=0]"
    )
    assert " ".join(p.name for p in model.parameters) == (
        "mu ar1 ar12 ma1 monday in_mean omega alpha1 gamma1 beta1 variance_vix nu skew"
    )
    assert (model.traits.lags, model.traits.arma_terms, model.parameter_count) == (12, 3, 12)
    assert len({model, replace(model), replace(model, fixed={"mu": 0.1})}) == 2


def test_the_summary_writes_out_every_term():
    model = MODELS[3]
    y, x = simulated(model, 300)
    text = " ".join(model.filter(params_of(model), y, x=x).summary().split())
    assert (
        "0.05 + 0.2 y[t-1] + 0.3 e[t-1] - 0.2 e[t-2] + 0.004 level[t] + 0.1 sqrt(h[t]) + e[t]"
        in text
    )
    assert "0.15 h[t-2] - 0.03 dummy[t] + 0.002 level[t]" in text


def test_ljung_box_allows_for_the_coefficients_and_not_for_the_longest_lag(dem_gbp):
    fit = ll.GARCH(ar_lags=[1, 12], ma_lags=1).fit(dem_gbp)
    test = fit.diagnostics(10).iloc[0]
    assert test["pvalue"] == pytest.approx(stats.chi2.sf(test["statistic"], 10 - 3))


def test_a_series_that_was_differenced_twice_gets_a_note(dem_gbp):
    fit = ll.GARCH(mean="zero", ma_lags=1).filter(
        {"ma1": -1.0, "omega": 0.01, "alpha1": 0.1, "beta1": 0.8}, dem_gbp.diff().dropna()
    )
    assert any("not invertible" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"ar_lags": [0, 1]}, "Each of ar_lags"),
        ({"ma_lags": [1, 1]}, "lists a lag twice"),
        ({"ma_lags": "1"}, "ma_lags must be a whole number"),
        ({"in_mean": "vol"}, "'volatility'"),
        ({"in_mean": "log", "mean": "zero"}, "fixed="),
        ({"mean_x": pd.DataFrame({"a": [1]})}, "names of columns"),
        ({"mean_x": ["omega"]}, "a name of its own"),
        ({"mean_x": ["a", "a"]}, "a name of its own"),
        ({"variance_x": ["a"], "presample": "unconditional"}, "depends on the regressors"),
        ({"dist": "skew-t"}, "Did you mean 'skewt'"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(ValueError, match=words):
        ll.GJR(**options)
