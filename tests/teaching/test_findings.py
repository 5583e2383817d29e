"""The report's answers, on models whose truth is known."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lessons_lib as ll
from lessons_lib.teaching.findings import Findings, backtest_faults

GARCH = {"mu": 0.0, "omega": 0.2, "alpha1": 0.1, "beta1": 0.85}
PASS = {"days": 1000, "breaches": 10, "expected": 10, "failures": 0}
PASS |= dict.fromkeys(["kupiec", "independence", "joint", "shortfall"], 0.5)


def simulated(model, params, days=4000, seed=0):
    y = model.simulate(params, days, seed=seed)["returns"]
    return y.set_axis(pd.bdate_range(end="2020-03-02", periods=days))


def numbers(text):
    return [float(x.replace(",", "")) for x in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]


def findings(fit, holds="per cent"):
    return Findings(fit, [fit], holds, 0.01)


@pytest.fixture(scope="module")
def known():
    """After a last shock of 10, tomorrow's variance can be worked out by hand."""
    y = simulated(ll.GARCH(), GARCH)
    y.iloc[-1] = -10
    run = ll.GARCH().filter(GARCH, y)
    return run, 0.2 + 0.1 * 100 + 0.85 * run.variance.iloc[-1]


def test_the_volatility_and_its_forecast_are_those_of_the_recursion(known):
    run, tomorrow = known
    day, year, now, annual, usual, _, _ = numbers(findings(run).volatility())
    assert (day, year) == (2, 2020)
    assert [now, annual, usual] == pytest.approx(np.sqrt([tomorrow, 261 * tomorrow, 4]), rel=0.06)
    text = findings(run).forecast(20)
    assert "fall to" in text
    assert numbers(text)[1] == pytest.approx((4 + 0.95**19 * (tomorrow - 4)) ** 0.5, abs=0.05)


def test_a_loss_is_a_share_of_the_holding_only_for_log_returns(known):
    run, tomorrow = known
    var = -stats.norm.ppf(0.01) * tomorrow**0.5
    for holds, lost in {"per cent": var, "prices": 100 * (1 - np.exp(-var / 100))}.items():
        _, odds, share, money, *_ = numbers(findings(run, holds).loss(pd.Series([-1.0])))
        assert (odds, share, money) == (100, round(lost, 1), round(100 * lost, -1))
    in_points = findings(run, "levels").loss(pd.Series([-1.0]))
    assert ("points" in in_points, "%" in in_points, "you own" in in_points) == (True, False, False)


def test_a_buyer_learns_the_limit_for_a_rise_and_the_largest_rise(known):
    run, tomorrow = known
    rise = 100 * np.expm1(stats.norm.ppf(0.99) * tomorrow**0.5 / 100)
    halved_and_tripled = pd.Series(100 * np.log([0.5, 3]))
    *_, limit, worst, best = numbers(findings(run, "prices").loss(halved_and_tripled))
    assert (limit, worst, best) == (pytest.approx(rise, abs=0.5), 50, 200)


@pytest.mark.parametrize(
    ("mu", "words"), [(0, "more.*lower.*more.*higher"), (1, "less.*higher.*more.*higher")]
)
def test_the_limits_over_25_days_are_those_of_a_sum_of_normal_returns(mu, words):
    params = {"mu": mu, "omega": 1.0, "alpha1": 0.0, "beta1": 0.0}
    text = findings(ll.GARCH().filter(params, simulated(ll.GARCH(), params))).loss_over(25)
    _, _, _, low, high = numbers(text)
    assert re.search(words, text)
    assert [low, high] == pytest.approx(abs(stats.norm.ppf([0.01, 0.99], 25 * mu, 5)), abs=1)


def test_the_half_life_is_found_even_if_the_chosen_model_has_no_formula():
    class Plain(ll.Recursion):
        variance_parameters = (ll.Parameter("omega", lower=0, strict=True, unit=2),)
        guess = (0.05,)

        @staticmethod
        def step(e, h, omega):
            return omega + 0.1 * e * e + 0.85 * h

    y = simulated(ll.GARCH(), GARCH)
    own, garch = Plain().filter({"mu": 0, "omega": 0.2}, y), ll.GARCH().fit(y)
    assert "None of these models" in findings(own).memory()
    _, low, high = numbers(Findings(own, [own, garch], "prices", 0.01).memory())
    assert low < np.log(0.5) / np.log(0.95) < high


@pytest.mark.parametrize(("sign", "opening"), [(1, "Yes."), (-1, "No: rises")])
def test_asymmetry_is_found_on_the_right_side_by_a_symmetric_choice(sign, opening):
    y = sign * simulated(ll.GJR(), {**GARCH, "alpha1": 0.03, "gamma1": 0.14})
    assert findings(ll.GARCH().fit(y)).asymmetry().startswith(opening)


def test_a_symmetric_market_is_seldom_called_asymmetric():
    runs = [
        ll.GARCH().filter(GARCH, simulated(ll.GARCH(), GARCH, 1000, seed)) for seed in range(100)
    ]
    assert sum(not findings(run).asymmetry().startswith("Not clearly") for run in runs) <= 10


def test_a_failed_limit_says_how_much_wider_it_should_have_been(known):
    actual = np.random.default_rng(0).standard_normal(50_000)
    walk = pd.DataFrame({"actual": actual, "VaR 0.01": -stats.norm.ppf(0.01) / 1.25})
    text = findings(known[0]).backtest(walk, ll.backtest(walk))
    assert text.startswith("No.")
    assert float(re.search(r"A limit (.*) times", text)[1]) == pytest.approx(1.25, abs=0.02)


@pytest.mark.parametrize(
    ("changes", "opening", "cause"),
    [
        ({}, "Yes.", "Chance"),
        ({"expected": 2, "breaches": 1}, "The test is too short", "could hide"),
        ({"joint": 0.01, "kupiec": 0.01, "breaches": 2}, "No.", "too few"),
        ({"joint": 0.01, "independence": 0.01}, "No.", "not spread out"),
        ({"shortfall": 0.01}, "No.", "larger than we had forecast"),
        ({"failures": 3}, "No.", "not always be fitted"),
    ],
)
def test_a_verdict_names_its_cause(known, changes, opening, cause):
    test = pd.Series({**PASS, **changes})
    text = findings(known[0]).backtest(pd.DataFrame({"VaR 0.01": [1.0]}), test)
    assert (text.startswith(opening), cause in text) == (True, True)
    assert ("only roughly" in findings(known[0]).trust_in_limit(test)) == (opening != "Yes.")
    assert len(backtest_faults(test)) == (opening == "No.")
