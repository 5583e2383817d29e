"""The results of the problems on searches, case studies, forecasts and risk."""

import itertools

import numpy as np
from course.answers.tools import (
    expect,
    interval,
    least,
    root,
    shown,
    variances,
)
from scipy import linalg, special, stats
from statsmodels.tools import eval_measures

import lessons_lib as ll
from lessons_lib.studies import budget


def problem_11_1():
    alpha = np.linspace(0, 1, 32)[int("10110"[::-1], 2)]
    beta = np.linspace(0, 1 - alpha, 32)[int("01111"[::-1], 2)]
    bits = next(m for m in itertools.count(1) if np.linspace(0, 1, 2**m)[1] <= 0.001)
    logliks = np.array([-500, -502, -510])
    return alpha, beta, bits, *(special.softmax(logliks / tau)[0] for tau in (2, 800))


def problem_11_2():
    one, seven = (stats.binom.pmf(k, 21, 0.1) / special.comb(21, k) for k in (1, 7))
    return stats.geom.mean(one), stats.geom.mean(seven) / 1e6


def problem_17_1():
    gaps = budget.stored_results()[100_000].loc["chromosome", "D"]
    one, ten = (gaps.xs((20, runs), level=["population", "restarts"]) for runs in (1, 10))
    unpaired = np.hypot(one.sem(), ten.sem())
    return (one - ten).sem(), stats.ttest_rel(one, ten).statistic, unpaired, one.corr(ten)


def problem_17_2():
    searches = ll.BinaryGA(100, 200, 5), ll.BinaryGA(50, 200)
    costs = [ga.population * ga.generations * ga.restarts for ga in searches]
    runs, error = costs[0] // costs[1], stats.binom.std(40, 0.5) / 40
    return *costs, stats.binom.sf(0, runs, 0.5), error, stats.binom.sf(0, runs, 0.5 - 2 * error)


def problem_18_1():
    def weights(y):
        spreads = np.array([1, 2])
        return special.softmax(stats.norm.logpdf(y, [-2, 1], spreads) + np.log(spreads))

    own = variances(0.1, 0.15, 0.8, 2, [-1.5])[1], variances(0.02, 0.04, 0.9, 1, [-1.5])[1]
    return weights(-1.5)[0], weights(-1.5) @ own, weights(-8)[0]


def problem_18_2():
    fits = (-2950, 65), (-2990, 4)
    aics = [eval_measures.aic(loglik, 2000, count) for loglik, count in fits]
    bics = [eval_measures.bic(loglik, 2000, count) for loglik, count in fits]
    return *aics, *bics, stats.binom.sf(0, 20, 0.2)


def problem_22_1():
    test = ll.ljung_box(np.random.default_rng(0).normal(size=79), 6, fitted=1)
    freedom = root(lambda k: stats.chi2.sf(test.statistic, k) - test.pvalue, 1, 20)
    persistence = expect(lambda z: 0.35 * z**2 + 0.72)
    actual, level = [51, 49, 52, 50], root(lambda h: 1.4 + persistence * h - h, -99, 99)
    errors = [ll.mse(actual, guess).mean() for guess in ([48, 53, 50, 55], [50, *actual[:-1]])]
    return freedom, persistence, level, *errors


def problem_22_2():
    factor = np.sum(0.8 ** np.abs(np.arange(-200, 201)))
    return np.sqrt(factor), 84 / factor


def problem_23_1():
    squares, models = [0.5, 2, 0.5, 9], ([1, 1, 1, 5], [0.5, 0.5, 0.5, 8])
    losses = [loss(squares, h).mean() for loss in (ll.mse, ll.qlike) for h in models]
    long_run = linalg.toeplitz([0.2, 0.06, 0.03]).sum() / 3  # Newey-West's, as a moving sum
    return *losses, long_run, *(-0.03 / np.sqrt(v / 1000) for v in (long_run, 0.2))


def problem_23_2():
    def best(loss, parts):
        proxy = stats.chi2(parts, scale=1 / parts)
        s = proxy.ppf(special.expit(np.linspace(-36, 30, 2000)))
        mass = stats.logistic.pdf(np.linspace(-36, 30, 2000))
        return least(lambda h: mass @ loss(s, h), 0.1, 5)

    def relative(s, h):
        return (s / h - 1) ** 2

    return best(relative, 1), best(lambda s, h: np.log(s / h) ** 2, 1), best(relative, 78)


def problem_23_3():
    gjr, garch, ewma = (shown("23.3", name) for name in ("GJR(1,1)", "GARCH(1,1)", "EWMA(0.94)"))
    error, shift = gjr[1] / gjr[2], (ll.qlike([2e-4], [3e-4]) - ll.qlike([2], [3])).iloc[0]
    return error, *interval(gjr[1], error), gjr[0] - garch[0], gjr[0] + shift, ewma[0] + shift


def problem_23_4():
    def explained(kurtosis):  # by a log-normal variance that gives this kurtosis
        h = stats.lognorm(np.sqrt(np.log(kurtosis / 3)))
        return h.var() / (h.moment(2) * stats.norm.moment(4) - h.mean() ** 2)

    squares = np.array(list(itertools.product([0, 2], repeat=5)))
    peeking = stats.linregress(squares.mean(axis=1), squares[:, -1]).rvalue ** 2
    return explained(4.5), explained(1e6), peeking


def problem_24_1():
    params = {"mu": 0.05, "omega": 4, "alpha1": 0, "beta1": 0}
    normal = ll.value_at_risk(ll.GARCH().filter(params, [1, -1]))
    student = ll.value_at_risk(ll.GARCH(dist="t").filter({**params, "nu": 6}, [1, -1]))
    draws = np.append([-4.4, -3.6, -3.2, -3.0, -2.8], np.linspace(-2.7, 2.7, 494))
    historical = ll.value_at_risk(ll.GARCH().filter(params, 0.05 + 2 * draws), method="historical")
    return *normal, student["VaR"], *historical


def problem_24_2():
    return -stats.norm.expect(ub=stats.norm.ppf(0.025), conditional=True), stats.norm.isf(0.01)


def problem_24_3():
    days, breaches = shown("24.3", "days")[1], shown("24.3", "breaches")[1]
    returns = np.where(np.arange(days) < breaches, -2.0, 1.0)
    return stats.binom.mean(days, 0.01), ll.kupiec(returns, np.ones(len(returns))).statistic


def problem_24_4():
    hits = np.zeros(1001, dtype=bool)
    hits[[10, 11, 20, 21, 30, 31, 40, 41, 50, 60]] = True
    test = ll.christoffersen(np.where(hits, -2.0, 1.0), np.ones(1001))
    return hits[1:][hits[:-1]].mean(), hits[1:][~hits[:-1]].mean(), test.statistic


def problem_35_1():
    shares = np.array([60, 25, 15])
    gains = [shares.sum() / (shares @ times) for times in ([1 / 16, 1, 1], [1, 0, 1])]
    block = np.sum(np.cumprod(np.full(100, 0.0002)) > 1e-308)
    passes = len({tuple(side * step) for step in np.eye(6) for side in (-1, 0, 1)})
    return *gains, block, passes, passes / 1.5


def problem_25_1():
    def ratio(y):
        return root(lambda price: ll.log_returns([1, price]).iloc[0] - y, 0.1, 20)

    returns = np.append(np.full(2498, 1.5), [230.5, -229.9])
    return ratio(230.5), ratio(-69.1), ratio(-12), np.sqrt(np.mean(returns**2))


def problem_25_2():
    return np.linalg.norm(np.full(52, 2.5)), stats.binom.cdf(2, 250, 0.02)
