"""The checks of lessons 04 and 08."""

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.models.arma_form import arch_weights
from lessons_lib.teaching.checks.cases import FEW, TOO_EARLY, noise, recursion
from lessons_lib.teaching.exercise import Check

days_remembered = Check(
    lambda beta, share: np.ceil(np.log(1 - share) / np.log(beta)),
    [(0.6, 0.5), (0.885, 0.9), (0.97, 0.99)],
    {
        "Round up to a whole number of days.": lambda beta, s: np.log(1 - s) / np.log(beta),
        "One day short: the share must be reached, so round up.": (
            lambda beta, s: np.floor(np.log(1 - s) / np.log(beta))
        ),
        "beta ** k is the share that the first k days leave out, not the share they hold.": (
            lambda beta, s: np.ceil(np.log(s) / np.log(beta))
        ),
    },
)


def _a_day_early(
    e: Floats, omega: float, alphas: Floats, betas: Floats, before: float, late_start: bool = False
) -> Floats:
    squares, h = [before] * len(alphas), [before] * len(betas)  # newest first
    for t, shock in enumerate(e):
        squares.insert(0, before if late_start and t == 0 else shock**2)
        h.insert(0, omega + float(alphas @ squares[: len(alphas)] + betas @ h[: len(betas)]))
    return np.array(h[: len(e)][::-1])


garch_pq_variances = Check(
    recursion,
    [
        (FEW, 0.1, np.array([0.1]), np.array([0.8]), 2.0),
        (FEW, 0.1, np.array([0.2, 0.1]), np.array([0.5]), 2.0),
        (noise(30, 14), 0.05, np.array([0.1, 0.05]), np.array([0.4, 0.2, 0.1]), 1.5),
    ],
    {
        TOO_EARLY: _a_day_early,
        "Today's return is in today's variance: alphas[0] goes with e[t - 1], not with e[t].": (
            lambda e, w, a, b, before: _a_day_early(e, w, a, b, before, late_start=True)
        ),
        "The weights are in reverse: alphas[0] and betas[0] belong to yesterday.": (
            lambda e, w, a, b, before: recursion(e, w, a[::-1], b[::-1], before)
        ),
        "Alphas multiply squared shocks and betas multiply variances, not the other way round.": (
            lambda e, w, a, b, before: recursion(e, w, b, a, before)
        ),
        "Before the first day, squared shocks and variances equal `before`, not 0.": (
            lambda e, w, a, b, before: recursion(e, w, a, b, 0.0)
        ),
    },
)

implied_weights = Check(
    lambda a1, a2, beta, lags: arch_weights(np.array([a1, a2]), np.array([beta]), lags),
    [(0.1, 0.0, 0.8, 4), (0.05, 0.1, 0.8, 5), (0.07, 0.05, 0.86, 20)],
    {
        "Lag 2 gets alpha2 and also beta times the weight of lag 1.": (
            lambda a1, a2, beta, lags: np.append(a1, a2 * beta ** np.arange(lags - 1))
        ),
        "alpha2 is missing: it enters at lag 2, and fades from there.": (
            lambda a1, a2, beta, lags: a1 * beta ** np.arange(lags)
        ),
        "alpha2 enters one day later than alpha1.": (
            lambda a1, a2, beta, lags: (a1 + a2) * beta ** np.arange(lags)
        ),
    },
)
