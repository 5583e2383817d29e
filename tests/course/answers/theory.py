"""The results of the problems on GARCH(p,q) and inference."""

import re

import numpy as np
from course.answers.tools import (
    Z,
    curvature,
    half_life,
    interval,
    least,
    over_all_paths,
    root,
    shown,
    slope,
    weights,
)
from course.bank import PROBLEMS, blocks
from scipy import optimize, signal, stats
from statsmodels.tools import eval_measures


def problem_9_3():
    def last_variance(squared_draws):
        squares, h = [1, 4], [1.5, 2]
        for z2 in squared_draws:
            h.append(0.05 + 0.05 * squares[-1] + 0.1 * squares[-2] + 0.5 * h[-1] + 0.3 * h[-2])
            squares.append(h[-1] * z2)
        return h[-1]

    model, params = weights(0.05, [0.05, 0.1], [0.5, 0.3])
    fit = model.filter(params, [1, -2] * 25)
    ahead = [over_all_paths(last_variance, [0, 2], [0.5, 0.5], days) for days in (1, 2, 3)]
    roots = sorted(np.linalg.eigvals([[0.55, 0.4], [1, 0]]), reverse=True)
    return fit.unconditional_variance, *ahead, *roots, fit.half_life, half_life(fit.persistence)


def problem_9_4():
    model, params = weights(0.1, [0.1], [0.5, 0.3])
    psi = np.asarray(model.arch_weights(params, 500))
    return *psi[:4], psi.sum()


def problem_8_1():
    names = "omega", "alpha[1]", "beta[1]", "beta[2]"
    omega, alpha, *betas = (shown("8.1", name)[0] for name in names)
    model, params = weights(omega, [alpha], betas)
    fit = model.filter(params, [1, -2] * 25)
    lives = fit.half_life, half_life(fit.persistence)
    return fit.persistence, 0.5 ** (1 / fit.half_life), *lives, fit.unconditional_variance


def problem_8_2():
    y = np.random.default_rng(0).normal(size=300)

    def run(omega, alphas, betas):
        model, params = weights(omega, alphas, betas)
        return model.filter(params, y)

    def misfit(x):
        return (run(x[0], x[1:2], x[2:]).variance - paper.variance)[200:]

    paper = run(0.075, [0.1, 0.05], [0.3, 0.4])
    found = optimize.least_squares(misfit, [0.1, 0.05, 0.7], bounds=(0, [1, 0.15, 0.84]))
    assert found.cost < 1e-10
    return *found.x, 0.5 ** (1 / paper.half_life), paper.half_life


def problem_8_3():
    names = "GARCH(1,1)", "GARCH(arch=2, garch=1)", "GARCH(arch=1, garch=2)", "GARCH(2,2)"
    counts, logliks = np.array([shown("8.3", name) for name in names]).T
    aic, bic = eval_measures.aic(logliks, 5030, counts), eval_measures.bic(logliks, 5030, counts)
    return *(aic[1:] - aic[0]), *(bic[1:] - bic[0])


def problem_8_4():
    def psi(alpha2):
        return signal.lfilter([0.15, alpha2], [1, -0.9], signal.unit_impulse(20))

    return psi(-0.08)[1], root(lambda alpha2: psi(alpha2).min(), -1, 0)


def problem_28_1():
    draws = stats.t(6, scale=1 / stats.t.std(6))  # its kurtosis is 6

    def loglik(z):
        return lambda h: -0.5 * (np.log(h) + z**2 / h)

    A = -stats.norm.expect(lambda z: curvature(loglik(z), 1.0), epsabs=1e-6)
    factor = np.sqrt(draws.expect(lambda z: slope(loglik(z), 1.0) ** 2, epsabs=1e-6) / A)
    return factor, 2 * stats.norm.sf(Z, scale=factor)


def problem_28_2():
    def loglik(h, square=1.3):
        return 100 * stats.norm.logpdf(np.sqrt(square), scale=np.sqrt(h))

    best = least(lambda h: -loglik(h), 1, 2)
    wald, ratio = -curvature(loglik, best) * (best - 1) ** 2, 2 * (loglik(best) - loglik(1))
    return wald, ratio, slope(loglik, 1) ** 2 / -curvature(lambda h: loglik(h, square=1), 1)


def problem_28_3():
    [output] = blocks("text", PROBLEMS["28.3"].statement)
    alpha, beta, *entries = map(float, re.findall(r"-?\d+\.\d+", output))
    covariance, kappa = np.reshape(entries, (2, 2)) / 1e6, alpha + beta
    error = np.sqrt(np.ones(2) @ covariance @ np.ones(2))
    life, spread = half_life(kappa), slope(half_life, kappa, 1e-6) * error
    ends = map(half_life, interval(kappa, error))
    return kappa, error, life, spread, *interval(life, spread), *ends


def problem_28_4():
    statistic = 2 * (-1203.0 + 1204.6)
    # The statistic is the square of a normal estimate that is cut off at zero.
    return statistic, stats.norm.isf(0.05) ** 2, stats.chi2.sf(statistic, 1) / 2


def problem_28_5():
    orders = np.array([[2, 1, 1, -1, -1, -2], [2, -1, 1, -2, 1, -1]])
    shared = 6 - np.maximum.outer(range(6), range(6))  # how many running sums hold both days
    return [scores @ shared @ scores / (6 * scores @ scores) for scores in orders]
