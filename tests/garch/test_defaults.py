"""Defaults that are easy to get wrong, each held to a known truth."""

import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll


@pytest.mark.parametrize("model", [ll.GJR(dist="t"), ll.EGARCH(), ll.FIGARCH(), ll.EWMA()])
def test_a_filter_on_a_few_days_is_refused_and_on_enough_is_right(model, sp500):
    params = model.fit(sp500).params
    with pytest.raises(ValueError, match=r"length 3 is too short.*forget its start"):
        model.filter(params, sp500[-3:])
    whole, recent = (model.filter(params, y).forecast(1) for y in (sp500, sp500[-50:]))
    assert recent["volatility"][1] == pytest.approx(whole["volatility"][1], rel=0.05)
    assert np.isfinite(model.loglik(params, sp500[-3:]))


def test_the_models_without_a_presample_option_refuse_a_few_days_too(sp500):
    days = ll.load_dataset("sp500_range")
    x = ll.range_variance(days["high"], days["low"]).to_frame("rv")
    for model, options in ((ll.SV(), {}), (ll.RealisedGARCH("rv"), {"x": x})):
        params = model.fit(sp500, **options).params
        with pytest.raises(ValueError, match=r"forget its start.*together with them\.$"):
            model.filter(params, sp500[-3:], **options)


def test_a_few_days_will_do_if_the_start_is_given_or_forgotten():
    weights = {"omega": 0.1, "alpha1": 0.1}
    given = ll.GARCH(mean="zero", presample=1.0).filter(weights | {"beta1": 0.8}, [3.0, 0.0])
    assert given.variance.tolist() == pytest.approx([1.0, 1.8])
    assert ll.ARCH(mean="zero").filter(weights, [3.0, 0.0]).variance[1] == pytest.approx(1.0)


def test_a_t_does_not_claim_many_times_the_samples_variance():
    y = ll.log_returns(ll.load_dataset("commodities")["tea_kolkata"])
    fit = ll.ARCH(dist="t", fixed={"alpha1": 0}).fit(y)
    assert fit.forecast(1)["volatility"][1] == pytest.approx(y.std(), rel=0.15)


@pytest.mark.parametrize("seed", [3, 4])  # on the first, one day's variance can be driven to zero
def test_the_dummy_that_is_left_out_does_not_change_the_fit(seed):
    days = pd.bdate_range("2012-01-02", periods=2000)
    truth = {"mu": 0, "omega": 0.05, "alpha1": 0.08, "beta1": 0.87}
    y = ll.GARCH().simulate(truth, 2000, seed)["returns"].set_axis(days)
    y *= np.sqrt([0.2, 1, 1, 1, 1])[days.day_of_week]
    x = pd.get_dummies(days.day_name()).set_axis(days).astype(float)
    calm, usual = (
        ll.GARCH(variance_x=list(x.columns.drop(base))).fit(y, x=x) for base in ("Monday", "Friday")
    )
    assert calm.converged
    assert calm.params["omega"] < 0 < usual.params["omega"]
    np.testing.assert_allclose(calm.variance, usual.variance, rtol=1e-3)
    assert calm.variance.min() > 0.01


def test_figarch_finds_no_long_memory_in_garch_and_converges_on_its_limits():
    truth = {"mu": 0, "omega": 0.02, "alpha1": 0.08, "beta1": 0.9}
    series = [ll.GARCH().simulate(truth, 3000, seed)["returns"] for seed in range(12)]
    assert np.median([ll.FIGARCH().fit(y).params["d"] for y in series]) < 0.05
    oil = ll.FIGARCH().fit(ll.log_returns(ll.load_dataset("wti").iloc[:, 0]))
    assert oil.converged
    assert oil.model.arch_weights(oil.params, 1000).min() == pytest.approx(0, abs=1e-9)


def test_aparch_has_sound_errors_where_its_mean_lies_on_a_cusp():
    truth = {"mu": 0.03, "omega": 0.04, "alpha1": 0.09, "gamma1": 0.4, "beta1": 0.89, "delta": 0.8}
    series = [ll.APARCH().simulate(truth, 1000, seed)["returns"] for seed in range(10, 20)]
    errors = pd.DataFrame([ll.APARCH().fit(y).std_errors() for y in series])
    assert errors.notna().all(axis=None)
    assert (errors["mu"] * 1000**0.5 / [y.std() for y in series]).between(0.5, 1.5).all()


def short_series(seed):
    """Repeat a simulated series of benchmarks/nested_models.py."""
    rng = np.random.default_rng(seed)
    months, alpha, nu = rng.integers(84, 301), rng.uniform(0, 0.3), rng.uniform(4, 30)
    truth = {"mu": 0.1, "omega": 1, "alpha1": alpha, "beta1": rng.uniform(0, 0.97 - alpha)}
    return ll.GARCH(dist="t").simulate(truth | {"nu": nu}, months, seed)["returns"]


@pytest.mark.parametrize(
    ("larger", "smaller", "seeds"),
    [
        (ll.GARCH(), ll.ARCH(), [66, 390, 490]),
        (ll.GARCH(2, 1), ll.ARCH(2), [66, 390, 490]),
        (ll.GARCH(dist="t"), ll.ARCH(dist="t"), [328, 348, 390]),
        (ll.ComponentGARCH(), ll.ComponentGARCH(fixed={"phi": 0}), [0, 22]),
        (ll.SV(leverage=True), ll.SV(), [32]),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_on_series_with_a_hidden_peak_no_model_ends_below_one_inside_it(larger, smaller, seeds):
    for y in map(short_series, seeds):
        assert larger.fit(y).loglik > smaller.fit(y).loglik - 1e-4


def test_a_positive_regressor_keeps_omega_positive_for_the_days_when_it_is_lower(sp500):
    y, x = sp500["2014-02":], ll.load_dataset("vix").shift(1) ** 2 / 252
    table = ll.walk_forward(ll.GJR(variance_x=["vix"]), y, 500, 250, x=x, carry=True)
    assert (table["variance"] > 0).all()
