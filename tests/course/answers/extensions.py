"""The results of the problems on further models: lessons 29 to 34, and 36."""

import numpy as np
from scipy import optimize, special, stats

import lessons_lib as ll


def problem_29_1():
    means = [0.5 + 0.6 * 3 - 0.3 * 1]
    for _ in range(200):
        means.append(0.5 + 0.6 * means[-1])
    variance = np.dot([0.02, 0.1, 0.6, 0.2], [1, 1**2, 1.2, (20 / np.sqrt(252)) ** 2])
    return means[0], means[1], means[-1], variance, sum(0.2 * 0.7**k for k in range(200))


def problem_30_1():
    own = {"omega": 0.03, "alpha1": 0.08, "gamma1": 0.75, "beta1": 0.9, "delta": 1.0}
    fall, rise = (np.sqrt(ll.APARCH.step(e, 1.5**2, **own)) for e in (-2, 2))
    persistence = ll.APARCH(mean="zero").filter(own, np.sin(np.arange(50.0))).persistence
    return fall, rise, persistence, stats.norm.cdf(-2.06, scale=fall)


def problem_31_1():
    weights = np.abs(special.binom(0.4, [1, 2, 3, 500, 1000]))
    geometric = 0.9 ** np.arange(101)
    return *weights[:3], weights[4] / weights[3], geometric[100] / geometric[50]


def problem_31_2():
    sizes = np.repeat([0.2, 0.6], 5000)
    return [np.cov(sizes[10:], sizes[:-10])[0, 1]]


def problem_32_1():
    bounce = np.diff(np.random.default_rng(0).standard_normal(100_000))
    h, noise = np.linalg.solve([[1, 2 * 390], [1, 2 * 78]], [1.9, 1.18])
    return np.corrcoef(bounce[1:], bounce[:-1])[0, 1], np.sqrt(noise), h


def problem_32_2():
    logs = np.repeat([(22 * 0.2 - 5 * 0.6) / 17, 0.5, 1.0], [17, 4, 1])
    weights = 0.3 / 22 + np.repeat([0, 0.5 / 5, 0.5 / 5 + 0.1], [17, 4, 1])
    law = stats.lognorm(np.sqrt(0.72), scale=np.exp(-0.06 + weights @ logs))
    return (
        law.median(),
        law.mean(),
        stats.norm.isf(0.01, scale=(1.4 * law.mean()) ** 0.5),
        weights[-1],
    )


def problem_33_1():
    cost = 2 * 2000 / 25
    return 0.025 * np.sqrt(cost / 4000), cost, 400 * cost


def problem_33_2():
    x = np.linspace(-4, 5, 9001)
    chances = stats.norm.pdf(x, 0.5, np.sqrt(0.4)) * stats.norm.pdf(1, 0.9 * x, 0.3)
    mean = np.average(x, weights=chances)
    return mean, np.average((x - mean) ** 2, weights=chances)


def problem_34_1():
    z, target, q = [-2, -1.5], np.array([[1, 0.3], [0.3, 1]]), np.array([[1.2, 0.5], [0.5, 0.9]])
    q = 0.05 * target + 0.05 * np.outer(z, z) + 0.9 * q
    scales = [2, 1.25] / np.sqrt(q.diagonal())
    h = q * np.outer(scales, scales)
    hedge = optimize.minimize_scalar(lambda k: [1, -k] @ h @ [1, -k]).x
    return h[0, 1] / 2.5, hedge, np.sqrt(h.mean())


def problem_34_2():
    mixing = np.array([[1, 0], [0.4, 1]])
    covariances = [mixing @ np.diag([v, 0.84]) @ mixing.T for v in (1, 9)]
    return [h[0, 1] / np.sqrt(h.diagonal().prod()) for h in covariances]


def problem_36_1():
    z = np.append([-4.1, -3.2, -2.9, -2.6, -2.4], np.zeros(394))
    var, es = ll.value_at_risk(ll.HistoricalSimulation(399).fit(1.5 * z))
    beyond = 1.5 * stats.genpareto(0.2, 1.25, 0.5).isf([0.1, 0.01])
    return var, es, *beyond, 1 / 0.001 - 1
