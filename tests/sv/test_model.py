import numpy as np
import pandas as pd
import pytest
from internals import region_of
from scipy import integrate, stats
from statsmodels.tsa.statespace.mlemodel import MLEModel

import lessons_lib as ll
from lessons_lib.filters.readings import has_inliers, noise_moments
from lessons_lib.optimise.problem import Problem

PLAIN = {"level": -0.2, "phi": 0.95, "sigma": 0.25}
LEVERED = PLAIN | {"delta": -0.06}
BOTH = pytest.mark.parametrize("likelihood", ["kalman", "exact"])


class TheirSV(MLEModel):
    def __init__(self, e):
        super().__init__(np.log(e**2), k_states=1, initialization="stationary", tolerance=0)
        self["design"], self["selection"], self["obs_cov"] = [[1]], [[1]], [[np.pi**2 / 2]]

    def update(self, params, **options):
        level, phi, sigma = super().update(params, **options)
        self["obs_intercept", 0, 0] = level - np.euler_gamma - np.log(2)
        self["transition", 0, 0], self["state_cov", 0, 0] = phi, sigma**2


def test_likelihood_states_and_errors_equal_statsmodels(sp500):
    fit, theirs = ll.SV().fit(sp500), TheirSV((sp500 - sp500.mean()).to_numpy())
    result = theirs.smooth(fit.theta, cov_type="robust_approx")
    assert fit.loglik == pytest.approx(result.llf, abs=1e-8, rel=0)
    assert np.abs(theirs.score(fit.theta) * fit.std_errors()).max() < 1e-4
    np.testing.assert_allclose(fit.std_errors(), result.bse, rtol=1e-3)
    for kind in ("predicted", "filtered", "smoothed"):
        table = getattr(ll.SV().filter(fit.params, sp500), f"{kind}_volatility")()
        x = fit.params["level"] + getattr(result, f"{kind}_state")[0, : len(sp500)]
        P = getattr(result, f"{kind}_state_cov")[0, 0, : len(sp500)]
        law = stats.lognorm(np.sqrt(P) / 2, scale=np.exp(x / 2))
        columns = [law.mean(), law.var() + law.mean() ** 2, *law.interval(0.95), x, np.sqrt(P)]
        np.testing.assert_allclose(table.T, columns, atol=1e-8)
        assert table.index.equals(sp500.index)
    np.testing.assert_array_equal(fit.variance, fit.predicted_volatility()["variance"])


@pytest.mark.parametrize("nu", [np.inf, 3.0, 9.0])
@pytest.mark.parametrize("fuller", [False, True])
def test_noise_moments_equal_numerical_integrals(nu, fuller):
    law, c = stats.norm() if nu == np.inf else stats.t(nu, scale=np.sqrt(1 - 2 / nu)), 0.02 * fuller

    def moment(power):
        def weighted(z):
            return 2 * law.pdf(z) * (np.log(z * z + c) - c / (z * z + c)) ** power

        return integrate.quad(weighted, 0, 1)[0] + integrate.quad(weighted, 1, np.inf)[0]

    assert noise_moments(nu, fuller) == pytest.approx((moment(1), moment(2) - moment(1) ** 2))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("zero", ["residual", "return"])
def test_two_per_cent_of_zeros_do_not_break_the_default_fit(sp500, seed, zero):
    y, stale = sp500.copy(), np.random.default_rng(seed).random(len(sp500)) < 0.02
    y[stale] = y[~stale].mean() + 1e-12 if zero == "residual" else 0
    fit = ll.SV().fit(y)
    assert fit.params["phi"] > 0.97
    if zero == "residual":
        assert any("taken as missing" in note for note in fit.notes)
        broken = ll.SV(inliers="none").fit(y)
        assert broken.params["phi"] < 0.5
        assert any("inliers='auto'" in note for note in broken.notes)


def test_clean_series_rarely_get_a_floor(sp500):
    assert ll.SV().fit(sp500).likelihood_of == "log squared residuals"
    series = (ll.SV().simulate(PLAIN, 1000, seed)["returns"].to_numpy() for seed in range(500))
    assert np.mean([has_inliers(e) for e in series]) < 0.02


def test_fullers_own_moments_remove_most_of_its_shift():
    level, phi, _ = ll.SV(inliers="fuller").fit(ll.SV().simulate(PLAIN, 200_000)["returns"]).params
    shift = noise_moments(np.inf, True)[0] - noise_moments(np.inf, False)[0]
    assert abs(level - PLAIN["level"]) < shift / 3
    assert phi == pytest.approx(PLAIN["phi"], abs=0.01)


@pytest.mark.parametrize("leverage", [False, True])
def test_the_default_starts_find_the_best_peak(leverage):
    model, misses = ll.SV(leverage), 0
    grid = [(phi, sd) for phi in (-0.8, -0.3, 0.2, 0.6, 0.9, 0.97, 0.995) for sd in (0.2, 0.6, 1.2)]
    starts = np.array([[0, phi, sd * np.sqrt(1 - phi**2), *[0] * leverage] for phi, sd in grid])
    for seed in range(60):
        y = ll.SV().simulate(PLAIN, 500, seed)["returns"].to_numpy()
        fit = model.fit(y / y.std())
        dense = ll.Newton().solve(Problem(model.objective(y / y.std()), region_of(model), starts))
        assert fit.converged
        misses += fit.loglik < dense.value - 0.01
    assert misses <= 1


@BOTH
@pytest.mark.parametrize("scale", [1e-6, 1e-2, 1e6])
def test_rescaled_returns_give_the_same_fit(sp500, likelihood, scale):
    model, y = ll.SV(True, likelihood=likelihood), sp500[-700:]
    fit, other = model.fit(y), model.fit(scale * y)
    back = (other.params - [np.log(scale**2), 0, 0, 0]) * [1, 1, 1, scale]
    np.testing.assert_allclose(back, fit.params, rtol=1e-5)
    np.testing.assert_allclose(other.std_errors() * [1, 1, 1, scale], fit.std_errors(), rtol=0.01)
    shift = len(y) * np.log(scale) * (likelihood == "exact")
    assert other.loglik + shift == pytest.approx(fit.loglik, abs=1e-6)


@BOTH
def test_each_estimate_uses_the_days_that_its_name_says(sp500, likelihood):
    model = ll.SV(True, likelihood=likelihood, inliers="none", mean="zero")
    y = sp500.to_numpy()[:200]
    changed = np.concatenate([y[:100], 2 * y[100:]])
    first, second = model.filter(LEVERED, y), model.filter(LEVERED, changed)
    moved = {
        kind: np.abs(
            getattr(first, f"{kind}_volatility")() - getattr(second, f"{kind}_volatility")()
        )
        for kind in ("predicted", "filtered", "smoothed")
    }
    day = {kind: (table["variance"] > 1e-7).argmax() for kind, table in moved.items()}
    assert (day["predicted"], day["filtered"]) == (101, 100)
    assert day["smoothed"] < 80
    forecast = model.filter(LEVERED, y[:-1]).forecast(1)["variance"][1]
    assert forecast == pytest.approx(first.variance.iloc[-1], rel=1e-7)


@BOTH
@pytest.mark.parametrize("params", [PLAIN, LEVERED], ids=["plain", "leverage"])
def test_forecasts_equal_a_plain_simulation(sp500, likelihood, params):
    run = ll.SV("delta" in params, likelihood=likelihood).filter(params, sp500[:-1])
    rng = np.random.default_rng(1)
    x = run.model.beliefs(run.theta, run.sample.y, "predicted").draw_last(400_000, rng)
    for forecast in run.forecast(5)["variance"]:
        assert forecast == pytest.approx(np.exp(x).mean(), rel=0.02)
        e = np.exp(x / 2) * rng.standard_normal(len(x))
        x = -0.2 + 0.95 * (x + 0.2) + params.get("delta", 0) * e + rng.normal(0, 0.25, len(x))
    assert run.forecast(5).equals(run.forecast(5))


def test_long_run_properties_agree_with_a_simulation_and_the_forecast(sp500):
    run, e = ll.SV().filter(PLAIN, sp500), ll.SV().simulate(PLAIN, 3_000_000)["returns"]
    assert e.var() == pytest.approx(run.unconditional_variance, rel=0.01)
    assert e.kurt() + 3 == pytest.approx(run.kurtosis, rel=0.03)
    assert run.forecast(600)["variance"][600] == pytest.approx(run.unconditional_variance)
    assert np.isnan(ll.SV(True).filter(LEVERED, sp500).unconditional_variance)


def test_leverage_explodes_in_a_simulation_but_not_in_a_forecast(sp500):
    fit, outcomes = ll.SV(True).fit(sp500), []
    for seed in range(40):
        try:
            h = fit.model.simulate(fit.params, 5000, seed)["variance"]
            outcomes.append("fine" if h.between(1e-25, 1e25).all() else "nonsense")
        except ValueError as error:
            outcomes.append(str(error)[:17])
    assert set(outcomes) == {"fine", "The path exploded"}
    crisis = fit.model.filter(fit.params, sp500[:"2008-10-15"])
    assert crisis.forecast(250)["variance"].iloc[1:].between(0.5, 125).all()


def test_only_the_exact_likelihood_meets_garch(dem_gbp):
    garch, kalman = ll.GARCH().fit(dem_gbp), ll.SV(inliers="none").fit(dem_gbp)
    exact = ll.SV(likelihood="exact").fit(dem_gbp)
    for other in (garch, exact, ll.SV(inliers="fuller").fit(dem_gbp)):
        with pytest.raises(ValueError, match=r"log squared residuals.*likelihood='exact'"):
            ll.compare([kalman, other])
    assert ll.compare([garch, exact])["parameters"].tolist() == [4, 4]
    assert len(ll.compare([kalman, ll.SV(True, inliers="none").fit(dem_gbp)])) == 2
    assert "quasi-likelihood of log squared residuals" in kalman.summary()


@BOTH
@pytest.mark.parametrize("kind", ["no clustering", "short", "one spike", "many zeros"])
def test_awkward_series_give_every_report(likelihood, kind):
    z = np.random.default_rng(0).standard_normal(300)
    y = {
        "no clustering": z,
        "short": z[:25],
        "one spike": np.append(z, 60),
        "many zeros": z * (z > 0),
    }
    fit = ll.SV(likelihood=likelihood).fit(y[kind])
    assert "nan" not in fit.summary()
    for table in (fit.forecast(), fit.fan(paths=50), fit.smoothed_volatility(), fit.news_impact()):
        assert np.isfinite(table.to_numpy()).all()
    assert len(fit.diagnostics()) == 5
    assert len(fit.plot().axes) == 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ll.SV(likelihood="qml"), "'kalman', 'exact'"),
        (lambda: ll.SV(leverage="yes"), "True or False"),
        (lambda: ll.SV(likelihood="exact", inliers="fuller"), "needs no cure"),
        (lambda: ll.SV().simulate(PLAIN | {"phi": 1}, 5), "phi = 1 is impossible"),
        (lambda: ll.SV().simulate(PLAIN | {"sigma": 0}, 5), "sigma = 0 is impossible"),
        (lambda: ll.SV().loglik(PLAIN, [1.0, 1.0]), "constant"),
        (lambda: ll.SV().particle_filter(PLAIN, [1.0, 2.0], particles=0), "particles"),
        (lambda: ll.SV().filter(PLAIN, [1.0, 2.0] * 25).smoothed_volatility(95), "between 0 and 1"),
        (
            lambda: ll.SV(inliers="none").loglik(
                PLAIN, pd.Series([1.0, 0, -1], pd.date_range("2020-01-01", periods=3))
            ),
            "2020-01-02 is zero.*auto",
        ),
    ],
)
def test_misuse_is_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("phi", [0.5 ** (1 / 20), -(0.5 ** (1 / 20))])
def test_the_half_life_is_that_of_the_log_variance(phi, sp500):
    assert ll.SV().filter(PLAIN | {"phi": phi}, sp500[:100]).half_life == pytest.approx(20)
