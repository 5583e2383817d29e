"""The likelihood, its peak and its errors, against plain twins and another package's figures."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from internals import variances
from scipy import signal, stats

import lessons_lib as ll


def scaled(q):
    return q / np.sqrt(np.outer(q.diagonal(), q.diagonal()))


def plain_dcc(z, a, b, target):
    """Each day's correlation matrix, and tomorrow's."""
    qs = [target]
    for shock in z:
        qs.append((1 - a - b) * target + a * np.outer(shock, shock) + b * qs[-1])
    return np.array([scaled(q) for q in qs])


def plain_loglik(e, covariances, nu=None):
    days = zip(e, covariances, strict=True)
    if nu is None:
        return sum(stats.multivariate_normal.logpdf(day, cov=h) for day, h in days)
    return sum(stats.multivariate_t.logpdf(day, shape=h * (nu - 2) / nu, df=nu) for day, h in days)


def plain_errors(fit):
    """The sandwich of every step's equations, stacked, with all its slopes by differences.

    The target's equation takes the library's correction for autocorrelation, which the
    simulations in test_simulation.py check.
    """
    y, count = fit.returns.to_numpy(), len(fit.margins)
    above, margins = np.triu_indices(count, 1), list(fit.margins.values())

    def slopes(function, point, step):
        nudges = step * np.diag(np.maximum(np.abs(point), 0.02))
        return np.stack(
            [(function(point + d) - function(point - d)) / (2 * d.sum()) for d in nudges], axis=-1
        )

    def moments(theta, i):
        mean, h = theta[0], variances(ll.GARCH(), theta, y[:, i])
        return (y[:, i] - mean) / np.sqrt(h), h

    def single(theta, i):
        z, h = moments(theta, i)
        return -(z**2 + np.log(h)) / 2

    def joint(own, z, target):
        news = (1 - own[0] - own[1]) * target + own[0] * z[:, :, None] * z[:, None, :]
        q = signal.lfilter([1], [1, -own[1]], np.concatenate([[target], news[:-1]]), axis=0)
        sizes = np.sqrt(np.einsum("tii->ti", q))
        r = q / sizes[:, :, None] / sizes[:, None, :]
        distance = np.einsum("ti,tij,tj->t", z, np.linalg.inv(r), z)
        if len(own) == 2:
            return -(np.linalg.slogdet(r)[1] + distance) / 2
        nu, origin = own[2], np.zeros(count)
        peak = stats.multivariate_t.logpdf(origin, shape=np.eye(count) * (nu - 2) / nu, df=nu)
        return peak - np.linalg.slogdet(r)[1] / 2 - (nu + count) / 2 * np.log1p(distance / (nu - 2))

    def equations(point):
        own, thetas, rhos = np.split(point, [len(fit.own), len(fit.own) + 4 * count])
        thetas, target = thetas.reshape(count, 4), np.zeros((count, count))
        target[above] = rhos
        target += target.T + np.eye(count)
        z = np.column_stack([moments(theta, i)[0] for i, theta in enumerate(thetas)])
        second = slopes(lambda own: joint(own, z, target), own, 1e-5)
        first = [slopes(lambda t, i=i: single(t, i), t, 1e-5) for i, t in enumerate(thetas)]
        return np.hstack([second, *first, (scaled(z.T @ z)[above] - rhos) * np.ones((len(y), 1))])

    point = fit.params.to_numpy()
    bread = np.linalg.inv(slopes(lambda p: equations(p).sum(axis=0), point, 1e-4))
    days, (a, b) = equations(point), fit.own[:2]
    z = np.column_stack([m.std_resid for m in margins])
    z /= np.sqrt((z**2).mean(axis=0))
    (i, j), rho = above, fit.target.to_numpy()[above]
    expected = plain_dcc(fit.std_resid.to_numpy(), a, b, fit.target.to_numpy())[:-1, i, j]
    surprises = z[:, i] * z[:, j] - expected - rho * (z[:, i] ** 2 + z[:, j] ** 2) / 2
    echo = 1 + a * (1 - (a + b) ** np.arange(len(y))[::-1]) / (1 - a - b)
    days[:, -len(rho) :] = (surprises - surprises.mean(axis=0)) * echo[:, None]
    return np.sqrt(((days @ bread.T) ** 2).sum(axis=0))


@pytest.mark.parametrize(("family", "dist"), list(product([ll.DCC, ll.CCC], ["normal", "t"])))
def test_the_likelihood_and_the_paths_are_those_of_a_plain_loop(few, family, dist):
    fit, margins = family(dist=dist).fit(few), [ll.GARCH().fit(few[name]) for name in few]
    e = np.column_stack([margin.resid for margin in margins])
    sigma = np.column_stack([margin.volatility for margin in margins])
    z, params = e / sigma, fit.params
    r = plain_dcc(z, params.get("a", 0), params.get("b", 0), scaled(z.T @ z))
    h = r[:-1] * sigma[:, :, None] * sigma[:, None, :]
    weights = np.array([0.5, -0.2, 0.7])

    assert fit.loglik == pytest.approx(plain_loglik(e, h, params.get("nu")), abs=1e-8)
    assert fit.aic == pytest.approx(-2 * fit.loglik + 2 * (len(fit.own) + 12 + 3))
    np.testing.assert_allclose(fit.correlation("jpy", "usd"), r[:-1, 0, 2])
    np.testing.assert_allclose(fit.covariance("gbp", "jpy"), h[:, 1, 2])
    np.testing.assert_allclose(fit.hedge_ratio("usd", "gbp"), h[:, 0, 1] / h[:, 1, 1])
    np.testing.assert_allclose(fit.portfolio_variance(weights), h @ weights @ weights)
    np.testing.assert_allclose(fit.correlations().loc[few.index[9]], r[9])
    np.testing.assert_allclose(fit.covariances(), h.reshape(-1, 3))
    np.testing.assert_allclose(fit.forecast(1).correlations(), r[-1])


@pytest.mark.parametrize("dist", ["normal", "t"])
def test_ewma_is_a_plain_average_of_products(few, dist):
    fit, y = ll.EWMACovariance(0.97, dist).fit(few), few.to_numpy()
    h = [y.T @ y / len(y)]
    for day in y:
        h.append(0.03 * np.outer(day, day) + 0.97 * h[-1])
    np.testing.assert_allclose(fit.covariances(), np.vstack(h[:-1]))
    np.testing.assert_allclose(fit.forecast(5).covariances(), np.vstack([h[-1]] * 5))
    assert fit.loglik == pytest.approx(plain_loglik(y, h[:-1], fit.params.get("nu")), abs=1e-8)


def test_three_currencies_give_the_estimates_and_errors_of_multiarch(currencies):
    # The figures are those of multiarch 0.2.0, whose margins start from another variance.
    fit = ll.DCC(margins=ll.GARCH()).fit(currencies)
    np.testing.assert_allclose(fit.params[["a", "b"]], [0.02401, 0.96874], atol=1e-4)
    np.testing.assert_allclose(fit.std_errors()[["a", "b"]], [0.0035, 0.0050], atol=1e-4)
    assert fit.converged
    assert "two-step s.e." in fit.summary()


@pytest.mark.parametrize("dist", ["normal", "t"])
def test_two_step_errors_are_the_sandwich_of_all_the_steps(few, dist):
    fit = ll.DCC(dist=dist).fit(few)
    errors = fit.std_errors()
    np.testing.assert_allclose(errors, plain_errors(fit), rtol=2e-3)
    assert not np.allclose(errors[:2], fit.std_errors("naive")[:2], rtol=0.01)
    np.testing.assert_allclose(fit.conf_int().loc["rho[usd, gbp]"].diff().iloc[1],
                               2 * 1.959964 * errors["rho[usd, gbp]"], rtol=1e-6)  # fmt: skip


@pytest.mark.parametrize("first", range(0, 7000, 500))
def test_no_point_of_a_grid_is_above_the_fit(currencies, first):
    fit = ll.DCC().fit(currencies[first : first + 400])
    grid = product(np.geomspace(0.001, 0.3, 15), 1 - np.geomspace(0.002, 1, 20))
    likelihood = fit.second_step
    heights = [likelihood.value(np.array([a, b])) for a, b in grid if a + b < 1]
    assert max(heights) < likelihood.value(fit.own) + 1e-6


@pytest.mark.parametrize("model", [ll.DCC(), ll.DCC(dist="t"), ll.CCC(), ll.EWMACovariance()])
def test_units_and_the_order_of_the_columns_do_not_matter(few, model):
    units = pd.Series({"usd": 1e-6, "gbp": 1.0, "jpy": 1e4})
    fit, other = model.fit(few), model.fit((few * units)[["jpy", "usd", "gbp"]])
    assert other.loglik == pytest.approx(fit.loglik - len(few) * np.log(units).sum(), abs=1e-4)
    pure = fit.params.index.intersection(["a", "b", "nu", "rho[usd, gbp]"])
    np.testing.assert_allclose(other.params[pure], fit.params[pure], rtol=1e-4)
    np.testing.assert_allclose(other.std_errors()[pure], fit.std_errors()[pure], rtol=1e-3)
    ratios = other.hedge_ratio("usd", "jpy") * 1e10, fit.hedge_ratio("usd", "jpy")
    np.testing.assert_allclose(*ratios, atol=1e-5)


def test_a_fits_parameters_give_the_fit_again_in_any_order(few):
    fit = ll.DCC(dist="t").fit(few)
    again = fit.model.filter(fit.params, few[["jpy", "gbp", "usd"]])
    assert again.loglik == pytest.approx(fit.loglik, abs=1e-8)
    assert "at given parameters" in again.summary()


def test_margins_with_different_lags_share_the_days_that_all_score(few):
    margins = {"usd": ll.GARCH(ar_lags=2), "gbp": ll.GARCH(), "jpy": ll.GARCH(fixed={"mu": 0.0})}
    fit = ll.DCC(margins).fit(few)
    h = fit.covariances().to_numpy().reshape(-1, 3, 3)[2:]
    assert fit.loglik == pytest.approx(plain_loglik((few - fit.mean).to_numpy()[2:], h), abs=1e-8)
    assert fit.correlation("gbp", "jpy").isna().tolist() == [True] * 2 + [False] * 798
    errors = fit.std_errors()
    assert list(errors.index[errors.isna()]) == ["mu[jpy]"]
    np.testing.assert_allclose(errors[:2], ll.DCC().fit(few).std_errors()[:2], rtol=0.2)
