from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import acf

import lessons_lib as ll
from lessons_lib.studies import commodity
from lessons_lib.studies.commodity import clustering
from lessons_lib.studies.commodity.chosen_mean import ChosenMean
from lessons_lib.studies.commodity.clustering import RATES, clustering_test
from lessons_lib.studies.commodity.months import dummy_rows
from lessons_lib.studies.commodity.outlook import Outlook

# The log price in per cent: it climbs in store, and falls in the two months of the harvest.
HARVEST = np.array([8, 11, 14, 17, 20, 23, 26, 13, 0, 1, 3, 5])


def simulated(seed, memory=1.0, months=96, pattern=HARVEST, drift=0.0):
    """Seasons plus an AR(1) of constant variance. At a `memory` of 1 that is a random walk."""
    shocks = 3 * np.random.default_rng(seed).standard_normal(months + 50)
    logs = signal.lfilter([1], [1, -memory], shocks)[50:] + np.resize(pattern, months)
    dates = pd.date_range("2010-01", periods=months, freq="MS")
    return pd.Series(200 * np.exp((logs + drift * np.arange(months)) / 100), dates, name="maize")


def trial(prices):
    """Forecast the last twelve months from the rest."""
    past, actual = prices[:-12], prices[-12:]
    study = commodity.Study(past, hold_out=0, mean="chosen")
    table, y = study.forecast(12), ll.log_returns(past)
    return {
        "seasonal": study.seasonality.found,
        "ARCH before": ll.arch_lm(y - y.mean(), 4).pvalue < 0.05,
        "ARCH after": "there is an ARCH effect" in " ".join(study.summary().split()),
        "ours": np.mean(np.log(table["forecast"] / actual) ** 2),
        "seasonal naive": np.mean(np.log(past[-12:].to_numpy() / actual) ** 2),
        "inside": actual.between(table["lower"], table["upper"]).mean(),
    }


@pytest.fixture
def coffee():
    return ll.load_dataset("commodities")["coffee_arabica"]["1993":"1999"]


@pytest.mark.parametrize("memory", [1.0, 0.5])
def test_seasons_are_found_are_not_taken_for_arch_and_are_forecast(memory):
    found = pd.DataFrame([trial(simulated(seed, memory)) for seed in range(30)]).mean()
    assert found["seasonal"] == 1
    assert found["ARCH before"] > 0.25
    assert found["ARCH after"] <= 0.1
    assert found["ours"] < found["seasonal naive"]
    assert found["inside"] == pytest.approx(0.9, abs=0.07)


def test_a_random_walk_gets_the_textbook_interval():
    prices = simulated(0, pattern=[0])
    y = ll.log_returns(prices)
    table = Outlook(prices, replace(ChosenMean.choose(y), rivals=())).forecast(6, 0.8)
    reach = stats.t.ppf(0.9, len(y)) * np.sqrt(np.arange(1, 7) * np.mean(y**2))
    expected = prices.iloc[-1] * np.exp(np.outer(reach, [0, -1, 1]) / 100)
    np.testing.assert_allclose(table, expected)


def test_a_drift_that_bic_cannot_rule_out_widens_the_interval():
    prices = simulated(0, pattern=[0])
    y, months = ll.log_returns(prices), np.arange(1, 13)
    without, drifting = (ChosenMean(y, False, drift, 0, np.zeros(0), 0) for drift in (False, True))
    table = Outlook(prices, replace(without, rivals=(drifting,))).forecast(12, 0.9)
    squared_error = y.var() * (months + months**2 / len(y)) + (months * y.mean()) ** 2
    reach = 100 * np.log(table["upper"] / table["forecast"])
    np.testing.assert_allclose(reach, stats.t.ppf(0.95, len(y)) * np.sqrt(squared_error), rtol=1e-6)


def test_the_clustering_statistic_is_a_weighted_sum_of_autocorrelations():
    e = pd.Series(np.random.default_rng(0).standard_normal(60))
    r, lags = acf(e.abs(), nlags=59)[1:], np.arange(59)
    expected = max(np.sqrt(60 * (1 - b**2)) * r @ b**lags for b in RATES)
    assert clustering_test(e).statistic == pytest.approx(expected)


def test_the_clustering_test_holds_its_size_with_volatile_months_and_has_power(monkeypatch):
    monkeypatch.setattr(clustering, "PERMUTATIONS", 199)
    draws = np.random.default_rng(0).standard_t(5, (400, 84)) * np.resize([3, 3] + [1] * 10, 84)
    assert 0.02 <= np.mean([clustering_test(pd.Series(e)).pvalue <= 0.05 for e in draws]) <= 0.08
    model, params = ll.ARCH(mean="zero"), {"omega": 1.0, "alpha1": 0.4}
    paths = [model.simulate(params, 240, seed)["returns"] for seed in range(40)]
    assert np.mean([clustering_test(e).pvalue <= 0.05 for e in paths]) > 0.85


def test_the_summary_finds_arch_beside_the_seasons_and_names_no_prices():
    shocks = ll.ARCH(mean="zero").simulate({"omega": 5.0, "alpha1": 0.5}, 216)["returns"]
    exports = pd.Series(np.exp((shocks.cumsum() + np.resize(HARVEST, 216)) / 100), name="exports")
    text = " ".join(commodity.Study(exports).summary().split())
    assert "there is an ARCH effect with the seasons taken out" in text
    assert "price" not in text.lower()


def test_the_doubt_about_a_drift_grows_with_the_square_of_the_horizon():
    y = ll.log_returns(simulated(0, pattern=[0]))
    centre, _, doubt = ChosenMean(y, False, True, 0, np.zeros(0), 0).ahead(5)
    np.testing.assert_allclose(centre, y.mean() * np.arange(1, 6))
    np.testing.assert_allclose(doubt, np.arange(1, 6) ** 2 / len(y), rtol=1e-6)


def test_an_ma_with_seasons_is_that_of_statsmodels():
    y = ll.log_returns(simulated(1, memory=0.8))
    ours, x = ChosenMean(y, True, True, 0, np.zeros(2), 0).fitted(), dummy_rows(y.index, 6)
    model = ARIMA(y.to_numpy(), x[:-6], order=(0, 0, 2))
    variance = np.mean(ours.resid**2)
    peer = model.filter(np.r_[ours.coefficients, ours.thetas, variance])
    assert ours.bic == pytest.approx(peer.bic)
    assert np.abs(model.score(peer.params)).max() < 0.05
    np.testing.assert_allclose(ours.errors(y), peer.resid, atol=1e-6)
    (centre, weights, _), future = ours.ahead(6), peer.get_forecast(6, exog=x[-6:])
    np.testing.assert_allclose(centre, future.predicted_mean.cumsum(), atol=1e-6)
    each = np.diff(weights, axis=0, prepend=0)
    np.testing.assert_allclose(variance * (each**2).sum(axis=1), future.var_pred_mean, rtol=1e-6)


@pytest.mark.parametrize(("ar", "ma"), [([-0.5, 0.4], []), ([], [0.6]), ([-0.6], [0.5])])
def test_bic_finds_the_order_and_the_forecast_of_a_long_arma(ar, ma):
    # The noise of seeds 0 and 1 has seasons by chance, by a plain analysis of variance too.
    y = signal.lfilter([1, *ma], [1, *ar], np.random.default_rng(2).standard_normal(600))
    ours = ChosenMean.choose(pd.Series(y))
    assert (ours.ar, ours.ma, ours.seasonal, ours.drift) == (len(ar), len(ma), False, False)
    np.testing.assert_allclose([*-ours.coefficients, *ours.thetas], ar + ma, atol=0.1)
    model = ARIMA(y, order=(len(ar), 0, len(ma)), trend="n")
    peer, (centre, weights, _) = model.filter([*ours.coefficients, *ours.thetas, 1]), ours.ahead(6)
    np.testing.assert_allclose(centre, peer.forecast(6).cumsum(), atol=1e-6)
    np.testing.assert_allclose(weights[:, 0], peer.impulse_responses(5).cumsum(), atol=1e-6)


def test_a_storm_widens_next_months_interval():
    path = ll.GARCH().simulate({"mu": 0.0, "omega": 2.0, "alpha1": 0.25, "beta1": 0.7}, 600)
    prices, truth = np.exp(path["returns"].cumsum() / 100), path["variance"][400:] ** 0.5
    for month in (truth.idxmin(), truth.idxmax()):
        _, low, high = commodity.Study(prices[:month]).forecast(1).loc[1]
        assert 100 * np.log(high / low) / (2 * 1.645) == pytest.approx(truth[month], rel=0.3)


@pytest.mark.parametrize(
    ("relabel", "first"),
    [
        (lambda x: x, pd.Timestamp("2015-03-01")),
        (lambda x: x.shift(14, freq="D"), pd.Timestamp("2015-03-15")),
        (lambda x: x.resample("ME").last(), pd.Timestamp("2015-03-31")),
        (lambda x: x.to_period("M"), pd.Period("2015-03")),
        (lambda x: x.set_axis(x.index.strftime("%Y-%m")), pd.Timestamp("2015-03-01")),
        (lambda x: 1000 * x.to_numpy(), 1),
    ],
)
def test_the_forecast_follows_the_last_price_whatever_its_labels_and_unit(relabel, first):
    prices = simulated(0)[4:62]
    table = commodity.Study(relabel(prices), hold_out=5).forecast(3)
    expected = commodity.Study(prices, hold_out=0).forecast(3)
    assert table.index[0] == first
    np.testing.assert_allclose(table / np.asarray(relabel(prices))[-1], expected / prices.iloc[-1])


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_arch_tests_never_see_the_seasons(coffee):
    default, chosen = (commodity.Study(simulated(0), mean=mean) for mean in ("ar2", "chosen"))
    pd.testing.assert_frame_equal(default.arch_tests, chosen.arch_tests)
    assert "taken out" in default.arch_tests.attrs["notes"][0]
    assert commodity.Study(coffee).arch_tests.attrs["notes"] == []


def test_the_summary_answers_in_words():
    study = commodity.Study(simulated(0))
    text, last = " ".join(study.summary().split()), study.forecast().iloc[-1].round().astype(int)
    assert "maize: 96 months, Jan 2010 to Dec 2017" in text
    assert "Dec 2018 the forecast is {}, with a 90% interval from {} to {}".format(*last) in text
    for words in ["is seasonal", "highest in July", "No ARCH effect", "Fitted up to Jul 2017"]:
        assert words in text
    undated = commodity.Study(simulated(0).tolist(), hold_out=0).summary(3)
    assert "month +3" in undated
    assert "Check." not in undated


def test_a_wrong_price_and_a_stale_one_are_noted():
    wrong, stale = simulated(0, pattern=[0]), simulated(0, pattern=[0])
    wrong["2014-03":] *= 10
    stale[1::2] = np.nan
    assert "2014-03-01 is beyond" in commodity.Study(wrong).forecast().attrs["notes"][0]
    assert "stands still" in commodity.Study(stale.ffill()).summary()


@pytest.mark.parametrize("name", ["published", "sound"])
def test_no_hold_out_fits_on_every_month(coffee, name):
    whole = getattr(commodity.Study(coffee[:79], hold_out=0), name)
    part = getattr(commodity.Study(coffee), name)
    pd.testing.assert_frame_equal(whole.fit_measures, part.fit_measures)
    with pytest.raises(ValueError, match="hold_out=0"):
        _ = whole.scores


@pytest.mark.parametrize("mean", ["ar2", "chosen"])
def test_the_sound_track_takes_out_the_seasons_and_does_not_look_ahead(mean):
    prices = simulated(2, months=120)
    track = commodity.Study(prices, 24, mean=mean).sound
    assert track.chosen_mean.params["august"] == pytest.approx(-16, abs=4)  # -13 less January's 3
    assert (track.scores["MSPE"] < 0.5 * track.scores.loc["naive", "MSPE"])[["GARCH", "SV"]].all()
    assert not any(ll.seasonality(z.dropna()).found for z in track.std_resid.values())
    prices.iloc[-3:] *= 3
    changed = commodity.Study(prices, 24, mean=mean).sound
    np.testing.assert_allclose(changed.intervals()[:-2], track.intervals()[:-2], rtol=1e-6)


def test_the_shortest_seasonal_series_has_every_table():
    study = commodity.Study(simulated(1, memory=0.5, months=53), mean="chosen")
    sound = study.sound
    assert sound.chosen_mean.seasonal
    tables = [sound.intervals(), sound.scores, sound.residual_tables("GARCH").loc[5:]]
    tables += [study.forecast(), study.squared_residuals, study.arch_tests, sound.bootstrap(2)]
    assert all(np.isfinite(table).all(axis=None) for table in tables)


def test_the_binary_coding_comes_close_to_the_real_one(coffee):
    real, binary = (commodity.Study(coffee, coding=c).published for c in ("real", "binary"))
    assert binary.fit_measures.loc["SV", "mse"] == pytest.approx(
        real.fit_measures.loc["SV", "mse"], rel=0.02
    )
    gene = (binary.sv_params["phi"] + 0.9999) / (2 * 0.9999) * (2**16 - 1)
    assert gene == pytest.approx(round(gene), abs=1e-6)
    assert binary.rolling(60)[0].coding == "binary"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda x: commodity.Study(x, mean="auto"), "'ar2', 'chosen'"),
        (lambda x: commodity.Study(x, coding="bits"), "'real', 'binary'"),
        (lambda x: commodity.Study(x, hold_out=-1), "0 or more"),
        (lambda x: commodity.Study(x, hold_out=0).sound.intervals(), "hold_out=0"),
        (lambda x: commodity.Study(x).forecast(0), "months"),
        (lambda x: commodity.Study(x).summary(level=90), "between 0 and 1"),
    ],
)
def test_bad_arguments_are_named(coffee, call, words):
    with pytest.raises(ValueError, match=words):
        call(coffee)
