"""The checks of lesson 30."""

import math

import numpy as np
from scipy import stats

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.exercise import Check


def _transforms(y: Floats, mean: Floats | float, scale: Floats, nu: float) -> Floats:
    return np.asarray(stats.t.cdf(y, nu, loc=mean, scale=scale))


_Y, _H = np.array([-3.0, 0.4, 1.5, -0.2]), np.array([2.0, 0.5, 4.0, 0.1])

t_transforms = Check(
    lambda y, mean, h, nu: _transforms(y, mean, np.sqrt(h * (nu - 2) / nu), nu),
    [(_Y, 0.05, _H, 5.0), (-_Y, -0.3, _H[::-1].copy(), 12.0)],
    {
        "SciPy's t has the variance nu / (nu - 2). Our draws have the variance 1.": (
            lambda y, mean, h, nu: _transforms(y, mean, np.sqrt(h), nu)
        ),
        "Divide by the volatility, and not by the variance.": (
            lambda y, mean, h, nu: _transforms(y, mean, h * np.sqrt((nu - 2) / nu), nu)
        ),
        "Take the mean off first.": (
            lambda y, mean, h, nu: _transforms(y, 0.0, np.sqrt(h * (nu - 2) / nu), nu)
        ),
    },
)


def _signs(gamma: float, delta: float) -> float:
    return float(((1 - gamma) ** delta + (1 + gamma) ** delta) / 2)


def _size(delta: float) -> float:
    return float(2 ** (delta / 2) * math.gamma((delta + 1) / 2) / math.sqrt(math.pi))


aparch_persistence = Check(
    lambda alpha, gamma, beta, delta: alpha * _signs(gamma, delta) * _size(delta) + beta,
    [(0.08, 0.9, 0.91, 1.05), (0.15, 0.45, 0.8, 1.4), (0.1, -0.3, 0.85, 2.0)],
    {
        "alpha + beta is right only for GARCH. Alpha multiplies the mean of the news.": (
            lambda alpha, gamma, beta, delta: alpha + beta
        ),
        "The mean of |z| to the power delta is 1 only at a power of 2.": (
            lambda alpha, gamma, beta, delta: alpha * _signs(gamma, delta) + beta
        ),
        "Rises and falls cancel only at a power of 1. Average the two signs.": (
            lambda alpha, gamma, beta, delta: alpha * _size(delta) + beta
        ),
    },
)
