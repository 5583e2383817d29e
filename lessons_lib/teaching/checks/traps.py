"""The checks of lessons 26 and 27."""

import numpy as np

from lessons_lib.data.arrays import Floats
from lessons_lib.teaching.checks.cases import FEW, noise
from lessons_lib.teaching.exercise import Check

second_partial = Check(
    lambda rho1, rho2: np.linalg.solve([[1, rho1], [rho1, 1]], [rho1, rho2])[1],
    [(0.65, 0.67), (0.5, 0.1), (-0.4, 0.3)],
    {
        "That is the excess. Divide it by 1 - rho1**2.": lambda rho1, rho2: rho2 - rho1**2,
        "The inherited part is rho1 squared.": lambda rho1, rho2: (rho2 - rho1) / (1 - rho1**2),
    },
)


def _factors(z: Floats, alpha: float, gamma: float, beta: float) -> Floats:
    return beta - np.where(z < 0, gamma - alpha, gamma + alpha) * z / 2


forgetting_rate = Check(
    lambda *given: np.log(np.abs(_factors(*given))).mean(),
    [(FEW, 0.1, -0.15, 0.97), (FEW, 0.9, -0.3, 0.5), (noise(200, 35), -0.03, 0.0, 0.995)],
    {
        "Take the logarithm of each factor first, and then the mean.": (
            lambda *given: np.log(np.abs(_factors(*given)).mean())
        ),
        "A factor can be negative, so take its absolute value.": (
            lambda *given: np.log(_factors(*given)).mean()
        ),
    },
)
