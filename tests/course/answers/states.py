"""The results of the problems on filters and stochastic volatility."""

import numpy as np
from course.answers.tools import (
    expect,
    half_life,
    interval,
    last_gain,
    local_level,
    root,
    settle,
    shown,
    shown_params,
)
from scipy import optimize, stats

import lessons_lib as ll

NOISE_MEAN = stats.chi2(1).expect(np.log)


def problem_14_1():
    run = local_level(0.5, 2, 10, 2, [12, 9])
    filtered = np.column_stack([run.filtered.mean[:, 0], run.filtered.sd[:, 0] ** 2])
    loglik = stats.multivariate_normal([10, 10], [[4, 2], [2, 4.5]]).logpdf([12, 9])
    return *filtered.ravel(), loglik, run.smoothed.mean[0, 0], run.smoothed.sd[0, 0] ** 2


def problem_13_1():
    def misfit(x):
        R, Q = x
        levels = Q * np.minimum.outer(range(3), range(3)) + R * np.eye(3)
        changes = np.diff(np.diff(levels, axis=0), axis=1)
        return changes[0, 0] - 5, changes[0, 1] / changes[0, 0] + 0.4

    R, Q = optimize.fsolve(misfit, [1, 2])
    return R, Q, last_gain(local_level(Q, R, 0, 1, np.zeros(50)))


def problem_13_2():
    inflation = 12 * ll.log_returns(ll.load_dataset("us_core_cpi")["index"])["1984":"2009-01"]
    run = local_level(0.016, 0.98, 0, 1e6, inflation)
    october = run.errors.mean[-4, 0] / run.errors.sd[-4, 0]
    return last_gain(run), october, *interval(run.predicted.mean[-1, 0], run.errors.sd[-1, 0])


def problem_13_3():
    hers, right = (local_level(Q, 1, 0, 1, np.zeros(100)) for Q in (0, 0.05))
    return last_gain(hers), right.predicted.covariance[-1, 0, 0], last_gain(right)


def problem_15_1():
    s2 = settle(lambda v: 0.95**2 * v + 0.25**2)
    second, fourth = (expect(lambda u, k=k: np.exp(k * s2**0.5 * u)) for k in (1, 2))
    product = expect(lambda u, kick: np.exp(1.95 * s2**0.5 * u + 0.25 * kick), 2)
    kurtosis = ll.SV().filter({"level": 0, "phi": 0.95, "sigma": 0.25}, [1, -2] * 25).kurtosis
    return s2, kurtosis, (product - second**2) / (3 * fourth - second**2)


def problem_15_2():
    start = {"initial_mean": 0.2, "initial_variance": 0.5}
    model = ll.StateSpace(0.95, 1, 0.25**2, 4.93, observation_intercept=-1.27, **start)
    today, run = model.run([np.log(9)]), model.run([np.log(9), np.nan])
    x, sd = run.predicted.mean[1, 0], run.predicted.sd[1, 0]
    filtered = today.filtered.mean[0, 0], today.filtered.sd[0, 0] ** 2
    variance = stats.lognorm.mean(sd, scale=np.exp(x))
    return today.errors.mean[0, 0], last_gain(today), *filtered, x, sd**2, variance


def problem_15_3():
    params = shown_params("15.3", "level", "phi", "sigma")
    s2 = settle(lambda v: params["phi"] ** 2 * v + params["sigma"] ** 2)
    return half_life(params["phi"]), s2, ll.SV().filter(params, [1, -2] * 25).unconditional_variance


def problem_15_4():
    level, reading = -1.6 - NOISE_MEAN, np.log(0.000001**2)
    move = local_level(0, 0.94, -1.6, 0.06, [reading]).filtered.mean[0, 0] + 1.6
    return level, expect(lambda u: np.exp(level + 0.8**0.5 * u)), reading, move, np.exp(move)


def problem_20_1():
    h, moves = np.array([0.5, 1, 4]), np.array([[0.8, 0.2, 0], [0.1, 0.8, 0.1], [0, 0.2, 0.8]])
    both_days = (np.array([0.3, 0.5, 0.2]) * stats.norm.pdf(2, scale=h**0.5))[:, None] * moves
    density = both_days.sum()
    today, tomorrow = both_days.sum(axis=1) / density, both_days.sum(axis=0) / density
    return density, np.log(density), *today, *tomorrow, tomorrow @ h


def problem_20_2():
    size = 5 / (1 + stats.variation([1, 1, 2, 4, 12]) ** 2)
    return size, root(lambda bias: expect(lambda u: np.exp(bias + 1.2 * u)) - 1, -5, 5)


def problem_20_3():
    kalman, exact = shown("20.3", "robust s.e.")
    recent = ll.log_returns(ll.load_dataset("us_indices")["nasdaq"])["2015":]
    models = ll.SV(likelihood="exact", mean="estimated"), ll.GARCH(), ll.GARCH(dist="t")
    factor = root(lambda times: kalman / np.sqrt(times) - exact, 1, 10)
    return factor, *(model.fit(recent).bic for model in models)


def problem_20_4():
    def spacing(phi):
        sd = np.sqrt(settle(lambda v: phi**2 * v + 0.1**2))
        return np.linspace(-5 * sd, 5 * sd, 51, retstep=True)[1]

    share = stats.norm.pdf(0, scale=0.1) * spacing(0.998)
    return spacing(0.9) / 0.1, spacing(0.998) / 0.1, share, np.log(share**1000)


def log_variances(phi, delta, shock, days):
    """The path of the log variance after one shock, with nothing else to move it."""
    model = ll.StateSpace(phi, 1, 0, 1, state_inputs=delta, initial_mean=0, initial_variance=0)
    return model.run(np.zeros(days + 1), [shock] + [0] * days).predicted.mean[:, 0]


def problem_21_1():
    fall, rise = (np.exp(log_variances(0.98, -0.08, shock, 21)) for shock in (-3, 3))
    return (fall / rise)[[1, 21]]


def problem_21_2():
    delta, error = shown("21.2", "delta")
    factor = np.sqrt(np.exp(log_variances(shown("21.2", "phi")[0], delta, -4, 1)[1]))
    return delta / error, factor, 2 * np.subtract(*shown("21.2", "Quasi-log-likelihood"))
