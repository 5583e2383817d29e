import numpy as np
import pytest
from scipy import stats

import lessons_lib as ll
from lessons_lib.core.specification import read_theta
from lessons_lib.data.sample import NO_DATA

TRUTH = {"omega": 0.05, "alpha1": 0.1, "beta1": 0.85, "nu": 7.0}


@pytest.mark.parametrize("dist", ["normal", "t"])
@pytest.mark.parametrize("level", [0.001, 0.05])
def test_var_and_es_equal_scipys_quantile_and_integral(sp500, dist, level):
    fit = ll.GJR(ar_lags=1, dist=dist).fit(sp500)
    mean, _, volatility = fit.forecast(1).loc[1]
    nu = fit.params.get("nu", 1e9)
    law = stats.t(nu, mean, volatility * np.sqrt(1 - 2 / nu))
    expected = [-law.ppf(level), -law.expect(ub=law.ppf(level), conditional=True)]
    np.testing.assert_allclose(ll.value_at_risk(fit, level), expected, rtol=1e-6)


@pytest.mark.parametrize(
    "model",
    [ll.SV(), ll.SV(dist="t"), ll.SV(True, likelihood="exact"), ll.FuzzyGARCH(2, 1)],
    ids=str,
)
def test_any_models_risk_is_that_of_its_own_simulations(sp500, model):
    fit = model.fit(sp500[-800:])
    draws = fit.state().simulate(1, 2_000_000, np.random.default_rng(0))[0]
    quantile = np.quantile(draws, 0.01)
    np.testing.assert_allclose(
        ll.value_at_risk(fit), [-quantile, -draws[draws < quantile].mean()], rtol=0.01
    )


def test_svs_mixture_has_a_fatter_tail_than_a_normal_of_its_variance(sp500):
    fit = ll.SV(mean="zero").fit(sp500)
    assert ll.value_at_risk(fit)["VaR"] > 1.05 * 2.326 * fit.forecast(1)["volatility"][1]


def test_filtered_historical_simulation_rescales_the_residuals(sp500):
    fit = ll.GARCH().fit(sp500[:999])
    worst, (mean, _, volatility) = np.sort(fit.std_resid)[:10], fit.forecast(1).loc[1]
    expected = -mean - volatility * np.array([worst[-1], worst.mean()])
    np.testing.assert_allclose(ll.value_at_risk(fit, method="historical"), expected)


def test_over_several_days_independent_returns_follow_the_root_of_time():
    run = ll.ARCH(mean="zero").filter({"omega": 1.0, "alpha1": 0.0}, [1.0, -1.0])
    np.testing.assert_allclose(
        ll.value_at_risk(run, horizon=9), 3 * ll.value_at_risk(run), rtol=0.02
    )


def test_walk_forward_gives_each_days_risk(sp500):
    table = ll.walk_forward(ll.SV(), sp500, 5027, horizon=2, risk=[0.01, 0.05])
    expected = ll.value_at_risk(ll.SV().fit(sp500[:5027]), 0.05)
    np.testing.assert_allclose(table.loc[0, ["VaR 0.05", "ES 0.05"]].astype(float), expected)
    assert table["VaR 0.01"].isna().equals(table["horizon"] == 2)
    assert ll.backtest(table, 0.05)["days"] == 3


@pytest.mark.parametrize("limit", [1e-9, 1.0, 2.5, 9.0, 50.0])
def test_the_backtests_equal_archs(sp500, limit):
    peer = pytest.importorskip("arch.univariate.backtest")
    var = np.full(len(sp500), limit)
    pairs = [
        (ll.kupiec(sp500, var, 0.05), peer.kupiec_pof(sp500, var, 0.05)),
        (ll.christoffersen(sp500, var), peer.christoffersen_independence(sp500, var)),
        (
            ll.christoffersen(sp500, var, 0.01),
            peer.christoffersen_conditional_coverage(sp500, var, 0.01),
        ),
    ]
    for ours, theirs in pairs:
        assert (ours.statistic, ours.pvalue) == pytest.approx((theirs.stat, theirs.pval), abs=1e-8)


@pytest.mark.parametrize("returns", [[0.0], [0.0] * 300, [-9.0] * 300, [0.0] * 299 + [-9.0]])
def test_every_test_is_defined_with_no_breach_or_nothing_else(returns):
    var, es = np.full(len(returns), 2.0), np.full(len(returns), 3.0)
    for test in (
        ll.kupiec(returns, var),
        ll.christoffersen(returns, var, 0.01),
        ll.shortfall_test(returns, var, es),
    ):
        assert np.isfinite(test.statistic)
        assert 0 <= test.pvalue <= 1


def rejections(level, shrink_var=1.0, shrink_es=1.0, runs=1000, days=2500):
    model = ll.GARCH(mean="zero", dist="t")
    y, h = model.run(read_theta(model, TRUTH), NO_DATA)[1].simulate(
        days, runs, np.random.default_rng(3)
    )
    law = stats.t(7, scale=np.sqrt(5 / 7))
    var, es = (
        -law.ppf(level) * shrink_var,
        -law.expect(ub=law.ppf(level), conditional=True) * shrink_es,
    )
    pvalues = [
        [
            ll.kupiec(x, var * s, level).pvalue, ll.christoffersen(x, var * s).pvalue,
            ll.christoffersen(x, var * s, level).pvalue,
            ll.shortfall_test(x, var * s, es * s).pvalue,
        ]
        for x, s in zip(y, np.sqrt(h), strict=True)
    ]  # fmt: skip
    return (np.array(pvalues) < 0.05).mean(axis=0)


def test_they_hold_their_size_on_a_correct_model():
    np.testing.assert_allclose(rejections(0.05), 0.05, atol=0.02)
    assert (rejections(0.01) < 0.07).all()  # 25 breaches are few for chi-square


def test_they_have_power():
    assert rejections(0.05, shrink_var=0.85, runs=100)[0] > 0.9
    assert rejections(0.05, shrink_es=0.88, runs=100)[3] > 0.9


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda fit: ll.value_at_risk(fit, 0.99), "give 0.01"),
        (lambda fit: ll.value_at_risk(fit.model), "takes a fit"),
        (lambda fit: ll.value_at_risk(fit, 0.001, "historical"), "needs 999"),
        (lambda fit: ll.value_at_risk(fit, 0.001, "historical", horizon=10), "needs 999"),
        (lambda fit: ll.kupiec(fit.resid, -fit.volatility), "minus the quantile"),
        (lambda fit: ll.kupiec(fit.resid[1:], fit.volatility[:-1]), "different labels"),
        (lambda fit: ll.shortfall_test(fit.resid, 2 * fit.volatility, fit.volatility), "swapped"),
        (lambda fit: ll.backtest(fit.forecast()), "risk=0.01"),
    ],
)
def test_bad_input_is_named(sp500, call, words):
    with pytest.raises(ValueError, match=words):
        call(ll.GARCH().fit(sp500[:300]))


@pytest.mark.filterwarnings("ignore:The series is always positive")
def test_a_series_whose_var_is_a_gain_is_backtested_like_any_other(dem_gbp):
    tables = [ll.walk_forward(ll.GARCH(), dem_gbp + m, refit_every=500, risk=0.05) for m in (0, 3)]
    plain, shifted = (ll.backtest(table, 0.05) for table in tables)
    assert shifted["mean VaR"] == pytest.approx(plain["mean VaR"] - 3)
    assert shifted[["breaches", "joint"]].tolist() == plain[["breaches", "joint"]].tolist()
    assert shifted["shortfall"] == pytest.approx(plain["shortfall"], abs=0.02)
