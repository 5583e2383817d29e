"""What must hold for any order, parameters and data. Each seed draws all three."""

from dataclasses import replace

import numpy as np
import pytest
from twins import random_params

import lessons_lib as ll


@pytest.fixture(params=range(45))
def drawn(request):
    rng = np.random.default_rng(request.param)
    model = (ll.GARCH, ll.GJR, ll.EGARCH)[request.param % 3](
        dist=str(rng.choice(["normal", "t"])),
        arch_lags=int(rng.integers(1, 4)),
        garch_lags=int(rng.integers(0, 3)),
        mean=str(rng.choice(["zero", "constant"])),
        ar_lags=int(rng.integers(0, 3)),
        presample=float(rng.uniform(0.1, 3)) if rng.random() < 0.5 else "unconditional",
    )
    y = rng.standard_t(3, 150) * (rng.random(150) < 0.8)  # spikes, and days without change
    return model, random_params(model, rng), y, rng


def future_variances(run):
    """Forecast; or where EGARCH-t's mean rests on a few paths, take the quantile that it offers."""
    try:
        return run.forecast(30)["variance"]
    except ValueError as refusal:
        if not (
            isinstance(run.model, ll.EGARCH)
            and run.model.dist == "t"
            and "rests on" in str(refusal)
        ):
            raise
        return run.fan(30, "variance", [0.001])[0.001]


def test_variances_are_positive(drawn):
    model, params, y, _ = drawn
    run = model.filter(params, y)
    simulated = model.simulate(params, 200)["variance"]
    for h in (run.variance.iloc[model.ar_lags :], future_variances(run), simulated):
        assert (h >= (1e-300 if isinstance(model, ll.EGARCH) else params["omega"])).all()
    fit = model.fit(y)
    assert (fit.variance.iloc[model.ar_lags :] > 0).all()
    assert fit.persistence <= 1 + 1e-12
    assert fit.loglik >= run.loglik


@pytest.mark.parametrize("drawn", [17], indirect=True)
def test_egarch_does_not_climb_to_where_rounding_decides_its_variances(drawn):
    # On its days without change, this series' likelihood rises for ever as the variance falls.
    model, _, y, rng = drawn
    for _ in range(60):
        fit = model.fit(y * (1 + 1e-15 * rng.standard_normal(len(y))))
        assert (fit.variance.iloc[model.ar_lags :] > 0).all()
        assert model.loglik(fit.params, y) == pytest.approx(fit.loglik, abs=1e-3)


def test_no_variance_depends_on_the_present_or_the_future(drawn):
    model, params, y, rng = drawn
    day = int(rng.integers(5, 140))
    changed = np.concatenate([y[:day], 5 + 3 * rng.standard_normal(len(y) - day)])
    before, after = model.filter(params, y), model.filter(params, changed)
    np.testing.assert_array_equal(before.variance[: day + 1], after.variance[: day + 1])
    np.testing.assert_array_equal(before.mean[: day + 1], after.mean[: day + 1])
    assert before.variance[day + 1] != after.variance[day + 1]


def test_the_default_presample_is_the_only_way_in_for_later_data(drawn):
    model, params, y, _ = drawn
    shape = (model.arch_lags, model.garch_lags, model.mean, model.ar_lags, model.dist)
    default = type(model)(*shape).filter(params, y)
    fixed = type(model)(*shape, presample=np.nanmean(default.resid**2)).filter(params, y)
    np.testing.assert_allclose(default.variance, fixed.variance, rtol=1e-12)


def test_the_first_forecast_is_the_next_filtered_value(drawn):
    model, params, y, _ = drawn
    forecast, run = model.filter(params, y[:-1]).forecast(1).loc[1], model.filter(params, y)
    assert forecast["variance"] == pytest.approx(run.variance.iloc[-1], rel=1e-12)
    assert forecast["mean"] == pytest.approx(run.mean.iloc[-1], abs=1e-12)


def test_filtering_a_simulation_recovers_its_variances(drawn):
    model, params, _, _ = drawn
    path = model.simulate(params, 1500, seed=3)
    filtered = model.filter(params, path["returns"]).variance
    np.testing.assert_allclose(filtered[-300:], path["variance"][-300:], rtol=1e-9)


def test_a_change_of_unit_changes_only_the_unit(drawn):
    model, params, y, rng = drawn
    scale = 10 ** rng.uniform(-6, 6)
    powers = {"mu": 1, "omega": 2}
    scaled = {name: value * scale ** powers.get(name, 0) for name, value in params.items()}
    if isinstance(model, ll.EGARCH):
        scaled["omega"] = params["omega"] + (1 - model.persistence(params)) * np.log(scale**2)
    before = model.presample
    in_new_unit = model if isinstance(before, str) else replace(model, presample=before * scale**2)
    run, other = model.filter(params, y), in_new_unit.filter(scaled, scale * y)
    np.testing.assert_allclose(other.variance, scale**2 * run.variance, rtol=1e-10)
    assert other.loglik + run.nobs * np.log(scale) == pytest.approx(run.loglik, abs=1e-8)


@pytest.mark.parametrize("scale", [1e-6, 1e-4, 1e-2, 0.37, 1e2, 1e4, 1e6])
@pytest.mark.parametrize(
    "model",
    [
        ll.GARCH(),
        ll.GARCH(2, 2, ar_lags=2),
        ll.ARCH(3, "zero"),
        ll.GARCH(presample="unconditional"),
    ],
    ids=repr,
)
def test_rescaled_returns_give_the_same_fit(sp500, model, scale):
    fit, other = model.fit(sp500), model.fit(scale * sp500)
    units = [scale ** {"mu": 1, "omega": 2}.get(name, 0) for name in fit.params.index]
    np.testing.assert_allclose(other.params / units, fit.params, rtol=1e-7)
    for kind in ("robust", "hessian", "opg"):
        np.testing.assert_allclose(other.std_errors(kind) / units, fit.std_errors(kind), rtol=1e-6)
    assert other.loglik + fit.nobs * np.log(scale) == pytest.approx(fit.loglik, abs=1e-7)
    assert other.notes == fit.notes


@pytest.mark.parametrize("model", [ll.GARCH(ar_lags=2), ll.GJR(dist="t"), ll.EGARCH()], ids=str)
def test_a_fit_is_the_same_to_the_last_bit_wherever_its_arrays_lie(model, dem_gbp):
    rng, clutter, estimates = np.random.default_rng(0), [None], set()
    for _ in range(100):
        clutter.append([np.empty(size) for size in rng.integers(1, 500, 30)])
        clutter[rng.integers(len(clutter))] = None
        estimates.add(model.fit(dem_gbp[:400]).theta.tobytes())
    assert len(estimates) == 1
