"""The checks of lessons 13, 15, 19 and 20."""

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.filters.state_space import StateSpace
from lessons_lib.teaching.checks.cases import noise
from lessons_lib.teaching.exercise import Check


def _steady_variance(ratio: float) -> float:
    return float(ratio + np.sqrt(ratio**2 + 4 * ratio)) / 2


steady_gain = Check(
    lambda q: _steady_variance(q) / (_steady_variance(q) + 1),
    [(0.5,), (0.03,), (4.0,)],
    {
        "That is the predicted variance P. The gain is P / (P + R).": _steady_variance,
        "That would be right if P were Q, but P also holds what was unknown the day before.": (
            lambda q: q / (q + 1)
        ),
    },
)


def _walk(y: Floats, Q: float, R: float, x: float, P: float, kind: int = 1) -> Floats:
    result = StateSpace(1, 1, Q, R, initial_mean=x, initial_variance=P).run(y)
    return (result.predicted, result.filtered)[kind].mean[:, 0]


def _gaps_closed(y: Floats, Q: float, R: float, x: float, P: float) -> Floats:
    seen = ~np.isnan(y)
    return np.asarray(_walk(y[seen], Q, R, x, P)[seen.cumsum() - 1])


filter_with_gaps = Check(
    _walk,
    [
        (np.array([4.0, np.nan, 7.0]), 1.0, 2.0, 0.0, 2.0),
        (np.where(np.arange(30) % 7 > 3, np.nan, noise(30, 22)), 0.2, 1.5, 1.0, 5.0),
    ],
    {
        "In a gap, skip only the update: the uncertainty goes on growing.": _gaps_closed,
        "A missing reading is not a reading of zero.": (
            lambda y, Q, R, x, P: _walk(np.nan_to_num(y), Q, R, x, P)
        ),
        "Those are the predictions. Store the estimate after the update.": (
            lambda y, Q, R, x, P: _walk(y, Q, R, x, P, kind=0)
        ),
        "x and P are the belief for the first day already: update before you predict.": (
            lambda y, Q, R, x, P: _walk(y, Q, R, x, P + Q)
        ),
    },
    hidden=[
        (np.array([2.5, np.nan, np.nan, 6.0]), 0.5, 3.0, 1.0, 2.0),
        (np.where(np.arange(20) % 5 == 3, np.nan, noise(20, 25)), 0.3, 0.8, -1.0, 4.0),
    ],
)

lognormal_means = Check(
    lambda x, P: (np.exp(x / 2 + P / 8), np.exp(x + P / 2)),
    [(0.0, 0.0), (0.0, 0.3), (-1.5, 1.2)],
    {
        "exp(x / 2) is the median volatility. Its mean is larger.": (
            lambda x, P: (np.exp(x / 2), np.exp(x + P / 2))
        ),
        "Those are the medians. Each mean needs a correction.": (
            lambda x, P: (np.exp(x / 2), np.exp(x))
        ),
        "Halving x divides its variance by 2 squared.": (
            lambda x, P: (np.exp(x / 2 + P / 4), np.exp(x + P / 2))
        ),
        "The mean variance is more than the square of the mean volatility.": (
            lambda x, P: (np.exp(x / 2 + P / 8), np.exp(x + P / 4))
        ),
    },
)


def _ahead(x: float, P: float, level: float, phi: float, sigma: float, steps: int) -> float:
    spread = phi ** (2 * steps) * P + sigma**2 * (1 - phi ** (2 * steps)) / (1 - phi**2)
    return float(np.exp(level + phi**steps * (x - level) + spread / 2))


sv_forecast = Check(
    lambda x, P, level, phi, sigma, k: _ahead(x, P, level, phi, sigma, k - 1),
    [(1.0, 0.3, 0.0, 0.9, 0.2, 1), (1.0, 0.3, -0.3, 0.9, 0.2, 5), (-2.0, 0.2, 0.1, 0.98, 0.15, 60)],
    {
        "x and P are about tomorrow already, so horizon 1 needs no step.": _ahead,
        "That is the median. Add half the variance of the log variance.": (
            lambda x, P, level, phi, sigma, k: _ahead(x, 0, level, phi, 0, k - 1)
        ),
        "P changes with each step too: it shrinks by phi squared, and gains sigma squared.": (
            lambda x, P, level, phi, sigma, k: _ahead(x, 0, level, phi, 0, k - 1) * np.exp(P / 2)
        ),
        "Each day ahead also adds sigma squared to the variance.": (
            lambda x, P, level, phi, sigma, k: _ahead(x, P, level, phi, 0, k - 1)
        ),
    },
)


def _effective(weights: Floats) -> float:
    return float(1 / np.sum((weights / weights.sum()) ** 2))


effective_size = Check(
    lambda logs: _effective(np.exp(logs - logs.max())),
    [
        (np.zeros(4),),
        (noise(50, 23),),
        (np.array([-2000.0, -2001.0, -2002.0]),),
        (np.array([-3000.0, -10.0, -11.0]),),
    ],
    {
        "exp(-2000) is an underflow. Subtract the largest log weight first.": (
            lambda logs: _effective(np.exp(logs))
        ),
        "Subtract the largest log weight. Any other can leave an exp that overflows.": (
            lambda logs: _effective(np.exp(logs - logs.min()))
        ),
        "Those are logarithms of weights: take exp first.": _effective,
        "Scale the weights so that they add up to 1.": (
            lambda logs: 1 / np.sum(np.exp(logs - logs.max()) ** 2)
        ),
    },
    hidden=[(noise(20, 24),), (np.array([-3000.0, -3000.5, -3003.0]),)],
)


def _half(phi: float, reach: float, spacing: float) -> float:
    return float(np.ceil(reach / spacing / np.sqrt(1 - phi**2)))


nodes_needed = Check(
    lambda phi, reach, spacing: 2 * _half(phi, reach, spacing) + 1,
    [(0.9, 7.0, 0.8), (0.984, 5.0, 1.0), (0.999, 7.0, 0.8)],
    {
        "The grid reaches out to both sides.": lambda phi, r, s: _half(phi, r, s) + 1,
        "That is the count on one side. There are two, and a middle.": _half,
        "The grid must reach at least that far: round each side up.": (
            lambda phi, r, s: 2 * _half(phi, r, s) - 1
        ),
        "Both sides have equally many nodes, so round before you double.": (
            lambda phi, r, s: np.ceil(2 * r / s / np.sqrt(1 - phi**2)) + 1
        ),
        "Count the node in the middle too.": lambda phi, r, s: 2 * _half(phi, r, s),
        "The standard deviation has the root of 1 - phi squared in it.": (
            lambda phi, r, s: 2 * np.ceil(r / s / (1 - phi**2)) + 1
        ),
    },
)
