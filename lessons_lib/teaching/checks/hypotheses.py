"""The checks of lesson 02."""

import numpy as np
from scipy.special import chdtrc

from lessons_lib.data.arrays import Floats
from lessons_lib.stats.residual_tests import arch_lm
from lessons_lib.teaching.checks.cases import noise
from lessons_lib.teaching.exercise import Check

ljung_box_pvalue = Check(
    lambda q, lags, fitted: chdtrc(lags - fitted, q),
    [(18.3, 10, 0), (15.0, 10, 2), (30.0, 24, 9)],
    {
        "Each fitted AR coefficient costs one degree of freedom.": lambda q, m, f: chdtrc(m, q),
        "That is the lower tail. A p-value is the chance of a larger statistic.": (
            lambda q, m, f: 1 - chdtrc(m - f, q)
        ),
        "The constant costs no degree of freedom here.": lambda q, m, f: chdtrc(m - f - 1, q),
    },
    hidden=[(12.5, 8, 1), (22.0, 20, 4)],
)


def _f(r2: float, lags: int, left: int) -> float:
    return r2 / lags / ((1 - r2) / left)


f_statistic = Check(
    lambda lm, length, q: _f(lm / (length - q), q, length - 2 * q - 1),
    [(8.0, 79, 4), (3.84, 250, 1), (40.0, 733, 12)],
    {
        "The regression has length - lags rows, so R squared is lm / (length - lags).": (
            lambda lm, length, q: _f(lm / length, q, length - 2 * q - 1)
        ),
        "The lags cost you twice: once as lost rows, and once as coefficients.": (
            lambda lm, length, q: _f(lm / (length - q), q, length - q - 1)
        ),
        "The regression has only length - lags rows: use that in both places.": (
            lambda lm, length, q: _f(lm / length, q, length - q - 1)
        ),
        "That is lags times F. The explained share is counted per slope.": (
            lambda lm, length, q: q * _f(lm / (length - q), q, length - 2 * q - 1)
        ),
        "lm / lags is only the limit for a long series. Go through R squared.": (
            lambda lm, length, q: lm / q
        ),
    },
    hidden=[(11.5, 120, 3), (5.2, 400, 2)],
)


def _pvalues(samples: Floats, lags: int) -> Floats:
    return np.array([arch_lm(row, lags).pvalue for row in samples])


rejection_rate = Check(
    lambda samples, lags, level: np.mean(_pvalues(samples, lags) < level),
    [
        (noise(3000, 8).reshape(30, 100), 1, 0.3),
        (noise(2400, 9).reshape(40, 60), 4, 0.6),
        (noise(4000, 10).reshape(50, 80), 2, 0.1),
    ],
    {
        "A test rejects when its p-value is below the level.": (
            lambda x, lags, level: np.mean(_pvalues(x, lags) > level)
        ),
        "Give the share of the samples, not their number.": (
            lambda x, lags, level: np.sum(_pvalues(x, lags) < level)
        ),
        "Use the `level` that is passed in, not 0.05.": (
            lambda x, lags, level: np.mean(_pvalues(x, lags) < 0.05)
        ),
        "Pass `lags` on to the test.": lambda x, lags, level: np.mean(_pvalues(x, 5) < level),
        "The test squares the residuals itself: do not square them first.": (
            lambda x, lags, level: np.mean(_pvalues(x**2, lags) < level)
        ),
    },
    hidden=[(noise(3000, 11).reshape(30, 100), 1, 0.8), (noise(2590, 12).reshape(37, 70), 3, 0.4)],
)
