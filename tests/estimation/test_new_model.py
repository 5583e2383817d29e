"""A model that the library has never heard of gets everything from the base class."""

from dataclasses import dataclass

import numpy as np
import pytest
from own_parts import NAGARCH, LeftGumbel, TwoRegimes
from scipy import integrate, stats
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

import lessons_lib as ll
from lessons_lib.core.shocks import NORMAL


@dataclass
class Still(ll.State):
    mean: float
    variance: float
    shocks: object = NORMAL

    def update(self, y, x=None):
        pass

    def predictive(self, x=None):
        return ll.Predictive(self.mean, self.variance, self.shocks)

    def simulate(self, steps, paths, rng, x=None):
        h = np.full((paths, steps), self.variance)
        return self.mean + np.sqrt(h) * self.shocks.draw(rng, h.shape), h


@dataclass(frozen=True)
class Plain(ll.Model):
    """Independent normal returns, whose estimates and errors are known in closed form."""

    name = "Plain"
    parameters = (ll.Parameter("mu", unit=1), ll.Parameter("omega", lower=0, strict=True, unit=2))

    def starts(self, sample):
        return [0.5, 3.0]

    def shocks(self, theta):
        return NORMAL

    def run(self, theta, sample):
        moments = ll.Moments(theta[0], np.full(len(sample.y), theta[1]), self.shocks(theta))
        return moments, Still(theta[0], theta[1], self.shocks(theta))


def test_its_fit_and_errors_are_the_textbook_ones(dem_gbp):
    fit, n, h = Plain().fit(dem_gbp), len(dem_gbp), dem_gbp.var(ddof=0)
    np.testing.assert_allclose(fit.params, [dem_gbp.mean(), h], rtol=1e-6)
    np.testing.assert_allclose(fit.std_errors("hessian") ** 2, [h / n, 2 * h**2 / n], rtol=1e-4)
    squares = (dem_gbp - dem_gbp.mean()) ** 2
    np.testing.assert_allclose(fit.std_errors() ** 2, [h / n, squares.var(ddof=0) / n], rtol=1e-4)


def test_it_reports_plots_forecasts_and_compares(dem_gbp):
    fit = Plain().fit(dem_gbp)
    assert "omega" in fit.summary()
    assert fit.diagnostics().loc["ARCH-LM(10) on z", "pvalue"] < 1e-6
    assert len(fit.plot().axes) == 3
    assert len(fit.plot_forecast(5).axes) == 1
    assert len(Plain().simulate(fit.params, 7)) == 7
    assert ll.compare([fit, ll.GARCH().fit(dem_gbp)])["aic"].idxmin() == "GARCH(1,1)"
    with pytest.raises(ValueError, match="no formulas"):
        _ = fit.half_life


def test_a_genetic_algorithm_fits_it_too(dem_gbp):
    fit = Plain().fit(dem_gbp, optimizer=ll.RealGA(40, 60, crowding=None))
    np.testing.assert_allclose(fit.params, Plain().fit(dem_gbp).params, atol=1e-4)


def test_it_walks_forward_and_is_backtested(dem_gbp):
    table = ll.walk_forward(Plain(), dem_gbp, start=1900, refit_every=100, risk=0.05)
    early = dem_gbp[:1900]
    np.testing.assert_allclose(table["VaR 0.05"], 1.644854 * early.std(ddof=0) - early.mean(), 1e-5)
    assert ll.backtest(table, 0.05)["days"] == 74


def test_it_can_have_t_shocks(dem_gbp):
    class Heavy(Plain):
        parameters = (*Plain.parameters, ll.Parameter("nu", lower=2, strict=True))

        def starts(self, sample):
            return [0, 1, 8]  # one row of whole numbers will do

        def shocks(self, theta):
            return ll.StudentT().at(theta[2])

    fit, (nu, centre, scale) = Heavy().fit(dem_gbp), stats.t.fit(dem_gbp)
    np.testing.assert_allclose(fit.params, [centre, scale**2 * nu / (nu - 2), nu], atol=2e-3)


def test_a_wrong_unit_is_refused_at_given_parameters_too(dem_gbp):
    class Slipped(Plain):
        parameters = (ll.Parameter("mu"), Plain.parameters[1])

    with pytest.raises(ValueError, match="mu has unit=0"):
        Slipped().loglik({"mu": 0.1, "omega": 0.2}, dem_gbp)


def test_declared_shocks_reach_the_likelihood_and_the_risk_alike(dem_gbp):
    class Lopsided(Plain):
        def shocks(self, theta):
            return LeftGumbel().at()

    fit, theirs = Lopsided().fit(dem_gbp), stats.gumbel_l(*stats.gumbel_l.fit(dem_gbp))
    assert fit.loglik == pytest.approx(theirs.logpdf(dem_gbp).sum())
    assert ll.value_at_risk(fit)["VaR"] == pytest.approx(-theirs.ppf(0.01), rel=1e-5)


def test_the_guides_hidden_state_is_statsmodels_markov_switching(sp500):
    y = sp500[:1500]
    fit = TwoRegimes().fit(y)
    calm, wild, stay_calm, stay_wild = fit.theta
    peer = MarkovRegression(y.to_numpy(), 2, trend="n", switching_variance=True)
    theirs = peer.filter([stay_calm, 1 - stay_wild, calm, wild])
    assert fit.loglik == pytest.approx(theirs.llf, abs=1e-6)
    assert fit.loglik >= peer.fit(theirs.params).llf - 1e-4
    np.testing.assert_allclose(fit.variance, theirs.predicted_marginal_probabilities @ [calm, wild])

    chain = np.array([[stay_calm, 1 - stay_calm], [1 - stay_wild, stay_wild]])
    today = theirs.filtered_marginal_probabilities[-1]
    exact = [today @ np.linalg.matrix_power(chain, k) @ [calm, wild] for k in range(1, 21)]
    np.testing.assert_allclose(fit.forecast(20)["variance"], exact, rtol=0.05)
    scores = TwoRegimes().filter(fit.params, TwoRegimes().simulate(fit.params, 20_000)["returns"])
    assert stats.kstest(scores.normal_scores, "norm").pvalue > 0.01


def regimes_with(change):
    class Changed(TwoRegimes):
        def run(self, theta, sample):
            return change(self, theta, sample, *super().run(theta, sample))

    return Changed()


def forgets_to_update(model, theta, sample, moments, state):
    state.update = lambda y, x=None: None
    return moments, state


def peeks(model, theta, sample, moments, state):
    variances, chances = moments.mixture()
    return ll.Moments(0.0, variances, chances=np.roll(chances, -1, axis=0)), state


def leaks(model, theta, sample, moments, state):
    variances, chances = moments.mixture()
    return ll.Moments(0.0, variances, chances=1.02 * chances), state


def test_paths_in_columns_are_refused_wherever_they_are_used(sp500):
    def transposes(model, theta, sample, moments, state):
        simulate = state.simulate
        state.simulate = lambda *given: tuple(table.T for table in simulate(*given))
        return moments, state

    fit = regimes_with(transposes).fit(sp500[:500])
    uses = (
        lambda: fit.forecast(5),
        lambda: fit.model.simulate(fit.params, 20),
        lambda: ll.value_at_risk(fit, 0.01, horizon=10),
    )
    for use in uses:
        with pytest.raises(ValueError, match="a row for each path"):
            use()


def test_a_run_that_needs_a_first_return_is_told_why_it_cannot_simulate():
    model = regimes_with(lambda *given: given[2].y[0] and given[3:])
    params = {"calm_h": 0.5, "wild_h": 3.0, "stay_calm": 0.9, "stay_wild": 0.9}
    with pytest.raises(ValueError, match="empty sample"):
        model.simulate(params, 20)


def test_a_large_mean_is_not_taken_for_a_wild_forecast(dem_gbp):
    assert ll.walk_forward(Plain(), dem_gbp[:300] + 20, start=280)["notes"].eq("").all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (leaks, "add up to 1.02"),
        (forgets_to_update, "its state's update disagree"),
        (peeks, "its state's predictive disagree"),
        (lambda model, theta, sample, moments, state: moments, "must return a pair"),
        (lambda *given: (ll.Moments(0.0, given[3].variance[1:]), given[4]), r"Traits\(lags="),
        (lambda *given: (ll.Moments(0.0, given[3].mixture()[0]), given[4]), "chances="),
    ],
)
def test_a_mistake_in_run_or_its_state_is_named(sp500, change, words):
    y = np.append(sp500[1200:1600], [0.1, 0.1, 3.0, 0.1])
    with pytest.raises(ValueError, match=words):
        regimes_with(change).fit(y)


def test_a_likelihood_that_does_not_follow_from_run_is_refused(dem_gbp):
    class Doubled(ll.GARCH):
        def run(self, theta, sample):
            moments, state = super().run(theta, sample)
            return ll.Moments(moments.mean, 2 * moments.variance), state

    with pytest.raises(ValueError, match="not that of the moments"):
        Doubled().fit(dem_gbp)


def test_limits_under_their_old_name_are_refused_and_not_ignored(dem_gbp):
    old = type("Old", (NAGARCH,), {"walls": (ll.Constraint("short", lambda p: 0.5 - p["beta"]),)})
    with pytest.raises(ValueError, match="now called constraints"):
        old().fit(dem_gbp)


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
