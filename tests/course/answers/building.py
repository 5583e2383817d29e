"""The results of the problems on memory, GLS, genetic operators and state-space forms."""

from itertools import combinations, product

import numpy as np
import statsmodels.api as sm
from course.answers.tools import Z, shown
from scipy import stats
from statsmodels.tsa.arima.model import ARIMA

import lessons_lib as ll


def problem_1_3():
    band = Z / np.sqrt(5030)
    return band, sum(abs(value) > band for lag in (1, 2, 3) for value in shown("1.3", f"{lag}"))


def problem_6_2():
    h, ones = np.repeat([1.0, 16.0], [80, 20]), np.ones(100)
    gls = sm.GLS(np.zeros(100), ones, sigma=h).fit().normalized_cov_params[0, 0]
    ols = (ones / 100) @ np.diag(h) @ (ones / 100)
    return np.sqrt(gls), np.sqrt(ols), ols / gls


def problem_6_3():
    change = stats.norm.logpdf(1.0, scale=2.0) - stats.norm.logpdf(0.01, scale=0.02)
    loglik = 3120 + 1000 * change
    return loglik, (-2 * loglik + 6) - (2 * 1420 + 8)


def fixed_places(schema):
    return [place for place, bit in enumerate(schema) if bit != "*"]


def survival(schema, masks):
    """The fraction of the ways to swap bits that leave all the fixed ones in one child."""
    return np.mean([len({mask[place] for place in fixed_places(schema)}) == 1 for mask in masks])


def cuts_at(length, count):
    places = combinations(range(1, length), count)
    return [np.searchsorted(cuts, range(length), side="right") % 2 for cuts in places]


def problem_11_3():
    fitness = {"110010": 30, "101101": 10, "010110": 15, "111000": 25}
    lengths, bounds = [], []
    for schema in ("11****", "1****0"):
        places = fixed_places(schema)
        members = [bits for bits in fitness if all(bits[i] == schema[i] for i in places)]
        parents = 4 * sum(map(fitness.get, members)) / sum(fitness.values())
        lengths.append(np.ptp(places))
        bounds.append(parents * (0.3 + 0.7 * survival(schema, cuts_at(6, 1))) * 0.99 ** len(places))
    return len(places), *lengths, parents, *bounds


def problem_11_4():
    swapped = (0b1011001 ^ 0b0100110) & 0b0011100
    one, two, uniform = cuts_at(7, 1), cuts_at(7, 2), list(product((0, 1), repeat=7))
    ends = [survival("1*****1", masks) for masks in (one, two, uniform)]
    neighbours = [survival("11*****", masks) for masks in (one, uniform)]
    return 0b1011001 ^ swapped, 0b0100110 ^ swapped, *ends, *neighbours


def problem_12_1():
    nearest = min(np.linspace(0, 1, 128), key=lambda value: abs(value - 0.011))
    return (2000 - 1110) / (2000 - 1300), nearest, 100 * (1 - nearest / 0.011)


def problem_12_2():
    winners = np.array([max(pair) for pair in product(range(5), repeat=2)])
    u, mother, father = np.array([[0.5, 1.25, -0.5], [0.2, 0.6, 0.9], [0.4, 0.2, 0.5]])
    child = np.clip((1 - u) * mother + u * father, 0, 1)
    omega, alpha, beta = 2 * father[0], father[1], father[2] * (1 - father[1])
    return np.mean(winners == 4), np.mean(winners == 0), *child, omega, alpha, beta, alpha + beta


def problem_12_3():
    fair = stats.ttest_ind_from_stats(0.56, 0.42, 40, 0.50, 0.40, 40, equal_var=False)
    sharp = stats.ttest_ind_from_stats(0.50, 0.40, 40, 0.12, 0.15, 40, equal_var=False)
    return fair.statistic, sharp.statistic, np.exp(10 / 800)


def problem_14_2():
    ar = ARIMA([0, 1, 2], order=(2, 0, 0), trend="n").filter([0.5, 0.3, 1]).get_forecast(2)
    ma = ARIMA([2.0], order=(0, 0, 1), trend="n").filter([0.5, 1]).get_forecast(1)
    forecast = ma.predicted_mean[0]
    return ar.predicted_mean[1], ar.var_pred_mean[1], forecast / 0.5, forecast, ma.var_pred_mean[0]


def problem_14_3():
    model = ll.StateSpace(
        1, np.array([[2.0], [0.0]]), 0.05, 1, initial_mean=1, initial_variance=0.25
    )
    run = model.run([4.0, -1.0])
    innovation, F = run.errors.mean[0, 0], run.errors.sd[0, 0] ** 2
    filtered = np.column_stack([run.filtered.mean[:, 0], run.filtered.sd[:, 0] ** 2])
    loglik = stats.multivariate_normal([2, 0], np.diag([4 * 0.25 + 1, 1])).logpdf([4, -1])
    return innovation, F, (filtered[0, 0] - 1) / innovation, *filtered.ravel(), loglik


def problem_19_1():
    noise = stats.chi2(1).expect(np.log)
    return np.log(0.02**2), (np.log(4) + noise - np.log(0.02**2)) / np.sqrt(np.pi**2 / 2)
