"""The default starts find the peak that SciPy finds, and that a dense grid of starts does."""

import numpy as np
import pytest
from internals import region_of, starts_of
from scipy import optimize, signal

import lessons_lib as ll
from lessons_lib.optimise.problem import Problem

PERSISTENCES = (0.05, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.997, 0.9995)
GRID = [(a, p - a) for p in PERSISTENCES for a in (0, 0.01, 0.03, 0.1, 0.3, 0.6) if a <= p]


def scipys_peak(z):
    """Climb GARCH(1,1) from a few starts, with neither the library's search nor its likelihood."""

    def misfit(theta):
        mu, omega, alpha, beta = theta
        squares = (z - mu) ** 2
        news = omega + alpha * np.append(squares.mean(), squares[:-1])
        h = signal.lfilter([1], [1, -beta], news, zi=[beta * squares.mean()])[0]
        return np.mean(np.log(2 * np.pi * h) + squares / h) / 2

    limits = {
        "bounds": [(-1, 1), (1e-8, 2), (0, 1), (0, 1)],
        "constraints": {"type": "ineq", "fun": lambda theta: 1 - theta[2] - theta[3]},
    }
    starts = [[z.mean(), 1 - a - b, a, b] for a, b in GRID[::7]]
    ends = [optimize.minimize(misfit, s, method="SLSQP", tol=1e-12, **limits) for s in starts]
    return -len(z) * min(end.fun for end in ends if end.success)


def test_scipy_finds_no_higher_peak_on_hard_series_and_mostly_the_same_one():
    truth = {"mu": 0.0, "omega": 0.01, "alpha1": 0.04, "beta1": 0.94}
    series = [ll.GARCH().simulate(truth, 500, seed)["returns"].to_numpy() for seed in range(40)]
    leads = np.array(
        [ll.GARCH().fit(y / y.std()).loglik - scipys_peak(y / y.std()) for y in series]
    )
    assert leads.min() > -1e-5
    assert np.mean(leads < 1e-4) > 0.9


def shortfall(model, y):
    z = np.asarray(y) / np.std(y)
    shares = np.random.default_rng(0)
    starts = [
        [
            *[z.mean()] * (model.mean == "constant"),
            1 - a - b,
            *a * shares.dirichlet(np.full(model.arch_lags, 0.5)),
            *b * shares.dirichlet(np.full(model.garch_lags, 0.5)),
        ]
        for a, b in GRID
    ]
    dense = ll.Newton().solve(Problem(model.objective(z), region_of(model), np.array(starts)))
    fit = model.fit(z)
    assert fit.converged
    return dense.value - fit.loglik


@pytest.mark.parametrize("mean", ["constant", "zero"])
def test_at_most_one_miss_in_a_thousand_hard_series(mean):
    truth = {"omega": 0.01, "alpha1": 0.04, "beta1": 0.94}
    series = (ll.GARCH(mean="zero").simulate(truth, 500, seed)["returns"] for seed in range(1000))
    assert sum(shortfall(ll.GARCH(mean=mean), y) > 0.01 for y in series) <= 1


@pytest.mark.parametrize("name", ["us_indices", "ecb_euro_rates", "wti", "commodities"])
def test_no_miss_on_real_series_whole_or_in_windows(name):
    for _, prices in ll.load_dataset(name).items():
        y = ll.log_returns(prices).to_numpy()
        windows = [y[i : i + n] for n in (250, 1000) for i in range(0, len(y) - n, n)]
        assert max(shortfall(ll.GARCH(), window) for window in [y, *windows]) < 0.01


@pytest.mark.parametrize("order", [(2, 1), (1, 2), (2, 2)])
def test_no_miss_for_higher_orders(sp500, dem_gbp, order):
    assert max(shortfall(ll.GARCH(*order), y) for y in (sp500, dem_gbp, sp500[:500])) < 0.01


@pytest.mark.parametrize(
    "model",
    [ll.GJR(), ll.GJR(dist="t"), ll.GARCH(dist="t"), ll.EGARCH(dist="t")],
    ids=lambda m: m.name,
)
def test_on_long_real_series_stopping_after_one_start_loses_nothing(model):
    for name in ("us_indices", "ecb_euro_rates", "wti", "usd_rates_1980s"):
        for _, prices in ll.load_dataset(name).items():
            y = ll.log_returns(prices).to_numpy()
            z = y / y.std()
            every = ll.Newton().solve(
                Problem(model.objective(z), region_of(model), starts_of(model, z))
            )
            assert model.fit(z).loglik > every.value - 0.01
