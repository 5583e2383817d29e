"""What is particular to APARCH. It is also one of the models in test_engine."""

import math

import numpy as np
import pytest
from arch import univariate as peer
from scipy import integrate, stats
from twins import differences

import lessons_lib as ll

PARAMS = {"mu": 0.05, "omega": 0.05, "alpha1": 0.1, "gamma1": 0.4, "beta1": 0.85, "delta": 1.4}


def laurents_terms(theta, y):
    """Each day's log-likelihood, with an MA(1) term if there is a parameter for it."""
    mu, *ma, omega, alpha, gamma, beta, delta = theta
    e = y - mu
    for t in range(1, len(y)):
        e[t] -= sum(ma) * e[t - 1]
    news = (np.abs(e) - gamma * e) ** delta
    powers = [np.mean(e**2) ** (delta / 2)]
    for yesterday in [news.mean(), *news[:-1]]:
        powers.append(omega + alpha * yesterday + beta * powers[-1])
    return stats.norm.logpdf(e, scale=np.array(powers[1:]) ** (1 / delta))


@pytest.mark.parametrize("mean", [{}, {"ma1": 0.3}], ids=["constant", "MA"])
def test_the_presample_rule_and_its_derivatives_equal_a_twin(dem_gbp, mean):
    y = dem_gbp.to_numpy()[:40]
    run = ll.APARCH(ma_lags=len(mean)).filter(PARAMS | mean, y)
    likelihood = run.model.objective(y)
    value, _, hessian = likelihood.derivatives(run.theta)
    assert [value, run.loglik] == pytest.approx([laurents_terms(run.theta, y).sum()] * 2, rel=1e-11)
    scores = differences(lambda theta: laurents_terms(theta, y), run.theta, 1e-6)
    np.testing.assert_allclose(likelihood.scores(run.theta), scores, rtol=1e-6, atol=1e-7)
    bends = differences(lambda theta: likelihood.derivatives(theta)[1], run.theta, 1e-6)
    np.testing.assert_allclose(hessian, bends, rtol=1e-6, atol=1e-5)


@pytest.mark.parametrize("series", ["sp500", "dem_gbp"])
@pytest.mark.parametrize("dist", ["normal", "skewt"])
def test_a_fit_agrees_with_arch(request, series, dist):
    y, shocks = request.getfixturevalue(series), {"normal": peer.Normal, "skewt": peer.SkewStudent}
    theirs = peer.ConstantMean(y, volatility=peer.APARCH(1, 1, 1), distribution=shocks[dist]())
    found = theirs.fit(disp="off", backcast=1.3, options={"ftol": 1e-10, "maxiter": 500})
    model = ll.APARCH(dist=dist, presample=1.3)
    names = [p.name for p in model.parameters]
    run, fit = model.filter(dict(zip(names, found.params, strict=True)), y), model.fit(y)
    np.testing.assert_allclose(run.volatility, found.conditional_volatility, rtol=1e-9)
    assert run.loglik == pytest.approx(found.loglikelihood, abs=1e-6, rel=0)
    assert fit.converged
    assert fit.loglik >= found.loglikelihood - 1e-5
    if series == "sp500":  # on dem_gbp, arch stops at its own limit, alpha + beta = 1
        gaps = (fit.params - found.params.to_numpy()) / fit.std_errors()
        assert gaps.drop("gamma1").abs().max() < 0.5  # near a power of 1 the peak has kinks
        assert fit.params["gamma1"] == pytest.approx(found.params["gamma[1]"], abs=1e-3)


@pytest.mark.parametrize("scale", [1e-4, 0.01, 1e3])
def test_a_fit_is_the_same_in_any_unit(dem_gbp, scale):
    fit, other = ll.APARCH().fit(dem_gbp), ll.APARCH().fit(scale * dem_gbp)
    units = scale ** np.array([1, fit.params["delta"], 0, 0, 0, 0])
    np.testing.assert_allclose(other.params, fit.params * units, rtol=1e-5)
    np.testing.assert_allclose(other.variance, fit.variance * scale**2, rtol=1e-6)


def test_a_power_of_two_is_gjr(dem_gbp):
    before = 1e-12  # the two treat the sign of a shock before the sample differently
    fit = ll.APARCH(presample=before, fixed={"delta": 2}).fit(dem_gbp)
    gjr = ll.GJR(presample=before).fit(dem_gbp)
    alpha, gamma = fit.params[["alpha1", "gamma1"]]
    assert fit.loglik == pytest.approx(gjr.loglik, abs=1e-7)
    assert [alpha * (1 - gamma) ** 2, 4 * alpha * gamma] == pytest.approx(
        gjr.params[["alpha1", "gamma1"]].tolist(), rel=1e-4
    )
    for name in ("aic", "persistence", "half_life", "unconditional_variance", "kurtosis"):
        assert getattr(fit, name) == pytest.approx(getattr(gjr, name), rel=1e-4)
    np.testing.assert_allclose(
        fit.forecast(20)["variance"], gjr.forecast(20)["variance"], rtol=0.02
    )


def test_a_power_of_one_is_archs_threshold_garch(dem_gbp):
    fit = ll.APARCH(presample=1.0, fixed={"delta": 1}).fit(dem_gbp)
    theirs = peer.ConstantMean(dem_gbp, volatility=peer.GARCH(1, 1, 1, power=1.0))
    found = theirs.fit(disp="off", backcast=1.0)
    assert fit.loglik == pytest.approx(found.loglikelihood, abs=1e-4)


def test_persistence_is_the_integral():
    news = integrate.quad(
        lambda z: (abs(z) - 0.4 * z) ** 1.4 * stats.norm.pdf(z), -12, 12, points=[0]
    )
    run = ll.APARCH().filter(PARAMS, np.sin(np.arange(50.0)))
    assert run.persistence == pytest.approx(0.1 * news[0] + 0.85, rel=1e-8)
    assert math.isnan(run.unconditional_variance)
    assert "not computed" in str(run.summary())


def test_threshold_garchs_variance_is_that_of_a_long_simulation():
    model, params = ll.APARCH(), PARAMS | {"delta": 1.0}
    path = model.simulate(params, 400_000, seed=1)
    run = model.filter(params, path["returns"][:100])
    assert run.unconditional_variance == pytest.approx(path["variance"].mean(), rel=0.015)


def test_estimates_centre_on_the_truth_and_intervals_cover_it():
    model, truth = ll.APARCH(), np.array(list(PARAMS.values()))
    fits = [model.fit(model.simulate(PARAMS, 5000, seed)["returns"]) for seed in range(60)]
    ratios = np.array([(fit.params - truth) / fit.std_errors() for fit in fits])
    assert np.abs(np.median(ratios, axis=0)).max() < 0.4
    assert np.mean(np.abs(ratios) < 1.96) == pytest.approx(0.95, abs=0.035)


def test_on_a_stock_index_gamma_is_at_its_bound_and_the_fit_says_so(sp500):
    fit = ll.APARCH().fit(sp500)
    assert fit.params["gamma1"] == pytest.approx(0.9999)
    assert any("gamma1" in note for note in fit.notes)
