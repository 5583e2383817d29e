"""Whichever method a subclass replaces, the model agrees with itself or says that it cannot."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from estimation.test_new_model import Plain
from own_parts import NAGARCH, LeftGumbel
from scipy import integrate, stats

import lessons_lib as ll

PARAMS = {"mu": 0.0, "omega": 0.01, "alpha1": 0.15, "beta1": 0.8}


class LaplaceDensity:
    def log_densities(self, theta, y):
        mean, h = self.moments(theta, y)
        return stats.laplace.logpdf(y - mean, scale=np.sqrt(h / 2))


@pytest.mark.parametrize("base", [Plain, ll.GARCH, NAGARCH])
def test_an_undeclared_density_is_fitted_and_then_gives_no_normal_var(dem_gbp, base):
    fit = type("Laplace", (LaplaceDensity, base), {})().fit(dem_gbp)
    expected = stats.laplace.logpdf(fit.resid, scale=fit.volatility / math.sqrt(2)).sum()
    assert fit.loglik == pytest.approx(expected)
    assert "its own log_densities" in fit.notes[-1]
    refused = [lambda: ll.value_at_risk(fit), fit.predictive, lambda: fit.normal_scores]
    for call in refused + [fit.fan] * (base is not Plain):
        with pytest.raises(ValueError, match="Write the density as an"):
            call()
    assert ll.value_at_risk(fit, method="historical")["VaR"] > 0
    assert not fit.diagnostics().index.str.contains("normal scores").any()


def test_a_density_that_only_restates_the_declared_one_changes_nothing(dem_gbp):
    class Restated(Plain):
        def log_densities(self, theta, y):
            return stats.norm.logpdf(y, theta[0], np.sqrt(theta[1]))

    ours, plain = Restated().fit(dem_gbp), Plain().fit(dem_gbp)
    np.testing.assert_allclose(ll.value_at_risk(ours), ll.value_at_risk(plain), rtol=1e-6)
    assert ours.notes == plain.notes


def test_declared_shocks_reach_the_likelihood_and_the_risk_alike(dem_gbp):
    class Lopsided(Plain):
        def shock_distribution(self, theta):
            return LeftGumbel().at()

    fit, theirs = Lopsided().fit(dem_gbp), stats.gumbel_l(*stats.gumbel_l.fit(dem_gbp))
    assert fit.loglik == pytest.approx(theirs.logpdf(dem_gbp).sum())
    assert ll.value_at_risk(fit)["VaR"] == pytest.approx(-theirs.ppf(0.01), rel=1e-5)


@pytest.mark.parametrize("base", [ll.GARCH, lambda: ll.FuzzyGARCH(rules=1)])
def test_moments_of_its_own_reach_the_likelihood_and_stop_inherited_forecasts(dem_gbp, base):
    plain = base()

    class Doubled(type(plain)):
        def moments(self, theta, y):
            mean, h = super().moments(theta, y)
            return mean, 2 * h

    is_garch = base is ll.GARCH
    params = PARAMS if is_garch else {"omega1": 0.01, "alpha1": 0.15, "beta1": 0.8}
    run, usual = (
        (Doubled() if is_garch else Doubled(rules=1)).filter(params, dem_gbp),
        plain.filter(params, dem_gbp),
    )
    assert run.loglik == pytest.approx(
        stats.norm.logpdf(dem_gbp, scale=np.sqrt(2 * usual.variance)).sum()
    )
    assert "those of the class that it is derived from" in run.notes[-1]
    for call in (
        run.forecast,
        run.fan,
        lambda: ll.value_at_risk(run),
        lambda: run.model.simulate(params, 9),
    ):
        with pytest.raises(ValueError, match="has its own moments"):
            call()


def test_moments_and_look_ahead_together_give_their_own_risk(dem_gbp):
    class Doubled(ll.GARCH):
        def moments(self, theta, y):
            mean, h = super().moments(theta, y)
            return mean, 2 * h

        def look_ahead(self, theta, y, horizon, seed):
            mean, h = super().look_ahead(theta, y, horizon, seed)
            return mean, 2 * h

    ours, usual = (ll.value_at_risk(m.filter(PARAMS, dem_gbp)) for m in (Doubled(), ll.GARCH()))
    np.testing.assert_allclose(ours, math.sqrt(2) * usual)


def test_a_new_step_in_a_family_with_formulas_is_refused(dem_gbp):
    class Changed(ll.GARCH):
        @staticmethod
        def step(e, h, omega, alpha, beta):
            return omega + alpha * abs(e) * math.sqrt(h) + beta * h

    with pytest.raises(ValueError, match="has its own step"):
        Changed().fit(dem_gbp)


@dataclass(frozen=True)
class NuFirst(Plain):
    parameters = (ll.Parameter("nu", lower=2, strict=True), *Plain.parameters)

    def starts(self, z):
        return [8, 0, 1], np.inf

    def moments(self, theta, y):
        return super().moments(theta[1:], y)


def test_a_nu_that_is_not_last_gives_t_shocks_or_an_error(dem_gbp):
    fit, theirs = NuFirst().fit(dem_gbp), stats.t(*stats.t.fit(dem_gbp))
    assert fit.loglik == pytest.approx(theirs.logpdf(dem_gbp).sum(), abs=1e-3)
    assert ll.value_at_risk(fit)["VaR"] == pytest.approx(-theirs.ppf(0.01), rel=1e-3)
    vague = type("Vague", (NuFirst,), {"parameters": (ll.Parameter("nu"), *Plain.parameters)})
    with pytest.raises(ValueError, match="give it lower=2"):
        vague().fit(dem_gbp)


def test_a_shock_nu_of_its_own_reaches_the_likelihood(dem_gbp):
    own = type("Own", (ll.GARCH,), {"shock_nu": lambda self, theta: 5.0})().filter(PARAMS, dem_gbp)
    usual = ll.GARCH(dist="t").filter(PARAMS | {"nu": 5.0}, dem_gbp)
    assert own.loglik == pytest.approx(usual.loglik)
    np.testing.assert_allclose(ll.value_at_risk(own), ll.value_at_risk(usual))


def test_stochastic_volatility_refuses_a_density_that_its_filter_would_ignore():
    with pytest.raises(ValueError, match="comes from its filter"):
        type("Laplace", (LaplaceDensity, ll.SV), {})()


def test_a_mixtures_density_quantile_and_shortfall_belong_together(dem_gbp):
    model, params = (
        ll.SV(likelihood="exact", dist="t", mean="zero"),
        {"level": -2, "phi": 0.95, "sigma": 0.3, "nu": 8},
    )
    shorter = model.filter(params, dem_gbp[:99])
    tomorrow = shorter.predictive()
    gain = model.loglik(params, dem_gbp[:100]) - shorter.loglik
    assert tomorrow.log_density(dem_gbp.iloc[99]) == pytest.approx(gain, abs=1e-8)
    var, es = tomorrow.risk(0.01)
    below = [
        integrate.quad(lambda y, n=n: y**n * np.exp(tomorrow.log_density(y)), -np.inf, -var)[0]
        for n in (0, 1)
    ]
    assert below == pytest.approx([0.01, -0.01 * es])
