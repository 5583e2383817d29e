"""Test inputs and the recursion that several checks share."""

from collections.abc import Sequence

import numpy as np

from lessons_lib.core.mean import autoregress
from lessons_lib.data.arrays import Floats

TOO_EARLY = "Today's return is in today's variance. Day t may use the days up to t - 1 only."
FEW = np.array([1.0, -3.0, 0.5, 2.0, -1.0])


def noise(n: int, seed: int) -> Floats:
    """Make returns with fat tails and a mean that is not zero, so that mistakes show."""
    return 0.2 + np.random.default_rng(seed).standard_t(5, n)


def recursion(
    e: Floats, omega: float, alphas: Sequence[float], betas: Sequence[float], before: float
) -> Floats:
    """Run GARCH's recursion, whatever its weights: a learner's mistake may give any."""
    squares = np.append(np.full(len(alphas), before), np.square(e))
    news = np.convolve(squares, alphas, "valid")[:-1] if len(alphas) else np.zeros(len(e))
    past = np.full(len(betas), float(before))
    return np.asarray(autoregress(float(omega), np.array(betas, float), past, np.array([news]))[0])
