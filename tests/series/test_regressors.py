"""A table x as people have it: the same fit as from a clean one, or an error with the cause."""

import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll

MODEL = ll.GARCH(mean_x=["friday"], variance_x=["size"])
PARAMS = {
    "mu": 0.0,
    "friday": 0.1,
    "omega": 0.02,
    "alpha1": 0.1,
    "beta1": 0.8,
    "variance_size": 0.1,
}


@pytest.fixture
def y(sp500):
    return sp500["2005":"2006"]


@pytest.fixture
def x(sp500):
    return ll.calendar(sp500.index).assign(size=sp500.abs().shift())


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x,
        lambda x: x[::-1],
        lambda x: x.sample(frac=1, random_state=0),
        lambda x: x[["size", "friday"]].assign(note="text"),
        lambda x: x.astype({"friday": bool}),
        lambda x: x.astype({"friday": "Int64", "size": "Float64"}),
        lambda x: x.astype(object),
        lambda x: x.set_axis(x.index.as_unit("s")),
        lambda x: pd.concat([x, x[:5]]),
        lambda x: x["2005":"2006"].reset_index(drop=True),
    ],
)
def test_x_is_matched_by_date_whatever_its_order_types_and_extras(y, x, change):
    by_position = x.loc[y.index, ["friday", "size"]].reset_index(drop=True)
    expected = MODEL.loglik(PARAMS, y.to_numpy(), x=by_position)
    assert MODEL.loglik(PARAMS, y, x=change(x)) == expected


def test_zones_periods_and_row_numbers_are_matched_too(y, x):
    expected = MODEL.loglik(PARAMS, y, x=x)
    zoned = x.tz_localize("America/New_York").tz_convert("UTC")
    assert MODEL.loglik(PARAMS, y.tz_localize("America/New_York"), x=zoned) == expected
    assert MODEL.loglik(PARAMS, y.to_period("D"), x=x.to_period("D")) == expected
    numbered = y.set_axis(x.index.get_indexer(y.index))
    assert MODEL.loglik(PARAMS, numbered, x=x[:"2006"].reset_index(drop=True)) == expected
    years = pd.RangeIndex(10_000, 10_000 + len(x))
    assert MODEL.loglik(PARAMS, y.set_axis(years[numbered.index]), x=x.set_axis(years)) == expected


@pytest.fixture(scope="module")
def table():
    """Simulated prices without dates, whose returns are 0.5 x plus noise."""
    x, noise = np.random.default_rng(0).normal(size=(2, 600))
    return pd.DataFrame({"price": np.exp(np.cumsum(0.5 * x + noise) / 100), "x": x, "rv": 1 + x**2})


def test_returns_are_matched_to_the_rows_of_their_prices(table):
    model, y = ll.GARCH(mean_x=["x"]), ll.log_returns(table["price"])
    fits = [model.fit(y, x=table), model.fit(y.to_numpy(), x=table.iloc[1:].reset_index(drop=True))]
    assert [fit.params["x"] for fit in fits] == pytest.approx([0.5, 0.5], abs=0.1)


@pytest.mark.parametrize("wrap", [np.asarray, list, pd.Series, lambda y: pd.Series(y)[5:]])
def test_row_numbers_that_were_counted_afresh_are_refused_by_every_way_in(table, wrap):
    model, y = ll.GARCH(mean_x=["x"]), wrap(100 * np.diff(np.log(table["price"].to_numpy())))
    params = {"mu": 0, "x": 0.5, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}
    pair = pd.DataFrame({"a": y, "b": np.roll(y, 7)})
    for call in (
        lambda: model.fit(y, x=table),
        lambda: model.filter(params, y, x=table),
        lambda: ll.fit_all([model], y, x=table),
        lambda: ll.walk_forward(model, y, x=table),
        lambda: ll.contest([model], y, x=table),
        lambda: ll.HAR("rv").fit(y, x=table),
        lambda: ll.RealisedGARCH("rv").fit(y, x=table),
        lambda: ll.DCC(model).fit(pair, x=table),
    ):
        with pytest.raises(
            ValueError, match="x has 600 rows, numbered 0 to 599, and the series 59"
        ):
            call()


def test_an_array_is_not_matched_to_the_old_row_numbers_of_a_sorted_table(table):
    turned = table[::-1]
    with pytest.raises(ValueError, match="numbered 599 to 0"):
        ll.GARCH(mean_x=["x"]).fit(turned["rv"].to_numpy(), x=turned)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda x: None, r"needs its regressors: pass x=.*\['friday', 'size'\]"),
        (lambda x: x.to_numpy(), "not a ndarray"),
        (lambda x: x.drop(columns="size"), "no column 'size'"),
        (lambda x: pd.concat([x, x["size"]], axis=1), "more than one column 'size'"),
        (lambda x: x.drop(pd.Timestamp("2005-03-04")), "no row for 1 of .* the first 2005-03-04"),
        (lambda x: x.shift(1, freq="h"), "no row for 503 of"),
        (lambda x: pd.concat([x, x.loc[["2005-03-04"]]]), "more than one row for 2005-03-04"),
        (lambda x: x.drop(pd.Timestamp("2005-03-04")).reindex(x.index), "is nan at 2005-03-04"),
        (lambda x: x.assign(size=np.inf), "'size' of x is inf at 2005-01-03"),
        (lambda x: x.assign(size="large"), "not numbers"),
        (lambda x: x.tz_localize("UTC"), "dates with a time zone and the series by dates"),
        (lambda x: x.set_axis(x.index.astype(str)), "labels of the type string"),
        (lambda x: x.reset_index(drop=True), "5030 rows and the series 503"),
        (lambda x: x.assign(friday=2.0), "mean equation, friday is collinear with the constant"),
        (lambda x: x.assign(size=3.0), "variance equation, size is collinear with the constant"),
        (lambda x: x.assign(friday=0), "friday is zero on every day"),
    ],
)
def test_a_fault_in_x_is_named(y, x, change, words):
    with pytest.raises(ValueError, match=words):
        MODEL.fit(y, x=change(x))


def test_the_dummy_trap_a_lag_twice_and_the_series_itself_are_named(y, x):
    days, x = ["tuesday", "wednesday", "thursday", "friday", "monday"], x.assign(
        monday=x.index.day_of_week == 0, lagged=y.shift(fill_value=0), today=y
    )  # fmt: skip
    with pytest.raises(ValueError, match="monday is collinear with the constant, tuesday, wed"):
        ll.GARCH(mean_x=days).fit(y, x=x)
    fits = [
        ll.GARCH(mean_x=days[:4]),
        ll.GARCH(mean_x=days, mean="zero"),
        ll.GARCH(mean_x=days, fixed={"mu": 0}),
    ]
    assert np.ptp([fit.loglik for fit in ll.fit_all(fits, y, x=x)]) < 1e-6
    with pytest.raises(ValueError, match="lagged is collinear with ar1"):
        ll.GARCH(ar_lags=1, mean_x=["lagged"]).fit(y, x=x)
    with pytest.raises(ValueError, match="follows its regressors exactly"):
        ll.GARCH(mean_x=["today"]).fit(y, x=x)


def test_a_forecast_takes_the_rows_after_the_series(y, x):
    run, future = MODEL.filter(PARAMS, y, x=x), x["2007":][:4]
    expected = run.forecast(4, x=future)
    assert expected["mean"].tolist() == (0.1 * future["friday"]).tolist()
    for table in (x, x[::-1], future.reset_index(drop=True)):
        pd.testing.assert_frame_equal(run.forecast(4, x=table), expected)
    assert len(run.plot_forecast(4, x=future).axes) == 1
    faults = {
        "a row for each of the 4 days to come": None,
        "3 rows after 2006-12-29": future[:3],
        "0 rows after": x[:"2006"],
        "2008-01-02 follows a far longer gap": x["2008":],
        "2006-12-30 is on a weekday": future.set_axis(pd.date_range("2006-12-30", periods=4)),
        "follows a shorter gap": future.set_axis(pd.date_range("2007-01-03", periods=4, freq="h")),
        "labels of the type string": future.set_axis(future.index.astype(str)),
        "just the days to come: 4 rows": x.reset_index(drop=True),
        "is nan at 2007-01-03": future.shift(),
    }
    for words, table in faults.items():
        for call in (run.forecast, run.fan, lambda n, x: ll.value_at_risk(run, horizon=n, x=x)):
            with pytest.raises(ValueError, match=words):
                call(4, x=table)


def test_future_months_are_dated_as_the_series_are(y):
    y = y[:60].set_axis(pd.date_range("2015-01-01", periods=60, freq="MS"))
    run = ll.GARCH(mean_x=["march"]).fit(y, x=ll.calendar(y.index, "month"))
    starts, ends = (pd.date_range("2019-12-02", periods=4, freq=freq) for freq in ("MS", "ME"))
    assert run.forecast(4, x=ll.calendar(starts, "month"))["mean"].value_counts().idxmin() == (
        run.params["mu"] + run.params["march"]
    )
    with pytest.raises(ValueError, match="2019-12-31 is at another point of its month"):
        run.forecast(4, x=ll.calendar(ends, "month"))


def test_dates_that_run_backwards_are_not_matched_by_position(y, x):
    with pytest.raises(ValueError, match="oldest to newest"):
        MODEL.fit(y.to_numpy(), x=x.loc[y.index][::-1])
    with pytest.raises(ValueError, match="oldest to newest"):
        MODEL.filter(PARAMS, y.to_numpy(), x=x.loc[y.index]).forecast(4, x=x["2007":][3::-1])


@pytest.mark.parametrize("carry", [False, True])
def test_no_forecast_goes_on_from_a_negative_variance(y, x, carry):
    x.loc[y.index[495], "size"] = -1e3
    table = ll.walk_forward(
        ll.GARCH(variance_x=["size"], fixed={"variance_size": 0.1}), y, 490, 20, x=x, carry=carry
    )
    assert table["variance"].notna().tolist() == [True] * 5 + [False] * 8
    assert table["failure"][5:].str.contains("negative").all()


def test_a_regressor_that_takes_the_variance_below_zero_is_named(y, x):
    run, future = MODEL.filter(PARAMS, y, x=x), x["2007":].assign(size=-50.0)
    for call in (run.forecast, run.fan, run.predictive, lambda x: ll.value_at_risk(run, x=x)):
        with pytest.raises(ValueError, match="turns negative at step 1"):
            call(x=future)
    with pytest.raises(ValueError, match="no finite likelihood"):
        MODEL.filter(PARAMS | {"variance_size": -5.0}, y, x=x)


def test_fit_all_gives_each_model_its_columns_on_a_common_sample(y, x):
    plain, ours = ll.fit_all([ll.GARCH(ar_lags=[3]), MODEL], y, x=x)
    assert ours.loglik == MODEL.fit(y[3:], x=x).loglik
    assert ll.compare([plain, ours])["parameters"].tolist() == [5, 6]


def test_an_x_that_no_model_uses_gets_a_warning(y, x):
    calls = [
        lambda: ll.GARCH().fit(y, x=x),
        lambda: ll.SV().fit(y, x=x),
        lambda: ll.fit_all([ll.GARCH()], y, x=x),
        lambda: ll.contest([ll.EWMA()], y, x=x, start=500),
    ]
    for call in calls:
        with pytest.warns(UserWarning, match="x is ignored"):
            call()


def test_a_simulation_takes_its_days_from_x(x):
    assert MODEL.simulate(PARAMS, 20, x=x[1:21]).index.equals(x.index[1:21])
    with pytest.raises(ValueError, match="19 rows, but 20 days"):
        MODEL.simulate(PARAMS, 20, x=x[1:20])


def test_the_calendar_is_pandas_dummies_less_the_first():
    days, months = (
        pd.date_range("2024-01-01", periods=30),
        pd.period_range("2020-01", periods=30, freq="M"),
    )
    for index, by, names in (
        (days, "weekday", days.day_name()),
        (months, "month", months.strftime("%B")),
    ):
        ours, theirs = ll.calendar(index, by), pd.get_dummies(names.str.lower(), dtype=float)
        assert set(theirs) - set(ours) == {names[0].lower()}
        np.testing.assert_array_equal(ours, theirs[ours.columns])
    assert list(ll.calendar(months[:1], "month")) == list(ours)
    with pytest.raises(ValueError, match="index of dates"):
        ll.calendar(pd.RangeIndex(5))
