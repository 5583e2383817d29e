"""The checks of lesson 29."""

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.exercise import Check


def _means(y_last: float, e_last: float, mu: float, ar: float, ma: float, steps: int) -> Floats:
    first, level = mu + ar * y_last + ma * e_last, mu / (1 - ar)
    return np.asarray(level + (first - level) * ar ** np.arange(steps))


arma_forecast = Check(
    _means,
    [(4.0, 1.5, 0.2, 0.9, -0.6, 4), (-1.0, 2.0, 0.5, 0.3, 0.4, 3), (2.0, -1.0, 1.0, 0.0, 0.5, 2)],
    {
        "The last shock is known, and belongs in the first step.": (
            lambda y, e, mu, ar, ma, steps: _means(y, 0.0, mu, ar, ma, steps)
        ),
        "Future shocks have the mean zero, so the MA term acts in the first step only.": (
            lambda y, e, mu, ar, ma, steps: _means(y, 0.0, mu + ma * e, ar, ma, steps)
        ),
        "mu is the intercept, and not the long-run mean.": (
            lambda y, e, mu, ar, ma, steps: _means(y, e, mu * (1 - ar), ar, ma, steps)
        ),
    },
)


def _past_means(y: Floats, days: int, lag: int = 1) -> Floats:
    ends = np.arange(len(y)) + 1 - lag
    return np.array([np.mean(y[end - days : end] ** 2) if end >= days else np.nan for end in ends])


_RETURNS = np.array([0.5, -1.0, 2.0, -3.0, 0.2, 1.5, -0.4, 0.8])

past_mean_square = Check(
    lambda y, days: _past_means(y, days),
    [(_RETURNS, 3), (_RETURNS[::-1].copy(), 1), (2 * _RETURNS[1:], 5)],
    {
        "It peeks: today's return is in today's value. Shift it by a day.": (
            lambda y, days: _past_means(y, days, lag=0)
        ),
        "That is a day older than it need be: yesterday's return is known.": (
            lambda y, days: _past_means(y, days, lag=2)
        ),
    },
)
