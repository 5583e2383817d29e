"""The checks of lessons 06 and 07."""

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.runtime.arithmetic import LOG_2PI
from lessons_lib.teaching.checks.cases import FEW, TOO_EARLY, noise
from lessons_lib.teaching.exercise import Check


def _terms(theta: Floats, y: Floats, ahead: int = 0) -> Floats:
    mu, phi, omega, alpha = theta
    e = y[1:] - mu - phi * y[:-1]
    h = omega + alpha * (e[1:] if ahead else e[:-1]) ** 2
    return np.asarray(-0.5 * (LOG_2PI + np.log(h) + e[1:] ** 2 / h))


ar1_arch1_loglik = Check(
    lambda theta, y: _terms(theta, y).sum(),
    [
        (np.array([0.0, 0.0, 1.0, 0.0]), FEW),
        (np.array([0.1, 0.3, 0.5, 0.4]), FEW),
        (np.array([0.2, -0.1, 1.2, 0.2]), noise(100, 17)),
    ],
    {
        TOO_EARLY: lambda theta, y: _terms(theta, y, ahead=1).sum(),
        "The constant is missing: each day adds -0.5 * log(2 * pi).": (
            lambda theta, y: (_terms(theta, y) + LOG_2PI / 2).sum()
        ),
        "Here mu is the intercept: subtract it once, and not from the lag as well.": (
            lambda theta, y: _terms(theta * [1 - theta[1], 1, 1, 1], y).sum()
        ),
        "That is minus the log-likelihood.": lambda theta, y: -_terms(theta, y).sum(),
        "Add the days up; do not average them.": lambda theta, y: _terms(theta, y).mean(),
        "Add the days' terms up into one number.": _terms,
    },
)


def _score(omega: float, alpha: float, e: Floats, by: Floats, power: int = 1) -> Floats:
    h = omega + alpha * e[:-1] ** 2
    slope = (e[1:] ** 2 / h - 1) / (2 * h**power)
    return np.array([slope.sum(), slope @ by**2])


arch1_score = Check(
    lambda omega, alpha, e: _score(omega, alpha, e, e[:-1]),
    [(1.0, 0.0, FEW), (0.5, 0.4, FEW), (1.2, 0.2, noise(100, 18))],
    {
        "The derivative of h by alpha is yesterday's squared shock, not today's.": (
            lambda omega, alpha, e: _score(omega, alpha, e, e[1:])
        ),
        "The factor one half is missing.": lambda w, a, e: 2 * _score(w, a, e, e[:-1]),
        "The surprise z**2 - 1 must still be divided by h.": (
            lambda omega, alpha, e: _score(omega, alpha, e, e[:-1], power=0)
        ),
    },
)

persistence_error = Check(
    lambda v: np.sqrt(v[-2:, -2:].sum()),
    [
        (np.array([[0.5, 0.1, 0.0], [0.1, 0.04, -0.03], [0.0, -0.03, 0.09]]),),
        (np.cov(noise(40, 19).reshape(4, 10)),),
        (np.cov(noise(50, 20).reshape(5, 10)),),
    ],
    {
        "The two estimates are correlated: add twice their covariance.": (
            lambda v: np.sqrt(v[-2, -2] + v[-1, -1])
        ),
        "The matrix may be of any size: count its rows from the end.": (
            lambda v: np.sqrt(v[2:, 2:].sum())
        ),
        "The covariance counts twice.": lambda v: np.sqrt(v[-2, -2] + v[-1, -1] + v[-1, -2]),
        "Standard errors do not add. Work with variances.": (
            lambda v: np.sqrt(v[-2, -2]) + np.sqrt(v[-1, -1])
        ),
        "That is the variance. Take its root.": lambda v: v[-2:, -2:].sum(),
    },
)
