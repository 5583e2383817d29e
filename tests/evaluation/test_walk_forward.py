from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll

MODELS = [
    ll.EWMA(), ll.ARCH(2), ll.GARCH(), ll.GARCH(ar_lags=2, presample="unconditional"),
    ll.GJR(dist="t"), ll.EGARCH(), ll.EGARCH(dist="t"), ll.FuzzyGARCH(2, 2), ll.SV(),
    ll.SV(inliers="fuller"), ll.SV(leverage=True, dist="t"), ll.SV(likelihood="exact"),
    ll.IGARCH(), ll.ComponentGARCH(), ll.FIGARCH(),
]  # fmt: skip


@pytest.fixture
def y(dem_gbp):
    return dem_gbp[:430].set_axis(pd.bdate_range("1999-01-05", periods=430))


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
@pytest.mark.parametrize(("window", "method"), [(None, "model"), (300, "historical")])
@pytest.mark.parametrize("carry", [False, True])
def test_changing_the_data_after_a_date_changes_no_earlier_forecast(
    model, y, window, method, carry
):
    changed, date = y.copy(), y.index[417]
    changed.iloc[418:] = [9.0, 0.0, -25.0] * 4  # another mean, scale and share of zeros
    options = {
        "refit_every": 15,
        "window": window,
        "horizon": 2,
        "risk": 0.05,
        "risk_method": method,
        "carry": carry,
    }
    one, other = (
        ll.walk_forward(model, x, 400, **options).drop(columns="actual") for x in (y, changed)
    )
    early = one["origin"] <= date
    pd.testing.assert_frame_equal(one[early], other[early], check_exact=True)
    assert one["variance"].notna().all()
    if not carry:  # a carried state with an alpha of 0 rightly ignores the new returns
        assert (one["variance"] != other["variance"])[~early].all()


@pytest.mark.parametrize("window", [None, 250])
def test_each_row_is_what_a_plain_loop_would_give(y, window):
    model = ll.GARCH(ar_lags=1)
    table = ll.walk_forward(model, y, start=410, refit_every=7, window=window, horizon=3)
    assert len(table) == 20 + 19 + 18
    for row in table.itertuples():
        known = y[: row.origin].tail(window or len(y))
        params = model.fit(y[: row.fitted_on].tail(window or len(y))).params
        expected = model.filter(params, known).forecast(3).loc[row.horizon]
        assert (row.mean, row.variance) == pytest.approx(expected[:2].tolist(), rel=1e-12)
        assert y.index.get_loc(row.target) - y.index.get_loc(row.origin) == row.horizon
        assert row.actual == y[row.target]
    assert table["fitted_on"].unique().tolist() == y.index[[409, 416, 423]].tolist()


@pytest.mark.parametrize("model", [ll.GJR(), ll.FuzzyGARCH(2, 1), ll.SV(leverage=True)], ids=str)
def test_the_result_does_not_depend_on_n_jobs(model, y):
    one, two = (ll.walk_forward(model, y, 410, 8, horizon=2, n_jobs=n, risk=0.01) for n in (1, 2))
    pd.testing.assert_frame_equal(one, two, check_exact=True)


def test_start_is_a_count_or_a_date_and_horizons_may_be_listed(y):
    table = ll.walk_forward(ll.EWMA(), y, start=420, horizon=[5, 1])
    assert table["horizon"].tolist() == [1, 5] * 6 + [1] * 4
    for start in (y.index[420], str(y.index[420].date()), y.index[420].date()):
        assert ll.walk_forward(ll.EWMA(), y, start=start, horizon=[1, 5]).equals(table)
    assert ll.walk_forward(ll.EWMA(), y.tolist(), start=420)["target"].tolist() == [
        *range(420, 430)
    ]
    monthly = pd.Series(y.to_numpy(), pd.period_range("1980-01", periods=430, freq="M"))
    assert str(ll.walk_forward(ll.EWMA(), monthly, start="2015")["target"][0]) == "2015-01"


@dataclass(frozen=True)
class Steady(ll.GARCH):
    """As a subclass it takes the same path as Moody, and so gives the same last digits."""


class Moody(ll.GARCH):
    def check(self, theta, sample):
        if theta is None and len(sample.y) in (400, 410, 415):
            raise ValueError("Not today.")


def test_a_failed_refit_is_recorded_and_the_last_good_parameters_carry_on(y):
    table = ll.walk_forward(Moody(), y, start=400, refit_every=5)
    assert table["failure"][::5].tolist() == ["Not today.", "", "Not today.", "Not today.", "", ""]
    assert table["variance"].isna().tolist() == [True] * 5 + [False] * 25
    assert (table["fitted_on"][5:20] == y.index[404]).all()
    frozen = ll.walk_forward(Steady(), y, start=405, refit_every=100)
    assert table["variance"][5:20].tolist() == frozen["variance"][:15].tolist()
    assert ll.league_table({"moody": table, "plain": frozen}).loc["moody", "failures"] == 15


def test_a_fit_that_does_not_converge_is_a_failure_too(y):
    table = ll.walk_forward(ll.GARCH(), y, start=428, optimizer=ll.Newton(1))
    assert table["failure"].str.contains("did not converge").all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"start": 430}, "nothing to forecast"),
        ({"start": "2030"}, "nothing to forecast"),
        ({"start": "1990"}, "nothing to fit on"),
        ({"start": "soon"}, "nor a date"),
        ({"start": 0.8}, "whole number"),
        ({"window": 10}, "too short"),
        ({"refit_every": 0}, "refit_every"),
        ({"horizon": []}, "horizon"),
        ({"risk": 0.99}, "give 0.01"),
        ({"risk_method": "fhs"}, "'historical'"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"optimizer": "GA"}, "optimizer"),
        ({"model": ll.GARCH}, "takes a model"),
    ],
)
def test_bad_input_is_named(y, options, words):
    with pytest.raises(ValueError, match=words):
        ll.walk_forward(**{"model": ll.GARCH(), "y": y, "start": 425, **options})


def test_the_callers_series_is_left_alone(y):
    values = y.to_numpy().copy()
    ll.walk_forward(ll.SV(), values, start=428)
    np.testing.assert_array_equal(values, y)


def test_prices_get_a_warning(y):
    with pytest.warns(UserWarning, match="looks like prices"):
        ll.walk_forward(ll.EWMA(), 100 + y.cumsum(), start=428)
