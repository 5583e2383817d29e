"""The equation on the screen is the one that runs, and every accelerator agrees with it."""

import math
import pickle

import numpy as np
import pytest
from internals import plain_likelihood

import lessons_lib as ll
from lessons_lib.core.constraints import make_region
from lessons_lib.estimation.accelerators import ACCELERATORS
from lessons_lib.filters import kalman
from lessons_lib.models.step_checks import is_linear

ACCELERATED = [
    ll.GARCH(), ll.GARCH(2, 2, dist="t"), ll.ARCH(4), ll.GJR(), ll.GJR(2, 1, ar_lags=1),
    ll.EGARCH(), ll.NGARCH(),
    ll.APARCH(), ll.ComponentGARCH(), ll.FIGARCH(truncation=60, limits="usual"), ll.FuzzyGARCH(),
    ll.FuzzyGARCH(dist="t"), ll.SV(), ll.SV(leverage=True, dist="t"), ll.SV(likelihood="exact"),
    ll.HAR("range"), ll.RealisedGARCH("range"),
]  # fmt: skip


def test_every_accelerator_is_listed_here():
    assert set(map(type, ACCELERATED)) == set(ACCELERATORS)


@pytest.mark.parametrize("model", ACCELERATED, ids=lambda model: model.name)
def test_the_plain_path_gives_the_same_fit(model):
    days = ll.load_dataset("sp500_range")[-2100:]
    y, x = ll.log_returns(days["close"]), ll.range_variance(days["high"], days["low"])
    x = x.to_frame("range") if model.traits.regressors else None
    fast, plain = model.fit(y, x=x), model.fit(y, x=x, fast=False)
    assert (
        plain.standardised.accelerator.starts is plain.standardised.accelerator.likelihood is None
    )
    assert fast.loglik == pytest.approx(plain.loglik, abs=1e-4)
    assert (np.abs(fast.theta - plain.theta) <= 0.02 * fast.std_errors().fillna(1e-3)).all()
    np.testing.assert_allclose(fast.std_errors(), plain.std_errors(), rtol=0.01)
    if quickly := fast.standardised.accelerator.persistence:
        assert quickly(model, fast.theta) == pytest.approx(fast.persistence)

    # At one point the two likelihoods are the same to rounding, also for a population.
    ours, theirs = fast.standardised.likelihood, plain.standardised.likelihood
    points = fast.point * np.linspace(0.97, 1, 9)[:, np.newaxis]
    np.testing.assert_allclose(ours.scorer()(points), theirs.scorer()(points), rtol=1e-10)
    np.testing.assert_allclose(
        ours.scores(points[0]), theirs.scores(points[0]), rtol=1e-5, atol=1e-5
    )


def doubled(e, h, omega, alpha, beta):
    return omega + 2 * alpha * e**2 + beta * h


@pytest.mark.parametrize("orders", [(1, 1), (2, 1)])
def test_doubling_alpha_in_garchs_step_halves_the_estimate(sp500, monkeypatch, orders):
    usual = ll.GARCH(*orders).fit(sp500)
    forecast = usual.forecast(20)
    monkeypatch.setattr(ll.GARCH, "step", staticmethod(doubled))
    edited = ll.GARCH(*orders).fit(sp500)
    halves = np.where(usual.params.index.str.startswith("alpha"), 0.5, 1.0)
    np.testing.assert_allclose(edited.params, usual.params * halves, rtol=1e-5)
    np.testing.assert_allclose(edited.variance, usual.variance, rtol=1e-5)
    np.testing.assert_allclose(edited.forecast(20), forecast, rtol=1e-5)


def test_a_subclass_with_a_new_step_runs_it_and_drops_the_old_formulas(dem_gbp):
    fit = type("Doubled", (ll.GARCH,), {"step": staticmethod(doubled)})().fit(dem_gbp)
    usual = ll.GARCH().fit(dem_gbp)
    assert 2 * fit.params["alpha1"] == pytest.approx(usual.params["alpha1"], rel=1e-5)
    np.testing.assert_allclose(fit.forecast(20), usual.forecast(20), rtol=1e-5)
    assert "persistence" not in fit.summary()
    assert "h[t-1]" not in fit.summary()
    for ask in (lambda: fit.half_life, lambda: fit.model.arch_weights(fit.params)):
        with pytest.raises(ValueError, match="no formulas"):
            ask()


def test_changing_the_gain_in_update_changes_svs_fit(sp500, monkeypatch):
    def timid(x, P, reading, noise):
        gain = P / (P + noise) / 2
        return x + gain * (reading - x), (1 - gain) * P

    usual = ll.SV().fit(sp500[:1500])
    monkeypatch.setattr(kalman, "update", timid)
    edited = ll.SV().fit(sp500[:1500])
    assert edited.params["sigma"] > 1.2 * usual.params["sigma"]
    assert edited.loglik == pytest.approx(
        plain_likelihood(ll.SV(), sp500[:1500]).value(edited.theta)
    )


@pytest.mark.parametrize(
    ("step", "linear"),
    [
        (lambda e, h, a, b: a + (a + b * (e < 0)) * e**2 + b * h, True),
        (lambda e, h, a, b: a + b * (e < 0) + a * e**2 + b * h, False),
        (lambda e, h, a, b: a + a * e**2 + (b if e < 0 else a) * h, False),
        (lambda e, h, a, b: a + a * min(e**2, 25 * h) + b * h, False),
        (lambda e, h, a, b: a + a * (e - b * math.sqrt(h)) ** 2, False),
        (lambda e, h, a, b: a + a * abs(e) ** (2 + b) + 0.5 * h, False),
    ],
)
def test_only_a_step_that_is_linear_in_the_square_gets_exact_forecasts(step, linear):
    assert is_linear(step, 1, [0.1, 0.0]) == linear


@pytest.mark.parametrize(
    ("slack", "linear"),
    [
        (lambda p: 1 - p["a"] - p["b"] / 2, True),
        (lambda p: (1 - p["a"]) * 3 + p["c"], True),
        (lambda p: 1 - p["a"] * p["b"], False),
        (lambda p: 1 - p["a"] - abs(p["c"]), False),
        (lambda p: min(1 - p["a"], 20 - p["b"]), False),
        (lambda p: 1 - math.sqrt(p["c"]), False),
        (lambda p: 1 - p["c"] ** 0.5, False),
    ],
)
def test_a_constraint_is_kept_as_linear_just_if_it_is(slack, linear):
    parameters = (ll.Parameter("a", 0, 1), ll.Parameter("b", lower=0), ll.Parameter("c"))
    region = make_region(parameters, [ll.Constraint("mine", slack)])
    assert ("mine" in region.labels, not region.nonlinear) == (linear, linear)
    if linear:
        assert region.slack(np.array([0.3, 7.0, -2.0]))[0] == pytest.approx(
            slack({"a": 0.3, "b": 7.0, "c": -2.0})
        )


def test_a_note_is_text_that_keeps_its_code_through_a_pickle(dem_gbp):
    (note,) = pickle.loads(pickle.dumps(ll.GARCH().fit(dem_gbp[:200]).notes))
    assert (note.code, note.startswith("The sample is short")) == ("short-sample", True)
