"""Tests that a default call reports hold their level. benchmarks/sizes.py has the full record."""

import numpy as np
import pytest
from scipy import stats

import lessons_lib as ll

GARCH = {"mu": 0.0, "omega": 0.02, "alpha1": 0.1, "beta1": 0.88, "nu": 6}


def test_ljung_box_on_clustered_returns_needs_its_robust_form_which_describe_uses():
    series = [ll.GARCH(dist="t").simulate(GARCH, 2000, seed)["returns"] for seed in range(300)]
    robust, plain = ([ll.ljung_box(y, robust=r).pvalue for y in series] for r in (True, False))
    assert 0.02 <= np.mean(np.array(robust) < 0.05) <= 0.08
    assert np.mean(np.array(plain) < 0.05) > 0.4
    assert ll.describe(series[0]).loc["Ljung-Box(10) p-value"].item() == pytest.approx(robust[0])


def test_the_robust_ljung_box_finds_a_true_autocorrelation():
    y = ll.GARCH(ar_lags=1, dist="t").simulate(GARCH | {"ar1": 0.2}, 2000)["returns"]
    assert ll.ljung_box(y, robust=True).pvalue < 0.001


def test_the_diagnostics_of_kalman_sv_seldom_reject_the_truth():
    truth = {"level": 0.0, "phi": 0.97, "sigma": 0.2}
    fits = [ll.SV().fit(ll.SV().simulate(truth, 1000, seed)["returns"]) for seed in range(40)]
    assert (np.mean([fit.diagnostics()["pvalue"] < 0.05 for fit in fits], axis=0) <= 0.1).all()
    assert np.mean([ll.ljung_box(fit.std_resid**2).pvalue < 0.05 for fit in fits]) > 0.5


def test_sign_bias_allows_for_the_estimates_and_still_finds_an_asymmetry(sp500):
    truth = {name: GARCH[name] for name in ("mu", "omega", "alpha1", "beta1")}
    fits = (ll.GARCH().fit(ll.GARCH().simulate(truth, 500, seed)["returns"]) for seed in range(200))
    pvalues = [fit.diagnostics().loc["Sign bias on z", "pvalue"] for fit in fits]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.01
    assert ll.GARCH().fit(sp500).diagnostics().loc["Sign bias on z", "pvalue"] < 1e-6


def test_a_shape_that_was_fitted_is_not_tested(dem_gbp):
    last = {d: ll.GARCH(dist=d).fit(dem_gbp).diagnostics().iloc[-1] for d in ("t", "skewt")}
    assert (last["t"].name, last["t"]["null"]) == ("Skewness on normal scores", "symmetric shocks")
    assert np.isnan(last["skewt"]["pvalue"])
    assert "fitted" in last["skewt"]["null"]


@pytest.mark.parametrize("days", [250, 500, 2000])
def test_kupiecs_test_has_the_right_size_by_the_binomial_distribution(days):
    counts = np.arange(60)
    rejects = [ll.kupiec(-2.0 * (np.arange(days) < x), np.ones(days)).pvalue < 0.05 for x in counts]
    assert 0.02 <= stats.binom.pmf(counts, days, 0.01) @ rejects <= 0.08


def test_mincer_zarnowitz_holds_its_level_on_one_year_with_fat_tails():
    paths = [ll.GARCH(dist="t").simulate(GARCH, 250, seed) for seed in range(200)]
    tables = [path.rename(columns={"returns": "actual"}) for path in paths]
    assert 0.02 <= np.mean([ll.mincer_zarnowitz(t)["pvalue"] < 0.05 for t in tables]) <= 0.08
