"""The checks of lesson 34."""

import numpy as np

from lessons_lib.teaching.exercise import Check


def _safest(h1: float, h2: float, covariance: float) -> float:
    return (h2 - covariance) / (h1 + h2 - 2 * covariance)


safest_weight = Check(
    lambda h1, h2, rho: _safest(h1, h2, rho * (h1 * h2) ** 0.5),
    [(1.5, 6.0, 0.2), (2.0, 0.5, -0.4), (1.2, 4.0, 0.8)],
    {
        "That is the weight of the second asset.": (
            lambda h1, h2, rho: _safest(h2, h1, rho * (h1 * h2) ** 0.5)
        ),
        "The formula needs the covariance, which is rho times both volatilities.": _safest,
        "The covariance is rho times the volatilities, which are the roots of the variances.": (
            lambda h1, h2, rho: _safest(h1, h2, rho * h1 * h2)
        ),
    },
)

correlation_after = Check(
    lambda rho, z1, z2, a, b: (
        ((1 - a) * rho + a * z1 * z2) / np.sqrt((1 - a + a * z1**2) * (1 - a + a * z2**2))
    ),
    [(0.3, -3.0, -3.0, 0.02, 0.97), (0.6, 4.0, -1.0, 0.05, 0.9), (-0.2, 0.5, 2.0, 0.1, 0.7)],
    {
        "That is the entry of Q. Its diagonal has moved too, so scale it as in (34.6).": (
            lambda rho, z1, z2, a, b: (1 - a) * rho + a * z1 * z2
        ),
        "Divide by the square root of the two diagonal entries.": (
            lambda rho, z1, z2, a, b: (
                ((1 - a) * rho + a * z1 * z2) / ((1 - a + a * z1**2) * (1 - a + a * z2**2))
            )
        ),
        "The target's term, with the weight 1 - a - b, is missing.": (
            lambda rho, z1, z2, a, b: (
                (b * rho + a * z1 * z2) / np.sqrt((b + a * z1**2) * (b + a * z2**2))
            )
        ),
    },
)
