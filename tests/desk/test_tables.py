"""Tables of series: their returns, polars frames, and one model fitted to each column."""

import joblib
import numpy as np
import pandas as pd
import polars as pl
import pytest

import lessons_lib as ll


def test_each_column_has_the_returns_of_its_own_days(prices, ragged):
    for name, column in prices.items():
        by_hand = 100 * np.log(column.dropna()).diff().dropna()
        pd.testing.assert_series_equal(ragged[name].dropna(), by_hand, atol=1e-12)


def test_a_bad_price_is_named_with_its_column_and_date(prices):
    prices.loc["2015-03-02", "usd"] = 0.0
    with pytest.raises(ValueError, match=r"'usd'.*2015-03-02"):
        ll.log_returns(prices)


def test_a_joint_model_takes_the_returns_between_the_common_days(prices, ragged):
    common = 100 * np.log(prices.dropna()).diff().dropna()
    fit, by_hand = ll.CCC().fit(ragged), ll.CCC().fit(common[1:])
    pd.testing.assert_frame_equal(fit.returns, common[1:], atol=1e-12)
    assert fit.loglik == pytest.approx(by_hand.loglik)


def test_gaps_in_returns_from_elsewhere_are_refused_as_a_return_may_be_lost(prices):
    with pytest.raises(ValueError, match="different calendars"):
        ll.CCC().fit(100 * np.log(prices).diff()[1:])


def test_a_frame_of_one_column_is_a_series(sp500):
    assert ll.GARCH().fit(sp500.to_frame()).params.equals(ll.GARCH().fit(sp500).params)


def as_polars(table):
    columns = {name: [None if np.isnan(v) else v for v in table[name]] for name in table}
    return pl.DataFrame({"date": list(table.index.date), **columns})


def test_polars_frames_give_what_those_of_pandas_give(prices, ragged, tmp_path):
    returns = ll.log_returns(as_polars(prices))
    assert np.array_equal(returns, ragged, equal_nan=True)
    assert (returns.index == ragged.index).all()
    complete, model = ragged.dropna(), ll.GARCH()
    frame = as_polars(complete)
    assert ll.fit_each(model, frame).params.equals(ll.fit_each(model, complete).params)
    assert ll.CCC().fit(frame).loglik == ll.CCC().fit(complete).loglik
    for one in (frame["usd"], frame.select("date", "usd"), frame.lazy().select("usd")):
        assert model.fit(one).loglik == model.fit(complete["usd"]).loglik
    assert ll.describe(frame).loc["s.d."].equals(ll.describe(complete).loc["s.d."])
    with_x, x = ll.GARCH(mean_x=["jpy"]), frame.select("date", "jpy")
    expected = with_x.fit(complete["usd"], x=complete[["jpy"]]).loglik
    assert with_x.fit(frame.select("date", "usd"), x=x).loglik == expected
    assert (ll.save_tables({"frame": frame}, tmp_path / "out") / "frame.csv").exists()


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_each_fit_is_that_of_its_column_alone(ragged, n_jobs):
    fits = ll.fit_each(ll.GJR(dist="t"), ragged, n_jobs)
    assert list(fits) == list(ragged)
    for name, column in ragged.items():
        alone = ll.GJR(dist="t").fit(column.dropna())
        assert fits.params.loc[name].tolist() == alone.params.tolist()
        assert fits.summary().loc[name, "observations"] == column.count()


def test_a_bad_series_costs_only_itself(ragged):
    table = ragged.assign(peg=0.0, empty=np.nan, text="n/a", wild=ragged["usd"].fillna(np.inf))
    table["short"] = ragged["usd"][-3:]
    fits = ll.fit_each(ll.GARCH(), table)
    assert list(fits) == list(ragged)
    assert list(fits.failures) == ["peg", "empty", "text", "wild", "short"]
    assert "3 series, and 5 that failed" in repr(fits)
    with pytest.raises(KeyError, match="'peg' has no fit"):
        fits["peg"]


@pytest.mark.parametrize(
    ("model", "table", "message"),
    [
        (ll.DCC(), pd.DataFrame({"a": [1.0]}), "a model of one series"),
        (ll.GARCH(), pd.Series([1.0]), "Expected a table"),
        (ll.GARCH(), pd.DataFrame(), "no columns"),
        (ll.GARCH(), pd.DataFrame([[1.0, 2.0]], columns=["a", "a"]), "Two columns are called 'a'"),
        (ll.GARCH(), pd.DataFrame({"a": [0.0] * 99}), "Every series failed. The first, 'a'"),
    ],
)
def test_what_fit_each_cannot_take_is_named(model, table, message):
    with pytest.raises(ValueError, match=message):
        ll.fit_each(model, table)


def test_two_processes_of_a_local_dask_cluster_give_the_same_fits(ragged):
    distributed = pytest.importorskip("distributed")
    table, model = ragged.assign(peg=0.0), ll.GJR(dist="t")
    here = ll.fit_each(model, table)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(host="127.0.0.1", processes=True, **options) as cluster,
        distributed.Client(cluster),
        joblib.parallel_config(backend="dask"),
        distributed.get_task_stream() as stream,
    ):
        there = ll.fit_each(model, table, n_jobs=-1)
    assert stream.data
    assert there.params.equals(here.params)
    assert there.failures == here.failures
    assert ll.value_at_risk(there).equals(ll.value_at_risk(here))
