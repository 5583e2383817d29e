"""IGARCH, component GARCH and FIGARCH. test_engine.py holds them to the twin, with every option."""

import math
from itertools import product

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from internals import plain_likelihood, region_of, starts_of, variances
from twins import figarch_weights, garch_moments

import lessons_lib as ll
from lessons_lib.core.specification import read_theta
from lessons_lib.data.sample import as_sample
from lessons_lib.fast.convolution import STRETCH
from lessons_lib.filters.fractional import room_for_weights
from lessons_lib.optimise.problem import Problem

COMPONENTS = {"mu": 0.0, "omega": 0.01, "rho": 0.99, "phi": 0.03, "alpha1": 0.12, "beta1": 0.6}
FRACTIONAL = {"mu": 0.0, "omega": 0.05, "phi": 0.2, "d": 0.4, "beta": 0.45}
INTEGRATED = {"mu": 0.0, "omega": 0.02, "alpha1": 0.1}


def returns(dataset, column):
    return ll.log_returns(ll.load_dataset(dataset)[column])


@pytest.mark.parametrize("dist", ["normal", "t"])
def test_figarch_agrees_with_arch(sp500, dist):
    fit = ll.FIGARCH(dist=dist, presample=1.5).fit(sp500)
    theirs = arch_model(sp500, vol="FIGARCH", dist=dist)
    peer = theirs.fit(disp="off", backcast=1.5, tol=1e-12)
    assert fit.loglik == pytest.approx(peer.loglikelihood, abs=1e-5)
    np.testing.assert_allclose(fit.params, peer.params, rtol=2e-3)
    np.testing.assert_allclose(fit.std_errors(), peer.std_err, rtol=0.02)
    run = fit.model.filter(dict(zip(fit.params.index, peer.params, strict=True)), sp500)
    np.testing.assert_allclose(run.volatility, peer.conditional_volatility, rtol=1e-10)
    ahead = peer.forecast(horizon=1200).variance.iloc[-1]  # beyond the truncation too
    np.testing.assert_allclose(run.forecast(1200)["variance"], ahead, rtol=1e-10)


@pytest.mark.parametrize("column", ["usd", "gbp", "chf"])
def test_figarch_is_never_below_arch(column):
    y = returns("ecb_euro_rates", column)
    peer = arch_model(y, vol="FIGARCH", rescale=False).fit(disp="off", backcast=0.3)
    assert ll.FIGARCH(presample=0.3).fit(y).loglik > peer.loglikelihood - 1e-5


@pytest.mark.parametrize("days", [7, 40, 333, STRETCH + 3, 2 * STRETCH + 100])
@pytest.mark.parametrize("options", [{"mean": "zero", "presample": 0.7}, {"ar_lags": 1}])
def test_the_convolution_equals_the_loop(days, options):
    model = ll.FIGARCH(truncation=40, **options)
    y = 0.1 + np.random.default_rng(0).standard_t(6, days)
    theta = read_theta(
        model, {p.name: (FRACTIONAL | {"ar1": 0.2})[p.name] for p in model.parameters}
    )
    fast, loop = model.objective(y), plain_likelihood(model, y)
    assert fast.value(theta) == pytest.approx(loop.value(theta), rel=1e-12)
    for ours, theirs in zip(fast.derivatives(theta), loop.derivatives(theta), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(fast.scores(theta), loop.scores(theta), rtol=1e-9, atol=1e-11)


def test_the_exact_limit_is_met_just_when_no_weight_is_negative():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(500):
        phi, d, beta = rng.uniform([0, 0, 0.05], 1)
        if phi + d > beta:
            weights = figarch_weights({"phi": phi, "d": d, "beta": beta}, 300)
            room = min(room_for_weights(phi, d, beta, 300, even) for even in (True, False))
            assert (room >= 0) == (weights.min() >= 0)
            seen.add(bool(weights.min() >= 0))
    assert seen == {True, False}


def test_figarch_contains_garch_within_the_exact_limits(sp500):
    fit = ll.FIGARCH(limits="exact", fixed={"d": 0}).fit(sp500)
    mu, omega, phi, _, beta = fit.params
    params = {"mu": mu, "omega": omega, "alpha1": phi - beta, "beta1": beta}
    # GARCH's variance before the sample must be the one that gives FIGARCH's first day.
    garch = ll.GARCH(presample=(fit.variance.iloc[0] - omega) / phi).filter(params, sp500)
    np.testing.assert_allclose(fit.variance, garch.variance, rtol=1e-9)
    assert (fit.half_life, fit.unconditional_variance, fit.kurtosis) == pytest.approx(
        (garch.half_life, garch.unconditional_variance, garch.kurtosis), rel=1e-9
    )
    assert garch.model.fit(sp500).loglik == pytest.approx(fit.loglik, abs=1e-3)


def test_only_the_usual_limits_force_a_long_memory_on_the_dollar(sp500):
    y = returns("ecb_euro_rates", "usd")
    usual, exact = ll.FIGARCH(limits="usual").fit(y), ll.FIGARCH().fit(y)
    assert usual.params["d"] > 5 * usual.std_errors()["d"]
    assert usual.loglik < exact.loglik - 2
    assert exact.params["d"] == 0
    assert exact.loglik == pytest.approx(ll.GARCH().fit(y).loglik, abs=0.05)
    assert ll.FIGARCH().fit(sp500).notes == []


def test_the_component_model_is_a_garch_2_2(sp500):
    model = ll.ComponentGARCH(presample="unconditional")
    run, garch = model.filter(COMPONENTS, sp500), model.as_garch(COMPONENTS)
    assert max(garch["alpha2"], garch["beta2"]) < 0
    _, h = garch_moments(garch, sp500.to_numpy(), "unconditional")
    np.testing.assert_allclose(run.variance, h, rtol=1e-10)
    assert run.half_life == pytest.approx(math.log(0.5) / math.log(0.99))


def test_the_components_follow_their_equations():
    x = pd.DataFrame({"dummy": np.arange(200) % 3 == 1})
    model = ll.ComponentGARCH(ar_lags=1, variance_x=["dummy"], dist="t", presample=2.0)
    params = COMPONENTS | {"ar1": 0.1, "variance_dummy": 0.3, "nu": 8.0}
    run = model.filter(params, model.simulate(params, 200, x=x)["returns"], x=x)
    (q, s), surprise = run.components.to_numpy().T, (run.resid**2 - run.variance).to_numpy()
    assert np.isnan(q[0])
    assert (q[1], s[1]) == pytest.approx((0.01 + 0.99 * 2.0, 0.3))
    np.testing.assert_allclose(s[2:], 0.72 * s[1:-1] + 0.12 * surprise[1:-1] + 0.3 * x["dummy"][2:])


def test_the_component_models_moments_agree_with_a_long_simulation():
    model = ll.ComponentGARCH()
    e = model.simulate(COMPONENTS, 3_000_000)["returns"]
    run = model.filter(COMPONENTS, e[:50])
    assert (run.unconditional_variance, run.kurtosis) == pytest.approx(
        (e.var(), e.kurt() + 3), rel=0.02
    )


def test_igarch_lies_between_ewma_and_garch(sp500):
    fit = ll.IGARCH().fit(sp500)
    params = dict(fit.params) | {"beta1": 1 - fit.params["alpha1"]}
    np.testing.assert_allclose(
        fit.forecast(50), ll.GARCH().filter(params, sp500).forecast(50), rtol=1e-10
    )
    assert (fit.persistence, fit.notes) == (1.0, [])
    smooth = ll.IGARCH(mean="zero", fixed={"omega": 0}).fit(sp500)
    decay = 1 - smooth.params["alpha1"]
    best, *others = (ll.EWMA(decay + d).fit(sp500).loglik for d in (0, -0.001, 0.001))
    assert max(others) < best == pytest.approx(smooth.loglik)


@pytest.mark.parametrize(
    ("model", "truth"),
    [(ll.IGARCH(), INTEGRATED), (ll.ComponentGARCH(), COMPONENTS), (ll.FIGARCH(), FRACTIONAL)],
    ids=["IGARCH", "ComponentGARCH", "FIGARCH"],
)
def test_simulated_truth_is_recovered_and_covered(model, truth):
    true, ratios = pd.Series(truth), []
    for seed in range(40):
        fit = model.fit(model.simulate(truth, 8000, seed, burn_in=2000)["returns"])
        ratios.append((fit.params - true) / fit.std_errors())
    ratios = pd.DataFrame(ratios)
    assert ratios.median().abs().max() < 0.7
    assert (ratios.abs() < 1.96).mean().min() >= 0.85


def test_a_model_with_no_use_for_its_parts_says_so():
    noise = np.random.default_rng(3).standard_normal(1000)
    run = ll.ComponentGARCH().filter(COMPONENTS | {"alpha1": 0.0}, noise)
    assert any("Only one component" in note for note in run.notes)
    assert any("ignores" in n for n in ll.IGARCH().filter(INTEGRATED | {"alpha1": 0}, noise).notes)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ll.FIGARCH(truncation=10**7), "truncation"),
        (lambda: ll.FIGARCH(limits="wide"), "'exact'"),
        (lambda: read_theta(ll.FIGARCH(), FRACTIONAL | {"beta": 0.9}), "lag 1 is negative"),
        (lambda: read_theta(ll.FIGARCH(), FRACTIONAL | {"d": 1, "beta": 1}), "less than 1"),
        (lambda: ll.IGARCH(presample="unconditional"), "presample"),
        (
            lambda: read_theta(
                ll.ComponentGARCH(presample="unconditional"), COMPONENTS | {"rho": 1}
            ),
            "persistence below 1",
        ),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_regressor_reaches_figarchs_forecast_as_it_reaches_the_filter(sp500):
    model, y = (
        ll.FIGARCH(variance_x=["event"], truncation=50, presample=1.0),
        sp500.to_numpy()[:200],
    )
    params, x = FRACTIONAL | {"variance_event": 0.7}, pd.DataFrame({"event": np.arange(202) % 2})
    ahead = model.filter(params, y, x=x[:200]).forecast(2, x=x[200:])["variance"]
    # A day whose square is its expectation leaves the next day's variance at its forecast.
    longer = model.filter(params, np.append(y, [ahead[1] ** 0.5, 0.0]), x=x)
    np.testing.assert_allclose(ahead, longer.variance[-2:], rtol=1e-12)


def test_a_simulation_of_two_components_sets_out_from_their_level():
    path = ll.ComponentGARCH().simulate(COMPONENTS, 1, burn_in=0)
    assert path["variance"][0] == pytest.approx(0.01 / (1 - 0.99))


def test_figarchs_starts_keep_the_variance_of_the_series(sp500):
    model, z = ll.FIGARCH(), (sp500 / sp500.std(ddof=0)).to_numpy()
    for start in starts_of(model, z):
        assert variances(model, start, z)[0] == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize(
    ("source", "days"),
    [
        (("us_indices", "sp500"), 2500),
        (("us_indices", "nasdaq"), 2000),
        (("ecb_euro_rates", "usd"), None),
    ],
)
def test_the_component_model_finds_a_peak_with_two_slow_rates(source, days):
    y, model = returns(*source).to_numpy()[:days], ll.ComponentGARCH()
    grid = product((0.99, 0.998), (0.005, 0.03, 0.08), (0.005, 0.05), (0.6, 0.9, 0.96))
    starts = np.array([[0, 1 - rho, rho, phi, a, rate - a] for rho, phi, a, rate in grid])
    dense = ll.Newton().solve(Problem(model.objective(y / y.std()), region_of(model), starts))
    assert model.fit(y / y.std()).loglik > dense.value - 0.01


@pytest.mark.parametrize("days", [5, 39, 40, 41])
def test_lags_that_reach_back_before_the_sample_are_folded_into_one(days, sp500):
    model, y = ll.FIGARCH(truncation=40), sp500[:days]
    theta = np.array([0.02, 0.05, 0.2, 0.4, 0.5])
    folded, plain = model.objective(y), model.build_likelihood(as_sample(y))
    assert folded.value(theta) == pytest.approx(plain.value(theta), rel=1e-12)
    for found, expected in zip(folded.derivatives(theta), plain.derivatives(theta), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-9)
