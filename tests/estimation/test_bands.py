"""Bands allow for the errors of the estimates. benchmarks/band_coverage.py has the full record."""

import numpy as np
import pytest

import lessons_lib as ll
from lessons_lib.core.paths import fan_table

GARCH = {"mu": 0.03, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}


def test_a_fan_from_one_year_holds_the_true_volatility_where_known_parameters_do_not():
    model, held = ll.GARCH(), {"estimated": [], "taken as known": []}
    for seed in range(100):
        path = model.simulate(GARCH, 280, seed)
        y, truth = path["returns"][:250], np.sqrt(path["variance"][250:].to_numpy())
        fit = model.fit(y)
        for name, run in zip(held, (fit, model.filter(fit.params, y)), strict=True):
            lower, upper = run.fan(30, quantiles=[0.05, 0.95], paths=500).to_numpy().T
            held[name].append(((lower <= truth) & (truth <= upper))[[0, 1, 29]])
    assert (np.mean(held["estimated"], axis=0) >= 0.85).all()
    assert (np.mean(held["taken as known"], axis=0) < 0.85).all()


def test_on_a_long_series_the_errors_hardly_widen_a_fan():
    y = ll.GARCH().simulate(GARCH, 50_000)["returns"]
    fit = ll.GARCH().fit(y)
    known = ll.GARCH().filter(fit.params, y).fan(20)
    np.testing.assert_allclose(fit.fan(20), known, rtol=0.03)


def test_the_band_of_an_estimated_sv_holds_the_true_volatility():
    held = []
    for seed in range(100):
        path = ll.SV().simulate({"level": 0.0, "phi": 0.97, "sigma": 0.2}, 250, seed)
        band, truth = ll.SV().fit(path["returns"]).smoothed_volatility(0.9), path["variance"] ** 0.5
        held.append(truth.between(band["lower"], band["upper"]).mean())
    assert np.mean(held) == pytest.approx(0.9, abs=0.05)


@pytest.mark.parametrize("paths", [1, 2, 101, 1000])
def test_a_fans_quantiles_are_numpys(paths):
    returns, shares = np.random.default_rng(0).standard_normal((paths, 3)), [0.01, 0.5, 0.9]
    table = fan_table(returns, np.ones_like(returns), "returns", shares)
    np.testing.assert_allclose(table, np.quantile(returns, shares, axis=0).T, rtol=1e-12)
