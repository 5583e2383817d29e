"""The checks of lesson 05."""

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.checks.cases import FEW, TOO_EARLY, noise, recursion
from lessons_lib.teaching.exercise import Check


def _path(tomorrow: float, omega: float, persistence: float, days: int) -> Floats:
    powers = persistence ** np.arange(days, dtype=np.float64)
    return omega * (np.cumsum(powers) - powers) + tomorrow * powers


horizon_volatility = Check(
    lambda h, omega, kappa, days: np.sqrt(_path(h, omega, kappa, days).sum()),
    [(4.0, 0.1, 0.9, 1), (4.0, 0.1, 0.9, 10), (0.25, 0.02, 0.98, 63), (1.0, 0.02, 1.0, 21)],
    {
        "Add the variances and then take the root; volatilities do not add.": (
            lambda h, omega, kappa, days: np.sqrt(_path(h, omega, kappa, days)).sum()
        ),
        "That is the variance of the total. Take its root.": (
            lambda h, omega, kappa, days: _path(h, omega, kappa, days).sum()
        ),
        "The square-root-of-time rule ignores the pull towards the long run.": (
            lambda tomorrow, omega, persistence, days: np.sqrt(tomorrow * days)
        ),
        "`tomorrow` is the variance of the first day already: do not step it forward first.": (
            lambda h, omega, kappa, days: np.sqrt(
                _path(omega + kappa * h, omega, kappa, days).sum()
            )
        ),
        "At persistence 1 there is no long-run variance. The recursion (5.3) always works.": (
            lambda h, w, kappa, days: (
                np.sqrt(_path(h, w, kappa, days).sum()) if kappa < 1 else np.nan
            )
        ),
    },
)

ewma_variances = Check(
    lambda y, decay, first: recursion(y, 0.0, [1 - decay], [decay], first),
    [(FEW, 0.9, 2.0), (noise(30, 15), 0.94, 1.0), (noise(50, 16), 0.7, 3.0)],
    {
        TOO_EARLY: lambda y, d, first: recursion(np.append(y, 0), 0.0, [1 - d], [d], first)[1:],
        "Today's return is in today's variance. Entry t needs y[t - 1], not y[t].": (
            lambda y, d, first: recursion(np.roll(y, -1), 0.0, [1 - d], [d], first)
        ),
        "The decay is the weight of the old variance, not of the new return.": (
            lambda y, d, first: recursion(y, 0.0, [d], [1 - d], first)
        ),
    },
)


def _steps(excess: float, allowed: float, persistence: float) -> float:
    return float(np.ceil(np.log(allowed / excess) / np.log(persistence))) if excess > allowed else 0


days_to_calm = Check(
    lambda ratio, persistence, margin: 1 + _steps(ratio**2 - 1, (1 + margin) ** 2 - 1, persistence),
    [(2.0, 0.9, 0.1), (4.5, 0.987, 0.25), (1.05, 0.95, 0.1)],
    {
        "It is the excess variance that shrinks by the persistence: square the ratios first.": (
            lambda ratio, persistence, margin: 1 + _steps(ratio - 1, margin, persistence)
        ),
        "One day short: tomorrow is horizon 1, and has not decayed yet.": (
            lambda ratio, kappa, margin: _steps(ratio**2 - 1, (1 + margin) ** 2 - 1, kappa)
        ),
        "If tomorrow is calm enough already, the answer is 1.": (
            lambda ratio, kappa, margin: (
                1 + np.ceil(np.log(((1 + margin) ** 2 - 1) / (ratio**2 - 1)) / np.log(kappa))
            )
        ),
        "The margin is on the volatility too: square 1 + margin.": (
            lambda ratio, persistence, margin: 1 + _steps(ratio**2 - 1, margin, persistence)
        ),
    },
)
