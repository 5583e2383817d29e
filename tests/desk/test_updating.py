"""A fit that is carried on equals one that filtered the whole series from the same start."""

import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll

MODELS = [
    ll.GARCH(), ll.GARCH(2, 2, ar_lags=1, ma_lags=1), ll.GJR(dist="t"), ll.EGARCH(), ll.APARCH(),
    ll.NGARCH(), ll.ComponentGARCH(), ll.FIGARCH(), ll.EWMA(), ll.GARCH(presample=2.0),
    ll.SV(), ll.SV(leverage=True, likelihood="exact"), ll.HistoricalSimulation(),
]  # fmt: skip


@pytest.fixture
def y(sp500):
    return sp500[-700:]


def test_an_update_is_the_recursion_carried_on_by_hand(y):
    fit = ll.GARCH().fit(y[:60])  # so short that a new start would show
    mu, omega, alpha, beta = fit.params
    h = fit.variance.tolist()
    for value in y[59:-1]:
        h.append(omega + alpha * (value - mu) ** 2 + beta * h[-1])
    updated = fit.update(y[60:])
    np.testing.assert_allclose(updated.variance, h, rtol=1e-12)
    terms = np.log(2 * np.pi * np.array(h)) + (y - mu) ** 2 / h
    assert updated.loglik == pytest.approx(-terms.sum() / 2, rel=1e-12)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_an_update_keeps_the_past_and_forecasts_as_a_walk_does(model, y):
    fit = model.fit(y[:600])
    updated = fit.update(y[600:650]).update(y[640:])
    assert updated.params.equals(fit.params)
    assert updated.std_errors().equals(fit.std_errors())
    np.testing.assert_allclose(updated.variance[:600], fit.variance, rtol=1e-9)
    walk = ll.walk_forward(model, y, 600, refit_every=100)
    np.testing.assert_allclose(updated.variance[-100:], walk["variance"], rtol=1e-6)
    tomorrow = fit.update(y[600:-1]).forecast(1)
    assert tomorrow["variance"].item() == pytest.approx(updated.variance.iloc[-1], rel=1e-6)


def test_a_gap_is_refused_and_a_weekend_or_a_holiday_is_none(sp500):
    fit = ll.GARCH().fit(sp500[:"2018-08-31"])  # the Friday before Labor Day
    assert fit.update(sp500["2018-09-04":]).nobs == len(sp500)
    with pytest.raises(ValueError, match="gap: the fit ends at 2018-08-31 and 2018-09-04"):
        fit.update(sp500["2018-09-05":])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda new: new / 100, "disagree with the fitted ones"),
        (lambda new: new.drop(new.index[3]), "and they have none"),
        (lambda new: new.to_numpy(), "need them too"),
        (lambda new: new.reset_index(drop=True), "same kind of dates"),
        (lambda new: new[:0], "no new returns"),
    ],
)
def test_new_returns_that_do_not_continue_the_fit_are_refused(y, change, message):
    with pytest.raises(ValueError, match=message):
        ll.GARCH().fit(y[:600]).update(change(y[590:]))


def test_the_same_days_twice_change_nothing(y):
    once = ll.GARCH().fit(y[:600]).update(y)
    assert once.update(y).variance.equals(once.variance)


def test_a_fit_without_dates_takes_plain_numbers(y):
    plain = ll.GARCH().fit(y.to_numpy()[:600]).update(y.tolist()[600:])
    assert plain.loglik == ll.GARCH().fit(y[:600]).update(y).loglik


def test_regressors_are_carried_on(y):
    x = pd.DataFrame({"monday": (y.index.day_of_week == 0) * 1.0}, y.index)
    for model in (ll.GARCH(mean_x=["monday"]), ll.SV(variance_x=["monday"])):
        fit = model.fit(y[:600], x=x)
        walk = ll.walk_forward(model, y, 600, refit_every=100, x=x)
        np.testing.assert_allclose(fit.update(y, x=x).variance[600:], walk["variance"], rtol=1e-6)
        with pytest.raises(ValueError, match="monday"):
            fit.update(y)


def test_a_collection_is_carried_on_and_drops_a_series_that_cannot_be(ragged):
    fits = ll.fit_each(ll.GARCH(), ragged[:"2017"])
    later = fits.update(ragged["2018":].drop(columns="jpy"))
    assert list(later.failures) == ["jpy"]
    for name in ("usd", "sp500"):
        assert later[name].loglik == fits[name].update(ragged[name].dropna()).loglik


def test_a_joint_fit_carried_on_day_by_day_loses_no_return_on_a_holiday(prices, ragged):
    fit = ll.DCC().fit(ragged[:"2018-11-15"])
    stepwise = fit
    for day in ragged["2018-11-16":].index:
        stepwise = stepwise.update(ragged.loc[[day]])
    at_once, whole = fit.update(ragged), ll.CCC().fit(ragged)
    for updated in (stepwise, at_once, fit.update(ll.log_returns(prices["2018-11":]))):
        pd.testing.assert_frame_equal(updated.returns, whole.returns, atol=1e-12, check_freq=False)
        assert updated.params.equals(fit.params)
    weights, days = np.array([0.2, 0.3, 0.5]), len(fit.returns)
    walk = ll.walk_portfolio(ll.DCC(), ragged, weights, days, refit_every=99)
    np.testing.assert_allclose(at_once.portfolio_variance(weights)[days:], walk["variance"], 1e-6)
    with pytest.raises(ValueError, match="gap"):
        fit.update(ragged["2018-11-20":])
