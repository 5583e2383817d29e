"""The pilot estimate saves passes, and loses no peak."""

import numpy as np
import pytest
from internals import region_of, shortcut_of, starts_of, variances
from scipy import optimize

import lessons_lib as ll
from lessons_lib.fast.pilot import fit_pilot, scoring
from lessons_lib.filters.garch_filter import GarchFilter
from lessons_lib.optimise.problem import Problem

MODELS = [
    ll.GJR(in_mean="volatility"), ll.APARCH(), ll.GARCH(2, 2), ll.GARCH(1, 3, mean="zero"),
    ll.GJR(2, 2, ar_lags=1, dist="t"),
]  # fmt: skip


def clustered(seed):
    rng = np.random.default_rng(seed)
    news, memory, lean = rng.uniform([0.06, 0.97, 0], [0.12, 0.99, 1])
    weights = {"alpha1": news * (1 - lean), "gamma1": 2 * news * lean, "beta1": memory - news}
    y = ll.GJR().simulate({"mu": 0.03, "omega": 1 - memory, **weights}, 2000, seed)["returns"]
    return (y / y.std(ddof=0)).to_numpy()


def test_its_gradient_is_that_of_its_height(sp500):
    data, settings = np.array([sp500[:500]]), np.array([1.0, 8.0, 1.0, 1.0])
    point = np.array([0.05, 0.03, 0.02, 0.1, 0.9])
    gradient, hessian = np.empty(5), np.empty((5, 5))
    scoring(point, data, settings, gradient, hessian)
    nudged = optimize.approx_fprime(point, scoring, 1e-8, data, settings, np.empty(0), hessian)
    np.testing.assert_allclose(gradient, nudged, rtol=1e-3)
    assert np.linalg.eigvalsh(hessian).max() < 0


@pytest.mark.parametrize("model", [ll.GJR(), ll.GARCH(mean="zero")], ids=str)
def test_it_ends_near_the_top(model):
    for z in map(clustered, range(5)):
        shift, *rest = fit_pilot(
            z, model.mean == "constant", isinstance(model, ll.GJR | ll.EGARCH), False
        )
        if not isinstance(model, ll.GJR | ll.EGARCH):
            assert (shift, rest.pop(2)) == (0, 0)
        theta = np.array([shift, *rest][-len(model.parameters) :])
        assert 0 <= model.fit(z).loglik - model.objective(z).value(theta) < 1


def test_the_starts_for_several_betas_are_one_model_written_in_several_ways():
    model, z = ll.GARCH(3, 3), clustered(0)
    first, *others = (variances(model, start, z)[500:] for start in shortcut_of(model, z).points)
    assert len(others) == 2
    np.testing.assert_allclose(others, [first, first], rtol=1e-9)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_it_reaches_the_peak_that_all_the_usual_starts_reach(model):
    for z in map(clustered, range(8)):
        assert shortcut_of(model, z)
        every = ll.Newton().solve(
            Problem(model.objective(z), region_of(model), starts_of(model, z))
        )
        assert model.fit(z).loglik > every.value - 0.01


@pytest.mark.parametrize("model", [ll.GJR(dist="t"), ll.EGARCH()], ids=lambda model: model.name)
def test_without_a_pilot_stopping_early_loses_no_peak(model):
    for z in map(clustered, range(8)):
        assert shortcut_of(model, z) is None
        every = ll.Newton().solve(
            Problem(model.objective(z), region_of(model), starts_of(model, z))
        )
        assert model.fit(z).loglik > every.value - 0.01


def test_it_halves_the_passes_on_jets(sp500, monkeypatch):
    monkeypatch.setattr(GarchFilter, "compiled", lambda run: None)  # so that Python can count
    passes, derivatives = [], GarchFilter.derivatives
    monkeypatch.setattr(
        GarchFilter, "derivatives", lambda *given: passes.append(1) or derivatives(*given)
    )
    model = ll.GJR(dist="t", in_mean="volatility")
    model.fit(sp500)
    with_it = len(passes)
    model.fit(sp500, ll.Newton(max_iterations=199))  # not the default, so no shortcut
    assert 0 < 2 * with_it <= len(passes) - with_it


def test_a_short_series_an_outlier_and_a_subclass_get_the_usual_starts():
    class Mine(ll.GJR):
        pass

    z = clustered(0)
    assert shortcut_of(ll.GJR(2, 2), z)
    assert shortcut_of(ll.GJR(2, 2), z[:1000]) is None
    assert shortcut_of(ll.GJR(2, 2), np.append(z, 25.0)) is None
    assert shortcut_of(Mine(2, 2), z) is None


def test_a_given_start_needs_no_others_but_the_series_is_still_checked(dem_gbp, monkeypatch):
    monkeypatch.setattr(ll.GARCH, "starts", lambda *_: pytest.fail("They would be thrown away."))
    start = {"mu": 0.0, "ar1": 0.0, "omega": 0.01, "alpha1": 0.1, "beta1": 0.8}
    assert ll.GARCH(ar_lags=1).fit(dem_gbp, start=start).converged
    with pytest.raises(ValueError, match="follows its own lags exactly"):
        ll.GARCH(ar_lags=1).fit(np.resize([1.0, -1.0], 200), start=start)


@pytest.mark.parametrize("model", [ll.GJR(), ll.GARCH(), ll.GARCH(ar_lags=1)], ids=str)
def test_adding_a_constant_to_the_returns_moves_only_the_means_start(model):
    z = clustered(0)
    np.testing.assert_allclose(
        starts_of(model, z + 3)[:, 1:], starts_of(model, z)[:, 1:], atol=1e-9
    )
