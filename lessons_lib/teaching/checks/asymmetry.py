"""The checks of lessons 10 and 21."""

import numpy as np
from scipy.special import stdtrit

from lessons_lib.core.mean import autoregress
from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.checks.cases import FEW, TOO_EARLY, noise
from lessons_lib.teaching.exercise import Check


def gjr(e: Floats, omega: float, alpha: float, gamma: float, beta: float, first: float) -> Floats:
    """Run GJR's recursion from a given first variance."""
    h = np.append(first, omega + (alpha + gamma * (e[:-1] < 0)) * e[:-1] ** 2)
    return np.asarray(autoregress(0.0, np.array([beta], float), np.zeros(1), h[np.newaxis])[0])


gjr_variances = Check(
    gjr,
    [(FEW, 0.1, 0.05, 0.2, 0.8, 1.0), (noise(30, 21), 0.02, 0.1, -0.05, 0.9, 2.0)],
    {
        TOO_EARLY: lambda e, w, a, g, b, first: gjr(np.roll(e, -1), w, a, g, b, first),
        "Gamma is for the falls, not for the rises.": (
            lambda e, w, a, g, b, first: gjr(-e, w, a, g, b, first)
        ),
        "It is yesterday's sign that chooses the weight, not today's.": (
            lambda e, w, a, g, b, first: gjr(np.copysign(e, np.roll(e, -1)), w, a, g, b, first)
        ),
        "A fall has the weight alpha + gamma, not gamma alone.": (
            lambda e, w, a, g, b, first: gjr(e, w, a, g - a, b, first)
        ),
    },
)

t_quantile = Check(
    lambda p, nu: stdtrit(nu, p) * np.sqrt((nu - 2) / nu),
    [(0.01, 5.0), (0.05, 4.0), (0.975, 30.0)],
    {
        "That is the plain t, whose variance is nu / (nu - 2).": lambda p, nu: stdtrit(nu, p),
        "The factor is upside down: the plain t is too wide, so shrink it.": (
            lambda p, nu: stdtrit(nu, p) * np.sqrt(nu / (nu - 2))
        ),
        "A quantile scales with the root of the variance.": (
            lambda p, nu: stdtrit(nu, p) * (nu - 2) / nu
        ),
    },
)

SHIFT = np.log(100**2)

to_per_cent = Check(
    lambda c, phi, delta: (c / (1 - phi) + SHIFT, delta / 100),
    [(-1.02, 0.877, -8.44), (-0.14, 0.985, -14.1), (-4.0, 0.5, 2.0)],
    {
        "The level is a log variance, and a variance grows by 100 squared.": (
            lambda c, phi, delta: (c / (1 - phi) + SHIFT / 2, delta / 100)
        ),
        "The shocks are 100 times larger, so delta must be 100 times smaller.": (
            lambda c, phi, delta: (c / (1 - phi) + SHIFT, delta)
        ),
        "The level has a unit too: the variance grows, so its logarithm shifts.": (
            lambda c, phi, delta: (c / (1 - phi), delta / 100)
        ),
        "Delta times the shock must stay the same, and the shocks grow: divide.": (
            lambda c, phi, delta: (c / (1 - phi) + SHIFT, 100 * delta)
        ),
        "The intercept is level * (1 - phi), not the level itself.": (
            lambda c, phi, delta: (c + SHIFT, delta / 100)
        ),
    },
)

crossing_volatility = Check(
    lambda delta, gamma: gamma / delta,
    [(-0.14, -0.15), (-0.05, -0.1), (-8.4, -0.09)],
    {
        "The ratio is upside down.": lambda delta, gamma: delta / gamma,
        "That is the variance. A shock is the volatility times z.": (
            lambda delta, gamma: (gamma / delta) ** 2
        ),
    },
    hidden=[(-0.11, -0.16), (-3.0, -0.07)],
)
