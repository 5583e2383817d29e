"""A walk forward that carries its state, and one with regressors."""

import numpy as np
import pandas as pd
import pytest
from estimation.test_new_model import Plain
from own_parts import Component

import lessons_lib as ll
from lessons_lib.filters.garch_filter import GarchFilter

NUMBERS = ["mean", "variance", "VaR 0.05", "ES 0.05"]
WITH_X = ll.GJR(
    ar_lags=1, ma_lags=1, mean_x=["friday"], variance_x=["size"], dist="skewt", presample=0.2
)
# Nothing in these depends on the sample as a whole, so carrying the state can change nothing.
EXACT = [
    ll.EWMA(presample=0.2), ll.GARCH(2, 2, ar_lags=[1, 3], presample="unconditional"), WITH_X,
    ll.EGARCH(presample=0.2), ll.GARCH(in_mean="volatility", presample=0.2),
    Component(presample=0.2), ll.FuzzyGARCH(2, 2, presample=0.2),
    ll.FuzzyGARCH(2, 1, "blended", "ged", 0.2), ll.SV(mean="zero", inliers="none", leverage=True),
    ll.SV(mean="zero", likelihood="exact", dist="t"), Plain(), ll.IGARCH(presample=0.2),
    ll.ComponentGARCH(presample=0.2), ll.FIGARCH(presample=0.2, truncation=100),
]  # fmt: skip


@pytest.fixture
def y(dem_gbp):
    return dem_gbp[:430].set_axis(pd.bdate_range("1999-01-05", periods=430))


@pytest.fixture
def x(y):
    return ll.calendar(y.index).assign(size=y.abs().shift(2, fill_value=0.3))


def walk(model, y, x=None, **options):
    if isinstance(model, ll.FuzzyGARCH):
        options["optimizer"] = ll.RealGA(20, 10)
    return ll.walk_forward(
        model, y, 410, 12, x=x if model.traits.regressors else None, **{"risk": 0.05} | options
    )


@pytest.mark.parametrize("method", ["model", "historical"])
@pytest.mark.parametrize("model", EXACT, ids=lambda model: model.name)
def test_a_carried_state_is_the_refiltered_one(model, y, x, method):
    options = {"horizon": 2, "risk_method": method, "known_ahead": list(x)}
    carried, plain = (walk(model, y, x, carry=carry, **options) for carry in (True, False))
    assert carried["variance"].notna().all()
    pd.testing.assert_frame_equal(carried, plain, rtol=1e-8)


def test_a_return_beyond_the_grid_widens_it(y):
    y.iloc[415] = 400.0
    model = ll.SV(mean="zero", likelihood="exact")
    carried, plain = (ll.walk_forward(model, y, 410, 50, carry=carry) for carry in (True, False))
    np.testing.assert_allclose(carried["variance"], plain["variance"], rtol=1e-5)


@pytest.mark.parametrize("model", [ll.GARCH(), ll.SV(), ll.SV(inliers="fuller")], ids=repr)
def test_with_the_defaults_it_differs_a_little_and_not_on_the_day_of_a_refit(model, y):
    carried, plain = (walk(model, y, carry=carry, window=300)[NUMBERS] for carry in (True, False))
    pd.testing.assert_frame_equal(carried[::12], plain[::12], check_exact=True)
    np.testing.assert_allclose(carried["variance"], plain["variance"], rtol=0.3)


def test_each_day_between_refits_costs_one_step(y, monkeypatch):
    lengths, original = [], GarchFilter.filter
    monkeypatch.setattr(
        GarchFilter, "filter", lambda run, *args: lengths.append(len(run.y)) or original(run, *args)
    )
    walk(ll.GJR(), y)
    for_the_notes = [410, 422]
    assert lengths == [*for_the_notes, 410, 12, 422, 8]
    lengths.clear()
    walk(ll.GJR(), y, horizon=2)
    assert lengths == [*for_the_notes, 410, *[1] * 11, 422, *[1] * 7]


@pytest.mark.parametrize("model", EXACT, ids=lambda model: model.name)
def test_one_step_forecasts_from_one_pass_are_the_refiltered_ones(model, y, x):
    carried, plain = (walk(model, y, x, carry=carry, risk=[0.01, 0.05]) for carry in (True, False))
    pd.testing.assert_frame_equal(carried, plain, rtol=1e-8)


@pytest.mark.parametrize("carry", [False, True])
@pytest.mark.parametrize(
    "model",
    [
        WITH_X,
        ll.EGARCH(in_mean="log", variance_x=["friday"]),
        ll.SV(),
        ll.SV(likelihood="exact"),
        ll.FuzzyGARCH(2, 2),
    ],
    ids=lambda model: model.name,
)
def test_no_later_return_and_no_row_of_x_after_the_target_reaches_a_forecast(model, y, x, carry):
    other_y, other_x = y.copy(), x.copy()
    other_y.iloc[418:], other_x.iloc[419:] = [2.0, 0.1, -3.0] * 4, x.iloc[419:] + 0.5
    one, other = (
        walk(model, *data, carry=carry, window=300)[NUMBERS]
        for data in ((y, x), (other_y, other_x))
    )
    pd.testing.assert_frame_equal(one[:9], other[:9], check_exact=True)  # origins up to day 417
    assert (one["variance"] != other["variance"])[9:].all()


def test_each_row_is_what_a_plain_loop_would_give(y, x):
    model = ll.GARCH(mean_x=["friday"], variance_x=["tuesday"])
    table = walk(model, y, x, window=300, horizon=3, known_ahead=["friday", "tuesday"])
    for row in table.itertuples():
        params = model.fit(y[: row.fitted_on].tail(300), x=x).params
        expected = model.filter(params, y[: row.origin].tail(300), x=x).forecast(row.horizon, x=x)
        assert (row.mean, row.variance) == pytest.approx(expected.iloc[-1, :2].tolist(), rel=1e-10)


def test_a_longer_horizon_needs_the_regressors_to_be_known_ahead(y, x):
    with pytest.raises(ValueError, match=r"needs \['size'\] on days"):
        walk(WITH_X, y, x, horizon=2, known_ahead=["friday"])
    with pytest.raises(ValueError, match="needs its regressors"):
        ll.contest([ll.GARCH(), WITH_X], y, start=420)
    with pytest.raises(ValueError, match="True or False"):
        walk(ll.GARCH(), y, carry="yes")


def test_a_contest_hands_x_to_those_that_need_it_on_any_number_of_cores(y, x):
    options = {"start": 410, "refit_every": 7, "carry": True}
    tables = ll.contest([ll.GARCH(), WITH_X], y, x=x, n_jobs=2, **options)
    pd.testing.assert_frame_equal(
        tables[WITH_X.name], ll.walk_forward(WITH_X, y, x=x, **options), check_exact=True
    )
    assert len(ll.league_table(tables)) == 3


def test_a_dummy_that_has_not_yet_happened_is_a_recorded_failure(y):
    crisis = pd.Series(np.arange(430) >= 415, y.index, name="crisis")
    table = walk(ll.GARCH(mean_x=["crisis"]), y, crisis, carry=True)
    assert table["failure"].str.contains("zero on every day").tolist() == [True] * 12 + [False] * 8
