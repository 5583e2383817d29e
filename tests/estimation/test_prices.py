import numpy as np
import pytest
import scipy

import lessons_lib as ll

PARAMS = {"mu": 0.05, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}


@pytest.fixture
def prices():
    return ll.load_dataset("us_indices")["sp500"].iloc[-500:]


def test_an_autoregression_has_its_lognormal_interval(prices):
    y, phi, steps = ll.log_returns(prices), 0.6, np.arange(1, 13)
    params = {"mu": 0.0, "ar1": phi, "omega": 4.0, "alpha1": 0.0, "beta1": 0.0}
    table = ll.GARCH(ar_lags=1).filter(params, y).price_forecast(50, 12, 0.9, paths=100_000)
    mean = y.iloc[-1] * np.cumsum(phi**steps)
    spread = 2 * np.sqrt(np.cumsum(((1 - phi**steps) / (1 - phi)) ** 2))
    z = (100 * np.log(table / 50)).sub(mean, axis=0).div(spread, axis=0)
    np.testing.assert_allclose(z, [scipy.stats.norm.ppf([0.5, 0.05, 0.95])] * 12, atol=0.025)


def test_intervals_cover_fat_tailed_prices_from_a_plain_twin():
    rng, count, known = np.random.default_rng(1), 400, 60
    z = rng.standard_t(5, (known + 10, count)) * 0.6**0.5
    y, h = np.zeros_like(z), np.ones(count)
    for t in range(1, len(z)):
        e = np.sqrt(h) * z[t]
        y[t], h = 0.05 + 0.4 * y[t - 1] + e, 0.05 + 0.1 * e**2 + 0.85 * h
    model, params = ll.GARCH(ar_lags=1, dist="t"), {**PARAMS, "ar1": 0.4, "nu": 5}
    runs = (model.filter(params, series) for series in y[:known].T)
    ends = [
        run.price_forecast(1, 10, 0.8, percent=True, paths=500, seed=k).loc[10]
        for k, run in enumerate(runs)
    ]
    below = (np.exp(y[known:].sum(axis=0) / 100)[:, None] < np.array(ends)).mean(axis=0)
    expected = np.array([0.5, 0.1, 0.9])
    assert (abs(below - expected) < 3 * np.sqrt(expected * (1 - expected) / count)).all()


def test_the_first_step_has_the_tails_of_the_shocks(prices):
    fit = ll.GARCH(ar_lags=1, dist="t").filter(
        {**PARAMS, "ar1": 0.4, "nu": 4}, ll.log_returns(prices)
    )
    lower = fit.price_forecast(1, 1, 0.99, paths=400_000).loc[1, "lower"]
    assert 100 * np.log(lower) == pytest.approx(fit.predictive().quantile(0.005), rel=0.03)


def test_any_unit_gives_the_same_prices(prices):
    y = ll.log_returns(prices)
    expected = ll.GARCH().fit(y).price_forecast(prices.iloc[-1], dates=True)
    assert expected.index[0] > prices.index[-1]
    decimals = ll.GARCH().fit(y / 100)
    for table in (
        decimals.price_forecast(prices),
        decimals.price_forecast(prices.iloc[-1], percent=False),
        ll.GARCH().fit(12 * y).price_forecast(prices),
    ):
        np.testing.assert_allclose(table, expected, rtol=1e-6)


@pytest.mark.parametrize("percent", [True, False])
def test_log_returns_carry_their_unit_through_a_slice(percent):
    coin = ll.load_dataset("commodities")["sugar_world"] ** 2.6  # it moves by 26% a month
    peg = ll.load_dataset("us_indices")["sp500"] ** 0.01
    for prices in (coin, peg):
        fit = ll.GARCH().fit(ll.log_returns(prices, percent)[-400:])
        expected = fit.price_forecast(prices, 1)
        np.testing.assert_allclose(fit.price_forecast(prices.iloc[-1], 1), expected, rtol=1e-9)


def test_a_unit_that_nothing_proves_is_asked_for(prices):
    y = ll.log_returns(prices)
    wild = ll.log_returns(prices, percent=False) * 26
    for series in (wild, wild.to_numpy(), 2 * y, 100 * y.to_numpy(), y.to_numpy() / 100):
        with pytest.raises(ValueError, match="decimals or in per cent"):
            ll.GARCH().filter(PARAMS, series).price_forecast(100)
    with pytest.raises(ValueError, match="gross returns"):
        ll.GARCH().filter(PARAMS, np.exp(y / 100)).price_forecast(100)
    with pytest.raises(ValueError, match="100 times"):
        ll.GARCH().filter(PARAMS, y).price_forecast(100, percent=False)
    bare, recorded = (ll.GARCH().filter(PARAMS, s).price_forecast(100) for s in (y.to_numpy(), y))
    assert bare.equals(recorded)


def test_the_notes_travel(prices):
    fit = ll.GARCH().fit(ll.log_returns(prices)[-100:])
    assert "sample is short" in fit.price_forecast(prices).attrs["notes"][0]


def test_what_would_give_wrong_prices_is_refused(prices):
    y = ll.log_returns(prices)
    for series, last, options, words in [
        (y / 100, 100, {}, "decimals or in per cent"),
        (prices, 100, {}, "looks like prices"),
        (y, prices[:-1], {}, "does not end with"),
        (100 * prices.pct_change().dropna(), prices, {}, "simple returns"),
        (y, prices, {"percent": False}, "100 times"),
        (y, -1, {}, "positive number"),
        (y, 100, {"percent": "yes"}, "True or False"),
        (y, 100, {"level": 95}, "between 0 and 1"),
        (y, 100, {"level": 0.9999}, "more paths"),
        (1000 * y, 100, {"percent": False}, "range of floating point"),
    ]:
        with pytest.raises(ValueError, match=words):
            ll.GARCH().filter(PARAMS, series).price_forecast(last, **options)
