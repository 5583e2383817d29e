import pickle

import numpy as np
import pandas as pd
import pytest
from IPython.lib.pretty import pretty

import lessons_lib as ll


def has_note(fit, words):
    return any(words in note for note in fit.notes) and words in " ".join(fit.summary().split())


def test_series_array_and_list_give_one_fit(dem_gbp):
    fits = [ll.GARCH().fit(y) for y in (dem_gbp, dem_gbp.to_numpy(), dem_gbp.tolist())]
    assert fits[0].params.equals(fits[1].params)
    assert fits[0].params.equals(fits[2].params)


def test_results_sit_on_the_index_with_the_lags_blank(sp500):
    fit = ll.GARCH(ar_lags=2).fit(sp500)
    assert list(fit.params.index) == ["mu", "ar1", "ar2", "omega", "alpha1", "beta1"]
    for series in (fit.mean, fit.variance, fit.volatility, fit.resid, fit.std_resid):
        assert series.index.equals(sp500.index)
        assert series.isna().tolist() == [True] * 2 + [False] * fit.nobs
    np.testing.assert_allclose(
        (fit.mean + fit.volatility * fit.std_resid)[2:], sp500[2:], atol=1e-12
    )
    assert fit.loglik == pytest.approx(fit.model.loglik(fit.params[::-1], sp500), abs=1e-8)
    assert fit.forecast(3).index.tolist() == [1, 2, 3]
    assert list(fit.forecast().columns) == ["mean", "variance", "volatility"]
    np.testing.assert_allclose(np.diag(fit.covariance()), fit.std_errors() ** 2)


def test_a_fit_is_not_changed_by_what_happens_to_its_input_or_output(dem_gbp):
    y = dem_gbp.to_numpy().copy()
    fit, untouched = ll.GARCH().fit(y), ll.GARCH().fit(dem_gbp.to_numpy())
    y[:] = 0
    params, variance = fit.params, fit.variance
    params[:], variance[:], params.index.name = 0, 0, "mine"
    pd.testing.assert_series_equal(fit.params, untouched.params)
    pd.testing.assert_series_equal(fit.variance, untouched.variance)
    assert fit.params.index.name is None


def test_a_fit_survives_pickling(sp500):
    fit = ll.GARCH().fit(sp500)
    assert pickle.loads(pickle.dumps(fit)).summary() == fit.summary()


def test_the_summary_writes_out_the_fitted_equation(dem_gbp):
    fit = ll.GARCH().fit(dem_gbp)
    assert "h[t] = 0.01076 + 0.1531 e[t-1]^2 + 0.806 h[t-1]" in fit.summary()
    assert "0.0725" in fit.summary()
    assert "0.0166" in fit.summary("opg")
    assert pretty(fit) == repr(fit.summary()) == str(fit.summary())
    assert max(map(len, ll.ARCH(12, ar_lags=9).fit(dem_gbp).summary().splitlines())) <= 80


def test_diagnostics_test_the_standardised_residuals(sp500):
    fit = ll.GARCH(ar_lags=2).fit(sp500)
    z = fit.std_resid.dropna()
    tests = [
        ll.ljung_box(z, 7, fitted=2),
        ll.ljung_box(z**2, 7),
        ll.arch_lm(z, 7),
        ll.jarque_bera(z),
    ]
    expected = [(test.statistic, test.pvalue) for test in tests]
    table = fit.diagnostics(7)[["statistic", "pvalue"]]
    np.testing.assert_allclose(table.drop("Sign bias on z"), expected)
    # At given parameters there is nothing to allow for, and the test is the textbook's.
    given = fit.model.filter(fit.params, sp500).diagnostics().loc["Sign bias on z", "statistic"]
    textbook = ll.sign_bias(z, fit.resid.dropna()).loc["joint", "statistic"]
    assert given == pytest.approx(textbook, rel=1e-3)
    assert len(ll.GARCH().fit(sp500[:20]).diagnostics()) == 5


def test_each_kind_of_doubt_gets_its_note(sp500):
    garch = ll.GARCH()
    franc = ll.log_returns(ll.load_dataset("ecb_euro_rates")["chf"])
    assert garch.fit(sp500).notes == []
    assert has_note(garch.fit(ll.load_dataset("us_indices")["sp500"]), "looks like prices")
    assert has_note(garch.fit(sp500[:100]), "sample is short (100")
    assert has_note(garch.fit(sp500, optimizer=ll.Newton(1)), "did not converge")
    assert has_note(ll.GARCH(1, 2).fit(sp500), "on a bound (beta2 = 0)")
    assert has_note(garch.fit(franc), "2015-01-15 is an outlier")
    assert has_note(garch.fit(sp500 * np.repeat([1, 5], 2515)), "A break in the level")
    shuffled = np.random.default_rng(2).permutation(sp500.to_numpy())
    assert has_note(garch.fit(shuffled), "there is no clustering")


def test_a_parameter_held_by_a_bound_does_not_cost_the_others_their_errors():
    y = ll.log_returns(ll.load_dataset("wti")["usd_per_barrel"])["2011":"2011"]
    fit = ll.GARCH().fit(y, start={"mu": 0, "omega": 0.05 * y.var(), "alpha1": 0.05, "beta1": 0.9})
    assert fit.params["alpha1"] == 0
    assert fit.std_errors()[["mu", "omega", "beta1"]].gt(0).all()


def test_a_flat_likelihood_gives_undefined_errors_and_says_so():
    fit = ll.GARCH(mean="zero").fit(np.random.default_rng(0).choice([-1.0, 1.0], 400))
    assert fit.std_errors().isna().all()
    assert has_note(fit, "do not identify") or has_note(fit, "on a bound")


@pytest.mark.parametrize(
    "model", [ll.GARCH(), ll.GARCH(2, 2, ar_lags=1), ll.ARCH(3), ll.GJR(dist="t")], ids=repr
)
@pytest.mark.parametrize("kind", ["one spike", "mostly zero", "stops", "cauchy", "far from zero"])
def test_awkward_series_give_a_finite_fit_and_a_summary(model, kind):
    rng = np.random.default_rng(0)
    z = rng.standard_normal(600)
    y = {
        "one spike": np.where(np.arange(600) == 300, 1e6, z),
        "mostly zero": z * (rng.random(600) < 0.05),
        "stops": z * (np.arange(600) < 300),
        "cauchy": rng.standard_cauchy(600),
        "far from zero": z + 1e5,
    }[kind]
    fit = model.fit(y)
    assert fit.loglik >= -fit.nobs / 2 * (np.log(2 * np.pi * y[model.ar_lags :].var()) + 1) - (
        1 if model.dist == "t" else 1e-6
    )
    assert np.isfinite(fit.forecast().to_numpy()).all()
    assert "nan" not in fit.summary()


def test_compare_lists_fits_in_order_under_distinct_names(sp500):
    fits = [ll.GARCH().fit(sp500), ll.GARCH(mean="zero").fit(sp500), ll.EWMA().fit(sp500)]
    table = ll.compare(fits)
    assert list(table.index) == ["GARCH(1,1)", "GARCH(1,1) [mean=zero]", "EWMA(0.94)"]
    assert table["parameters"].tolist() == [4, 3, 0]
    assert table["bic"].tolist() == [fit.bic for fit in fits]
    assert list(ll.compare({"mine": fits[0]}).index) == ["mine"]


def test_compare_refuses_likelihoods_that_do_not_compare(sp500):
    fit = ll.GARCH().fit(sp500)
    with pytest.raises(ValueError, match=r"5030 observations and the other 5029.*fit_all"):
        ll.compare([fit, ll.GARCH(ar_lags=1).fit(sp500)])
    with pytest.raises(ValueError, match="different units"):
        ll.compare([fit, ll.GARCH().fit(sp500 / 100)])
    for wrong in ([], [ll.GARCH()], ll.GARCH()):
        with pytest.raises(ValueError, match="list or dict of fits"):
            ll.compare(wrong)


def test_fit_all_scores_the_same_days(sp500):
    fits = ll.fit_all([ll.GARCH(), ll.GARCH(ar_lags=3), ll.EWMA()], sp500)
    assert {fit.variance.first_valid_index() for fit in fits} == {sp500.index[3]}
    assert len(ll.compare(fits)) == 3
