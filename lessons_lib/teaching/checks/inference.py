"""The checks of lesson 28."""

import numpy as np
from scipy import stats

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.exercise import Check


def _tail(statistic: float, share: float = 0.5) -> float:
    return float(share * stats.chi2.sf(statistic, 1)) if statistic > 0 else 1.0


boundary_pvalue = Check(
    lambda gain, kurtosis: _tail(4 * gain / (kurtosis - 1)),
    [(1.353, 3.0), (3.9, 4.7), (0.4, 9.0), (0.0, 5.0)],
    {
        "On a boundary, half of all samples give a statistic of zero: halve the tail.": (
            lambda gain, kurtosis: _tail(4 * gain / (kurtosis - 1), share=1)
        ),
        "Fat tails inflate the statistic: divide it by (K - 1) / 2.": (
            lambda gain, kurtosis: _tail(2 * gain)
        ),
        "The statistic is twice the gain.": lambda gain, k: _tail(2 * gain / (k - 1)),
        "Every sample gives a statistic of at least zero, so with no gain the p-value is 1.": (
            lambda gain, kurtosis: 0.5 * stats.chi2.sf(4 * gain / (kurtosis - 1), 1)
        ),
    },
)


def _slopes(theta: Floats) -> Floats:
    room = 1 - theta[1] - theta[2]
    return np.array([1 / room, theta[0] / room**2, theta[0] / room**2])


def _error(slopes: Floats, covariance: Floats) -> float:
    return float(np.sqrt(slopes @ covariance @ slopes))


_COVARIANCE = np.array([[4.0, 3.0, -6.0], [3.0, 17.0, -16.0], [-6.0, -16.0, 20.0]]) * 1e-5

long_run_error = Check(
    lambda theta, v: _error(_slopes(theta), v),
    [
        (np.array([0.02, 0.1, 0.88]), _COVARIANCE),
        (np.array([0.3, 0.2, 0.5]), 40 * _COVARIANCE),
        (np.array([0.05, 0.08, 0.9]), np.diag([1e-4, 2e-4, 3e-4])),
    ],
    {
        "The estimates are correlated: use the whole matrix, and not only its diagonal.": (
            lambda theta, v: _error(_slopes(theta), np.diag(np.diag(v)))
        ),
        "A larger alpha or beta raises the long-run variance, so those slopes are positive.": (
            lambda theta, v: _error(_slopes(theta) * [1, -1, -1], v)
        ),
        "omega is estimated too, and has a slope of its own.": (
            lambda theta, v: _error(_slopes(theta) * [0, 1, 1], v)
        ),
        "That is the variance. Take its root.": lambda theta, v: _error(_slopes(theta), v) ** 2,
    },
)
