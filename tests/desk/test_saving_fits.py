"""A saved fit opens as it was, holds no code, and survives a save that fails."""

import json
import os

import numpy as np
import pandas as pd
import pytest
from own_parts import NAGARCH

import lessons_lib as ll
from lessons_lib.models.loading import MODELS


@pytest.fixture
def y(sp500):
    return sp500[-600:]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "fit.json"


def reopened(fit, path, model=None):
    fit.save(path)
    return ll.load_fit(path, model)


@pytest.mark.parametrize(
    "model",
    [
        ll.ARCH(2), ll.GARCH(ar_lags=1, dist="t", fixed={"nu": 6}), ll.GJR(), ll.EGARCH(),
        ll.APARCH(), ll.NGARCH(), ll.IGARCH(), ll.FIGARCH(), ll.ComponentGARCH(), ll.EWMA(),
        ll.SV(leverage=True), ll.HistoricalSimulation(), ll.FuzzyGARCH(),
    ],
    ids=lambda model: model.name,
)  # fmt: skip
def test_a_fit_opens_as_it_was_before_and_after_an_update(model, y, path):
    fit = model.fit(y[:550])
    for each in (fit, fit.update(y)):
        again = reopened(each, path)
        assert again.model == fit.model
        assert again.summary() == each.summary()
        assert again.variance.equals(each.variance)
        assert again.forecast(3).equals(each.forecast(3))


def test_every_public_model_can_be_opened():
    kinds = [getattr(ll, name) for name in ll.__all__]
    models = {k for k in kinds if isinstance(k, type) and issubclass(k, ll.Model)}
    assert models - {ll.Model, ll.Recursion} <= set(MODELS.values())


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(600),
        pd.period_range("1960-01", periods=600, freq="M"),
        pd.date_range("2020-10-20", periods=600, freq="h", tz="Europe/Paris"),
        pd.Index([f"day {i}" for i in range(600)]),
    ],
    ids=["numbers", "months", "hours in a zone", "text"],
)
def test_the_labels_come_back(y, path, index):
    assert reopened(ll.GARCH().fit(y.set_axis(index)), path).variance.index.equals(index)


def test_regressors_a_search_history_and_the_unit_come_back(path):
    prices = ll.load_dataset("us_indices")["sp500"][-600:]
    y = ll.log_returns(prices, percent=False)
    x = pd.DataFrame({"monday": (y.index.day_of_week == 0) * 1.0}, y.index)
    fit = ll.GARCH(mean_x=["monday"]).fit(y, x=x)
    assert reopened(fit, path).mean.equals(fit.mean)
    fit = ll.GARCH().fit(y, optimizer=ll.RealGA())
    again = reopened(fit, path)
    assert again.history.equals(fit.history)
    assert again.price_forecast(2500.0).equals(fit.price_forecast(2500.0))


@pytest.mark.parametrize(
    "model",
    [
        ll.DCC(ll.GJR(dist="t")), ll.EWMACovariance(),
        ll.CCC({"usd": ll.GARCH(), "jpy": ll.GARCH(), "sp500": ll.EGARCH()}),
    ],
    ids=lambda model: model.name,
)  # fmt: skip
def test_a_joint_fit_saved_on_a_holiday_carries_on(model, ragged, path):
    fit = model.fit(ragged[:"2018-10"]).update(ragged[:"2018-11-22"])  # New York was closed
    again = reopened(fit, path)
    assert again.summary() == fit.summary()
    rest, weights = ragged["2018-11-23":], [1, 1, 1]
    risk = [ll.value_at_risk(f.update(rest), weights=weights) for f in (fit, again)]
    np.testing.assert_allclose(*risk, rtol=1e-12)


def test_a_collection_comes_back_with_its_failures(ragged, path):
    fits = ll.fit_each(ll.GARCH(), ragged.assign(peg=0.0))
    again = reopened(fits, path)
    assert again.summary().equals(fits.summary())
    assert again.failures == fits.failures


def test_a_model_of_ones_own_must_be_passed_and_must_be_the_same(y, path):
    fit = NAGARCH().fit(y)
    assert reopened(fit, path, NAGARCH()).loglik == pytest.approx(fit.loglik)
    with pytest.raises(ValueError, match="holds no code"):
        ll.load_fit(path)
    with pytest.raises(ValueError, match="fit it again"):
        ll.load_fit(path, NAGARCH(presample=50.0))


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_save_that_is_cut_off_keeps_the_old_file(y, path, monkeypatch, failure):
    ll.GARCH().fit(y).save(path)
    before = path.read_bytes()

    def fail(descriptor):
        raise failure

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(failure)):
        ll.GJR().fit(y).save(path)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [before]


def test_another_file_is_never_replaced(y, path):
    path.write_text("my notes")
    with pytest.raises(ValueError, match="is not a saved fit, so it is kept"):
        ll.GARCH().fit(y).save(path)
    assert path.read_text() == "my notes"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:500], "cut short"),
        (lambda text: "[1, 2]", "not a saved fit"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "newer version"),
        (lambda text: text.replace('"class": "GARCH"', '"class": "print"'), "damaged"),
        (lambda text: text.replace('"returns"', '"other"'), "damaged"),
        (lambda text: text.replace('"omega": ', '"omega": -'), "omega"),
    ],
)
def test_a_file_that_cannot_be_opened_says_why(y, path, change, message):
    ll.GARCH().fit(y).save(path)
    assert json.loads(path.read_text())["format"] == 1
    path.write_text(change(path.read_text()))
    with pytest.raises(ValueError, match=message):
        ll.load_fit(path)
