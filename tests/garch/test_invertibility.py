import math

import numpy as np
import pytest

import lessons_lib as ll


def exponent(run):
    """Wintenberger's formula, less the first day, on which the start is given."""
    z, p = run.std_resid.to_numpy(), run.params
    return np.log(np.abs(p["beta1"] - (p["alpha1"] * np.abs(z) + p["gamma1"] * z) / 2)).mean()


class LogRecursion(ll.Recursion):
    variance_parameters = (
        ll.Parameter("level", lower=0, strict=True, unit=2),
        ll.Parameter("alpha1"),
        ll.Parameter("gamma1"),
        ll.Parameter("beta1", lower=0, upper=0.999),
    )
    guess = (1.0, 0.1, 0.0, 0.9)

    @staticmethod
    def step(e, h, level, alpha1, gamma1, beta1):
        z = e / math.sqrt(h)
        return level * (h / level) ** beta1 * math.exp(alpha1 * (abs(z) - 0.8) + gamma1 * z)


@pytest.mark.parametrize("alpha", [0.2, -0.1])
def test_jets_give_the_formulas_exponent(sp500, alpha):
    params = {"mu": 0.0, "omega": 0.0, "alpha1": alpha, "gamma1": -0.1, "beta1": 0.8}
    run = ll.EGARCH().filter(params, sp500[:1000])
    found = run.model.build_likelihood(run.sample).lyapunov_exponent(run.theta)
    assert found == pytest.approx(exponent(run), abs=1e-3)


@pytest.mark.parametrize("model", [ll.EGARCH(), LogRecursion()], ids=["EGARCH", "Recursion"])
def test_fits_on_single_years_are_invertible(sp500, model):
    fits = [model.fit(sp500[str(year)]) for year in (2001, 2006, 2015)]
    assert max(map(exponent, fits)) < 1e-3
    assert any("invertible" in note or "forgets" in note for fit in fits for note in fit.notes)


def test_a_poor_invertible_peak_gives_way_to_the_best_fit_within_the_safe_region():
    truth = {"mu": 0.0, "omega": 0.01, "alpha1": 0.04, "beta1": 0.94}
    y = ll.GARCH().simulate(truth, 500, 137)["returns"].to_numpy()
    model, z = ll.EGARCH(presample=1.0), y / y.std()
    poor = model.fit(z, start={"mu": 0, "omega": 0, "alpha1": 0.15, "gamma1": 0, "beta1": 0})
    fit = model.fit(z)
    assert poor.converged
    assert max(exponent(poor), exponent(fit)) < 0
    assert fit.loglik > poor.loglik + 6
    assert any("invertible" in note for note in fit.notes)


def test_given_parameters_that_are_not_invertible_get_a_note(sp500):
    params = {"mu": 0.0, "omega": 0.0, "alpha1": -0.1, "gamma1": 0.0, "beta1": 0.99}
    run = ll.EGARCH().filter(params, sp500[:50])
    assert exponent(run) > 0
    assert any("not invertible" in note for note in run.notes)


def test_a_ten_day_shortfall_does_not_depend_on_the_seed():
    oil = ll.log_returns(ll.load_dataset("wti").iloc[:, 0].dropna())
    fit = ll.EGARCH(dist="t").fit(oil)
    shortfalls = [ll.value_at_risk(fit, horizon=10, seed=seed)["ES"] for seed in range(5)]
    assert max(shortfalls) < 1.05 * min(shortfalls)


def test_means_that_rest_on_one_path_are_refused_alike(sp500):
    wild = {"mu": 0.0, "omega": 0.0, "alpha1": 2.5, "gamma1": 0.0, "beta1": 0.9, "nu": 3.0}
    run = ll.EGARCH(dist="t").filter(wild, sp500[:100])
    for call in (lambda: run.forecast(20), lambda: ll.value_at_risk(run, horizon=20)):
        with pytest.raises(ValueError, match="rests on one of its"):
            call()


def test_pasted_parameters_may_cross_a_bound_by_rounding(sp500):
    exact = {"mu": 0.0, "omega": 0.02, "alpha1": 0.1, "gamma1": -0.1, "beta1": 0.95}
    pasted = exact | {"gamma1": -0.1 - 5e-10, "beta1": 0.95 + 5e-10}
    assert ll.GJR().loglik(pasted, sp500) == pytest.approx(ll.GJR().loglik(exact, sp500))
    assert ll.GJR().fit(sp500, start=pasted).loglik == pytest.approx(ll.GJR().fit(sp500).loglik)
    with pytest.raises(ValueError, match="weight of a fall"):
        ll.GJR().loglik(exact | {"gamma1": -0.101}, sp500)
