"""Nyblom's test and Li and Mak's, against plain twins and statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.stats.diagnostic import breaks_hansen
from twins import differences, garch_moments, garch_terms

import lessons_lib as ll


def twin_slopes(function, fit):
    names = fit.params.index
    return differences(lambda theta: function(dict(zip(names, theta, strict=True))), fit.theta)


def test_nyblom_matches_a_plain_twin(dem_gbp):
    y = dem_gbp.to_numpy()[:600]
    fit = ll.GARCH().fit(y)
    scores = twin_slopes(lambda params: garch_terms(params, y, "sample"), fit).T
    sums, outer = scores.cumsum(axis=0), scores.T @ scores
    single = (sums**2).mean(axis=0) / outer.diagonal()
    joint = np.mean([s @ np.linalg.solve(outer, s) for s in sums])
    assert ll.nyblom(fit)["statistic"].tolist() == pytest.approx([*single, joint], rel=1e-5)


def test_for_a_constant_variance_nyblom_is_hansens_test_in_statsmodels(dem_gbp):
    table = ll.nyblom(ll.ARCH(fixed={"alpha1": 0}).fit(dem_gbp))
    theirs = breaks_hansen(sm.OLS(dem_gbp.to_numpy(), np.ones(len(dem_gbp))).fit())[0]
    assert table["df"].to_dict() == {"mu": 1, "omega": 1, "joint": 2}
    assert table.loc["joint", "statistic"] == pytest.approx(theirs, rel=1e-6)


@pytest.mark.parametrize("model", [ll.GJR(), ll.EGARCH(), ll.SV()], ids=lambda model: model.name)
def test_nyblom_does_not_depend_on_the_unit(sp500, model):
    fit = model.fit(sp500)
    table = ll.nyblom(fit)
    np.testing.assert_allclose(ll.nyblom(model.fit(sp500 / 100)), table, rtol=1e-3, atol=1e-9)
    assert table.notna().all(axis=None)
    assert table.attrs["notes"] == fit.notes


def test_nyblom_passes_over_the_days_that_sv_skips(sp500):
    y = sp500.where(np.arange(len(sp500)) % 10 != 0, 0.0)
    fit = ll.SV().fit(y)
    assert fit.nobs < len(y)
    np.testing.assert_allclose(
        ll.nyblom(fit)["statistic"], ll.nyblom(ll.SV().fit(y[y != 0]))["statistic"], rtol=0.25
    )


def test_nyblom_has_no_joint_statistic_for_collinear_scores(dem_gbp):
    model = ll.GARCH(presample="unconditional", fixed={"alpha1": 0})
    table = ll.nyblom(model.fit(dem_gbp))
    assert table.loc["joint", ["statistic", "pvalue"]].isna().all()
    assert "collinear" in table.attrs["notes"][0]


def test_li_mak_is_the_gain_in_a_regression_of_statsmodels(dem_gbp):
    y = dem_gbp.to_numpy()[:600]
    fit = ll.GARCH(ar_lags=1, dist="t").fit(y)
    slopes = twin_slopes(lambda params: np.log(garch_moments(params, y, "sample")[1]), fit)
    u = fit.std_resid.dropna() ** 2 - (fit.std_resid**2).mean()
    few = sm.add_constant(slopes[:-1].T)
    many = np.column_stack([few, *(u.shift(k, fill_value=0) for k in (1, 2, 3))])
    gain = sm.OLS(u, few).fit().ssr - sm.OLS(u, many).fit().ssr
    test = ll.li_mak(fit, 3)
    assert (test.statistic, test.df, test.lags) == pytest.approx((gain / u.var(ddof=0), 3, 3), 1e-4)


def test_in_a_long_sample_it_is_the_statistic_of_li_and_mak():
    model = ll.ARCH(mean="zero")
    y = model.simulate({"omega": 0.5, "alpha1": 0.5}, 200_000)["returns"]
    fit = model.fit(y)
    u, n = fit.std_resid**2 - 1, len(y)
    slopes = np.array([np.ones(n), y.shift(fill_value=0) ** 2]) / fit.variance.to_numpy()
    past = np.array([u.shift(k, fill_value=0) for k in (1, 2, 3)])
    r, x, information = past @ u / (u @ u), past @ slopes.T / n, slopes @ slopes.T / (2 * n)
    covariance = np.eye(3) - x @ np.linalg.solve(information, x.T) / 4
    statistic = n * r @ np.linalg.solve(covariance, r)
    assert ll.li_mak(fit, 3).statistic == pytest.approx(statistic, rel=0.03)


def test_at_given_parameters_it_is_close_to_arch_lm(sp500):
    run = ll.EWMA().fit(sp500)
    plain = ll.arch_lm(run.std_resid, 10).statistic
    assert ll.li_mak(run).statistic == pytest.approx(plain, rel=0.02)


def test_li_mak_takes_regressors_and_passes_on_the_notes(sp500):
    fit = ll.GJR(variance_x="friday").fit(sp500, x=ll.calendar(sp500.index, "weekday"))
    assert ll.li_mak(fit).notes == fit.notes != []
    kalman, exact = (ll.SV(likelihood=kind).fit(sp500[:400]) for kind in ("kalman", "exact"))
    assert ll.li_mak(kalman).statistic == pytest.approx(ll.li_mak(exact).statistic)


def test_a_lag_that_the_parameters_imitate_exactly_does_not_count():
    y = np.tile([0.5, -2.0, -0.5, 2.0], 100) * np.random.default_rng(0).uniform(0.5, 1.5, 400)
    fit = ll.ARCH(mean="zero").fit(y)
    assert (fit.params["alpha1"], ll.li_mak(fit, 3).df) == (0, 2)
    with pytest.raises(ValueError, match="nothing is left"):
        ll.li_mak(fit, 1)


def test_bad_input_is_refused(dem_gbp):
    fit = ll.GARCH().fit(dem_gbp)
    for call, message in [
        (lambda: ll.li_mak(fit.std_resid), "takes a fit"),
        (lambda: ll.li_mak(fit, 0), "whole number"),
        (lambda: ll.li_mak(fit, 1000), "too many"),
        (lambda: ll.li_mak(ll.EWMA().fit([1.0, -1.0] * 50)), "constant"),
        (lambda: ll.nyblom(ll.GARCH().filter(fit.params, dem_gbp)), "needs estimates"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
