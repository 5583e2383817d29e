import math
from dataclasses import replace

import numpy as np
import pytest
from own_parts import NAGARCH, PowerModel
from scipy import stats

import lessons_lib as ll

HALVES = {0: 0.5, 1: 0.5}


class Square(ll.Recursion):
    variance_parameters = tuple(p for p in NAGARCH.variance_parameters if p.name != "shift")
    guess = (0.05, 0.1, 0.85)

    @staticmethod
    def step(e, h, omega, alpha, beta):
        return omega + alpha * e**2 + beta * h


@pytest.mark.parametrize(
    ("smaller", "larger", "null", "weights"),
    [
        (ll.GARCH(), ll.GJR(), "gamma1 = 0", {1: 1}),
        (ll.GARCH(), ll.GARCH(2, 1), "alpha2 = 0", HALVES),
        (ll.ARCH(), ll.GARCH(), "beta1 = 0", HALVES),
        (ll.GARCH(mean="zero"), ll.GARCH(), "mu = 0", {1: 1}),
        (ll.GARCH(fixed={"beta1": 0.8}), ll.GARCH(), "beta1 = 0.8", {1: 1}),
        (ll.GJR(fixed={"gamma1": 0}), ll.GARCH(2, 1), "alpha2 = 0", HALVES),
        (ll.GARCH(), ll.GARCH(ar_lags=2), "ar1 = 0, ar2 = 0", {2: 1}),
        (ll.GARCH(), ll.GARCH(variance_x="friday"), "variance_friday = 0", {1: 1}),
        (ll.GARCH(), ll.GARCH(dist="t"), "nu = inf", HALVES),
        (ll.GARCH(), ll.GARCH(dist="ged"), "nu = 2", {1: 1}),
        (ll.GARCH(dist="t"), ll.GARCH(dist="skewt"), "skew = 0", {1: 1}),
        (ll.GARCH(), ll.GARCH(dist="skewt"), "nu = inf, skew = 0", {1: 0.5, 2: 0.5}),
        (ll.EGARCH(fixed={"gamma1": 0}), ll.EGARCH(), "gamma1 = 0", {1: 1}),
        (ll.SV(), ll.SV(leverage=True), "delta = 0", {1: 1}),
        (ll.SV(), ll.SV(dist="t"), "nu = inf", HALVES),
        (Square(), NAGARCH(), "shift = 0", {1: 1}),
        (Square(), PowerModel(), "power = 2", {1: 1}),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_it_finds_the_restrictions_and_their_law(sp500, smaller, larger, null, weights):
    x = ll.calendar(sp500.index, "weekday") if larger.traits.regressors else None
    fits = ll.fit_all([smaller, larger], sp500, x=x)
    test = ll.lr_test(*fits, kind="hessian")
    statistic = 2 * (fits[1].loglik - fits[0].loglik)
    pvalue = sum(w * stats.chi2.sf(statistic, df) for df, w in weights.items() if df)
    assert (test.null, test.df, test.weights, test.scale) == (null, max(weights), weights, 1)
    assert (test.statistic, test.pvalue) == pytest.approx((statistic, pvalue))
    assert not any("textbook" in note for note in test.notes)


def test_the_exact_sv_likelihood_nests_too(sp500):
    small = ll.SV(likelihood="exact", mean="zero")
    large = replace(small, dist="t", mean="estimated")
    assert ll.lr_test(small.fit(sp500[:400]), large.fit(sp500[:400])).null == "mu = 0, nu = inf"


def test_the_scale_is_the_mean_eigenvalue_of_the_sandwich_over_the_hessian(dem_gbp):
    smaller, larger = ll.GARCH(mean="zero").fit(dem_gbp), ll.GJR().fit(dem_gbp)
    names = ["mu", "gamma1"]
    hessian, robust = (larger.covariance(kind).loc[names, names] for kind in ("hessian", "robust"))
    test = ll.lr_test(smaller, larger)
    assert test.scale == pytest.approx(np.linalg.eigvals(np.linalg.solve(hessian, robust)).mean())
    assert test.statistic * test.scale == pytest.approx(2 * (larger.loglik - smaller.loglik))


def test_for_a_variance_parameter_the_scale_follows_the_kurtosis():
    truth = {"mu": 0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85, "nu": 1.0}  # Laplace: K = 6
    y = ll.GARCH(dist="ged").simulate(truth, 100_000)["returns"]
    normal = ll.GARCH().fit(y)
    assert ll.lr_test(normal, ll.GJR().fit(y)).scale == pytest.approx((6 - 1) / 2, rel=0.1)
    assert ll.lr_test(normal, ll.GARCH(dist="t").fit(y)).scale == 1


def test_given_parameters_are_all_under_test(dem_gbp):
    run = ll.GARCH().filter({"mu": 0, "omega": 0.01, "alpha1": 0.15, "beta1": 0.8}, dem_gbp)
    assert ll.lr_test(run, ll.GARCH().fit(dem_gbp)).weights == {4: 1}


def test_a_missed_peak_is_named_with_a_start_that_mends_it(sp500):
    smaller = ll.GARCH().fit(sp500)
    larger = ll.GJR().fit(sp500, ll.RealGA(population=6, generations=2))
    test = ll.lr_test(smaller, larger)
    assert math.isnan(test.pvalue)
    assert (
        "missed its peak. Fit it again with start=dict(smaller_fit.params, gamma1=0)."
        in test.notes[0]
    )
    assert (
        ll.lr_test(smaller, ll.GJR().fit(sp500, start=dict(smaller.params, gamma1=0))).pvalue < 0.01
    )


def test_a_t_that_stops_at_its_largest_nu_has_missed_nothing():
    truth = {"mu": 0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85, "nu": 3.0}  # thin tails
    y = ll.GARCH(dist="ged").simulate(truth, 2000)["returns"]
    normal, t = ll.GARCH().fit(y), ll.GARCH(dist="t").fit(y)
    test = ll.lr_test(normal, t)
    assert t.loglik < normal.loglik - 0.1
    assert (test.statistic, test.pvalue) == (0, 1)


def test_the_notes_say_where_no_law_holds_and_whose_they_are(sp500):
    constant, garch, gjr = (
        m.fit(sp500) for m in (ll.ARCH(fixed={"alpha1": 0}), ll.GARCH(), ll.GJR())
    )
    assert "beta1 would not be identified" in ll.lr_test(constant, garch).notes[0]
    assert ll.lr_test(garch, gjr).notes == [f"GJR(1,1): {note}" for note in gjr.notes] != []
    assert "not under test (alpha1 = 0)" in ll.lr_test(gjr, ll.GJR(dist="t").fit(sp500)).notes[0]


@pytest.mark.parametrize(
    ("smaller", "larger", "message"),
    [
        (ll.GARCH(), ll.EGARCH(), "not nested.*AIC or BIC.*diebold_mariano"),
        (ll.GJR(), ll.EGARCH(), "no parameter more"),
        (ll.GARCH(), ll.GARCH(), "no parameter more"),
        (ll.GJR(), ll.GARCH(), "smaller fit first"),
        (ll.ARCH(2), ll.GJR(), "does not estimate alpha2"),
        (ll.GARCH(dist="ged"), ll.GARCH(dist="skewt"), "not nested"),
        (ll.GARCH(presample=10.0), ll.GJR(), "same presample"),
        (ll.ARCH(fixed={"mu": 0.5}), ll.GARCH(fixed={"mu": 0}), "not nested"),
        (ll.GARCH(), NAGARCH(), "not nested"),
        (ll.GARCH(dist="t", fixed={"nu": 1000}), ll.GARCH(dist="t"), "beyond the bound nu = 500"),
        (ll.GARCH(), ll.GARCH(ar_lags=1), "fit_all"),
        (ll.SV(), ll.GARCH(), "do not compare"),
        (ll.GARCH(), ll.EWMA(), "needs estimates"),
    ],
)
def test_what_is_not_nested_is_refused(dem_gbp, smaller, larger, message):
    with pytest.raises(ValueError, match=message):
        ll.lr_test(smaller.fit(dem_gbp), larger.fit(dem_gbp))


def test_bad_input_is_refused(dem_gbp):
    smaller, larger = ll.GARCH().fit(dem_gbp), ll.GJR().fit(dem_gbp)
    with pytest.raises(ValueError, match="different data"):
        ll.lr_test(ll.GARCH().fit(dem_gbp / 100), larger)
    with pytest.raises(ValueError, match="takes a fit"):
        ll.lr_test(ll.GARCH(), larger)
    with pytest.raises(ValueError, match="'opg' is unknown"):
        ll.lr_test(smaller, larger, kind="opg")


def test_a_flat_direction_beyond_a_bound_does_not_drown_the_gain():
    y = ll.log_returns(ll.load_dataset("us_indices")["nasdaq"])["2014-02":]
    x = ll.load_dataset("vix").shift(1) ** 2 / 252
    larger = ll.GJR(dist="skewt", variance_x=["vix"]).fit(y, x=x)
    assert set(larger.bounds_touched()) == {"omega = 0", "alpha1 = 0"}
    held = replace(larger.model, fixed=larger.params[["omega", "alpha1"]].to_dict()).fit(y, x=x)
    ratio = (held.std_errors() / held.std_errors("hessian"))["variance_vix"] ** 2
    test = ll.lr_test(ll.GJR(dist="skewt").fit(y), larger)
    assert test.scale == pytest.approx(ratio, rel=1e-3)
    assert test.pvalue < 0.001
