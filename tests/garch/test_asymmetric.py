"""GJR, EGARCH and Student's t."""

import numpy as np
import pytest
from arch import arch_model
from scipy import special, stats

import lessons_lib as ll
from lessons_lib.runtime.jets import polygammas_from

KINDS = [ll.GARCH, ll.GJR, ll.EGARCH]
GJR = {"omega": 0.1, "alpha1": 0.02, "alpha2": 0.03, "gamma1": 0.1, "gamma2": -0.02, "beta1": 0.8}
EGARCH = {"omega": 0.02, "alpha1": 0.1, "alpha2": 0.05, "gamma1": -0.15, "gamma2": 0.05}
EGARCH |= {"beta1": 0.6, "beta2": 0.3}
CASES = [
    (ll.GJR(2, 1, "zero"), GJR),
    (ll.GJR(2, 1, "zero", dist="t"), GJR | {"nu": 12.0}),
    (ll.EGARCH(2, 2, "zero"), EGARCH),
]


@pytest.mark.parametrize("series", ["sp500", "dem_gbp"])
@pytest.mark.parametrize(("q", "p", "ar_lags"), [(1, 1, 0), (2, 1, 1), (1, 2, 0)])
@pytest.mark.parametrize("dist", ["normal", "t"])
@pytest.mark.parametrize("kind", KINDS)
def test_same_likelihood_as_arch_and_no_lower_fit(request, kind, dist, q, p, ar_lags, series):
    y, model = (
        request.getfixturevalue(series),
        kind(q, p, ar_lags=ar_lags, dist=dist, presample=1.3),
    )
    options = {
        "vol": "EGARCH" if isinstance(model, ll.EGARCH) else "GARCH",
        "o": q * isinstance(model, ll.GJR | ll.EGARCH),
    }
    theirs = arch_model(y, mean="AR", lags=ar_lags, p=q, q=p, dist=dist, rescale=False, **options)
    theirs = theirs.fit(disp="off", backcast=1.3)
    params = dict(zip([p.name for p in model.parameters], theirs.params, strict=True))
    for i in range(1, q + 1) if kind is ll.GJR else ():  # arch's solver oversteps by up to 1e-8
        params[f"gamma{i}"] = max(params[f"gamma{i}"], -params[f"alpha{i}"])
    run, fit = model.filter(params, y), model.fit(y)
    assert run.loglik == pytest.approx(theirs.loglikelihood, abs=1e-5, rel=0)
    assert fit.converged
    assert fit.loglik >= theirs.loglikelihood - 1e-5
    horizon = 1 if isinstance(model, ll.EGARCH) else 10
    ahead = theirs.forecast(horizon=horizon).variance.iloc[-1]
    np.testing.assert_allclose(run.forecast(horizon)["variance"], ahead, rtol=1e-6)


def test_egarch_errors_do_not_suffer_from_the_kink(sp500):
    fit = ll.EGARCH().fit(sp500)
    assert fit.std_errors()["mu"] == pytest.approx(0.011, abs=0.0005)
    # With a residual exactly on the kink, finite differences would see an infinite curvature.
    nearest = sp500.iloc[(sp500 - fit.params["mu"]).abs().argmin()]
    on_kink = ll.EGARCH().filter({**fit.params, "mu": nearest}, sp500)
    np.testing.assert_allclose(on_kink.std_errors(), fit.std_errors(), rtol=0.01)


def test_egarch_converges_on_kinks_and_its_errors_match_the_scatter_of_its_estimates():
    truth = {"mu": 0.05, "omega": 0.0, "alpha1": 0.2, "gamma1": -0.1, "beta1": 0.95}
    model = ll.EGARCH()
    fits = [model.fit(model.simulate(truth, 2000, seed)["returns"]) for seed in range(200)]
    assert all(fit.converged for fit in fits)
    on_kinks = [fit for fit in fits if fit.resid.abs().min() < 1e-6]
    assert len(on_kinks) >= 5
    for fit in on_kinks:
        for nudge in np.vstack([np.eye(5), -np.eye(5)]) * 1e-4:
            assert model.loglik(fit.params + nudge, fit.sample.y) < fit.loglik + 1e-6
    errors = np.median([fit.std_errors() for fit in fits], axis=0)
    np.testing.assert_allclose(errors, np.std([fit.params for fit in fits], axis=0), rtol=0.15)


@pytest.mark.parametrize("scale", [1e-6, 1e-2, 1e6])
@pytest.mark.parametrize("model", [ll.GJR(dist="t"), ll.EGARCH(dist="t"), ll.EGARCH()], ids=repr)
def test_rescaled_returns_give_the_same_fit(dem_gbp, model, scale):
    fit, other = model.fit(dem_gbp), model.fit(scale * dem_gbp)
    np.testing.assert_allclose(other.variance, scale**2 * fit.variance, rtol=1e-5)
    np.testing.assert_allclose(other.std_errors()[2:], fit.std_errors()[2:], rtol=1e-4)


def test_the_error_of_egarchs_omega_follows_the_unit(sp500):
    fit, shift = ll.EGARCH().fit(sp500), np.log(1e-4)
    slopes = np.array([0, 1, 0, 0, -shift])
    expected = np.sqrt(slopes @ fit.covariance() @ slopes)
    assert ll.EGARCH().fit(sp500 / 100).std_errors()["omega"] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("model", "params"), CASES, ids=["GJR", "GJR-t", "EGARCH"])
def test_moments_and_estimates_agree_with_a_long_simulation(model, params):
    e = model.simulate(params, 3_000_000, seed=1)["returns"]
    assert e.var() == pytest.approx(model.unconditional_variance(params), rel=0.01)
    assert e.kurt() + 3 == pytest.approx(model.kurtosis(params), rel=0.02)
    if not isinstance(model, ll.EGARCH):
        rho = ll.acf(e**2, 8)["acf"]
        np.testing.assert_allclose(model.acf_of_squares(params, 8), rho, atol=0.006)
    fit = model.fit(e[:40_000])
    assert (abs(fit.params - list(params.values())) < 3.5 * fit.std_errors()).all()


@pytest.mark.parametrize(
    ("model", "params"), [*CASES, (ll.EGARCH(2, 2, "zero", dist="t"), EGARCH | {"nu": 8.0})]
)
def test_simulated_futures_average_to_the_forecast(sp500, model, params):
    run = model.filter(params, sp500[:"2018-12-24"])
    _, h = run.state().simulate(12, 300_000, np.random.default_rng(5))
    np.testing.assert_allclose(run.forecast(12)["variance"], h.mean(axis=0), rtol=0.01)
    assert run.forecast(12).equals(run.forecast(12))
    assert run.forecast(12, seed=1).equals(run.forecast(12)) != (
        model.name[0] == "E" and "nu" in params
    )


def test_egarch_forecasts_end_at_the_unconditional_variance(sp500):
    fit = ll.EGARCH().fit(sp500)
    assert fit.forecast(2000)["variance"][2000] == pytest.approx(fit.unconditional_variance)
    assert np.isnan(ll.EGARCH(dist="t").fit(sp500).unconditional_variance)


@pytest.mark.parametrize("kind", KINDS)
def test_the_news_impact_curve_is_one_step_of_the_filter(sp500, kind):
    fit = kind(mean="zero").fit(sp500)
    for shock in (-3.0, 0.0, 2.0):
        run = kind(mean="zero").filter(fit.params, np.append(sp500, shock))
        impact = fit.news_impact([shock], variance=run.variance.iloc[-1])
        assert impact[shock] == pytest.approx(run.forecast(1)["variance"][1])
    assert fit.news_impact().index[-1] == pytest.approx(5 * sp500.std(ddof=0))


def test_normal_scores_undo_the_t():
    model, params = ll.GJR(2, 1, "zero", dist="t"), GJR | {"nu": 4.0}
    run = model.filter(params, model.simulate(params, 20_000)["returns"])
    assert stats.kstest(run.normal_scores, "norm").pvalue > 0.05
    assert stats.kstest(run.std_resid, "norm").pvalue < 1e-10


def test_normal_data_drive_nu_to_its_bound():
    y = np.random.default_rng(0).uniform(-1, 1, 1000)
    assert any("nu = 500" in note for note in ll.GARCH(dist="t").fit(y).notes)


@pytest.mark.parametrize("x", [1.025, 2.5, 24.9, 250.0])
def test_polygammas_equal_scipy(x):
    assert polygammas_from(x, np.log(x + 16)) == pytest.approx(
        (special.digamma(x), float(special.polygamma(1, x))), rel=1e-13
    )


@pytest.mark.parametrize(
    ("model", "params", "message"),
    [
        (ll.GJR(2, 1, "zero"), GJR | {"gamma2": -0.04}, r"alpha2 \+ gamma2 = -0.01 is impossible"),
        (ll.GJR(2, 1, "zero", dist="t"), GJR | {"nu": 2}, "nu = 2 is impossible"),
        (ll.EGARCH(2, 2, "zero"), EGARCH | {"beta1": 1.2}, "exploded"),
    ],
)
def test_impossible_parameters(model, params, message):
    with pytest.raises(ValueError, match=message):
        model.simulate(params, 5000)
