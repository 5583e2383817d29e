import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll
from lessons_lib.data.future import future_dates

PARAMS = {"mu": 0.0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}


def fit_on(index):
    return ll.GARCH().filter(PARAMS, pd.Series(np.cos(np.arange(len(index))), index))


def days(index):
    return " ".join(index.strftime("%Y-%m-%d"))


@pytest.mark.parametrize(
    "frequency",
    ["D", "B", "W-FRI", "W-SUN", "2W-WED", "MS", "ME", "BME", "BMS", "QS", "QE", "YS", "YE", "h"],
)
@pytest.mark.parametrize("zone", [None, "Europe/London"])
def test_the_dates_are_those_that_were_cut_off(frequency, zone):
    whole = pd.date_range("1990-01-01", periods=140, freq=frequency, tz=zone)
    for known in (60, 61, 62, 63, 80):
        fit = fit_on(pd.DatetimeIndex(list(whole[:known])))  # with no freq to read
        assert list(fit.forecast(60, dates=True).index) == list(whole[known : known + 60])


@pytest.mark.parametrize("frequency", ["D", "W", "M", "Q", "Y"])
def test_periods_stay_periods(frequency):
    whole = pd.period_range("1990-01-01", periods=50, freq=frequency)
    fit = fit_on(whole[:40])
    for dates in (True, whole[40:], whole[40:].to_timestamp()):
        assert fit.forecast(10, dates=dates).index.equals(whole[40:])


def test_holidays_do_not_hide_the_calendar(sp500):
    def after(index, dates=True):
        return days(fit_on(index).forecast(2, dates=dates).index)

    index = sp500[:"2018-03-29"].index  # the day before Good Friday
    assert after(index) == after(index, "business days") == "2018-04-02 2018-04-03"
    assert after(index.strftime("%d/%m/%Y")) == "2018-04-02 2018-04-03"
    weeks, months = (index.to_series().groupby(index.to_period(by)) for by in "WM")
    assert after(pd.Index(weeks.last())) == "2018-04-06 2018-04-13"
    assert after(pd.Index(months.last()), "months") == "2018-04-30 2018-05-31"
    assert after(pd.Index(months.first())) == "2018-04-02 2018-05-01"
    gulf = pd.bdate_range(end="2018-03-29", periods=50, freq="C", weekmask="Sun Mon Tue Wed Thu")
    assert after(gulf.delete(20)) == "2018-04-01 2018-04-02"


@pytest.mark.parametrize(
    ("name", "most"), [("us_indices", 0.03), ("ecb_euro_rates", 0.01), ("wti", 0.08)]
)
def test_a_markets_holidays_are_learnt_from_its_past(name, most):
    index = ll.load_dataset(name).dropna().index
    ends = range(1300, len(index) - 20, 61)
    assert np.mean([future_dates(index[:k], 20, True) != index[k : k + 20] for k in ends]) < most


def test_every_holiday_of_the_new_york_stock_exchange_is_foreseen_for_three_years(sp500):
    coming = sp500["2015":"2017"].index
    assert future_dates(sp500[:"2014"].index, len(coming), True).equals(coming)


def test_a_market_that_never_closes_has_no_holidays_and_an_outage_is_none():
    whole = pd.date_range("2015", "2021")
    past = whole[:-400].delete([400, 900, 1500, 1700])
    assert future_dates(past, 400, True).equals(whole[-400:])


def test_dates_only_relabel(sp500):
    fit, given = ll.GARCH().filter(PARAMS, sp500), ["2019-01-02", "2019-01-03"]
    dated = fit.forecast(2, dates=given)
    assert days(dated.index).split() == given
    assert dated.to_numpy().tolist() == fit.forecast(2).to_numpy().tolist()
    assert fit.forecast(2, dates=False).index.tolist() == [1, 2]
    undated = ll.GARCH().filter(PARAMS, sp500.to_numpy())
    assert undated.forecast(2, dates=given).index.equals(dated.index)


def test_regressors_bring_their_dates(sp500):
    x = ll.calendar(sp500.index.append(pd.bdate_range("2019-01-02", periods=9)), "weekday")
    fit = ll.GARCH(mean_x="friday").filter({**PARAMS, "friday": 1.0}, sp500, x=x)
    forecast = fit.forecast(5, x=x, dates=True)
    assert days(forecast.index[forecast["mean"] == 1]) == "2019-01-04"
    with pytest.raises(ValueError, match="not those of x"):
        fit.forecast(5, x=x, dates=pd.bdate_range("2019-01-03", periods=5))


@pytest.mark.parametrize(
    ("dates", "words"),
    [
        ("months", "would mislabel"),
        ("B", "choose from"),
        (3, "a list of dates"),
        ([1, 2], "a list of dates"),
        (["2019-01-02"], "1 dates for a horizon of 2"),
        (["2019-01-03", "2019-01-02"], "oldest to newest"),
        (["2018-12-31", "2019-01-02"], "must come after"),
        (["2019-01-31", "2019-02-28"], "far longer gap"),
        (["2019-01-04", "2019-01-05"], "weekday that the series never has"),
    ],
)
def test_dates_that_would_mislead_are_refused(sp500, dates, words):
    with pytest.raises(ValueError, match=words):
        ll.GARCH().filter(PARAMS, sp500).forecast(2, dates=dates)


def test_a_calendar_that_cannot_go_on_is_refused():
    ragged = pd.Timestamp("2000") + pd.to_timedelta(np.arange(30) ** 2, "D")
    for index, steps, dates, words in [
        (pd.RangeIndex(30), 2, True, "no dates"),
        (ragged, 2, True, "no calendar"),
        (pd.date_range("2000", periods=30), 2, "business days", "would mislabel"),
        (pd.date_range("2000", periods=30, freq="YS"), 9000, True, "off the calendar"),
    ]:
        with pytest.raises(ValueError, match=words):
            fit_on(index).forecast(steps, dates=dates)


@pytest.mark.parametrize("spell", [str, pd.Timestamp.to_pydatetime])
def test_days_with_an_offset_keep_their_dates(spell):
    past = pd.bdate_range(end="2018-04-06", periods=60, tz="Europe/Berlin")
    labels = pd.Index([spell(day) for day in past], dtype=object)
    assert days(future_dates(labels, 2, True)) == "2018-04-09 2018-04-10"
