"""The mixture sampler's parts against dense algebra, and the whole against the exact likelihood."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lessons_lib as ll
from lessons_lib.filters.grid import grid_filter
from lessons_lib.sv.bayes import mixture, states
from lessons_lib.sv.bayes.bands import SUMS, add_path, band_columns
from lessons_lib.sv.bayes.chain import Chain

pytestmark = pytest.mark.filterwarnings("error")
LEVEL, PHI, SIGMA = -0.4, 0.9, 0.4
LOG_SQUARES = np.array([0.3, -2.0, np.nan, 1.1, 0.2, np.nan, np.nan, -0.7])
NOISE, SEEN = np.linspace(0.2, 3, 8), ~np.isnan(LOG_SQUARES)
STATES = SIGMA**2 / (1 - PHI**2) * PHI ** np.abs(np.subtract.outer(range(8), range(8)))
READINGS = (STATES + np.diag(NOISE))[np.ix_(SEEN, SEEN)]


def weighted_densities(points):
    curves = stats.norm.pdf(np.c_[points], mixture.MEANS, np.sqrt(mixture.VARIANCES))
    return mixture.WEIGHTS * curves


def test_the_mixture_is_close_to_the_log_chi_squared():
    points = np.linspace(-20, 4, 500)
    truth = stats.chi2.pdf(np.exp(points), 1) * np.exp(points)
    assert np.abs(weighted_densities(points).sum(axis=1) - truth).max() < 5e-4


@pytest.mark.parametrize("point", [-9.0, -1.0, 2.0])
def test_components_are_drawn_by_bayes_rule(point):
    n, heights = 10_000, weighted_densities([point])[0]
    drawn = mixture.draw_components(np.full(n, point), (np.arange(n) + 0.5) / n)
    assert np.bincount(drawn, minlength=10) / n == pytest.approx(heights / heights.sum(), abs=2 / n)


def test_states_and_level_are_integrated_out_as_dense_algebra_does_it():
    mean, sd, o = 0.5, 2.0, LOG_SQUARES[SEEN]
    loglik = stats.multivariate_normal.logpdf(o - mean, cov=READINGS + sd**2)
    weights = np.linalg.solve(READINGS, np.ones(len(o)))
    precision = weights.sum() + sd**-2
    expected = loglik, (weights @ o + mean / sd**2) / precision, precision**-0.5
    assert states.integrate(PHI, SIGMA, LOG_SQUARES, NOISE, mean, sd) == pytest.approx(expected)


def test_a_paths_level_is_that_of_generalised_least_squares():
    weights = np.linalg.solve(STATES, np.ones(8))
    expected = weights @ NOISE / weights.sum(), 1 / weights.sum()
    assert states.level_of(NOISE, PHI, SIGMA) == pytest.approx(expected)


def test_backward_sampling_has_the_mean_and_covariance_of_dense_algebra():
    def draw(normals):
        return states.draw_states(LEVEL, PHI, SIGMA, LOG_SQUARES, NOISE, normals)

    # A path is linear in its normals, so its law can be read off without simulating.
    middle = draw(np.zeros(8))
    root = np.column_stack([draw(unit) - middle for unit in np.eye(8)])
    gain = STATES[:, SEEN] @ np.linalg.inv(READINGS)
    np.testing.assert_allclose(middle, LEVEL + gain @ (LOG_SQUARES[SEEN] - LEVEL))
    np.testing.assert_allclose(root @ root.T, STATES - gain @ STATES[SEEN], atol=1e-12)


@pytest.mark.parametrize(
    ("dist", "sigma2"), [("normal", ("gamma", 2, 10)), ("t", ("inverse gamma", 4, 0.5))]
)
def test_the_posterior_is_the_exact_likelihood_times_the_priors(dist, sigma2):
    """The twin is importance sampling on the grid filter, which has no mixture and no chain."""
    model, rng = ll.SV(dist=dist, mean="zero"), np.random.default_rng(0)
    truth = {"level": LEVEL, "phi": PHI, "sigma": SIGMA} | ({"nu": 5.0} if dist == "t" else {})
    y = model.simulate(truth, 250, seed=1)["returns"].to_numpy()
    priors = ll.Priors(level=(0.3, 0.5), phi=(30, 3), sigma2=sigma2, nu=0.3)
    posterior = model.sample_posterior(y, draws=5000, priors=priors)

    free = posterior.draws.to_numpy().copy()
    free[:, 1], free[:, 2:] = np.arctanh(free[:, 1]), np.log(free[:, 2:] - [0, 2][: len(truth) - 2])
    proposal = stats.multivariate_t(free.mean(axis=0), np.cov(free.T), df=8, seed=rng)
    points = proposal.rvs(5000)
    level, phi, sigma = points[:, 0], np.tanh(points[:, 1]), np.exp(points[:, 2])
    nu = 2 + np.exp(points[:, 3]) if dist == "t" else np.full(len(points), np.inf)
    law = stats.gamma(2, scale=1 / 10) if dist == "normal" else stats.invgamma(4, scale=0.5)
    prior = stats.norm.pdf(level, 0.3, 0.5) * stats.beta.pdf((phi + 1) / 2, 30, 3) * (1 - phi**2)
    prior *= law.pdf(sigma**2) * sigma**2 * (np.exp(-0.3 * nu) * (nu - 2) if dist == "t" else 1)
    rows = np.column_stack([level, phi, sigma, 0 * phi, nu])
    loglik = np.array([grid_filter(row, y).terms.sum() for row in rows])
    weights = prior * np.exp(loglik - loglik.max()) / proposal.pdf(points)

    values, table = rows[:, [0, 1, 2, 4][: len(truth)]], posterior.summary()
    mean = np.average(values, axis=0, weights=weights)
    sd = np.sqrt(np.average((values - mean) ** 2, axis=0, weights=weights))
    assert (np.abs(table["mean"] - mean) < 0.08 * sd).all()
    np.testing.assert_allclose(table["sd"], sd, rtol=0.08)


def test_the_truth_has_a_uniform_rank_when_it_is_drawn_from_the_prior():
    """Simulation-based calibration. benchmarks/posterior.py does it with more series."""
    model, rng, ranks = ll.SV(mean="zero"), np.random.default_rng(0), []
    priors = ll.Priors(level=(0, 1), phi=(20, 1.5), sigma2=("gamma", 2, 10))
    for seed in range(60):
        truth = [rng.normal(), 2 * rng.beta(20, 1.5) - 1, rng.gamma(2, 1 / 10) ** 0.5]
        truth = pd.Series(truth, ["level", "phi", "sigma"])
        y = model.simulate(truth, 100, seed)["returns"]
        draws = model.sample_posterior(y, 300, 1, seed, priors=priors, warmup=100).draws
        ranks.append((draws < truth).mean())
    assert pd.DataFrame(ranks).apply(lambda r: stats.kstest(r, "uniform").pvalue).min() > 0.01


def test_the_bands_from_running_sums_are_those_of_the_paths(dem_gbp):
    o = np.log((dem_gbp - dem_gbp.mean()).to_numpy()[:300] ** 2)
    chain = Chain(o, -2.0, ll.Priors(level=(0, 10)), False, np.random.default_rng(0))
    chain.run(300, warming=True)
    paths, sums = np.empty((4000, len(o))), np.zeros((SUMS, len(o)))
    for path in paths:
        chain.sweep(warming=False)
        path[:] = chain.x
        add_path(sums, path, -2.0)
    band, volatility = band_columns(sums / len(paths), -2.0, 0.9), np.exp(paths / 2)
    np.testing.assert_allclose(band["volatility"], volatility.mean(axis=0))
    np.testing.assert_allclose((volatility < band["lower"]).mean(axis=0), 0.05, atol=0.012)
    np.testing.assert_allclose((volatility > band["upper"]).mean(axis=0), 0.05, atol=0.012)


@pytest.mark.parametrize("sigma2", [("gamma", 0.5, 0.5), ("inverse gamma", 2.5, 0.025)])
def test_the_prior_that_is_drawn_is_the_one_that_is_used(sigma2):
    priors, phi, sigma = ll.Priors(sigma2=sigma2), np.array([0.2, 0.97]), np.array([0.9, 0.1])
    drawn = np.log(priors.density("phi", phi) * priors.density("sigma", sigma))
    used = [priors.log_density(*point) for point in zip(phi, sigma, strict=True)]
    assert np.diff(drawn) == pytest.approx(np.diff(used))
