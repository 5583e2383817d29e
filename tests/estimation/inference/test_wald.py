import math

import numpy as np
import pytest
from arch import arch_model
from own_parts import NAGARCH
from scipy import stats

import lessons_lib as ll
from lessons_lib.stats.identification import evidence


def has_note(test, words):
    return any(words in note for note in test.notes)


def test_inside_the_bounds_it_agrees_with_arch(dem_gbp):
    theirs = arch_model(dem_gbp, o=1).fit(disp="off", backcast=0.22, tol=1e-12)
    fit = ll.GJR(presample=0.22).fit(dem_gbp)
    # arch centres the scores and differentiates numerically.
    ours = fit.pvalues()[["mu", "gamma1"]]
    assert ours.tolist() == pytest.approx(theirs.pvalues[["mu", "gamma[1]"]].tolist(), rel=0.01)
    assert fit.pvalues()["alpha1"] == pytest.approx(theirs.pvalues["alpha[1]"] / 2, rel=0.05)


@pytest.mark.parametrize("kind", ["robust", "hessian", "opg"])
def test_several_parameters_give_the_quadratic_form(dem_gbp, kind):
    fit, names = ll.GARCH().fit(dem_gbp), ["beta1", "mu"]
    gap = fit.params[names] - [0.85, 0]
    statistic = gap @ np.linalg.solve(fit.covariance(kind).loc[names, names], gap)
    test = ll.wald_test(fit, {"beta1": 0.85, "mu": 0}, kind=kind)
    assert (test.statistic, test.pvalue) == pytest.approx((statistic, stats.chi2.sf(statistic, 2)))
    assert (test.df, test.null, test.notes) == (2, "beta1 = 0.85, mu = 0", [])


def test_the_unit_changes_nothing(sp500):
    null = {"mu": 0, "alpha2": 0}
    tests = [ll.wald_test(ll.GARCH(2, 1).fit(sp500 * unit), null) for unit in (1, 1e-6)]
    assert tests[1].statistic == pytest.approx(tests[0].statistic, rel=1e-6)
    assert tests[1].weights == tests[0].weights == {1: 0.5, 2: 0.5}


def test_one_bound_halves_the_p_value(sp500):
    fit = ll.GARCH(2, 1).fit(sp500)
    test = ll.wald_test(fit, {"alpha2": 0})
    assert test.pvalue == pytest.approx(stats.norm.sf((fit.params / fit.std_errors())["alpha2"]))
    assert (
        repr(test) == "Robust Wald(1) at a boundary: statistic 3.08, p = 0.040 (null: alpha2 = 0)"
    )


def test_two_bounds_take_their_weights_from_the_correlation(dem_gbp):
    fit = ll.ARCH(3).fit(dem_gbp)
    rho = fit.covariance().loc["alpha2", "alpha3"] / fit.std_errors()[["alpha2", "alpha3"]].prod()
    both = stats.multivariate_normal([0, 0], [[1, rho], [rho, 1]]).cdf([0, 0])
    weights = ll.wald_test(fit, {"alpha2": 0, "alpha3": 0}).weights
    assert weights == pytest.approx({0: 0.5 - both, 1: 0.5, 2: both}, abs=1e-4)


def test_an_estimate_on_the_null_has_the_p_value_one(dem_gbp):
    fit = ll.GARCH(2, 1).fit(dem_gbp)
    test = ll.wald_test(fit, {"alpha2": 0})
    assert (fit.params["alpha2"], test.statistic, test.pvalue) == (0, 0, 1)
    assert not has_note(test, "No textbook law")
    assert has_note(ll.wald_test(fit, {"mu": 0}), "not under test (alpha2 = 0)")


def test_gamma_is_interior_unless_alpha_is_zero(dem_gbp, sp500):
    interior = ll.wald_test(ll.GJR().fit(dem_gbp), {"gamma1": 0})
    assert (interior.weights, interior.notes) == ({1: 1.0}, [])
    for model in (ll.GJR(), ll.GJR(fixed={"alpha1": 0})):
        fit = model.fit(sp500)
        test = ll.wald_test(fit, {"gamma1": 0})
        assert test.weights == {0: 0.5, 1: 0.5}
        assert test.pvalue >= evidence(fit)[0].pvalue
        assert set(fit.notes) <= set(test.notes)
        assert not has_note(ll.wald_test(fit, {"mu": 0}), "identified")


def test_a_persistence_of_one_is_a_bound_too(dem_gbp):
    test = ll.wald_test(ll.GARCH().fit(dem_gbp), {"alpha1": 0.1, "beta1": 0.9})
    assert test.weights == {1: 0.5, 2: 0.5}


@pytest.mark.parametrize(
    ("model", "null", "words"),
    [
        (ll.GARCH(), {"alpha1": 0}, "cautious test"),
        (ll.GARCH(), {"alpha1": 0, "beta1": 0}, "cautious test"),
        (ll.EGARCH(), {"alpha1": 0, "gamma1": 0}, "cautious test"),
        (NAGARCH(), {"alpha": 0}, "cautious test"),
        (ll.GARCH(2, 2), {"alpha2": 0, "beta2": 0}, "beta2 would not be identified"),
        (ll.GARCH(ar_lags=1, ma_lags=1), {"ar1": 0, "ma1": 0}, "ma1 would not be identified"),
        (ll.ARCH(in_mean="variance"), {"alpha1": 0}, "in_mean would not be identified"),
    ],
)
def test_a_null_that_leaves_a_parameter_unidentified_gets_a_cautious_p_value(
    sp500, model, null, words
):
    fit = model.fit(sp500)
    test = ll.wald_test(fit, null)
    assert words in test.notes[0]
    assert test.pvalue >= evidence(fit)[-1].pvalue


@pytest.mark.parametrize(
    ("model", "null"),
    [
        (ll.ARCH(), {"alpha1": 0}),
        (ll.GARCH(), {"beta1": 0}),
        (ll.GARCH(fixed={"beta1": 0.8}), {"alpha1": 0}),
        (ll.EGARCH(), {"gamma1": 0}),
        (ll.SV(leverage=True), {"delta": 0}),
    ],
)
def test_a_regular_null_gets_none(dem_gbp, model, null):
    assert not has_note(ll.wald_test(model.fit(dem_gbp), null), "identif")


def test_an_infinite_nu_is_left_to_the_likelihood_ratio(sp500):
    test = ll.wald_test(ll.GARCH(dist="t").fit(sp500), {"nu": math.inf})
    assert math.isnan(test.pvalue)
    assert "undefined (null: nu = inf)\nNote:" in repr(test)
    assert "lr_test" in test.notes[0]


@pytest.mark.parametrize(
    ("model", "null", "message"),
    [
        (ll.GARCH(), {}, "by name"),
        (ll.GARCH(), "mu", "by name"),
        (ll.GARCH(), {"gamma1": 0}, "has mu, omega"),
        (ll.GARCH(), {"omega": 0}, "greater than 0"),
        (ll.GARCH(), {"mu": math.nan}, "finite number"),
        (ll.GARCH(), {"alpha1": 0.5, "beta1": 0.9}, "beyond the bound persistence = 1"),
        (ll.GARCH(dist="ged"), {"nu": math.inf}, "finite number"),
        (ll.GARCH(fixed={"mu": 0}), {"mu": 0}, "is fixed"),
        (ll.EWMA(), {"mu": 0}, "needs estimates"),
    ],
)
def test_bad_input_is_refused(dem_gbp, model, null, message):
    with pytest.raises(ValueError, match=message):
        ll.wald_test(model.fit(dem_gbp), null)


@pytest.mark.parametrize(
    ("model", "undefined"),
    [
        (ll.GJR(dist="skewt"), ["omega", "nu"]),
        (ll.GARCH(2, 1, fixed={"mu": 0.1}), ["mu", "omega"]),
        (ll.EGARCH(dist="ged"), ["omega", "nu"]),
        (ll.SV(leverage=True), ["level", "sigma"]),
        (ll.EWMA(), []),
    ],
)
def test_a_fits_p_values_are_those_of_the_wald_test(sp500, model, undefined):
    fit = model.fit(sp500)
    pvalues = fit.pvalues("hessian")
    assert pvalues.index[pvalues.isna()].tolist() == undefined
    for name, pvalue in pvalues.dropna().items():
        assert pvalue == ll.wald_test(fit, {name: 0}, kind="hessian").pvalue


def test_scores_that_are_collinear_under_the_null_give_no_p_value(sp500):
    class Twice(ll.Recursion):  # under the null, `level` and `weight` only make one constant
        variance_parameters = (
            ll.Parameter("level", lower=0, strict=True, unit=2),
            ll.Parameter("news", lower=0),
            ll.Parameter("weight", lower=0, upper=1),
        )
        guess = (0.05, 0.1, 0.85)

        @staticmethod
        def step(e, h, level, news, weight):
            return level + news * e**2 + weight * h

    test = ll.wald_test(Twice().fit(sp500), {"news": 0})
    assert np.isnan(test.pvalue)
    assert "cannot identify level, weight" in test.notes[0]
